import { toNumber } from '../../bytes.ts'
import { toHex } from '../../hex.ts'
import { chunks } from './layout.ts'

/** The default alphabet of 3GPP TS 23.038. */
const ALPHABET =
  '@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !"#¤%&\'()*+,-./0123456789:;<=>?' +
  '¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà'
const ESCAPE = 0x1b
const EXTENSION: Record<number, string> = {
  0x0a: '\f',
  0x14: '^',
  0x28: '{',
  0x29: '}',
  0x2f: '\\',
  0x3c: '[',
  0x3d: '~',
  0x3e: ']',
  0x40: '|',
  0x65: '€',
}

/** One character to a byte. With a `base`, those from 80 up are UCS2 characters that count from it. */
function gsmText(codes: Uint8Array, base?: number): string {
  let text = ''
  for (const [index, code] of codes.entries()) {
    if (code & 0x80) text += base === undefined ? '\ufffd' : String.fromCharCode(base + (code & 0x7f))
    else if (code !== ESCAPE) text += (codes[index - 1] === ESCAPE && EXTENSION[code]) || ALPHABET.charAt(code)
  }
  return text
}

export function ucs2Text(bytes: Uint8Array): string {
  const units = chunks(bytes, 2).map(toNumber)
  const end = units.indexOf(0xffff)
  return (end < 0 ? units : units.slice(0, end)).map((unit) => String.fromCharCode(unit)).join('')
}

/** A name in a file: GSM's alphabet, or one of the three UCS2 codings of ETSI TS 102 221, annex A. */
export function alphaText(bytes: Uint8Array): string {
  const [coding, length = 0, page = 0] = bytes
  if (coding === 0x80) return ucs2Text(bytes.subarray(1))
  if (coding === 0x81) return gsmText(bytes.subarray(3, 3 + length), page << 7)
  if (coding === 0x82) return gsmText(bytes.subarray(4, 4 + length), toNumber(bytes.subarray(2, 4)))
  return gsmText(bytes.subarray(0, bytes.includes(0xff) ? bytes.indexOf(0xff) : undefined))
}

/** Seven bits to a character. `spare` bits at the end are none. */
export function packedText(bytes: Uint8Array, spare = 0): string {
  const codes = Uint8Array.from({ length: Math.max(0, Math.floor((bytes.length * 8 - spare) / 7)) }, (_, index) => {
    const at = (index * 7) >> 3
    return (((bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8)) >> ((index * 7) & 7)) & 0x7f
  })
  return gsmText(codes)
}

export const inQuotes = (text: string): string | undefined => (text ? `"${text}"` : undefined)

export const quotedAlpha = (bytes: Uint8Array): string | undefined => inQuotes(alphaText(bytes))

/** Two digits to a byte, the first in the low half. */
export const swapped = (bytes: Uint8Array): string => toHex(bytes).replace(/(.)(.)/g, '$2$1')

export const swappedDigits = (bytes: Uint8Array): string => swapped(bytes).replace(/F+$/, '')

const DIAL_KEYS: Record<string, string> = { A: '*', B: '#', C: 'p', D: '?' }

/** The type of number, then its digits. */
export function phoneNumber(bytes: Uint8Array): string | undefined {
  const digits = swappedDigits(bytes.subarray(1)).replace(/[A-D]/g, (key) => DIAL_KEYS[key] ?? key)
  return digits ? (((bytes[0] ?? 0) & 0x70) === 0x10 ? '+' : '') + digits : undefined
}
