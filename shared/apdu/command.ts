import { concat, toNumber, word } from '../bytes.ts'
import { CardscopeError } from '../errors.ts'
import type { Span } from '../field.ts'
import { spaced } from '../hex.ts'
import { count, grouped } from '../text.ts'

const MAX_DATA_BYTES = 65_535
const MAX_EXPECTED_BYTES = 65_536
/** Header, extended Lc, the most data it can count, and Le. */
const MAX_COMMAND_BYTES = 4 + 3 + MAX_DATA_BYTES + 2

export interface Command {
  cla: number
  ins: number
  p1: number
  p2: number
  data: Uint8Array
  /** How many bytes Le asks for (Le 00 is 256), or nothing without an Le field. */
  expected?: number
  extended?: boolean
}

export interface ParsedCommand extends Command {
  extended: boolean
  /** The case of ISO 7816-3, 12.1. Absent when the bytes fit none. */
  case?: 1 | 2 | 3 | 4
  lcSpan?: Span
  dataSpan?: Span
  leSpan?: Span
  /** Why the bytes are no APDU. The other members then hold the best reading. */
  problem?: string
}

const EMPTY = new Uint8Array()

const tooLong = (length: number): string =>
  `The command has ${grouped(length)} bytes; the longest APDU has ${grouped(MAX_COMMAND_BYTES)}.`

/** PC/SC's first form of AUTHENTICATE has a key type and a key number where Lc would be. */
const isOldAuthenticate = (bytes: Uint8Array) => bytes.length === 6 && bytes[0] === 0xff && bytes[1] === 0x88

/** Splits a command APDU into its parts. Never throws. */
export function parseCommand(bytes: Uint8Array): ParsedCommand {
  const [cla = 0, ins = 0, p1 = 0, p2 = 0, first] = bytes
  const extended = first === 0 && bytes.length >= 7
  const header = { cla, ins, p1, p2, data: EMPTY, extended }
  const dataFrom = (offset: number, end = bytes.length) => ({
    data: bytes.subarray(offset, end),
    dataSpan: { offset, length: end - offset },
  })
  const leFrom = (offset: number) => ({
    expected: toNumber(bytes.subarray(offset)) || (extended ? MAX_EXPECTED_BYTES : 256),
    leSpan: { offset, length: bytes.length - offset },
  })

  if (bytes.length < 4) {
    return { ...header, problem: `The command has ${count(bytes.length, 'byte')}; CLA, INS, P1 and P2 take 4.` }
  }
  if (bytes.length === 4) return { ...header, case: 1 }
  if (isOldAuthenticate(bytes)) return { ...header, ...dataFrom(4) }

  const start = extended ? 7 : 5
  if (bytes.length === start) return { ...header, case: 2, ...leFrom(4) }

  const lcSpan = { offset: 4, length: start - 4 }
  const lc = bytes.subarray(4, start)
  const size = toNumber(lc)
  const end = start + size
  if (size > 0 && bytes.length === end) return { ...header, case: 3, lcSpan, ...dataFrom(start) }
  if (size > 0 && bytes.length === end + (extended ? 2 : 1)) {
    return { ...header, case: 4, lcSpan, ...dataFrom(start, end), ...leFrom(end) }
  }

  const rest = bytes.length - start
  const follows = `${count(rest, 'byte')} ${rest === 1 ? 'follows' : 'follow'}`
  const problem =
    bytes.length > MAX_COMMAND_BYTES
      ? tooLong(bytes.length)
      : size === 0
        ? `Lc is ${spaced(lc)}, which no APDU has, and ${follows}. A command without data has no Lc.`
        : `Lc is ${spaced(lc)}, which announces ${count(size, 'data byte')}, but ${follows}.`
  return { ...header, lcSpan, ...dataFrom(start), problem }
}

/** Encodes a command, computing Lc. Lengths are extended where they must be, or where `extended` asks. */
export function buildCommand({ cla, ins, p1, p2, data, expected, extended }: Command): Uint8Array {
  if (data.length > MAX_DATA_BYTES) {
    const message = `The data has ${grouped(data.length)} bytes; an APDU carries at most ${grouped(MAX_DATA_BYTES)}.`
    throw new CardscopeError('bad-apdu', message)
  }
  if (expected !== undefined && !(expected >= 1 && expected <= MAX_EXPECTED_BYTES)) {
    throw new CardscopeError('bad-apdu', `Le can ask for 1 to ${grouped(MAX_EXPECTED_BYTES)} bytes, not ${expected}.`)
  }
  const long = extended || data.length > 255 || (expected ?? 0) > 256
  const encode = (length: number) => (long ? word(length) : [length & 0xff])
  const lc = data.length > 0 ? encode(data.length) : []
  const le = expected === undefined ? [] : encode(expected)
  const marker = long && lc.length + le.length > 0 ? [0] : []
  return concat([cla, ins, p1, p2], marker, lc, data, le)
}

/** Refuses what must not go out. Raw mode lets through any shape that PC/SC can carry. */
export function checkCommand(bytes: Uint8Array, raw: boolean): void {
  if (bytes.length === 0) throw new CardscopeError('bad-apdu', 'The command is empty.')
  if (bytes.length > MAX_COMMAND_BYTES) throw new CardscopeError('bad-apdu', tooLong(bytes.length))
  if (raw) return
  const { problem, lcSpan } = parseCommand(bytes)
  if (!problem) return
  const place = lcSpan ? `Offset ${lcSpan.offset}: ` : ''
  throw new CardscopeError('bad-apdu', place + problem, 'Correct the command, or send it as it is with Raw (--raw).')
}
