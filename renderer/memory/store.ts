import { create } from 'zustand'
import type { Problem } from '../../shared/errors.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import type { Image } from '../../shared/memory/image.ts'
import type { WriteReport } from '../../shared/memory/reports.ts'
import { type ReaderId, readerKey } from '../../shared/readers.ts'
import { showTab } from '../app/store.ts'
import { ask } from '../reader/question.tsx'
import { selectReader, useReaders } from '../readers/store.ts'

/** The draft at one step. It is no dump, whose map would be kept alive with it. */
export interface Version {
  image: Image
  guardsNdef: boolean
}

/** A card as it was read, or a file, with the user's edits. */
export interface Doc {
  /** A card's is its reader's key. */
  id: string
  name: string
  /** Absent from a file. */
  reader?: ReaderId
  /** The last insertion in which the card was read or written. */
  insertion?: number
  /** What the card or the file holds. */
  base: Dump
  draft: Dump
  /** The NDEF editor has had a hand in the draft. */
  guardsNdef: boolean
  past: Version[]
  future: Version[]
  notes: string[]
  /** Why reading stopped short. */
  problem?: Problem
  /** The only sectors that the last reading was asked for. */
  sectors?: number[]
  /** The hints that the user has closed. */
  dismissed: string[]
}

export const VIEWS = { map: 'Map', ndef: 'NDEF', facts: 'Facts', compare: 'Compare' } as const
export type View = keyof typeof VIEWS

/** Another document's contents, on their way to a card. */
export interface Source {
  name: string
  dump: Dump
}

export type DocDialog =
  | { kind: 'review'; source?: Source }
  | { kind: 'report'; report: WriteReport }
  | { kind: 'trailer'; sector: number }
  | { kind: 'value'; block: number }
  /** With no index, a new record. */
  | { kind: 'record'; index?: number }
  | { kind: 'export' | 'take' | 'protect' }

type Dialog = ((DocDialog & { id: string }) | { kind: 'keys' } | { kind: 'backups' } | { kind: 'reading' }) & {
  /** The dialog that it was opened from, which comes back when it closes. */
  back?: Dialog
}

interface State {
  docs: Doc[]
  /** The file on show, or null for the card in the selected reader. */
  file: string | null
  view: View
  /** The document that the one on show is compared with. */
  other?: string
  dialog?: Dialog
}

export const useMemory = create<State>(() => ({ docs: [], file: null, view: 'map' }))

export const docWith = (id?: string, { docs } = useMemory.getState()): Doc | undefined =>
  docs.find((doc) => doc.id === id)

export function shownDoc(state = useMemory.getState(), { selected } = useReaders.getState()): Doc | undefined {
  return docWith(state.file ?? (selected ? readerKey(selected) : undefined), state)
}

export const useShownDoc = (): Doc | undefined => shownDoc(useMemory(), useReaders())

export const isEdited = ({ base, draft }: Doc): boolean => base.image !== draft.image

export const newDoc = (id: string, name: string, base: Dump, notes: string[]): Doc => ({
  id,
  name,
  base,
  draft: base,
  guardsNdef: false,
  past: [],
  future: [],
  notes,
  dismissed: [],
})

export const updateDoc = (id: string, change: Partial<Doc>): void =>
  useMemory.setState(({ docs }) => ({ docs: docs.map((doc) => (doc.id === id ? { ...doc, ...change } : doc)) }))

export const putDoc = (doc: Doc): void =>
  useMemory.setState(({ docs }) => ({ docs: [...docs.filter(({ id }) => id !== doc.id), doc] }))

let files = 0

/** Adds a document that belongs to no reader, under a name that no other has. */
export function addFile(name: string, dump: Dump, notes: string[] = []): Doc {
  const taken = useMemory.getState().docs.map((doc) => doc.name)
  let free = name
  for (let number = 2; taken.includes(free); number++) free = `${name} (${number})`
  const doc = newDoc(`file ${++files}`, free, dump, notes)
  putDoc(doc)
  return doc
}

/** With no document, the card in the selected reader. */
export function showDoc(doc?: Pick<Doc, 'id' | 'reader'>): void {
  if (doc?.reader) selectReader(doc.reader)
  useMemory.setState({ file: doc && !doc.reader ? doc.id : null })
  showTab('memory')
}

export const showView = (view: View): void => useMemory.setState({ view })

export function openDialog({ id }: Pick<Doc, 'id'>, dialog: DocDialog): void {
  // A card that is still being read has no document yet.
  if (docWith(id)) useMemory.setState({ dialog: { ...dialog, id } })
}

export const showKeys = (): void => useMemory.setState({ dialog: { kind: 'keys' } })
export const showBackups = (): void => useMemory.setState({ dialog: { kind: 'backups' } })
export const showReading = (): void =>
  useMemory.setState(({ dialog }) => ({ dialog: { kind: 'reading', back: dialog } }))
export const closeDialog = (): void => useMemory.setState(({ dialog }) => ({ dialog: dialog?.back }))

export async function closeDoc(doc: Doc): Promise<void> {
  const risks = [`The edits to ${doc.name} will be lost, unless you have exported them.`]
  if (isEdited(doc) && !(await ask({ title: 'Drop the edits?', yes: 'Drop the edits', isGrave: true, risks }))) return
  useMemory.setState(({ docs, file }) => ({
    docs: docs.filter(({ id }) => id !== doc.id),
    file: file === doc.id ? null : file,
  }))
}
