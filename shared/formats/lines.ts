import { pairs } from '../hex.ts'
import { byteCount, type Image, UNKNOWN } from '../memory/image.ts'
import { count, visible } from '../text.ts'
import { badFile } from './reading.ts'

export interface Line {
  number: number
  text: string
}

/** With LF for every line end, and a plain space for the spaces that come along from documents. */
export const tidied = (text: string): string => text.replace(/\r\n?/g, '\n').replace(/[^\S\n]|\u200b/g, ' ')

/** The lines of tidied text, trimmed, but for blank ones and `#` comments. */
export const linesOf = (text: string): Line[] =>
  text
    .split('\n')
    .map((line, index) => ({ number: index + 1, text: line.trim() }))
    .filter((line) => line.text !== '' && !line.text.startsWith('#'))

export const joinLines = (lines: string[]): string => `${lines.join('\n')}\n`

/** The image in blocks or pages. */
export const inPieces = (image: Image, bytes: number): Image[] =>
  image.match(new RegExp(`.{1,${bytes * 2}}`, 'g')) ?? []

/** A name from a file, fit for a message. */
export const named = (text: string): string => `"${visible(text.length > 40 ? `${text.slice(0, 40)}…` : text)}"`

export interface HexRule {
  /** The numbers of bytes that are allowed. Any, if absent. */
  sizes?: number[]
  /** The format's character for a digit that is not known. */
  unknown?: '?' | '-'
}

/** Reads a field of hex. `place` names it in an error, which never shows the digits: they may be a key. */
export function hexField(text: string, place: () => string, { sizes, unknown }: HexRule = {}): Image {
  const digits = text.replaceAll(' ', '').toUpperCase()
  const [stray] = new RegExp(`[^0-9A-F${unknown ?? ''}]`, 'u').exec(digits) ?? []
  if (stray) throw badFile(`${place()} has ${named(stray)}, which is not a hex digit.`)
  if (sizes && !sizes.includes(byteCount(digits))) {
    const wanted = sizes.map((size) => size * 2).join(' or ')
    throw badFile(`${place()} has ${count(digits.length, 'hex digit')}, not ${wanted}.`)
  }
  if (digits.length % 2) throw badFile(`${place()} has an odd number of hex digits.`)
  const image = digits.replaceAll('-', '?')
  if (pairs(image).some((pair) => pair.includes('?') && pair !== UNKNOWN)) {
    throw badFile(`${place()} has a byte that is only half known.`)
  }
  return image
}
