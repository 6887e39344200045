import { sha256 } from '@noble/hashes/sha2.js'
import { concat, utf8, word } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import { ecKey, type Key, once, RSA_EXPONENT } from './keys.ts'

// The invented authority that issues the simulated cards' certificates (RFC 5280) and signs their data (RFC 5652).

type Bytes = ArrayLike<number>

export const sequence = (...parts: Bytes[]): Uint8Array => encodeTlv('30', ...parts)
const set = (...parts: Bytes[]) => encodeTlv('31', ...parts)
const identifier = (hex: string) => encodeTlv('06', fromHex(hex))
export const integer = (...bytes: number[]): Uint8Array => encodeTlv('02', bytes)

export const sha256Algorithm = (): Uint8Array => sequence(identifier('608648016503040201'))
const ecdsaWithSha256 = () => sequence(identifier('2A8648CE3D040302'))

/** The first byte of the key usage bits. */
export const USAGE = { sign: 0x80, commit: 0x40, encipher: 0x20, agree: 0x08, issue: 0x04 }
/** Extended key usages, as the contents of their object identifiers. */
export const PURPOSE = { client: '2B06010505070302', email: '2B06010505070304', pivCard: '6086480165030608' }

export interface Subject {
  name: string
  /** From 0100 to 7FFF, which take two bytes. */
  serial: number
  key: Key
  usage: number
  purpose?: string
  email?: string
}

const authority = once(() => ({
  name: 'Cardscope Test CA',
  serial: 0x1000,
  key: ecKey('authority'),
  usage: USAGE.sign | USAGE.issue,
}))

const distinguished = (name: string) =>
  sequence(
    set(sequence(identifier('55040A'), encodeTlv('0C', utf8('Cardscope simulator')))),
    set(sequence(identifier('550403'), encodeTlv('0C', utf8(name)))),
  )

function publicKeyInfo(key: Key): Uint8Array {
  if (key.type === 'ec') {
    const algorithm = sequence(identifier('2A8648CE3D0201'), identifier('2A8648CE3D030107'))
    return sequence(algorithm, encodeTlv('03', [0], key.point()))
  }
  const numbers = sequence(integer(0, ...key.modulus), integer(...RSA_EXPONENT))
  return sequence(sequence(identifier('2A864886F70D010101'), encodeTlv('05')), encodeTlv('03', [0], numbers))
}

function extensions({ usage, purpose, email }: Subject): Uint8Array {
  const extension = (id: string, isCritical: boolean, value: Bytes) =>
    sequence(identifier(id), isCritical ? encodeTlv('01', [0xff]) : [], encodeTlv('04', value))
  const unusedBits = Math.log2(usage & -usage)
  return sequence(
    extension('551D0F', true, encodeTlv('03', [unusedBits, usage])),
    usage & USAGE.issue ? extension('551D13', true, sequence(encodeTlv('01', [0xff]))) : [],
    purpose ? extension('551D25', false, sequence(identifier(purpose))) : [],
    email ? extension('551D11', false, sequence(encodeTlv('81', utf8(email)))) : [],
  )
}

const signatureOf = (bytes: Uint8Array) => authority().key.sign(sha256(bytes), 'der')

/** Valid from 2024 to the end of 2074. */
export function certificateOf(subject: Subject): Uint8Array {
  const body = sequence(
    encodeTlv('A0', integer(2)),
    integer(...word(subject.serial)),
    ecdsaWithSha256(),
    distinguished(authority().name),
    sequence(encodeTlv('17', utf8('240101000000Z')), encodeTlv('18', utf8('20741231235959Z'))),
    distinguished(subject.name),
    publicKeyInfo(subject.key),
    encodeTlv('A3', extensions(subject)),
  )
  return sequence(body, ecdsaWithSha256(), encodeTlv('03', [0], signatureOf(body)))
}

/** CMS signed data of a `type`, with either the content or the authority's certificate inside, as PIV has them. */
export function signedData(type: string, content: Uint8Array, holds: 'content' | 'certificate'): Uint8Array {
  const attributes = concat(
    sequence(identifier('2A864886F70D010903'), set(identifier(type))),
    sequence(identifier('2A864886F70D010904'), set(encodeTlv('04', sha256(content)))),
  )
  const signer = sequence(
    integer(1),
    sequence(distinguished(authority().name), integer(...word(authority().serial))),
    sha256Algorithm(),
    encodeTlv('A0', attributes),
    ecdsaWithSha256(),
    encodeTlv('04', signatureOf(set(attributes))),
  )
  const signed = sequence(
    integer(3),
    set(sha256Algorithm()),
    sequence(identifier(type), holds === 'content' ? encodeTlv('A0', encodeTlv('04', content)) : []),
    holds === 'certificate' ? encodeTlv('A0', certificateOf(authority())) : [],
    set(signer),
  )
  return sequence(identifier('2A864886F70D010702'), encodeTlv('A0', signed))
}
