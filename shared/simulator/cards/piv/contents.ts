import { sha256 } from '@noble/hashes/sha2.js'
import { concat, littleEndian, utf8 } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import {
  certificateOf,
  integer,
  PURPOSE,
  type Subject,
  sequence,
  sha256Algorithm,
  signedData,
  USAGE,
} from '../pki/authority.ts'
import { ecKey, type Key, once, rsaKey } from '../pki/keys.ts'
import { RSA_PRIMES } from '../pki/primes.ts'

// What the card is issued with, by SP 800-73-4, part 1, appendix A.

export const AID = 'A000000308000010000100'
const EMAIL = 'specimen@example.com'

export const issuedKeys = (): Map<number, Key> =>
  new Map<number, Key>([
    [0x9a, rsaKey(RSA_PRIMES.pivAuthentication)],
    [0x9c, ecKey('PIV signature')],
    [0x9d, rsaKey(RSA_PRIMES.pivKeyManagement)],
    [0x9e, ecKey('PIV card authentication')],
    [0x82, ecKey('PIV retired')],
  ])

/** Each character has four bits, the lowest first, and odd parity. B starts, D separates, F ends, and a checksum follows. */
function fascN(characters: string): Uint8Array {
  const values = Array.from(characters, (character) => Number.parseInt(character, 16))
  const bits = [...values, values.reduce((sum, value) => sum ^ value)].flatMap((value) => {
    const four = [0, 1, 2, 3].map((bit) => (value >> bit) & 1)
    return [...four, four.reduce((parity, bit) => parity ^ bit, 1)]
  })
  return Uint8Array.from(bits.join('').match(/.{8}/g) ?? [], (byte) => Number.parseInt(byte, 2))
}

/** RFC 1952 around one stored block, which takes no compressor. */
function gzip(bytes: Uint8Array): Uint8Array {
  let crc = ~0
  for (const byte of bytes) {
    crc ^= byte
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0)
  }
  const { length } = bytes
  const block = concat([1], littleEndian(length, 2), littleEndian(length ^ 0xffff, 2), bytes)
  return concat(fromHex('1F8B 08 00 00000000 00 FF'), block, littleEndian(~crc >>> 0, 4), littleEndian(length, 4))
}

const empty = (...tags: string[]) => concat(...tags.map((tag) => encodeTlv(tag)))
const container = (...parts: Uint8Array[]) => concat(...parts, empty('FE'))

function certificate(slot: number, use: string, details: Omit<Subject, 'name' | 'serial' | 'key'>, isPacked = false) {
  const key = issuedKeys().get(slot) as Key
  const der = certificateOf({ name: `SPECIMEN TEST (${use})`, serial: 0x1000 + slot, key, ...details })
  return container(encodeTlv('70', isPacked ? gzip(der) : der), encodeTlv('71', [isPacked ? 1 : 0]))
}

const capabilities = () =>
  container(
    encodeTlv('F0', fromHex('A000000116 FF 02'), utf8('CARDSCOPE-TEST')),
    encodeTlv('F1', [0x21]),
    encodeTlv('F2', [0x21]),
    empty('F3'),
    encodeTlv('F4', [0x00]),
    encodeTlv('F5', [0x10]),
    empty('F6', 'F7', 'FA', 'FB', 'FC', 'FD'),
  )

function chuid(): Uint8Array {
  // Nines mark an issuer outside the US government.
  const identifiers = concat(
    encodeTlv('30', fascN('B9999D9999D999999D0D1D0000000042399991F')),
    encodeTlv('34', fromHex('CA2D5C09 E000 4000 8000 000000000042')),
    encodeTlv('35', utf8('20741231')),
  )
  return container(identifiers, encodeTlv('3E', signedData('6086480165030601', container(identifiers), 'certificate')))
}

const printed = () =>
  container(
    encodeTlv('01', utf8('SPECIMEN, TEST')),
    encodeTlv('02', utf8('Simulated')),
    encodeTlv('04', utf8('2074DEC31')),
    encodeTlv('05', utf8('0000000042')),
    encodeTlv('06', utf8('CARDSCOPE TEST ')),
  )

/** The hashes of the CHUID and of the printed information, as ICAO 9303 lists those of data groups. */
function securityObject(): Uint8Array {
  const hashes = [chuid(), printed()].map((each, index) => sequence(integer(index + 1), encodeTlv('04', sha256(each))))
  const list = sequence(integer(0), sha256Algorithm(), sequence(...hashes))
  return container(
    encodeTlv('BA', fromHex('01 3000 02 3001')),
    encodeTlv('BB', signedData('2B1B010101', list, 'content')),
  )
}

const noBiometrics = () => container(encodeTlv('BC', utf8('No biometric data is simulated.')))

const OBJECTS: Record<string, () => Uint8Array> = {
  '7E': () => concat(encodeTlv('4F', fromHex(AID)), encodeTlv('5F2F', [0x40, 0x00])),
  '5FC107': capabilities,
  '5FC102': chuid,
  '5FC105': () => certificate(0x9a, 'authentication', { usage: USAGE.sign, purpose: PURPOSE.client, email: EMAIL }),
  '5FC10A': () =>
    certificate(0x9c, 'signature', { usage: USAGE.sign | USAGE.commit, purpose: PURPOSE.email, email: EMAIL }),
  '5FC10B': () => certificate(0x9d, 'key management', { usage: USAGE.encipher, email: EMAIL }, true),
  '5FC101': () => certificate(0x9e, 'card authentication', { usage: USAGE.sign, purpose: PURPOSE.pivCard }),
  '5FC10C': () => container(encodeTlv('C1', [1]), encodeTlv('C2', [0])),
  '5FC10D': () => certificate(0x82, 'retired', { usage: USAGE.agree, email: EMAIL }),
  '5FC106': securityObject,
  '5FC109': printed,
  '5FC103': noBiometrics,
  '5FC108': noBiometrics,
}

/** By tag. Each is made when it is first read, because signing takes time. */
export const issuedObjects = (): Map<string, () => Uint8Array> =>
  new Map(Object.entries(OBJECTS).map(([tag, make]) => [tag, once(make)]))
