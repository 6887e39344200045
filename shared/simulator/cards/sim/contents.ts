import { concat, joinBytes, utf8 } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import type { Condition, ElementaryFile } from './tree.ts'

// What the two cards' files are made of. The network is 001 01, which is for tests, and the telephone numbers are from
// a range that is kept for fiction.

type Rule = readonly [read: Condition, update: Condition]

export const PUBLIC: Rule = ['always', 'admin']
export const PREFERENCE: Rule = ['always', 'pin1']
export const OPERATORS: Rule = ['pin1', 'admin']
export const USERS: Rule = ['pin1', 'pin1']
export const GUARDED: Rule = ['pin1', 'pin2']
export const RULES = [PUBLIC, PREFERENCE, OPERATORS, USERS, GUARDED]

export const HOME = '00F110'

export const filled = (bytes: ArrayLike<number>, size: number): Uint8Array =>
  concat(bytes, Array(size - bytes.length).fill(0xff))

export function transparent(id: number, [read, update]: Rule, data: Uint8Array | string, sfi?: number): ElementaryFile {
  return { id, sfi, read, update, data: typeof data === 'string' ? fromHex(data) : data }
}

/** Records beyond those given are empty. */
export function linear(
  id: number,
  rule: Rule,
  [count, recordSize]: [number, number],
  records: Uint8Array[],
  sfi?: number,
): ElementaryFile {
  const data = filled(joinBytes(records.map((each) => filled(each, recordSize))), count * recordSize)
  return { ...transparent(id, rule, data, sfi), recordSize }
}

/** Two digits to a byte, the first in the low half. */
export const bcd = (digits: string): Uint8Array =>
  fromHex((digits.length % 2 ? `${digits}F` : digits).replace(/(.)(.)/g, '$2$1'))

/** Of 15 digits. The 9 says that it is an IMSI with an odd number of them. */
export const imsi = (digits: string): Uint8Array => concat([8], bcd(`9${digits}`))

/** An international number, in the 12 bytes that files have for it. */
const address = (digits: string) => filled(concat([bcd(digits).length + 1, 0x91], bcd(digits)), 12)

/** Letters, digits and the space are the same in GSM's alphabet as in ASCII. */
export const dialling = (name: string, digits: string): Uint8Array => concat(filled(utf8(name), 14), address(digits))

/** With a centre, a protocol, a coding and a validity of one day, but no destination. */
export const smsParameters = (): Uint8Array =>
  concat(filled(utf8('Test centre'), 12), [0xe1], filled([], 12), address('447700900000'), [0, 0, 0xa7])

/** A service table, with `width` bits for each service. */
export function services(numbers: readonly number[], bytes: number, width: 1 | 2): Uint8Array {
  const bitsOf = (index: number) =>
    numbers.map((number) => (number - 1) * width - index * 8).filter((bit) => bit >= 0 && bit < 8)
  const on = width === 1 ? 1 : 3
  return Uint8Array.from({ length: bytes }, (_, index) => bitsOf(index).reduce((sum, bit) => sum | (on << bit), 0))
}
