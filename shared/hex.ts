import { isPrintable } from './bytes.ts'
import { CardscopeError } from './errors.ts'
import { visible } from './text.ts'

/** What stands for one hidden byte. */
export const MASK = '**'

const DIGITS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'))

export const hexByte = (byte: number): string => DIGITS[byte & 0xff] as string

export const hexNumber = (value: number, digits: number): string =>
  value.toString(16).toUpperCase().padStart(digits, '0')

const DIGIT_CODES = Array.from('0123456789ABCDEF', (digit) => digit.charCodeAt(0))
/** Well below the most arguments that a call takes. */
const PIECE_BYTES = 4096

/** Upper case with no spaces: the form of JSON output and of the contract. */
export function toHex(bytes: Uint8Array): string {
  if (bytes.length > PIECE_BYTES) {
    const half = bytes.length >> 1
    return toHex(bytes.subarray(0, half)) + toHex(bytes.subarray(half))
  }
  // Not appended: that leaves a rope many times the size of the text.
  const codes = new Array<number>(bytes.length * 2)
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index] as number
    codes[index * 2] = DIGIT_CODES[(byte >> 4) & 15] as number
    codes[index * 2 + 1] = DIGIT_CODES[byte & 15] as number
  }
  return String.fromCharCode.apply(null, codes)
}

/** The value of a hex digit by its character code, or -1. */
export const NIBBLES = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789ABCDEF'.indexOf(String.fromCharCode(code).toUpperCase()),
)

/** Reads hex that we wrote ourselves. What people type goes through `parseHex`. */
export function fromHex(hex: string): Uint8Array {
  const digits = hex.includes(' ') ? hex.replaceAll(' ', '') : hex
  const bytes = new Uint8Array(digits.length >> 1)
  for (let index = 0; index < bytes.length; index++) {
    const high = NIBBLES[digits.charCodeAt(index * 2)] ?? -1
    const low = NIBBLES[digits.charCodeAt(index * 2 + 1)] ?? -1
    // A masked or unknown byte stays zero.
    if (high >= 0 && low >= 0) bytes[index] = (high << 4) | low
  }
  return bytes
}

export const pairs = (hex: string): string[] => hex.match(/../g) ?? []

const SPACE = 0x20

export function spaced(bytes: string | Uint8Array): string {
  const hex = typeof bytes === 'string' ? bytes : toHex(bytes)
  if (hex.length > 64) return pairs(hex).join(' ')
  // For a short text this takes a fraction of the time, and leaves no pieces to collect.
  const codes = new Array<number>(Math.max(0, (hex.length >> 1) * 3 - 1))
  for (let at = 0, from = 0; at < codes.length; at++) codes[at] = at % 3 === 2 ? SPACE : hex.charCodeAt(from++)
  return String.fromCharCode.apply(null, codes)
}

/** One pair of digits, or a masked or unknown byte, in the text column of a hex dump. */
export function shownCharacter(pair: string): string {
  const byte = Number.parseInt(pair, 16)
  return pair === MASK || pair === '??' ? pair.charAt(0) : isPrintable(byte) ? String.fromCharCode(byte) : '.'
}

export const cArray = (hex: string): string =>
  `{ ${pairs(hex)
    .map((pair) => `0x${pair}`)
    .join(', ')} }`

/** Positions in the typed text; `end` is exclusive. */
export interface TextRange {
  start: number
  end: number
}

export interface HexScan {
  /** The bytes before the first mistake. */
  bytes: Uint8Array
  /** Where each byte's digits stand. */
  ranges: TextRange[]
  /** `unfinished` is half a byte at the very end: someone may still be typing. */
  error?: TextRange & { message: string; unfinished: boolean }
}

// \s covers no-break spaces; the escapes are the zero-width spaces and dashes that come along from PDFs.
const WORD = /[^\s:;,<>"'{}[\]()\-\u00ad\u200b\u2010-\u2015\u2212]+/gu
const PIECE = /(0x|\\x)?((?:(?!0x)[0-9a-f])+)(h?)/iy

function place(text: string, index: number): string {
  const lines = text.slice(0, index).split('\n')
  const column = (lines.at(-1)?.length ?? 0) + 1
  return text.includes('\n') ? `line ${lines.length}, column ${column}` : `column ${column}`
}

function strayCharacter(text: string, start: number): HexScan['error'] {
  const end = start + 2
  if (/^(0x|\\x)$/i.test(text.slice(start, end))) {
    const message = `No hex digit follows "${text.slice(start, end)}" at ${place(text, start)}.`
    return { start, end, message, unfinished: end === text.length }
  }
  if (text[start] === '*') {
    const message = `The asterisks at ${place(text, start)} stand for a PIN or a key: type its bytes in their place.`
    return { start, end: start + 1, message, unfinished: false }
  }
  const character = String.fromCodePoint(text.codePointAt(start) ?? 0)
  const guess = /o/i.test(character) ? ' Did you mean the digit 0?' : ''
  return {
    start,
    end: start + character.length,
    message: `"${visible(character)}" at ${place(text, start)} is not a hex digit.${guess}`,
    unfinished: false,
  }
}

/** Reads hex as people paste it, and says where it goes wrong. Never throws. */
export function scanHex(text: string): HexScan {
  const values: number[] = []
  const ranges: TextRange[] = []
  const result = (error?: HexScan['error']): HexScan => ({ bytes: Uint8Array.from(values), ranges, error })
  const take = (start: number, end: number) => {
    values.push(Number.parseInt(text.slice(start, end), 16))
    ranges.push({ start, end })
  }

  for (const word of text.matchAll(WORD)) {
    const wordEnd = word.index + word[0].length
    for (let position = word.index; position < wordEnd; ) {
      PIECE.lastIndex = position
      const [piece, prefix = '', digits = '', suffix] = PIECE.exec(text) ?? []
      if (!piece) return result(strayCharacter(text, position))
      const start = position + prefix.length
      const end = start + digits.length
      position += piece.length

      // C arrays write 0x4 for 04. Without such a mark, a lone digit is more likely a slip.
      if (digits.length === 1 && (prefix || suffix)) {
        take(start, end)
        continue
      }
      for (let at = start; at + 2 <= end; at += 2) take(at, at + 2)
      if (digits.length % 2 === 0) continue
      if (position < wordEnd && !suffix) return result(strayCharacter(text, position))
      const message = `Odd number of hex digits: the group at ${place(text, start)} has ${digits.length}, and a byte takes two.`
      return result({ start: end - 1, end, message, unfinished: position === text.length })
    }
  }
  return result()
}

export function parseHex(text: string): Uint8Array {
  const { bytes, error } = scanHex(text)
  if (error) throw new CardscopeError('bad-hex', error.message)
  return bytes
}
