import { create } from 'zustand'
import { Emitter } from '../../shared/emitter.ts'
import { type EventEntry, LogBuffer } from '../../shared/log.ts'
import { useApp } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { attempt } from '../ui/notices.tsx'
import { type Filter, matcher, NO_FILTER, type Row, toRow } from './rows.ts'
import { LIVE, type Source, sourceWith, useSources, withReadersOf } from './sources.ts'

interface LogState {
  /** The id of the source that is in view. */
  source: number
  filter: Filter
  /** The rows that pass the filter. It grows in place, so watch the source too. */
  shown: Row[]
  /** Row ids. The selection runs from `anchor` to `cursor`. */
  selection?: { anchor: number; cursor: number }
  /** Another part of the page has made the selection, which is yet to be scrolled to. */
  isSought?: boolean
  /** A comparison is in view, in place of the source. */
  isComparing: boolean
}

export const useLog = create<LogState>(() => ({ source: LIVE, filter: NO_FILTER, shown: [], isComparing: false }))

export const shownSource = (): Source => sourceWith(useLog.getState().source)

export function useShownSource(): Source {
  const id = useLog((state) => state.source)
  return useSources((state) => sourceWith(id, state))
}

/** How each source was left, for when it comes back into view. */
const views = new Map<number, Pick<LogState, 'filter' | 'selection'>>()

/** Each insertion, removal and reset as it reaches the log. */
export const logEvents = new Emitter<EventEntry>()

let buffer = new LogBuffer<Row>()
let lastId = 0
let fetching = Promise.resolve()
let isFetchQueued = false

const passes = (filter = useLog.getState().filter) => matcher(filter, useApp.getState().reveal)

export function setFilter(change: Partial<Filter>): void {
  const filter = { ...useLog.getState().filter, ...change }
  useLog.setState({ filter, shown: shownSource().rows.filter(passes(filter)) })
}

export function showSource(id: number): void {
  const { source, filter, selection } = useLog.getState()
  views.set(source, { filter, selection })
  const view = views.get(id) ?? { filter: NO_FILTER, selection: undefined }
  useLog.setState({ source: id, isComparing: false, ...view, shown: sourceWith(id).rows.filter(passes(view.filter)) })
}

// What a search may find depends on what is masked.
useApp.subscribe((state, before) => state.reveal !== before.reveal && setFilter({}))

function append(rows: Row[]): void {
  const { live } = useSources.getState()
  for (const row of rows) {
    buffer.add(row)
    if (row.kind === 'event') logEvents.emit(row)
  }
  const { source, shown } = useLog.getState()
  if (source === LIVE) shown.push(...rows.filter(passes()))
  const { entries, dropped } = buffer
  useSources.setState({ live: { ...live, rows: entries, dropped, readers: withReadersOf(rows, live.readers) } })
  if (source === LIVE && dropped !== live.dropped) setFilter({})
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
  useSources.setState(({ live }) => ({ live: { ...live, rows: buffer.entries, dropped: 0, readers: {} } }))
  views.delete(LIVE)
  if (useLog.getState().source !== LIVE) return
  useLog.setState(({ filter }) => ({ shown: [], selection: undefined, filter: { ...filter, reader: '' } }))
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
