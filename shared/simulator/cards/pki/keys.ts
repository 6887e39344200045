import { ecdsa, weierstrass } from '@noble/curves/abstract/weierstrass.js'
import { sha256 } from '@noble/hashes/sha2.js'
import { utf8 } from '../../../bytes.ts'
import { fromHex, toHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'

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

const toInteger = (bytes: Uint8Array) => BigInt(`0x${toHex(bytes)}`)
const toBlock = (value: bigint) => fromHex(value.toString(16).padStart(RSA_BYTES * 2, '0'))

function power(base: bigint, exponent: bigint, modulus: bigint): bigint {
  let result = 1n
  for (const bit of exponent.toString(2)) result = (result * result * (bit === '1' ? base : 1n)) % modulus
  return result
}

function inverse(value: bigint, modulus: bigint): bigint {
  let [a, b, x, y] = [value, modulus, 1n, 0n]
  while (b > 0n) [a, b, x, y] = [b, a % b, y, x - (a / b) * y]
  return (x + modulus) % modulus
}

export function rsaKey(primes: readonly [string, string]): RsaKey {
  const [p, q] = [BigInt(`0x${primes[0]}`), BigInt(`0x${primes[1]}`)]
  return {
    type: 'rsa',
    modulus: toBlock(p * q),
    apply(block) {
      if (block.length !== RSA_BYTES || toInteger(block) >= p * q) return undefined
      const modulo = (prime: bigint) => power(toInteger(block) % prime, inverse(65537n, prime - 1n), prime)
      // The Chinese remainder theorem joins the two halves.
      return toBlock((modulo(p) * q * inverse(q, p) + modulo(q) * p * inverse(p, q)) % (p * q))
    },
  }
}

/** The library's ready-made P-256 is set up as it loads, which every command with a simulator would pay for. */
const p256 = once(() => {
  const p = 2n ** 256n - 2n ** 224n + 2n ** 192n + 2n ** 96n - 1n
  const curve = weierstrass({
    p,
    n: 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n,
    h: 1n,
    a: p - 3n,
    b: 0x5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604bn,
    Gx: 0x6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296n,
    Gy: 0x4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5n,
  })
  return ecdsa(curve, sha256)
})

/** A P-256 key: the same one for the same name, and a random one without a name. */
export function ecKey(name?: string): EcKey {
  const secret = name ? sha256(utf8(`Cardscope test key: ${name}`)) : p256().utils.randomSecretKey()
  return {
    type: 'ec',
    point: once(() => p256().getPublicKey(secret, false)),
    sign: (hash, format) => p256().sign(hash, secret, { prehash: false, format }),
    agree: (point) =>
      p256().utils.isValidPublicKey(point, false) ? p256().getSharedSecret(secret, point).subarray(1) : undefined,
  }
}

/** As ISO 7816-8 has a card give it out. */
export const publicKeyTemplate = (key: Key): Uint8Array =>
  key.type === 'rsa'
    ? encodeTlv('7F49', encodeTlv('81', key.modulus), encodeTlv('82', RSA_EXPONENT))
    : encodeTlv('7F49', encodeTlv('86', key.point()))
