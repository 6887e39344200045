import { create } from 'zustand'
import { Emitter } from '../../shared/emitter.ts'
import { type EventEntry, LogBuffer } from '../../shared/log.ts'
import { type ReaderId, readerKey } from '../../shared/readers.ts'
import { count } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { copy } from '../ui/clipboard.ts'
import { attempt } from '../ui/notices.tsx'
import { type Filter, matcher, NO_FILTER, type Row, rowText, toRow } from './rows.ts'

interface LogState {
  filter: Filter
  /** The rows that pass the filter. It grows in place, so watch `total` too. */
  shown: Row[]
  total: number
  dropped: number
  /** Every reader in the log, by key. */
  readers: Record<string, ReaderId>
  /** Row ids. The selection runs from `anchor` to `cursor`. */
  selection?: { anchor: number; cursor: number }
}

const EMPTY = { total: 0, dropped: 0, readers: {}, selection: undefined }

export const useLog = create<LogState>(() => ({ filter: NO_FILTER, shown: [], ...EMPTY }))

/** Each insertion, removal and reset as it reaches the log. */
export const logEvents = new Emitter<EventEntry>()

let buffer = new LogBuffer<Row>()
let lastId = 0
let fetching = Promise.resolve()
let isFetchQueued = false

const passes = (filter = useLog.getState().filter) => matcher(filter, useApp.getState().reveal)

export function setFilter(change: Partial<Filter>): void {
  const filter = { ...useLog.getState().filter, ...change }
  useLog.setState({ filter, shown: buffer.entries.filter(passes(filter)) })
}

// What a search may find depends on what is masked.
useApp.subscribe((state, before) => state.reveal !== before.reveal && setFilter({}))

function append(rows: Row[]): void {
  const { shown, dropped } = useLog.getState()
  let { readers } = useLog.getState()
  for (const row of rows) {
    buffer.add(row)
    if (row.kind === 'event') logEvents.emit(row)
    if (!readers[readerKey(row.reader)]) readers = { ...readers, [readerKey(row.reader)]: row.reader }
  }
  shown.push(...rows.filter(passes()))
  useLog.setState({ total: buffer.entries.length, dropped: buffer.dropped, readers })
  if (buffer.dropped !== dropped) setFilter({})
}

/** Fetches what is new, a page at a time, so that a long log never holds up the screen. */
export function fetchLog(): Promise<void> {
  if (isFetchQueued) return Promise.resolve()
  isFetchQueued = true
  const done = fetching.then(async () => {
    isFetchQueued = false
    for (let more = true; more; ) {
      const page = await call('log.read', { after: lastId })
      lastId = page.entries.at(-1)?.id ?? lastId
      append(page.entries.map(toRow))
      more = page.more
    }
  })
  fetching = done.catch(() => {})
  return done
}

export function emptyLog(): void {
  buffer = new LogBuffer()
  useLog.setState(({ filter }) => ({ ...EMPTY, shown: [], filter: { ...filter, reader: '' } }))
}

/** Reads the log from its start, as the service may be a new one. */
export async function restartLog(): Promise<void> {
  await fetching
  lastId = 0
  emptyLog()
  await fetchLog()
}

export const clearLog = () => attempt(call('log.clear', {}))

export function isSelected({ id }: Row, selection: LogState['selection']): boolean {
  if (!selection) return false
  return id >= Math.min(selection.anchor, selection.cursor) && id <= Math.max(selection.anchor, selection.cursor)
}

export function copyLog(which: 'selected' | 'shown'): void {
  const { shown, selection } = useLog.getState()
  const rows = which === 'shown' ? shown : shown.filter((row) => isSelected(row, selection))
  const { reveal } = useApp.getState()
  copy(rows.map((row) => rowText(row, reveal)).join('\n'), count(rows.length, 'line'))
}
