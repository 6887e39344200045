import { spaced } from '../../hex.ts'
import { type LogEntry, sizeOf } from '../../log.ts'
import { count, duration, grouped } from '../../text.ts'
import { isDate, timeText } from '../recording-time.ts'
import { entryHtml, fieldsHtml } from './html-entry.ts'
import { escaped, htmlPage } from './html-page.ts'
import { type ExportOptions, lineOf, OUTCOME_LABELS } from './line.ts'

// A browser must still be able to open the report.
const DECODED = { entries: 2000, bytes: 500_000 }
const LISTED = { entries: 20_000, bytes: 4_000_000 }
const MOST_LATER_FAULTS = 500
const MOST_IN_SUMMARY = 20

/** How many entries from the start stay within a limit. */
function within(entries: readonly LogEntry[], limit: typeof LISTED): number {
  let bytes = 0
  const over = entries.findIndex((entry, index) => {
    bytes += sizeOf(entry)
    return index >= limit.entries || bytes > limit.bytes
  })
  return over < 0 ? entries.length : over
}

function summarise(entries: readonly LogEntry[]) {
  const outcomes = { ok: 0, more: 0, warning: 0, error: 0, failed: 0 }
  const [readers, atrs] = [new Set<string>(), new Set<string>()]
  /** The indexes of errors and failures. */
  const faults: number[] = []
  let [exchanges, busy, first, last] = [0, 0, Number.POSITIVE_INFINITY, 0]
  for (const [index, entry] of entries.entries()) {
    const { outcome, atr, duration } = lineOf(entry, false)
    if (outcome) outcomes[outcome]++
    if (outcome === 'error' || outcome === 'failed') faults.push(index)
    if (entry.kind !== 'event') exchanges++
    if (entry.reader.name) readers.add(entry.reader.name)
    if (atr) atrs.add(atr)
    if (isDate(entry.time)) [first, last] = [Math.min(first, entry.time), Math.max(last, entry.time)]
    busy += duration ?? 0
  }
  return { outcomes, readers: [...readers], atrs: [...atrs], faults, exchanges, busy, first, last }
}

function some<T>(items: T[], html: (item: T) => string, separator: string): string {
  const rest = items.length - MOST_IN_SUMMARY
  const shown = items.slice(0, MOST_IN_SUMMARY).map(html)
  return [...shown, ...(rest > 0 ? [`and ${grouped(rest)} more`] : [])].join(separator)
}

function summaryHtml({ outcomes, readers, atrs, faults, exchanges, busy, first, last }: ReturnType<typeof summarise>) {
  const tiles = Object.entries(OUTCOME_LABELS).flatMap(([outcome, label]) => {
    const number = outcomes[outcome as keyof typeof outcomes]
    return number > 0 ? `<li class="${outcome}"><b>${grouped(number)}</b>${label}</li>` : []
  })
  const times = new Set([first, last].map((time) => timeText(time).replace('T', ' ').slice(0, 19)))
  const facts = [
    ['Time (UTC)', last > 0 && [...times].join(' to ')],
    ['Time in exchanges', busy > 0 && duration(busy)],
    [readers.length > 1 ? 'Readers' : 'Reader', some(readers, escaped, '<br>')],
    [atrs.length > 1 ? 'ATRs' : 'ATR', some(atrs, (atr) => `<code>${escaped(spaced(atr))}</code>`, '<br>')],
    ['Errors and failures', some(faults, (index) => `<a href="#n${index + 1}">No. ${index + 1}</a>`, ', ')],
  ]
  const list = facts.flatMap(([name, html]) => (html ? `<dt>${name}</dt><dd>${html}</dd>` : []))
  return `<ul class="counts"><li><b>${grouped(exchanges)}</b>Exchanges</li>${tiles.join('')}</ul>\n<dl>${list.join('')}</dl>`
}

function limitsHtml(total: number, decoded: number, listed: number, later: number): string {
  if (decoded === total) return ''
  const faults = later > 0 ? `, and after them the next ${count(later, 'error or failure', 'errors and failures')}` : ''
  const cut = `Of ${grouped(total)} entries, only the first ${grouped(listed)} are listed${faults}. The other formats hold them all. `
  return `<p class="note">${listed < total ? cut : ''}Fields are decoded for the first ${count(decoded, 'entry', 'entries')}.</p>`
}

/** One file that needs no script and fetches nothing. */
export function* writeHtml(log: Iterable<LogEntry>, { reveal, title }: ExportOptions): Generator<string> {
  const entries = [...log]
  const summary = summarise(entries)
  const [decoded, listed] = [within(entries, DECODED), within(entries, LISTED)]
  const later = summary.faults.filter((index) => index >= listed).slice(0, MOST_LATER_FAULTS)
  const { start, end } = htmlPage(title || 'Card session', reveal)
  yield `${start}${summaryHtml(summary)}
<h2>Log</h2>
${limitsHtml(entries.length, decoded, listed, later.length)}
<div class="row head"><span>No.</span><span>Time</span><span>Meaning</span><span>Bytes</span><span>Result</span></div>
`
  for (const index of [...Array(listed).keys(), ...later]) {
    const entry = entries[index] as LogEntry
    const reader = summary.readers.length > 1 ? entry.reader.name : ''
    yield entryHtml(index + 1, entry, lineOf(entry, reveal), reader, index < decoded ? fieldsHtml(entry, reveal) : '')
  }
  yield `${entries.length === 0 ? '<p>The log is empty.</p>\n' : ''}${end}`
}
