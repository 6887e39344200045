import { concat } from '../bytes.ts'
import type { Span } from '../field.ts'
import { fromHex, hexByte, pairs, toHex } from '../hex.ts'

/** A card's memory as upper-case hex, with `??` for each byte that is not known. */
export type Image = string

export const UNKNOWN = '??'

export const unknownImage = (bytes: number): Image => UNKNOWN.repeat(bytes)

export const byteCount = (image: Image): number => image.length / 2

export const isKnown = (image: Image): boolean => !image.includes('?')

export const unknownBytes = (image: Image): number => (image.length - image.replaceAll('?', '').length) / 2

export const hexAt = (image: Image, { offset, length }: Span): Image => image.slice(offset * 2, (offset + length) * 2)

/** Gives nothing unless every byte of the span is there and known. */
export function bytesAt(image: Image, span: Span): Uint8Array | undefined {
  const hex = hexAt(image, span)
  return hex.length === span.length * 2 && isKnown(hex) ? fromHex(hex) : undefined
}

export const byteAt = (image: Image, offset: number): number | undefined => bytesAt(image, { offset, length: 1 })?.[0]

export function patched(image: Image, offset: number, bytes: Image | Uint8Array): Image {
  const hex = typeof bytes === 'string' ? bytes : toHex(bytes)
  return image.slice(0, offset * 2) + hex + image.slice(offset * 2 + hex.length)
}

/** Gives each span new bytes. They must not overlap. */
export function patchedAll<T extends Span>(image: Image, spans: readonly T[], hexOf: (span: T) => Image): Image {
  let result = ''
  for (const span of spans.toSorted((a, b) => a.offset - b.offset))
    result += image.slice(result.length, span.offset * 2) + hexOf(span)
  return result + image.slice(result.length)
}

/** Writes the bytes at these offsets, which need not be in a row. */
export function scattered(image: Image, offsets: readonly number[], bytes: ArrayLike<number>): Image {
  const cells = pairs(image)
  for (const [index, offset] of offsets.slice(0, bytes.length).entries()) cells[offset] = hexByte(bytes[index] ?? 0)
  return cells.join('')
}

export const gathered = (image: Image, offsets: readonly number[]): Image =>
  offsets.map((offset) => hexAt(image, { offset, length: 1 })).join('')

/** Whether `wanted` says that some byte should be other than it is. Its unknown bytes say nothing. */
export const asksForChange = (held: Image, wanted: Image): boolean =>
  held !== wanted && pairs(wanted).some((pair, index) => pair !== UNKNOWN && !held.startsWith(pair, index * 2))

/** Whether some byte is known in both, and is not the same. */
export const disagree = (a: Image, b: Image): boolean =>
  pairs(a).some((pair, index) => pair !== UNKNOWN && ![pair, UNKNOWN].includes(b.slice(index * 2, index * 2 + 2)))

export const isZeros = (image: Image): boolean => /^0*$/.test(image)

/** Zeros after a short message wipe out what is left of a longer one, which may be a password. */
export const padded = (bytes: Uint8Array, length: number): Uint8Array =>
  concat(bytes, new Uint8Array(Math.max(0, length - bytes.length)))
