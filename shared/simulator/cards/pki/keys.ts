import { sha256 } from '@noble/hashes/sha2.js'
import { concat, utf8 } from '../../../bytes.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import { randomBytes } from './commands.ts'
import { inverse, power, toBytes, toInteger } from './numbers.ts'
import { EC_BYTES, multiply, ORDER, readPoint, xOf } from './p256.ts'

export interface RsaKey {
  type: 'rsa'
  modulus: Uint8Array
  /** The private operation, without padding. Nothing unless the block is as long as the modulus, and below it. */
  apply(block: Uint8Array): Uint8Array | undefined
}

export interface EcKey {
  type: 'ec'
  /** Uncompressed. */
  point(): Uint8Array
  /** `compact` is r and s side by side. */
  sign(hash: Uint8Array, format: 'der' | 'compact'): Uint8Array
  /** The x of the shared point. Nothing unless `point` is uncompressed, and on the curve. */
  agree(point: Uint8Array): Uint8Array | undefined
}

export type Key = RsaKey | EcKey

export const RSA_BYTES = 256
export const RSA_EXPONENT = [0x01, 0x00, 0x01]

export function once<T>(make: () => T): () => T {
  let made: T | undefined
  return () => (made ??= make())
}

export function rsaKey(primes: readonly [string, string]): RsaKey {
  const [p, q] = [BigInt(`0x${primes[0]}`), BigInt(`0x${primes[1]}`)]
  return {
    type: 'rsa',
    modulus: toBytes(p * q, RSA_BYTES),
    apply(block) {
      if (block.length !== RSA_BYTES || toInteger(block) >= p * q) return undefined
      const modulo = (prime: bigint) => power(toInteger(block) % prime, inverse(65537n, prime - 1n), prime)
      // The Chinese remainder theorem joins the two halves.
      return toBytes((modulo(p) * q * inverse(q, p) + modulo(q) * p * inverse(p, q)) % (p * q), RSA_BYTES)
    },
  }
}

const toScalar = (seed: Uint8Array) => (toInteger(sha256(seed)) % (ORDER - 1n)) + 1n

/** In as few bytes as leave its top bit clear. */
const derInteger = (value: bigint) => encodeTlv('02', toBytes(value, (value.toString(2).length >> 3) + 1))

/** A P-256 key: the same one for the same name, and a random one without a name. */
export function ecKey(name?: string): EcKey {
  const seed = name ? utf8(`Cardscope test key: ${name}`) : randomBytes(EC_BYTES)
  const secret = toScalar(seed)
  return {
    type: 'ec',
    point: once(() => multiply(secret)),
    sign(hash, format) {
      // Not random, so that a card's certificates are the same in every run.
      const nonce = toScalar(concat(seed, hash))
      const r = toInteger(xOf(multiply(nonce))) % ORDER
      const s = (inverse(nonce, ORDER) * (toInteger(hash.subarray(0, EC_BYTES)) + r * secret)) % ORDER
      if (format === 'der') return encodeTlv('30', derInteger(r), derInteger(s))
      return concat(toBytes(r, EC_BYTES), toBytes(s, EC_BYTES))
    },
    agree(bytes) {
      const point = readPoint(bytes)
      return point && xOf(multiply(secret, point))
    },
  }
}

/** As ISO 7816-8 has a card give it out. */
export const publicKeyTemplate = (key: Key): Uint8Array =>
  key.type === 'rsa'
    ? encodeTlv('7F49', encodeTlv('81', key.modulus), encodeTlv('82', RSA_EXPONENT))
    : encodeTlv('7F49', encodeTlv('86', key.point()))
