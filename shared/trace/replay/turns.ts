import { hasMore } from '../../apdu/chaining.ts'
import { channelOf } from '../../apdu/class-byte.ts'
import { type ParsedCommand, parseCommand } from '../../apdu/command.ts'
import { fromHex, hexByte } from '../../hex.ts'

// A turn is one command with all the exchanges that it took. Bytes are in hex, with ** for each that is masked.

export interface Pair {
  command: string
  response: string | null
}

const MOST_REMEMBERED = 256

/** A command is looked at several times in a row, and a long log repeats its commands. */
export function remembering<T>(read: (hex: string) => T): (hex: string) => T {
  const known = new Map<string, T>()
  return (hex) => {
    if (!known.has(hex)) {
      if (known.size >= MOST_REMEMBERED) known.clear()
      known.set(hex, read(hex))
    }
    return known.get(hex) as T
  }
}

export const parsed = remembering((hex): Readonly<ParsedCommand> => parseCommand(fromHex(hex)))

/** Whether they are the same bytes, as far as both are known. */
export function fits(a: string, b: string): boolean {
  if (a === b || a.length !== b.length) return a === b
  for (let index = 0; index < a.length; index++) {
    if (a[index] !== b[index] && a[index] !== '*' && b[index] !== '*') return false
  }
  return true
}

/** Masks in `text` what `pattern` masks at the same place. */
export const maskedLike = (text: string, pattern = ''): string =>
  pattern ? text.replace(/./g, (character, at) => (pattern[at] === '*' ? '*' : character)) : text

/** NaN where there is none. */
export const swOf = (response: string | null): number =>
  response && response.length >= 4 ? Number(`0x${response.slice(-4)}`) : Number.NaN

export const isWrongLe = ({ response }: Pair): boolean => swOf(response) >> 8 === 0x6c

export const isGetResponse = (command: string): boolean => /^..C00000(..|00....)?$/.test(command)

export const awaitsGetResponse = (command: string, response: string | null): boolean =>
  hasMore(swOf(response), Number.parseInt(command.slice(0, 2), 16))

export const dataOf = (hex: string, { dataSpan } = parsed(hex)): string =>
  dataSpan ? hex.slice(dataSpan.offset * 2, (dataSpan.offset + dataSpan.length) * 2) : ''

/** Header and data: what stays the same whichever protocol carries a command. It stays whole without a readable Lc. */
export const withoutLengths = (hex: string, command = parsed(hex)): string =>
  command.case && !(hex[8] === '*' && hex.length > 10) ? `${hex.slice(0, 8)}:${dataOf(hex, command)}` : hex

/** As `withoutLengths`, and the same on every logical channel. */
export function essenceOf(hex: string, command = parsed(hex)): string {
  const { cla } = command
  const channel = channelOf(cla)
  const basic = channel < 4 ? cla - channel : (cla & 0x90) | (cla & 0x20 ? 0x08 : 0)
  const text = withoutLengths(hex, command)
  return channel > 0 ? hexByte(basic) + text.slice(2) : text
}

/** Whether `command` goes on with the turn: as its GET RESPONSE, or as the same again with the Le that the card named. */
export function continues(turn: readonly Pair[], command: string): boolean {
  const [first, last] = [turn[0], turn.at(-1)]
  if (!first || !last) return false
  if (isWrongLe(last)) return command !== last.command && withoutLengths(command) === withoutLengths(last.command)
  if (!isGetResponse(command)) return false
  const wantsOtherClass = turn.length > 1 && swOf(last.response) === 0x6e00
  return wantsOtherClass || awaitsGetResponse(first.command, last.response)
}

/** The data of all the pieces, and the last status word. Null if the last got no reply. */
export function joinedResponse(turn: readonly Pair[]): string | null {
  const last = turn.at(-1)?.response ?? null
  if (last === null || turn.length === 1) return last
  const pieces = turn.slice(0, -1).map((each) => (isWrongLe(each) ? '' : each.response?.slice(0, -4)))
  return pieces.join('') + last
}
