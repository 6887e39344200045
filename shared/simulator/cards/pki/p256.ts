import { concat } from '../../../bytes.ts'
import { inverse, toBytes, toInteger } from './numbers.ts'

// The curve y² = x³ - 3x + B. A card answers at once, so it cannot load a library when it first signs, and one that
// came with the simulator would slow the start of every command that uses any simulated card.

const P = 0xffffffff00000001000000000000000000000000ffffffffffffffffffffffffn
const B = 0x5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604bn
export const ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n
export const EC_BYTES = 32

/** It stands for x/z and y/z. Where z is 0 it is the point at infinity. */
type Point = readonly [x: bigint, y: bigint, z: bigint]

const INFINITY: Point = [0n, 1n, 0n]
const GENERATOR: Point = [
  0x6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296n,
  0x4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5n,
  1n,
]

const reduced = (value: bigint) => ((value % P) + P) % P

function add(first: Point, second: Point): Point {
  const [[x1, y1, z1], [x2, y2, z2]] = [first, second]
  if (z1 === 0n || z2 === 0n) return z1 === 0n ? second : first
  // The slope is rise/run: of the chord, or of the tangent where the points are the same.
  let [rise, run] = [reduced(y2 * z1 - y1 * z2), reduced(x2 * z1 - x1 * z2)]
  if (run === 0n && rise !== 0n) return INFINITY
  if (run === 0n) [rise, run] = [reduced(3n * (x1 * x1 - z1 * z1)), reduced(2n * y1 * z1)]
  const [z, square] = [(z1 * z2) % P, (run * run) % P]
  const x = reduced(rise * rise * z - square * (x1 * z2 + x2 * z1))
  return [(run * x) % P, reduced(rise * (square * x1 * z2 - x) - square * run * y1 * z2), (square * run * z) % P]
}

/** Gives it uncompressed. `scalar` is from 1 to `ORDER` - 1. */
export function multiply(scalar: bigint, point = GENERATOR): Uint8Array {
  let sum = INFINITY
  for (const bit of scalar.toString(2)) sum = add(add(sum, sum), bit === '1' ? point : INFINITY)
  const scale = inverse(sum[2], P)
  return concat([4], toBytes((sum[0] * scale) % P, EC_BYTES), toBytes((sum[1] * scale) % P, EC_BYTES))
}

export const xOf = (uncompressed: Uint8Array): Uint8Array => uncompressed.subarray(1, 1 + EC_BYTES)

/** Nothing unless it is uncompressed, and on the curve. */
export function readPoint(bytes: Uint8Array): Point | undefined {
  if (bytes.length !== 1 + 2 * EC_BYTES || bytes[0] !== 4) return undefined
  const [x, y] = [toInteger(xOf(bytes)), toInteger(bytes.subarray(1 + EC_BYTES))]
  return x < P && y < P && reduced(x ** 3n - 3n * x + B - y * y) === 0n ? [x, y, 1n] : undefined
}
