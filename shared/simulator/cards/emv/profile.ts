import { concat, utf8 } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'

/** What an issuer puts into one payment application, for one interface. */
export interface Profile {
  aid: string
  label: string
  priority: number
  /** In hex, as are the other lists and values. */
  pdol?: string
  aip: string
  /** Of its answer to GET PROCESSING OPTIONS. */
  format: 1 | 2
  /** What a format 2 answer holds beside AIP and AFL, by the new value of the counter. */
  moreOptions?(atc: number): Uint8Array
  /** The contents of the records, by SFI. The AFL lists them all. */
  files: Record<number, Uint8Array[]>
  /** The SFI whose first record is signed for offline data authentication. */
  signedFile: number
  atc: number
  lastOnlineAtc?: number
  /** The newest record first. */
  log?: { sfi: number; size: number; format: string; records: string[] }
  /** The contactless kernel that the directory names. */
  kernel?: number
  /** It takes VERIFY only once a transaction has begun. */
  needsOptionsForPin?: boolean
  isBlocked?: boolean
}

/** A data object of hex and of other objects. */
export const tlv = (tag: string, ...parts: (string | Uint8Array | undefined)[]): Uint8Array =>
  encodeTlv(tag, ...parts.map((part) => (typeof part === 'string' ? fromHex(part) : (part ?? []))))

export const optional = (tag: string, value?: string): Uint8Array | undefined => (value ? tlv(tag, value) : undefined)

/** Stands where a real card has a certificate or a cryptogram. */
export const filler = (length: number, seed: number): Uint8Array =>
  Uint8Array.from({ length }, (_, index) => (seed * 89 + index * 167 + ((index * index) >> 2)) & 0xff)

const wholeBytes = (digits: string) => (digits.length % 2 ? `${digits}F` : digits)

export const HOLDER = 'SPECIMEN/TEST'

/** It expires in December 2030, and has the service code 201. */
export const track2 = (pan: string): string => wholeBytes(`${pan}D30122010000012300`)

export const holderRecord = (pan: string): Uint8Array =>
  concat(tlv('57', track2(pan)), tlv('5F20', utf8(HOLDER)), tlv('9F1F', utf8('0000012300')))

export function accountRecord(pan: string, country: string, cvmRules: string): Uint8Array {
  return concat(
    tlv('5A', wholeBytes(pan)),
    tlv('5F34', '01'),
    tlv('5F25', '250101'),
    tlv('5F24', '301231'),
    tlv('5F28', country),
    tlv('9F07', 'FF00'),
    tlv('8E', '00000000 00000000', cvmRules),
    tlv('9F0D', 'F040648800'),
    tlv('9F0E', '0010000000'),
    tlv('9F0F', 'F040649800'),
    tlv('9F4A', '82'),
  )
}

const CDOL = '9F0206 9F0306 9F1A02 9505 5F2A02 9A03 9C01 9F3704'

export const riskRecord = (currency: string, version: string): Uint8Array =>
  concat(
    tlv('8C', CDOL),
    tlv('8D', '8A02', CDOL),
    tlv('9F08', version),
    tlv('5F30', '0201'),
    tlv('9F42', currency),
    tlv('9F44', '02'),
  )

/** An issuer's key of 1,408 bits, and a card's of 1,024. */
export const keyRecords = (): Uint8Array[] => [
  concat(tlv('8F', '92'), tlv('90', filler(176, 1)), tlv('92', filler(36, 2)), tlv('9F32', '03')),
  concat(tlv('9F46', filler(176, 3)), tlv('9F47', '03'), tlv('9F49', '9F3704')),
]
