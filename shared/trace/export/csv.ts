import { spaced } from '../../hex.ts'
import type { LogEntry } from '../../log.ts'
import { visible } from '../../text.ts'
import { type ExportOptions, lineOf } from './line.ts'

export const CSV_START = 'Time,Reader,Kind,Meaning,Command,Response,SW,Outcome,Result,Milliseconds,ATR'

/** What starts with a letter stays text in a spreadsheet, but for truth values and dates such as "May 5". */
const STAYS_TEXT = /^(?!(true|false)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\p{L}*\W*\d)\p{L}/iu

const quoted = (text: string) => `"${text.replaceAll('"', '""')}"`

/** An apostrophe keeps 9000, 6E00 and 1.5 from being taken for numbers or dates. */
const literal = (text?: string | null) => (text ? quoted(`'${text}`) : '')

function words(given: string): string {
  // Where the list separator is a semicolon, Excel starts a cell after each, even inside quotes.
  const text = visible(given).replace(/;(?=[\s"]*[=+\-@])/g, ";'")
  return STAYS_TEXT.test(text) ? quoted(text) : literal(text)
}

/** RFC 4180. The byte-order mark makes Excel read UTF-8. */
export function* writeCsv(entries: Iterable<LogEntry>, { reveal }: ExportOptions): Generator<string> {
  yield `\ufeff${CSV_START}\r\n`
  for (const entry of entries) {
    const { time, command, response, sw, outcome, result, duration, atr } = lineOf(entry, reveal)
    const cells = [
      literal(time),
      ...[entry.reader.name, entry.kind, entry.meaning].map(words),
      ...[command, response, sw].map((hex) => literal(hex && spaced(hex))),
      ...[outcome ?? '', result].map(words),
      literal(duration?.toFixed(3)),
      literal(atr && spaced(atr)),
    ]
    yield `${cells.join(',')}\r\n`
  }
}
