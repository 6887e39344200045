import { create } from 'zustand'
import type { Problem } from '../../shared/errors.ts'
import type { Exploration, ExploredApplication, ExploreOptions, ExploreProgress } from '../../shared/explore/types.ts'
import { type ReaderId, type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { useApp } from '../app/store.ts'
import { useReaders } from '../readers/store.ts'

/** One exploration of one card. */
export interface Reading {
  found: Exploration
  /** Absent once the service has been lost: the next one numbers insertions and log entries anew. */
  insertion?: number
  scan?: ExploreOptions['scan']
  /** The applications that have a PIN to verify. */
  withPins?: ExploredApplication[]
}

/** What has been done at one reader. */
export interface Desk {
  reading?: Reading
  /** `arriving` is what it has read so far. */
  job?: ExploreProgress & Omit<Reading, 'found'> & { arriving?: Reading }
  /** Why the last try gave nothing new. */
  failure?: { problem: Problem; insertion?: number }
  /** A PIN has been verified since the reading. */
  hasNewPin?: boolean
  /** The hints that the user has closed. */
  dismissed?: string[]
}

type Dialog = { reader: ReaderInfo } & ({ kind: 'scan' } | { kind: 'pin'; application: ExploredApplication })

interface State {
  desks: Record<string, Desk>
  dialog?: Dialog
  showsSummary: boolean
}

export const useExplorer = create<State>(() => ({ desks: {}, showsSummary: true }))

const EMPTY: Desk = {}

export const deskOf = (reader?: ReaderId | null, { desks } = useExplorer.getState()): Desk =>
  (reader && desks[readerKey(reader)]) ?? EMPTY

/** That of the selected reader, even while it is unplugged. */
export const shownDesk = (): Desk => deskOf(useReaders.getState().selected)

export function useShownDesk(): Desk {
  const selected = useReaders((state) => state.selected)
  return useExplorer((state) => deskOf(selected, state))
}

export const updateDesk = (reader: ReaderId, change: Desk): void =>
  useExplorer.setState(({ desks }) => ({ desks: { ...desks, [readerKey(reader)]: { ...deskOf(reader), ...change } } }))

/** Whether the reader still has the very card that something is about. */
export const holds = (reader: ReaderInfo | undefined, about?: { insertion?: number }): reader is ReaderInfo =>
  Boolean(reader?.card && reader.card.insertion === about?.insertion)

export const closeDialog = (): void => useExplorer.setState({ dialog: undefined })

export const toggleSummary = (): void => useExplorer.setState(({ showsSummary }) => ({ showsSummary: !showsSummary }))

useApp.subscribe(({ connection }, before) => {
  if (connection !== 'lost' || before.connection === 'lost') return
  const kept = Object.entries(useExplorer.getState().desks).map(([key, { reading, job }]) => {
    const found = (job?.arriving ?? reading)?.found
    return [key, { reading: found && { found } }]
  })
  useExplorer.setState({ desks: Object.fromEntries(kept), dialog: undefined })
})
