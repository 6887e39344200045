import { quoted, toNumber } from '../bytes.ts'
import type { Field } from '../field.ts'
import { toHex } from '../hex.ts'
import { count } from '../text.ts'

/** Puts a value into words, or gives nothing when the bytes do not have the expected form. */
export type Format = (value: Uint8Array, beside?: (tag: string) => Uint8Array | undefined) => string | undefined

/** How a value is read. */
export interface Reading {
  format?: Format
  /** Its bits or other parts. Offsets count from the start of the value. */
  parts?(value: Uint8Array, nameOf?: (tag: string) => string): Field[] | undefined
}

export interface TagInfo extends Reading {
  name: string
  secret?: boolean
}

export type TagTable = Readonly<Record<string, TagInfo>>

export const text: Format = quoted

/** One character for each byte, to match patterns against. */
export const latin1 = (value: Uint8Array): string => Array.from(value, (byte) => String.fromCharCode(byte)).join('')

/** One of a list of codes, by its hex. */
export const oneOf =
  (meanings: Readonly<Record<string, string>>): Format =>
  (value) =>
    meanings[toHex(value)]

export const number: Format = (value) => (value.length > 0 && value.length <= 4 ? String(toNumber(value)) : undefined)

export const size: Format = (value) => number(value) && count(toNumber(value), 'byte')

/** Decimal digits packed two to a byte, with any F filler dropped. */
export const digits: Format = (value) => /^(\d+)F*$/.exec(toHex(value))?.[1]

/** YYMMDD. EMV reads 00 to 49 as this century. */
export const date: Format = (value) => {
  const [, year, month, day] = /^(\d\d)(\d\d)(\d\d)$/.exec(toHex(value)) ?? []
  return year && `${Number(year) < 50 ? 20 : 19}${year}-${month}-${day}`
}

export const time: Format = (value) => /^(\d\d)(\d\d)(\d\d)$/.exec(toHex(value))?.slice(1).join(':')

export const objectIdentifier: Format = (value) => {
  if (value.length > 64 || (value.at(-1) ?? 0x80) & 0x80) return undefined
  const arcs: bigint[] = []
  let arc = 0n
  for (const byte of value) {
    arc = (arc << 7n) | BigInt(byte & 0x7f)
    if (byte & 0x80) continue
    arcs.push(arc)
    arc = 0n
  }
  const [first = 0n, ...rest] = arcs
  const root = first < 80n ? first / 40n : 2n
  return [root, first - root * 40n, ...rest].join('.')
}

/** The life cycle status byte of ISO 7816-4. */
export function lifeCycle(status: number): string {
  if (status >= 0x10) return 'Proprietary state'
  if (status >= 0x0c) return 'Terminated'
  if (status >= 0x08) return 'Reserved'
  if (status >= 0x04) return status & 1 ? 'Operational, activated' : 'Operational, deactivated'
  return ['No information given', 'Being created', 'Reserved', 'Being initialised'][status] as string
}

export const FILE_STRUCTURES = [
  'no structure given',
  'transparent',
  'fixed-size records',
  'fixed-size TLV records',
  'variable-size records',
  'variable-size TLV records',
  'cyclic records',
  'cyclic TLV records',
]

export const fileDescriptor: Format = (value) => {
  const [descriptor] = value
  if (descriptor === undefined || descriptor & 0x80) return undefined
  const category = (descriptor >> 3) & 7
  if (category === 7) return descriptor & 7 ? 'EF of TLV objects' : 'DF (a directory)'
  const kind = ['Working EF', 'Internal EF'][category] ?? 'Proprietary EF'
  const recordSize = value.length > 2 ? `, up to ${count(toNumber(value.subarray(2, 4)), 'byte')} each` : ''
  const records = value.length > 4 ? `, ${count(toNumber(value.subarray(4, 6)), 'record')}` : ''
  return `${kind}, ${FILE_STRUCTURES[descriptor & 7]}${recordSize}${records}`
}
