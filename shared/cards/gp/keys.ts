import { toNumber } from '../../bytes.ts'
import { type BitRule, NO_YES } from '../../field.ts'
import { hexByte } from '../../hex.ts'
import { count } from '../../text.ts'
import { type Format, number } from '../../tlv/values.ts'
import { bitsOf, Cursor } from '../cursor.ts'
import type { Tag } from './tags.ts'

const EXTENDED = 0xff
const CURVE_REFERENCE = 0xf0

const KEY_TYPES: Record<number, string> = {
  0x80: 'DES',
  0x81: 'Triple DES',
  0x82: 'Triple DES in CBC mode',
  0x83: 'DES in ECB mode',
  0x84: 'DES in CBC mode',
  0x85: 'TLS pre-shared key',
  0x88: 'AES',
  0x89: 'SM4',
  0x90: 'HMAC-SHA-1',
  0x91: 'HMAC-SHA-1-160',
  0xa0: 'RSA public exponent',
  0xa1: 'RSA public modulus',
  0xa2: 'RSA private modulus',
  0xa3: 'RSA private exponent',
  0xa4: 'RSA prime P',
  0xa5: 'RSA prime Q',
  0xa6: 'RSA coefficient PQ',
  0xa7: 'RSA exponent DP1',
  0xa8: 'RSA exponent DQ1',
  0xb0: 'ECC public key',
  0xb1: 'ECC private key',
  0xb2: 'Curve parameter P',
  0xb3: 'Curve parameter A',
  0xb4: 'Curve parameter B',
  0xb5: 'Curve parameter G',
  0xb6: 'Curve parameter N',
  0xb7: 'Curve parameter k',
  0xf0: 'Curve reference',
}

const CURVES = ['P-256', 'P-384', 'P-521', ...[256, 384, 512].flatMap((n) => [`brainpoolP${n}r1`, `brainpoolP${n}t1`])]
const ACCESS = ['The security domain and its applications', 'The security domain alone', 'Its applications alone']

const USAGE: BitRule[] = [
  [0x80, 'Verifying and enciphering', NO_YES],
  [0x40, 'Computing and deciphering', NO_YES],
  [0x20, 'Secure messaging in replies', NO_YES],
  [0x10, 'Secure messaging in commands', NO_YES],
  [0x08, 'Confidentiality', NO_YES],
  [0x04, 'Cryptographic checksums', NO_YES],
  [0x02, 'Digital signatures', NO_YES],
  [0x01, 'Cryptographic authorisation', NO_YES],
]

export const curveName = (reference: number): string => CURVES[reference] ?? `Curve ${hexByte(reference)}`

const typeName = (type: number) => KEY_TYPES[type] ?? `${type < 0x80 ? 'Private type' : 'Type'} ${hexByte(type)}`

export const keyVersion: Format = ([version = 0]) => `${version}${version === 0xff ? ', usual for factory keys' : ''}`

function lengthInWords(type: number, length: Uint8Array): string {
  const size = toNumber(length)
  if (type === CURVE_REFERENCE && length.length === 1) return curveName(size)
  return size === 0 && length.length === 1 ? '256 bytes or more' : count(size, 'byte')
}

/** One key information data object: the key's name, and a type and a length for each of its components. */
function readKey(value: Uint8Array) {
  const cursor = new Cursor(value)
  cursor.take(1, 'Key identifier', number)
  cursor.take(1, 'Key version', keyVersion)
  const isExtended = cursor.ahead[0] === EXTENDED
  const components: string[] = []
  do {
    // Some cards put FF only before the first type of an extended entry.
    const type = cursor.take(cursor.ahead[0] === EXTENDED ? 2 : 1, 'Key type', (each) => typeName(each.at(-1) ?? 0))
    const code = type?.at(-1) ?? 0
    const length = cursor.take(isExtended ? 2 : 1, 'Key length', (each) => lengthInWords(code, each))
    if (length) components.push(`${typeName(code)}, ${lengthInWords(code, length)}`)
  } while (cursor.left > 0 && (!isExtended || (cursor.ahead[0] ?? 0) >= 0x80))
  if (isExtended && cursor.left > 0) cursor.counted('Key usage', undefined, bitsOf(USAGE))
  if (isExtended && cursor.left > 0) cursor.counted('Key access', ([access = 0]) => ACCESS[access])
  return { fields: cursor.end(), components }
}

/** A key's kind, such as "AES, 16 bytes". */
export const keyKind = (value: Uint8Array): string => readKey(value).components.join('; ')

export const KEY_INFORMATION: Tag = {
  name: 'Key',
  format: (value) => (value.length < 4 ? undefined : `Version ${value[1]}, key ${value[0]}: ${keyKind(value)}`),
  parts: (value) => readKey(value).fields,
}
