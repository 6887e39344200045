import type { Span } from '../field.ts'
import { fromHex, pairs, toHex } from '../hex.ts'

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

/** `over` where it is known, and `under` elsewhere. */
export const overlaid = (under: Image, over: Image): Image =>
  pairs(under)
    .map((pair, index) => over.slice(index * 2, index * 2 + 2).replace(UNKNOWN, '') || pair)
    .join('')
