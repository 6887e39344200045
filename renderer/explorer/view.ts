import { create } from 'zustand'
import { readerKey } from '../../shared/readers.ts'
import { useReaders } from '../readers/store.ts'
import { useExplorer } from './store.ts'

export const TREE_ID = 'explorer-tree'
export const SEARCH_ID = 'explorer-search'

/** Which items are open, by their keys. Those that are not named follow `all`, or else their own default. */
export interface Folds {
  all?: boolean
  own: Record<string, boolean>
}

/** How the user has left one reader's tree. */
export interface View {
  folds: Folds
  query: string
  /** A search opens the way to its matches, and leaves `folds` as they were. */
  searchFolds: Folds
  /** A new object for each choice, so that choosing the same item again brings it back into the inspector. */
  cursor: { key?: string }
}

export const AS_FOUND: Folds = { own: {} }
const START: View = { folds: AS_FOUND, query: '', searchFolds: AS_FOUND, cursor: {} }

const useViews = create<Record<string, View>>(() => ({}))

const shownKey = ({ selected } = useReaders.getState()) => (selected ? readerKey(selected) : '')

const shownView = (): View => useViews.getState()[shownKey()] ?? START

export function useView(): View {
  const key = useReaders(shownKey)
  return useViews((all) => all[key] ?? START)
}

export const updateView = (change: Partial<View>): void =>
  useViews.setState({ [shownKey()]: { ...shownView(), ...change } })

export const isSearching = ({ query }: Pick<View, 'query'> = shownView()): boolean => query.trim() !== ''

export const setQuery = (query: string): void => updateView({ query, searchFolds: AS_FOUND })

const withOwn = (folds: Folds, keys: string[], isOpen: boolean): Folds => ({
  ...folds,
  own: { ...folds.own, ...Object.fromEntries(keys.map((key) => [key, isOpen])) },
})

export function setOpen(keys: string[], isOpen: boolean): void {
  const which = isSearching() ? 'searchFolds' : 'folds'
  updateView({ [which]: withOwn(shownView()[which], keys, isOpen) })
}

export const setAllOpen = (all: boolean): void =>
  updateView({ [isSearching() ? 'searchFolds' : 'folds']: { all, own: {} } })

/** Selects an item and opens the `way` to it, so that it is still in view when a search ends. */
export function moveCursor(key: string, way: string[]): void {
  const { folds, searchFolds } = shownView()
  updateView({ cursor: { key }, folds: withOwn(folds, way, true), searchFolds: withOwn(searchFolds, way, true) })
}

/** Waits for a dialog to close or the tab to open. */
export const focusSoon = (id: string): void => void setTimeout(() => document.getElementById(id)?.focus())

// Another card starts with a fresh view.
useExplorer.subscribe(({ desks }, before) => {
  for (const [key, { job }] of Object.entries(desks)) {
    const earlier = before.desks[key]
    if (job && !earlier?.job && job.insertion !== earlier?.reading?.insertion) useViews.setState({ [key]: START })
  }
})
