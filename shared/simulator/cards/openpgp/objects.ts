import { sha256 } from '@noble/hashes/sha2.js'
import { concat, littleEndian, utf8, word } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import { certificateOf, PURPOSE, USAGE } from '../pki/authority.ts'
import { MOST_COMMAND_BYTES } from '../pki/commands.ts'
import { ecKey, type Key, rsaKey } from '../pki/keys.ts'
import { RSA_PRIMES } from '../pki/primes.ts'
import { ADMIN, LONGEST, type Passwords, USER } from './passwords.ts'

/** Version 3.4, from the manufacturer FFFF, which is kept for test cards. */
export const AID = 'D276000124 01 0304 FFFF 00000042 0000'
/** Selection by name, command chaining and extended lengths; operational. */
export const HISTORICAL = '00 31 C0 73 C0 01 C0 05 9000'
export const MOST_CHALLENGE_BYTES = 255

const RSA_2048 = '01 0800 0020 00'
/** 2024-01-01, in seconds. */
const ISSUED = 1_704_067_200
const CERTIFICATE = '7F21'

const TEMPLATES: Record<string, string[]> = {
  65: ['5B', '5F2D', '5F35'],
  '6E': ['4F', '5F52', '7F66', '73'],
  73: ['C0', 'C1', 'C2', 'C3', 'C4', 'C5', 'C6', 'CD', 'DE'],
  '7A': ['93'],
}
/** Written one by one, and read as a list. */
const LISTS: Record<string, string[]> = { C5: ['C7', 'C8', 'C9'], C6: ['CA', 'CB', 'CC'], CD: ['CE', 'CF', 'D0'] }
/** The others are read only inside their template. */
const READABLE = '4F 5E 5F50 5F52 65 6E 7A 7F21 7F66 C4 DE 0101 0102 0103 0104'
const READERS: Record<string, number> = { '0103': USER, '0104': ADMIN }

function sizesFor(tag: string): [least: number, most: number] | undefined {
  if (/^(C[7-9A-C])$/.test(tag)) return [20, 20]
  if (/^(CE|CF|D0)$/.test(tag)) return [4, 4]
  if (/^(5E|5F50|010[1-4]|D3)$/.test(tag)) return [0, 255]
  const others: Record<string, [number, number]> = { '5B': [0, 39], '5F2D': [0, 8], '5F35': [1, 1], C4: [1, 1] }
  return tag === CERTIFICATE ? [0, 2048] : others[tag]
}

const bigEndian = (value: number, size: number) => Uint8Array.from(littleEndian(value, size)).reverse()

function issued(): Record<string, Uint8Array> {
  const fingerprint = (key: string) => sha256(utf8(`Cardscope test fingerprint: ${key}`)).subarray(0, 20)
  return {
    '4F': fromHex(AID),
    '5F52': fromHex(HISTORICAL),
    '7F66': concat(encodeTlv('02', word(MOST_COMMAND_BYTES)), encodeTlv('02', word(MOST_COMMAND_BYTES))),
    '5B': utf8('SPECIMEN<<TEST'),
    '5F2D': utf8('ende'),
    '5F35': utf8('9'),
    '5E': utf8('specimen'),
    '5F50': utf8('https://example.com/specimen.asc'),
    '0101': utf8('Anyone may read this.'),
    '0103': utf8('This takes the user PIN.'),
    // GET CHALLENGE, a PW1 status that can change, and objects for private use; then the longest of each.
    C0: fromHex('58 00 00FF 0800 00FF 00 00'),
    C1: fromHex(RSA_2048),
    C2: fromHex(RSA_2048),
    C3: fromHex('13 2A8648CE3D030107'),
    C4: Uint8Array.of(0),
    C7: fingerprint('signature'),
    C8: fingerprint('decryption'),
    C9: fingerprint('authentication'),
    CE: bigEndian(ISSUED, 4),
    CF: bigEndian(ISSUED + 60, 4),
    D0: bigEndian(ISSUED + 120, 4),
    DE: fromHex('0102 0202 0301'),
  }
}

/** The card's keys and data objects (OpenPGP card 3.4, 4.4). */
export class DataObjects {
  readonly keys = {
    signature: rsaKey(RSA_PRIMES.openpgpSignature),
    decryption: rsaKey(RSA_PRIMES.openpgpDecryption),
    authentication: ecKey('OpenPGP authentication'),
  }
  signatures = 7
  /** Which of the three certificates is meant: for authentication, for decryption or for signatures. */
  occurrence = 0
  readonly #passwords: Passwords
  readonly #stored = issued()
  /** Each is made when it is first read, because signing takes time. */
  readonly #certificates: (() => Uint8Array)[]

  constructor(passwords: Passwords) {
    this.#passwords = passwords
    const certificate = (use: string, serial: number, key: Key, usage: number, purpose: string) => () =>
      certificateOf({ name: `SPECIMEN TEST (${use})`, serial, key, usage, purpose, email: 'specimen@example.com' })
    this.#certificates = [
      certificate('authentication', 0x2003, this.keys.authentication, USAGE.sign, PURPOSE.client),
      () => new Uint8Array(),
      certificate('signature', 0x2001, this.keys.signature, USAGE.sign | USAGE.commit, PURPOSE.email),
    ]
  }

  get signsOncePerPin(): boolean {
    return this.#stored.C4?.[0] === 0
  }

  /** The object, or a status word. */
  get(tag: string): Uint8Array | number {
    if (!READABLE.split(' ').includes(tag)) return 0x6a88
    const reader = READERS[tag]
    if (reader && !this.#passwords.granted.has(reader)) return 0x6982
    return TEMPLATES[tag] ? encodeTlv(tag, this.#value(tag)) : this.#value(tag)
  }

  put(tag: string, value: Uint8Array): number {
    const sizes = sizesFor(tag)
    if (!sizes) return 0x6a88
    if (!this.#passwords.granted.has(tag === '0101' || tag === '0103' ? USER : ADMIN)) return 0x6982
    if (value.length < sizes[0] || value.length > sizes[1]) return 0x6700
    if (tag === 'D3') return this.#passwords.setResettingCode(value)
    if (tag === 'C4' && (value[0] ?? 0) > 1) return 0x6a80
    if (tag === CERTIFICATE) this.#certificates[this.occurrence] = () => value
    else this.#stored[tag] = value
    return 0x9000
  }

  #value(tag: string): Uint8Array {
    const [template, list] = [TEMPLATES[tag], LISTS[tag]]
    if (template) return concat(...template.map((each) => encodeTlv(each, this.#value(each))))
    if (list) return concat(...list.map((each) => this.#value(each)))
    if (tag === '93') return bigEndian(this.signatures, 3)
    if (tag === 'C4') return concat(this.#stored.C4 ?? [], [LONGEST, LONGEST, LONGEST], this.#passwords.tries)
    const value = tag === CERTIFICATE ? this.#certificates[this.occurrence]?.() : this.#stored[tag]
    return value ?? new Uint8Array(sizesFor(tag)?.[0] ?? 0)
  }
}
