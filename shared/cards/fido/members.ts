import { toNumber } from '../../bytes.ts'
import { type BitRule, NO_YES, shifted } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { count } from '../../text.ts'
import { number } from '../../tlv/values.ts'
import { bitsOf, Cursor, type Parts } from '../cursor.ts'
import { cborFields, type Member, type Members, type Scalar } from './cbor.ts'

// The structures that several of CTAP2's messages share.

/** Members by their keys, of which most need only a label. */
export const members = (table: Readonly<Record<string, string | Member>>): Members =>
  Object.fromEntries(
    Object.entries(table).map(([key, each]) => [key, typeof each === 'string' ? { label: each } : each]),
  )

export const named = (label: string, names: Readonly<Record<string, string>>): Member => ({
  label,
  format: (value) => (Object.hasOwn(names, String(value)) ? names[String(value)] : undefined),
})

export const sized = (label: string): Member => ({
  label,
  format: (value) => (typeof value === 'number' ? count(value, 'byte') : undefined),
})

export const secret = (label: string): Member => ({ label, secret: true })

/** A number whose bits have names, from the lowest on. */
export const flagged = (label: string, names: readonly string[]): Member => ({
  label,
  format: (value) =>
    typeof value === 'number' ? names.filter((_, bit) => value & (1 << bit)).join(', ') || undefined : undefined,
})

export const uuid = (value: Scalar): string | undefined =>
  value instanceof Uint8Array && value.length === 16
    ? toHex(value)
        .toLowerCase()
        .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
    : undefined

/** From IANA's COSE registry. */
const ALGORITHM = named('Algorithm', {
  '-7': 'ES256 (ECDSA with SHA-256)',
  '-8': 'EdDSA',
  '-25': 'ECDH with HKDF-SHA-256',
  '-35': 'ES384 (ECDSA with SHA-384)',
  '-36': 'ES512 (ECDSA with SHA-512)',
  '-37': 'PS256 (RSA-PSS with SHA-256)',
  '-47': 'ES256K (ECDSA on secp256k1)',
  '-257': 'RS256 (RSA PKCS#1 v1.5 with SHA-256)',
  '-65535': 'RS1 (RSA PKCS#1 v1.5 with SHA-1)',
})

export const algorithms = (label: string): Member => ({
  label,
  each: { label: 'Credential type', members: members({ alg: ALGORITHM, type: 'Type' }), headline: 'Algorithm' },
})

export const publicKey = (label: string): Member => ({
  label,
  headline: 'Algorithm',
  members: members({
    1: named('Key type', { 1: 'Octet key pair', 2: 'Elliptic curve', 3: 'RSA' }),
    3: ALGORITHM,
    '-1': named('Curve or modulus', { 1: 'P-256', 2: 'P-384', 3: 'P-521', 6: 'Ed25519', 8: 'secp256k1' }),
    '-2': 'X or exponent',
    '-3': 'Y',
  }),
})

export const CREDENTIAL: Member = {
  label: 'Credential',
  members: members({ id: 'Credential identifier', type: 'Type', transports: 'Transports' }),
}
export const RELYING_PARTY: Member = { label: 'Relying party', members: members({ id: 'Identifier', name: 'Name' }) }
export const USER: Member = {
  label: 'User',
  members: members({ id: 'User handle', name: 'Name', displayName: 'Display name' }),
}

export const ATTESTATION: Member = {
  label: 'Attestation statement',
  members: members({
    alg: ALGORITHM,
    sig: 'Signature',
    x5c: { label: 'Certificates', each: { label: 'Certificate' } },
  }),
}

const FLAGS: BitRule[] = [
  [0x80, 'Extensions follow', NO_YES],
  [0x40, 'A credential follows', NO_YES],
  [0x10, 'Backed up', NO_YES],
  [0x08, 'Can be backed up', NO_YES],
  [0x04, 'User verified', NO_YES],
  [0x01, 'User present', NO_YES],
]

/** WebAuthn, 6.1. */
const authenticatorParts: Parts = (value) => {
  const cursor = new Cursor(value)
  cursor.take(32, "Hash of the relying party's identifier")
  const [flags = 0] = cursor.take(1, 'Flags', undefined, bitsOf(FLAGS)) ?? []
  cursor.take(4, 'Signature counter', number)
  const following: Member[] = []
  if (flags & 0x40) {
    cursor.take(16, 'AAGUID', uuid)
    const length = cursor.take(2, 'Length of the identifier', number)
    cursor.take(length ? toNumber(length) : 0, 'Credential identifier')
    following.push(publicKey('Public key'))
  }
  if (flags & 0x80) following.push({ label: 'Extensions', members: { 'hmac-secret': secret('hmac-secret') } })
  return [...cursor.fields, ...shifted(cborFields(cursor.ahead, ...following), value.length - cursor.left)]
}

export const AUTHENTICATOR_DATA: Member = { label: 'Authenticator data', parts: authenticatorParts }
