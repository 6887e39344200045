import { shownBytes, statusOf } from '../../shared/apdu/exchange.ts'
import type { Field } from '../../shared/field.ts'
import { briefValue, fieldLines } from '../../shared/field-text.ts'
import { spaced } from '../../shared/hex.ts'
import type { ExchangeEntry, LogEntry } from '../../shared/log.ts'
import { listed } from '../../shared/reader-names.ts'
import { count, duration, visible } from '../../shared/text.ts'
import { entriesOf, isDate, offsetText } from '../../shared/trace/entries.ts'
import { sectionsOf } from '../../shared/trace/sections.ts'
import type { Trace } from '../../shared/trace/types.ts'
import { controlLines, dataLines } from '../exchange-output.ts'
import type { CommonOptions } from '../options.ts'
import { say } from '../output.ts'
import { printLines, readersOf, readTraceFile } from '../trace-files.ts'

function exchangeLines(entry: ExchangeEntry, reveal: boolean): string[] {
  const { command, response } = shownBytes(entry, reveal)
  const asked = `> ${spaced(command)}  ${entry.meaning}`
  if (response === null) return [asked, `  No response. ${entry.problem?.message ?? ''}`.trimEnd()]
  if (entry.control) return controlLines(entry, reveal)
  const status = statusOf(entry)
  if (!status) return [asked, ...dataLines(response), '  The reply has no status word.']
  return [asked, ...dataLines(response.slice(0, -4)), `< ${spaced(response.slice(-4))}  ${status.meaning}`]
}

function entryLines(entry: LogEntry, reveal: boolean): string[] {
  if (entry.kind === 'event') return [`* ${entry.meaning}${entry.atr ? `  ATR ${spaced(entry.atr)}` : ''}`]
  const lines = exchangeLines(entry, reveal)
  return entry.duration > 0 ? lines.with(0, `${lines[0]}  (${duration(entry.duration)})`) : lines
}

/** What the data of a command and of its response hold. */
function dataFields(entry: LogEntry, reveal: boolean): [name: string, fields: Field[]][] {
  if (entry.kind !== 'apdu' || entry.control) return []
  return sectionsOf(entry, reveal).map(([name, fields]) => [
    name,
    fields.find(({ role }) => role === 'data')?.children ?? [],
  ])
}

const decodedLines = (entry: LogEntry, reveal: boolean): string[] =>
  dataFields(entry, reveal).flatMap(([name, fields]) =>
    fields.length > 0 ? [`  ${name}:`, ...fieldLines(fields, 0, briefValue)] : [],
  )

function* textLines(trace: Trace, reveal: boolean, withFields: boolean): Generator<string> {
  const hasTimes = trace.records.some(({ time }) => time !== null)
  const hasSeveral = readersOf(trace).length > 1
  let reader: string | undefined
  for (const entry of entriesOf(trace)) {
    if (hasSeveral && entry.reader.name !== reader) yield visible(`[${entry.reader.name || 'Unnamed reader'}]`)
    reader = entry.reader.name
    const time = isDate(entry.time) ? new Date(entry.time).toISOString() : offsetText(entry.time)
    const margin = hasTimes ? `${time.padStart(trace.hasDates ? 24 : 9)}  ` : ''
    const lines = [...entryLines(entry, reveal), ...(withFields ? decodedLines(entry, reveal) : [])]
    for (const [index, line] of lines.entries()) {
      yield (index === 0 ? margin : ' '.repeat(margin.length)) + visible(line)
    }
  }
}

function* jsonLines(trace: Trace, reveal: boolean, withFields: boolean): Generator<string> {
  for (const entry of entriesOf(trace)) {
    if (entry.kind === 'event') continue
    const [asked, answered] = withFields ? dataFields(entry, reveal) : []
    const more = withFields && {
      meaning: entry.meaning,
      commandFields: asked?.[1] ?? [],
      responseFields: answered?.[1] ?? [],
    }
    const shown = { ...shownBytes(entry, reveal), ...more }
    yield JSON.stringify(entry.kind === 'control' ? { ...shown, control: true } : shown)
  }
}

function summary(trace: Trace): string {
  const exchanges = trace.records.filter((record) => record.kind !== 'event')
  const unanswered = exchanges.filter(({ response }) => response === null).length
  const events = trace.records.length - exchanges.length
  const readers = readersOf(trace).filter(({ name }) => name)
  const parts = [
    count(exchanges.length, 'exchange'),
    unanswered > 0 && `${count(unanswered, 'command')} without a response`,
    events > 0 && count(events, 'event'),
    readers.length > 1 ? count(readers.length, 'reader') : readers.length > 0 && `reader ${listed(readers)}`,
  ]
  return `${trace.format}: ${parts.filter(Boolean).join(', ')}.`
}

export async function traceShow(file: string, options: CommonOptions & { fields?: boolean }): Promise<void> {
  const { json, reader, reveal = false, fields = false } = options
  const trace = await readTraceFile(file, reader)
  await printLines((json ? jsonLines : textLines)(trace, reveal, fields))
  if (!json) say(summary(trace))
}
