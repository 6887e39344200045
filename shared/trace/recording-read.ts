import { CardscopeError, type ErrorCode, tried } from '../errors.ts'
import type { Span } from '../field.ts'
import type { Protocol } from '../link.ts'
import { count, grouped } from '../text.ts'
import { logLines } from './formats/text.ts'
import { isDate, parseTime } from './recording-time.ts'
import { RECORDING_MARK, RECORDING_VERSION } from './recording-write.ts'
import type { Trace, TraceEvent, TraceExchange, TraceRecord } from './types.ts'

const MOST_WARNINGS = 10
/** How far into a file its first line may stand, after comments. */
const MOST_LEADING_CHARACTERS = 65_536

/** A word, which may have text in quotes in it; or a comment; or a quote that is never closed. */
const WORD = /[^\s"#]*"[^"\\]*(?:\\.[^"\\]*)*"|[^\s"#]+|[#"].*/gs
const FIRST_LINE = /^\s*cardscope\s+recording\s+(\d+)\s*(?:#|$)/
const LINE_END = /\r\n|\r|\n/

export function isRecording(text: string): boolean {
  const lines = text.slice(0, MOST_LEADING_CHARACTERS).split(LINE_END)
  const first = lines.find((line) => !/^\s*(#|$)/.test(line))
  if (!first) return false
  const isCutShort = lines.length === 1 && `${RECORDING_MARK} `.startsWith(first.replace('\ufffd', '').trimStart())
  return isCutShort || FIRST_LINE.test(first)
}

function damaged(): never {
  throw new Error('is damaged')
}

const textIn = (word = ''): string =>
  (word.startsWith('"') ? tried(() => JSON.parse(word)).value : undefined) ?? damaged()

function bytesIn(word = '', form = /^[0-9A-F*]+$/): string {
  if (word === 'empty') return ''
  const hex = word.toUpperCase()
  const isPaired = hex.length % 2 === 0 && !(hex.includes('*') && hex.replace(/\*\*|[0-9A-F]{2}/g, ''))
  return isPaired && form.test(hex) ? hex : damaged()
}

/** In order, apart, and within the bytes, as masking needs them. */
function spansIn(text: string, hex: string | null): Span[] {
  let end = 0
  return text.split(',').map((each) => {
    const [offset = Number.NaN, length = Number.NaN] = /^\d+\+\d+$/.test(each) ? each.split('+').map(Number) : []
    if (!(offset >= end && (offset + length) * 2 <= (hex?.length ?? 0))) damaged()
    end = offset + length
    return { offset, length }
  })
}

function addAttributes(record: TraceExchange, words: string[]): void {
  const values = new Map(
    words.map((word) => {
      const equals = word.indexOf('=')
      return [word.slice(0, equals), textIn(word.slice(equals + 1))]
    }),
  )
  const [model, meaning, code, advice] = ['model', 'meaning', 'problem', 'advice'].map((key) => values.get(key))
  const [asked, answered] = [values.get('command-secrets'), values.get('response-secrets')]
  if (model) record.table = { model, firmware: values.get('firmware') ?? null }
  if (meaning) record.meaning = meaning
  if (code)
    record.problem = { code: code as ErrorCode, message: values.get('message') ?? '', ...(advice && { advice }) }
  if (asked) record.commandSecrets = spansIn(asked, record.command)
  if (answered) record.responseSecrets = spansIn(answered, record.response)
}

function exchangeIn(kind: TraceExchange['kind'], time: number | null, reader: string, words: string[]): TraceExchange {
  const [command, arrow, response] = words
  const took = words.at(-2) ?? ''
  if (words.length < 5 || arrow !== '->' || words.at(-1) !== 'ms)' || !/^\(\d+(\.\d+)?$/.test(took)) damaged()
  const record: TraceExchange = {
    kind,
    time,
    reader,
    command: bytesIn(command),
    response: response === 'none' ? null : bytesIn(response),
    duration: Number(took.slice(1)),
  }
  if (words.length > 5) addAttributes(record, words.slice(3, -2))
  return record
}

function eventIn(time: number | null, reader: string, words: string[]): TraceEvent {
  const atr = words.length > 1 ? bytesIn(words[0], /^[0-9A-F]+$/) : null
  return { kind: 'event', time, reader, meaning: textIn(words.at(-1)), atr }
}

/** Takes a recording's lines one by one. */
class Reading {
  readonly records: TraceRecord[] = []
  hasEnded = false
  #reader = ''
  /** The module that first had each reader's name. */
  readonly #modules = new Map<string, string>()
  /** By reader, the event that started its card. */
  readonly #starts = new Map<string, TraceEvent>()

  /** Throws an error whose message completes "Line 7…". */
  take([first = '', ...rest]: string[]): void {
    this.hasEnded = first === 'end'
    if (this.hasEnded || first === 'cardscope' || first === 'secrets') return
    if (first === 'reader') this.#nameReader(rest)
    else if (first === 'protocol') this.#setProtocol(rest[0])
    else this.#addEntry(first, rest)
  }

  #nameReader([first, second]: string[]): void {
    // After a damaged line, what follows is at least not taken for the reader before.
    this.#reader = ''
    const [module, name] = [textIn(first), textIn(second)]
    if (!this.#modules.has(name)) this.#modules.set(name, module)
    this.#reader = this.#modules.get(name) === module ? name : `${name} (${module})`
  }

  #setProtocol(word?: string): void {
    const protocol: Protocol = word === 'T=0' || word === 'T=1' ? word : damaged()
    const start = this.#starts.get(this.#reader)
    if (start) start.protocol ??= protocol
  }

  #addEntry(stamp: string, [kind, ...words]: string[]): void {
    if (kind !== 'apdu' && kind !== 'control' && kind !== 'event') throw new Error('is of an unknown kind')
    const time = parseTime(stamp)
    if (Number.isNaN(time)) damaged()
    const record = kind === 'event' ? eventIn(time, this.#reader, words) : exchangeIn(kind, time, this.#reader, words)
    if (record.kind === 'event' && record.atr) this.#starts.set(this.#reader, record)
    this.records.push(record)
  }
}

function checkVersion(line: string): void {
  const version = Number(FIRST_LINE.exec(line)?.[1] ?? 0)
  if (version <= RECORDING_VERSION) return
  const message = `The recording has version ${version} of the format, and this Cardscope reads up to version ${RECORDING_VERSION}.`
  throw new CardscopeError('bad-file', message, 'Open it with a newer Cardscope.')
}

export function readRecording(text: string): Trace {
  if (!isRecording(text)) {
    throw new CardscopeError('bad-file', `It is not a recording: its first line is not "${RECORDING_MARK} 1".`)
  }
  const reading = new Reading()
  const warnings: string[] = []
  let [skipped, last, isLastWhole] = [0, 0, true]
  for (const { number, text: line } of logLines(text, String)) {
    const words: string[] = line.match(WORD) ?? []
    if (words.at(-1)?.startsWith('#')) words.pop()
    if (words.length === 0) continue
    if (words[0] === 'cardscope') checkVersion(line)
    const { problem } = tried(() => reading.take(words))
    last = number
    isLastWhole = !problem
    if (problem && ++skipped <= MOST_WARNINGS)
      warnings.push(`Line ${grouped(last)} ${problem.message}, and was skipped.`)
  }
  if (!isLastWhole && skipped-- <= MOST_WARNINGS) warnings.pop()
  if (skipped > MOST_WARNINGS)
    warnings.push(`${count(skipped - MOST_WARNINGS, 'more line was', 'more lines were')} skipped.`)
  if (!reading.hasEnded) {
    const place = `${isLastWhole ? 'after' : 'in'} line ${grouped(last)}`
    warnings.push(`The recording is cut off ${place}, or is still being written. All before that was read.`)
  }
  const { records } = reading
  const hasDates = records.some(({ time }) => isDate(time ?? 0))
  return { format: 'Cardscope recording', hasDates, records, warnings }
}
