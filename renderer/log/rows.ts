import type { Verdict } from '../../shared/apdu/conversation.ts'
import { shownBytes, statusOf } from '../../shared/apdu/exchange.ts'
import { scanHex, spaced, toHex } from '../../shared/hex.ts'
import type { ExchangeEntry, LogEntry } from '../../shared/log.ts'
import { readerKey } from '../../shared/readers.ts'
import { visible } from '../../shared/text.ts'
import { isDate, offsetText, TRACE_MODULE } from '../../shared/trace/entries.ts'

/** A log entry with what filtering needs, worked out once as it arrives. */
export type Row = LogEntry & {
  status?: Verdict
  /** All its words, in lower case. */
  words: string
}

/** Another tool's log may show a command with no reply, and give no reason. */
export const failureOf = ({ problem, response }: ExchangeEntry): string | undefined =>
  problem?.message ?? (response === null ? 'The log has no response to this command.' : undefined)

export function toRow(entry: LogEntry): Row {
  const status =
    entry.kind === 'event'
      ? undefined
      : (entry.control?.verdict ?? (entry.kind === 'apdu' ? statusOf(entry) : undefined))
  const outcome = entry.kind === 'event' ? '' : (failureOf(entry) ?? status?.meaning ?? '')
  return Object.assign(entry, { status, words: `${entry.meaning}\n${outcome}\n${entry.reader.name}`.toLowerCase() })
}

/** Ids rise through the log, so a row is found by halving. */
export function indexOfId(rows: Row[], id = -1): number {
  let [low, high] = [0, rows.length - 1]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((rows[middle]?.id ?? 0) < id) low = middle + 1
    else high = middle
  }
  return rows[low]?.id === id ? low : -1
}

export const KINDS = { all: 'Everything', exchanges: 'Exchanges', failures: 'Failures', events: 'Events' } as const

export interface Filter {
  search: string
  kind: keyof typeof KINDS
  /** A reader's key; empty for all. */
  reader: string
}

export const NO_FILTER: Filter = { search: '', kind: 'all', reader: '' }

const isFailure = (row: Row) =>
  row.kind !== 'event' &&
  (Boolean(failureOf(row)) || row.status?.outcome === 'error' || row.status?.outcome === 'warning')

const KIND_TESTS: Record<Filter['kind'], (row: Row) => boolean> = {
  all: () => true,
  exchanges: (row) => row.kind !== 'event',
  failures: isFailure,
  events: (row) => row.kind === 'event',
}

function hasBytes(hex: string | null, wanted: string): boolean {
  if (!hex) return false
  let index = hex.indexOf(wanted)
  // A match must start on a byte, not in the middle of one.
  while (index % 2 === 1) index = hex.indexOf(wanted, index + 1)
  return index >= 0
}

/** Finds a term in a row's words or bytes, but never in a masked byte: a hit would give it away. */
function finder(term: string, reveal: boolean): (row: Row) => boolean {
  const words = term.toLowerCase()
  const { bytes, error } = scanHex(term)
  const half = error?.unfinished ? term.slice(error.start).toUpperCase() : ''
  const wanted = error && !half ? '' : toHex(bytes) + half
  return (row) => {
    if (row.words.includes(words)) return true
    if (!wanted) return false
    if (row.kind === 'event') return hasBytes(row.atr, wanted)
    const { command, response } = shownBytes(row, reveal)
    return hasBytes(command, wanted) || hasBytes(response, wanted)
  }
}

/** A search that is all hex is one run of bytes. In any other, each term must be found. */
export function matcher({ search, kind, reader }: Filter, reveal: boolean): (row: Row) => boolean {
  const { error } = scanHex(search.trim())
  const terms = error && !error.unfinished ? search.split(/\s+/) : [search.trim()]
  const finders = terms.filter(Boolean).map((term) => finder(term, reveal))
  return (row) =>
    KIND_TESTS[kind](row) && (!reader || readerKey(row.reader) === reader) && finders.every((finds) => finds(row))
}

export function clockTime(time: number): [seconds: string, fraction: string] {
  if (!isDate(time)) return [offsetText(time).slice(0, -4), offsetText(time).slice(-4)]
  const date = new Date(time)
  return [date.toTimeString().slice(0, 8), `.${String(date.getMilliseconds()).padStart(3, '0')}`]
}

/** Empty where a file does not tell it. */
export function milliseconds({ duration, reader }: ExchangeEntry): string {
  if (!duration && reader.module === TRACE_MODULE) return ''
  return duration.toFixed(duration < 10 ? 2 : duration < 100 ? 1 : 0)
}

/** A spreadsheet runs a cell that starts like a formula, and readers and files choose their own words. */
const asCell = (text: string) => (/^[=+\-@"]/.test(text) ? `'${visible(text)}` : visible(text))

/** One line of tab-separated text, for the clipboard. */
export function rowText(row: Row, reveal: boolean): string {
  const start = [asCell(clockTime(row.time).join('')), asCell(row.reader.name), asCell(row.meaning)]
  if (row.kind === 'event') return [...start, spaced(row.atr ?? '')].join('\t').trimEnd()
  const { command, response } = shownBytes(row, reveal)
  const outcome = failureOf(row) ?? row.status?.meaning ?? ''
  return [
    ...start,
    `> ${spaced(command)}`,
    `< ${spaced(response ?? '')}`,
    asCell(outcome),
    milliseconds(row) && `${milliseconds(row)} ms`,
  ].join('\t')
}
