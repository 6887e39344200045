import { concat, word } from '../bytes.ts'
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

function takeData(command: ParsedCommand, bytes: Uint8Array, offset: number, end = bytes.length): void {
  command.data = bytes.subarray(offset, end)
  command.dataSpan = { offset, length: end - offset }
}

/** A length of one byte, or of two at the end of an extended field. */
const lengthBefore = (bytes: Uint8Array, end: number, extended: boolean): number =>
  (extended ? (bytes[end - 2] as number) << 8 : 0) | (bytes[end - 1] as number)

function takeLe(command: ParsedCommand, bytes: Uint8Array, offset: number): void {
  const { extended } = command
  command.expected = lengthBefore(bytes, bytes.length, extended) || (extended ? MAX_EXPECTED_BYTES : 256)
  command.leSpan = { offset, length: bytes.length - offset }
}

function lengthProblem(bytes: Uint8Array, start: number, size: number): string {
  if (bytes.length > MAX_COMMAND_BYTES) return tooLong(bytes.length)
  const lc = spaced(bytes.subarray(4, start))
  const rest = bytes.length - start
  const follows = `${count(rest, 'byte')} ${rest === 1 ? 'follows' : 'follow'}`
  return size === 0
    ? `Lc is ${lc}, which no APDU has, and ${follows}. A command without data has no Lc.`
    : `Lc is ${lc}, which announces ${count(size, 'data byte')}, but ${follows}.`
}

/** Splits a command APDU into its parts. Never throws. It runs several times for each exchange, so it copies nothing. */
export function parseCommand(bytes: Uint8Array): ParsedCommand {
  const { length } = bytes
  const extended = length >= 7 && bytes[4] === 0
  const command: ParsedCommand = {
    cla: bytes[0] ?? 0,
    ins: bytes[1] ?? 0,
    p1: bytes[2] ?? 0,
    p2: bytes[3] ?? 0,
    data: EMPTY,
    extended,
  }
  const start = extended ? 7 : 5
  if (length < 4) command.problem = `The command has ${count(length, 'byte')}; CLA, INS, P1 and P2 take 4.`
  else if (length === 4) command.case = 1
  else if (isOldAuthenticate(bytes)) takeData(command, bytes, 4)
  else if (length === start) {
    command.case = 2
    takeLe(command, bytes, 4)
  } else {
    const size = lengthBefore(bytes, start, extended)
    const end = start + size
    const hasLe = size > 0 && length === end + (extended ? 2 : 1)
    command.lcSpan = { offset: 4, length: start - 4 }
    takeData(command, bytes, start, hasLe ? end : length)
    if (hasLe) takeLe(command, bytes, end)
    if (hasLe || length === end) command.case = hasLe ? 4 : 3
    else command.problem = lengthProblem(bytes, start, size)
  }
  return command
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
