import { fromLittleEndian } from '../../bytes.ts'
import { type BitRule, NO_YES } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { count, grouped } from '../../text.ts'
import type { Format } from '../../tlv/values.ts'
import { bitsOf, type Cursor } from '../cursor.ts'

// The settings of keys and files. Every number has its low byte first.

export const FILE_TYPE = { standard: 0, backup: 1, value: 2, linear: 3, cyclic: 4 }
const FILE_TYPES = ['Standard data', 'Backup data', 'Value', 'Linear records', 'Cyclic records', 'Transaction MAC']

/** Access rights that name no key. */
const FREE = 0xe
const NEVER = 0xf

export const CIPHERS = ['DES or 2-key triple DES', '3-key triple DES', 'AES']

/** As people write an AID or an identifier, with the high byte first. */
export const identifier = (value: Uint8Array): string => toHex(value.toReversed())
export const amount: Format = (value) => grouped(fromLittleEndian(value))
export const byteCount: Format = (value) => count(fromLittleEndian(value), 'byte')
export const signed: Format = (value) => grouped(fromLittleEndian(value) | 0)
export const fileTypeName = (type: number): string => FILE_TYPES[type] ?? 'Unknown type'

const keyChanger = (key: number) =>
  ({ 0: 'The master key', [FREE]: 'Each key itself', [NEVER]: 'None: they are frozen' })[key] ?? `Key ${key}`

/** `isCard`: of the card's master key, and not an application's. */
export function readKeySettings(cursor: Cursor, isCard: boolean): void {
  const things = isCard ? 'applications' : 'files'
  const needs = ['Needs the master key', 'Free']
  const rules: BitRule[] = [
    [0x08, 'These settings can be changed', NO_YES],
    [0x04, isCard ? 'Creating applications' : 'Creating and deleting files', needs],
    [0x02, `Listing ${things}`, needs],
    [0x01, 'The master key can be changed', NO_YES],
  ]
  if (!isCard) rules.unshift([0xf0, 'Key that changes keys', keyChanger])
  cursor.take(1, 'Key settings', undefined, bitsOf(rules))
}

/** Only CREATE APPLICATION has the bit for ISO identifiers. */
export function readKeyCount(cursor: Cursor, isCreating = false): void {
  const rules: BitRule[] = [
    [0xc0, 'Cipher', CIPHERS],
    [0x0f, 'Number of keys', String],
  ]
  if (isCreating) rules.splice(1, 0, [0x20, 'ISO file identifiers', NO_YES])
  const inWords: Format = ([keys = 0]) => `${count(keys & 0x0f, 'key')}, ${CIPHERS[keys >> 6] ?? 'unknown cipher'}`
  cursor.take(1, 'Keys', inWords, bitsOf(rules))
}

const holder = (key: number) => ({ [FREE]: 'Free', [NEVER]: 'Never' })[key] ?? `Key ${key}`

export function readAccess(cursor: Cursor): void {
  const options: BitRule[] = [
    [0x40, 'Secure dynamic messaging', NO_YES],
    [0x03, 'Communication', ['Plain', 'With a MAC', 'Plain', 'Enciphered']],
  ]
  cursor.take(1, 'Options', undefined, bitsOf(options))
  const rights = bitsOf(
    [
      [0xf0, 'Read and write', holder],
      [0x0f, 'Change the settings', holder],
    ],
    [
      [0xf0, 'Read', holder],
      [0x0f, 'Write', holder],
    ],
  )
  cursor.take(2, 'Access rights', undefined, rights)
}

/** What follows the access rights, in CREATE and in the reply to GET FILE SETTINGS. */
export function readDimensions(cursor: Cursor, type: number, isCreating = false): void {
  if (type === FILE_TYPE.standard || type === FILE_TYPE.backup) cursor.take(3, 'Size', byteCount)
  if (type === FILE_TYPE.value) {
    cursor.take(4, 'Lower limit', signed)
    cursor.take(4, 'Upper limit', signed)
    cursor.take(4, isCreating ? 'Value' : 'Most limited credit', signed)
    const options: BitRule[] = [
      [0x02, 'Anyone may read the value', NO_YES],
      [0x01, 'Limited credit', NO_YES],
    ]
    cursor.take(1, 'Value options', undefined, bitsOf(options))
  }
  if (type === FILE_TYPE.linear || type === FILE_TYPE.cyclic) {
    cursor.take(3, 'Record size', byteCount)
    cursor.take(3, 'Most records', amount)
    if (!isCreating) cursor.take(3, 'Records', amount)
  }
}

export interface FileSettings {
  type: number
  /** The keys that may read it, or `free`. */
  readers: number[] | 'free'
  /** Reading it advances the counter of secure dynamic messaging. */
  countsReads: boolean
  /** Of all that it holds now. */
  bytes: number
  recordBytes?: number
}

/** Nothing if they are cut short, or of a type whose contents we do not read. */
export function parseFileSettings(data: Uint8Array): FileSettings | undefined {
  const [type = -1, options = 0, low = 0, high = 0] = data
  if (data.length < ([7, 7, 17, 13, 13][type] ?? Number.POSITIVE_INFINITY)) return undefined
  const isValue = type === FILE_TYPE.value
  // The right to write a value includes reading it.
  const rights = [high >> 4, low >> 4, isValue ? high & 0x0f : NEVER]
  const isFree = rights.includes(FREE) || (isValue && Boolean((data[16] ?? 0) & 0x02))
  const readers = isFree ? ('free' as const) : [...new Set(rights)].filter((key) => key !== NEVER).sort((a, b) => a - b)
  const common = { type, readers, countsReads: Boolean(options & 0x40) }
  const size = fromLittleEndian(data.subarray(4, 7))
  if (type < FILE_TYPE.linear) return { ...common, bytes: isValue ? 4 : size }
  return { ...common, bytes: size * fromLittleEndian(data.subarray(10, 13)), recordBytes: size }
}
