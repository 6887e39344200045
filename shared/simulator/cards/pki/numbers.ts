import { fromHex, toHex } from '../../../hex.ts'

// Arithmetic for keys that are public anyway. It takes no care over timing, so it must never hold a real one.

export const toInteger = (bytes: Uint8Array): bigint => BigInt(`0x0${toHex(bytes)}`)

export const toBytes = (value: bigint, size: number): Uint8Array => fromHex(value.toString(16).padStart(size * 2, '0'))

export function power(base: bigint, exponent: bigint, modulus: bigint): bigint {
  let result = 1n
  for (const bit of exponent.toString(2)) result = (result * result * (bit === '1' ? base : 1n)) % modulus
  return result
}

export function inverse(value: bigint, modulus: bigint): bigint {
  let [a, b, x, y] = [value, modulus, 1n, 0n]
  while (b > 0n) [a, b, x, y] = [b, a % b, y, x - (a / b) * y]
  return (x + modulus) % modulus
}
