import { create } from 'zustand'
import type { ReaderId } from '../../shared/readers.ts'
import { readerKey } from '../../shared/readers.ts'
import type { Trace } from '../../shared/trace/types.ts'
import type { Row } from './rows.ts'

export interface LogFile {
  /** As much of the file as the view holds. */
  trace: Trace
  /** Of the whole file. */
  exchanges: number
  events: number
}

/** Lines for the log's view: those of this session, or of a file. */
export interface Source {
  id: number
  name: string
  /** It grows in place. */
  rows: Row[]
  /** How many older lines had to go. */
  dropped: number
  /** Every reader in it, by key. */
  readers: Record<string, ReaderId>
  file?: LogFile
}

export const LIVE = 0

export const useSources = create<{ live: Source; files: Source[] }>(() => ({
  live: { id: LIVE, name: 'This session', rows: [], dropped: 0, readers: {} },
  files: [],
}))

export const allSources = ({ live, files } = useSources.getState()): Source[] => [live, ...files]

export const sourceWith = (id: number, state = useSources.getState()): Source =>
  state.files.find((file) => file.id === id) ?? state.live

/** Keeps its identity while no reader is new. */
export function withReadersOf(rows: Row[], known: Source['readers']): Source['readers'] {
  let readers = known
  for (const { reader } of rows) {
    if (reader.name && !readers[readerKey(reader)]) readers = { ...readers, [readerKey(reader)]: reader }
  }
  return readers
}
