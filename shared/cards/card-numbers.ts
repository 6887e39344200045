import { utf8 } from '../bytes.ts'
import { bytesIn, type Span } from '../field.ts'
import { toHex } from '../hex.ts'
import { mergeSpans } from '../mask.ts'

/** A whole track 2, and numbers of 19 down to 13 digits. */
const PACKED_BYTES = [19, 10, 9, 8, 7]
const MOST_NUMBERS = 16
/** So many digits name only the issuer, and cards show them openly. */
const ISSUER_DIGITS = 8

function passesLuhn(digits: string): boolean {
  const weighted = Array.from(digits, (digit, index) => Number(digit) * ((digits.length - index) % 2 ? 1 : 2))
  return weighted.reduce((sum, each) => sum + (each > 9 ? each - 9 : each), 0) % 10 === 0
}

/** A value that starts as track 2 does, or is a card number. */
export function looksLikeCardNumber(value: Uint8Array): boolean {
  if (value.length < 7) return false
  const hex = toHex(value.subarray(0, 14))
  if (/^[1-6]\d{12,18}D\d{7}/.test(hex)) return true
  const digits = /^([2-6]\d{12,18})F*$/.exec(hex)?.[1]
  return digits !== undefined && passesLuhn(digits)
}

/** By the last byte of a tag: the lengths that it has, its value in hex, and what may be left of that if it is cut off. */
const TAGGED: Record<number, { first?: number; least: number; most: number; whole: RegExp; cut: RegExp }> = {
  0x5a: { least: 6, most: 10, whole: /^[1-9]\d{11,18}F*$/, cut: /^[1-9]\d+$/ },
  0x57: { least: 10, most: 19, whole: /^[1-9]\d{11,18}D\d{7}/, cut: /^[1-9][\dD]+$/ },
  0x6b: { first: 0x9f, least: 10, most: 19, whole: /^[1-9]\d{11,18}D\d{7}/, cut: /^[1-9][\dD]+$/ },
  0x56: { least: 20, most: 76, whole: /^42(3\d){12,19}5E/, cut: /^42(3\d)+$/ },
  0x1f: { first: 0x9f, least: 4, most: 64, whole: /^(3\d){4}/, cut: /^(3\d)+$/ },
}

function taggedAt(bytes: Uint8Array, at: number, isPayment: boolean): Span | undefined {
  const form = TAGGED[bytes[at] as number]
  const length = bytes[at + 1] ?? 0
  if (!form || length < form.least || length > form.most || (form.first && bytes[at - 1] !== form.first))
    return undefined
  const value = bytes.subarray(at + 2, at + 2 + length)
  const hex = toHex(value)
  const isWhole = form.whole.test(hex) && (isPayment || bytes[at] !== 0x5a || passesLuhn(hex.replace(/F+$/, '')))
  const isCut = isPayment && value.length < length && form.cut.test(hex)
  return isWhole || isCut ? { offset: at + 2, length: value.length } : undefined
}

/** Written out, with or without gaps. */
function writtenIn(bytes: Uint8Array): Span[] {
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')
  return Array.from(text.matchAll(/(?<!\d)(?:[2-6]\d{12,18}|[2-6]\d{3}(?:[ -]\d{3,6}){2,4})(?!\d)/g))
    .filter(([written]) => written.length >= 13 && passesLuhn(written.replace(/\D/g, '')))
    .map(({ index, 0: written }) => ({ offset: index, length: written.length }))
}

/**
 * Finds card numbers and tracks by their look, so that a wrong length around them cannot hide them. In the data of a
 * payment application, less is needed to pass for one.
 */
export function cardNumbersIn(bytes: Uint8Array, isPayment = false): Span[] {
  const found = isPayment ? writtenIn(bytes) : []
  for (let at = 0; at < bytes.length; at++) {
    const span = taggedAt(bytes, at, isPayment)
    if (span) found.push(span)
  }
  return mergeSpans(found)
}

/** For bytes whose layout is unknown. Amounts and dates may pass for a number too, so it is no use where they are known. */
export function untaggedNumbersIn(bytes: Uint8Array): Span[] {
  const found: Span[] = []
  for (let offset = 0; offset < bytes.length; offset++) {
    const length = PACKED_BYTES.find((each) => looksLikeCardNumber(bytes.subarray(offset, offset + each)))
    if (length) found.push({ offset, length: Math.min(length, bytes.length - offset) })
  }
  return mergeSpans(found)
}

/** Knows card numbers again wherever they turn up: under a proprietary tag, half a byte off, or as text. */
export class CardNumbers {
  /** Each number in hex, packed and as text, with the length of the part that names its issuer. */
  readonly #forms = new Map<string, number>()
  readonly #numbers = new Set<string>()

  /** Takes the numbers with which secrets start, as tags 5A, 57 and 56 do. */
  learn(bytes: Uint8Array, secrets: readonly Span[]): void {
    for (const span of secrets) {
      const hex = toHex(bytesIn(bytes, span))
      const written = /^42((?:3\d){12,19})5E/.exec(hex)?.[1]?.replace(/3(\d)/g, '$1')
      const number = written ?? /^([1-9]\d{11,18})(?:[DF]|$)/.exec(hex)?.[1]
      if (!number || this.#numbers.size >= MOST_NUMBERS) continue
      this.#numbers.add(number)
      this.#forms.set(number, ISSUER_DIGITS)
      for (const gap of ['', ' ', '-']) {
        this.#forms.set(toHex(utf8(number.replace(/\d{4}(?=\d)/g, `$&${gap}`))), 2 * (ISSUER_DIGITS + 2 * gap.length))
      }
    }
  }

  /** `secrets`, and each place where `bytes` have one of the numbers, or end in the middle of one. */
  withKnown(bytes: Uint8Array, secrets: Span[]): Span[] {
    if (this.#forms.size === 0) return secrets
    const hex = toHex(bytes)
    const found = [...secrets]
    const add = (at: number, digits: number) =>
      found.push({ offset: at >> 1, length: ((at + digits + 1) >> 1) - (at >> 1) })
    for (const [form, open] of this.#forms) {
      for (let at = hex.indexOf(form); at >= 0; at = hex.indexOf(form, at + form.length)) add(at, form.length)
      for (let digits = form.length - 1; digits > open; digits--) {
        if (hex.endsWith(form.slice(0, digits))) add(hex.length - digits, digits)
      }
    }
    return mergeSpans(found)
  }
}
