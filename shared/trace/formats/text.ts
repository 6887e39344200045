import { scanHex, toHex } from '../../hex.ts'
import { MAX_APDU_BYTES } from './shapes.ts'
import type { Transcript } from './transcript.ts'

export interface LogLine {
  number: number
  /** Trimmed, without colours, and with one space for each run of blanks. Never empty. */
  text: string
  /** False for a last line with no line end, until a reader finds that nothing is missing from it. */
  isWhole: boolean
}

export interface TextFormat {
  title: string
  /** A line that gives the format away. */
  mark: RegExp
  /** How to get a log that holds commands. */
  advice?: string
  read(lines: Iterable<LogLine>, transcript: Transcript): void
}

/** Room for the longest APDU as a C array. What is longer is spoilt on purpose, so that it is not read in part. */
const MAX_LINE_CHARACTERS = MAX_APDU_BYTES * 8

// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour starts with ESC, which syslog writes as #033.
const COLOUR = /(?:\x1b|#033)\[[\d;]{0,20}[mK]/g
const UNTIDY = /[^ -~]| {2}|#033/

function tidy(raw: string): string {
  const text = raw.length > MAX_LINE_CHARACTERS ? `${raw.slice(0, MAX_LINE_CHARACTERS)}…` : raw
  return (UNTIDY.test(text) ? text.replace(COLOUR, '').replace(/[\s\u200b]+/g, ' ') : text).trim()
}

/** One at a time, because a log can have millions. `clean` stands in for the usual tidying. */
export function* logLines(text: string, clean = tidy): Generator<LogLine> {
  // Text that has been through two conversions ends its lines in CR CR LF.
  const ends = /\r{0,2}\n|\r/g
  for (let start = 0, number = 1; start < text.length; number++) {
    const end = ends.exec(text)
    const line = clean(text.slice(start, end?.index))
    if (line) yield { number, text: line, isWhole: end !== null }
    start = end ? ends.lastIndex : text.length
  }
}

/** A line that a mail program or a terminal has wrapped holds at least so many hex digits. */
export const ROW_DIGITS = 32

/** Whether a line is more of the text that starts with `first` and has come as far as `last`. */
export type GoesOn = (line: LogLine, first: string, last: string) => boolean

/** Joins the lines that were wrapped. */
export function* rejoined(lines: Iterable<LogLine>, goesOn: GoesOn): Generator<LogLine> {
  let held: LogLine | undefined
  let [first, last] = ['', '']
  for (const line of lines) {
    const { text } = line
    if (held && held.text.length < MAX_LINE_CHARACTERS && goesOn(line, first, last)) line.text = `${held.text} ${text}`
    else {
      if (held) yield held
      first = text
    }
    held = line
    last = text
  }
  if (held) yield held
}

/** Spaced bytes and nothing else. One byte at the very end may as well be the start of any line. */
export const isRow = ({ text, isWhole }: LogLine): boolean =>
  (text.length === 2 ? isWhole : text[2] === ' ') && /^[0-9a-f]{2}(?: [0-9a-f]{2}){0,99}$/i.test(text)

export const isComment = (text: string): boolean => text.startsWith('#') || text.startsWith('//')

/** Brackets with more bytes after them stand for bytes that were taken out, and start no comment. */
const COMMENT = /#|\/\/|;| \((?![^)]{0,40}\) ?[0-9a-f]{2}[0-9a-f ]*$)/i

export function withoutComment(text: string): string {
  const start = text.search(COMMENT)
  return start < 0 ? text : text.slice(0, start).trimEnd()
}

const UPPER_PAIRS = /^(?: ?[0-9A-F]{2}){1,300}$/
const PLAIN = /^(?:(?:[0-9a-f]{2}|\*\*) ?)*$/i
const DECORATED = /^[0-9a-fxh ,:{}[\]-]+$/i

/** The bytes in a piece of a line, before any comment. Nothing if there is anything else. */
export function hexIn(piece: string): string | undefined {
  // Nearly every line of a long log is this plain.
  if (UPPER_PAIRS.test(piece)) return piece.replaceAll(' ', '')
  const text = withoutComment(piece).trim()
  if (PLAIN.test(text)) return text.replaceAll(' ', '').toUpperCase()
  const scan = DECORATED.test(text) ? scanHex(text) : undefined
  return scan && !scan.error ? toHex(scan.bytes) : undefined
}

const DAY_MS = 24 * 3600 * 1000

/** Turns times of day, which name no zone and often no date, into offsets from the first. */
export class Clock {
  #start?: number
  #last = 0

  /** Null if the text holds no time. */
  read(text: string): number | null {
    const [, hours, minutes, seconds] = /(\d\d):(\d\d):(\d\d(?:\.\d{1,9})?)/.exec(text) ?? []
    if (!seconds) return null
    const time = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000
    this.#start ??= time
    if (time < this.#last - DAY_MS / 2) this.#start -= DAY_MS
    this.#last = time
    return Math.max(0, Math.round((time - this.#start) * 1000) / 1000)
  }
}

/** Reads "17ms", "0.52ms" or "15s9ms", as apdu4j writes them. */
export function millisecondsIn(text: string): number | null {
  const [, seconds = 0, rest] = /\b(?:(\d{1,9})s)?(\d{1,9}(?:\.\d{1,9})?)ms\b/.exec(text) ?? []
  return rest ? Number(seconds) * 1000 + Number(rest) : null
}
