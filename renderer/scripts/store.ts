import { create } from 'zustand'
import type { ScriptShelf } from '../../shared/script/requests.ts'
import type { CheckReport, ScriptSource } from '../../shared/script/workbench.ts'
import { showTab } from '../app/store.ts'

/** An open script. Opening another never replaces it. */
export interface Doc extends ScriptSource {
  id: number
  /** The text in its file, or null if that is not known. */
  saved: string | null
  /** Of the file as it was last read or written. */
  version: string | null
  breakpoints: number[]
  /** As after `--var`, one on each line. Never stored. */
  variables: string
  /** Stand in for environment variables, never stored. One name may be another card's PIN in another script. */
  secrets: Record<string, string>
  /** The latest check, and the text that it was of. */
  checked?: CheckReport & { text: string }
  /** The name and the text with which it took part in a run. */
  ran?: { run: string; file: string; text: string }
}

export const PANELS = { output: 'Output', problems: 'Problems', variables: 'Variables' }
export type Panel = keyof typeof PANELS

/** Lines count in the text as it is now; or, with `inRun`, as it was in the last run. */
export interface Jump {
  doc: number
  line: number
  column: number
  inRun: boolean
  takesFocus: boolean
}

interface ScriptsState extends Omit<ScriptShelf, 'drafts'> {
  docs: Doc[]
  shown?: number
  panel: Panel | null
  /** Where the editor is to put the cursor. */
  jump?: Jump
  /** The line with the cursor, and its number in the last run if it is still as it was then. */
  cursor: { line: number; inRun?: number }
}

export const useScripts = create<ScriptsState>(() => ({
  docs: [],
  recent: [],
  examples: [],
  panel: null,
  cursor: { line: 1 },
}))

export const docWith = (id?: number, { docs } = useScripts.getState()): Doc | undefined =>
  docs.find((doc) => doc.id === id)

export const shownDoc = (state = useScripts.getState()): Doc | undefined => docWith(state.shown, state)

export const isEdited = ({ text, saved }: Doc): boolean => text !== saved

export const sourceOf = ({ name, path, text }: ScriptSource): ScriptSource => ({ name, path, text })

export const changeDoc = (id: number, change: Partial<Doc>): void =>
  useScripts.setState(({ docs }) => ({ docs: docs.map((doc) => (doc.id === id ? { ...doc, ...change } : doc)) }))

let lastId = 0

export function addDoc(source: ScriptSource & Pick<Doc, 'saved' | 'version'>): Doc {
  const { saved, version } = source
  const doc = { ...sourceOf(source), saved, version, id: ++lastId, breakpoints: [], variables: '', secrets: {} }
  useScripts.setState(({ docs, shown }) => ({ docs: [...docs, doc], shown: shown ?? doc.id }))
  return doc
}

export function removeDoc(id: number): void {
  const docs = useScripts.getState().docs.filter((doc) => doc.id !== id)
  useScripts.setState(({ shown }) => ({ docs, shown: shown === id ? docs.at(-1)?.id : shown }))
}

export function showDoc({ id }: Doc): void {
  useScripts.setState({ shown: id })
  showTab('scripts')
}

export const showPanel = (panel: Panel | null): void => useScripts.setState({ panel })
