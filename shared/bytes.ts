/** Takes a list, which can be longer than the arguments of a call. */
export function joinBytes(parts: readonly ArrayLike<number>[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((total, part) => total + part.length, 0))
  let offset = 0
  for (const part of parts) {
    joined.set(part, offset)
    offset += part.length
  }
  return joined
}

export const concat = (...parts: ArrayLike<number>[]): Uint8Array => joinBytes(parts)

export function startsWith(bytes: Uint8Array, prefix: ArrayLike<number>): boolean {
  for (let index = 0; index < prefix.length; index++) if (bytes[index] !== prefix[index]) return false
  return bytes.length >= prefix.length
}

export const equal = (a: Uint8Array, b: ArrayLike<number>): boolean => a.length === b.length && startsWith(a, b)

/** Reads a big-endian unsigned number. */
export const toNumber = (bytes: Uint8Array): number => bytes.reduce((value, byte) => value * 256 + byte, 0)

export const fromLittleEndian = (bytes: Uint8Array): number => toNumber(bytes.toReversed())

export const littleEndian = (value: number, size: number): number[] =>
  Array.from({ length: size }, (_, index) => Math.floor(value / 256 ** index) % 256)

/** A 16-bit number, high byte first. */
export const word = (value: number): [number, number] => [(value >> 8) & 0xff, value & 0xff]

export const xor = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum ^ byte, 0)

export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text)

export const isPrintable = (byte: number): boolean => byte >= 0x20 && byte < 0x7f

/** The bytes in quotes, if all are printable ASCII. */
export const quoted = (bytes: Uint8Array): string | undefined =>
  bytes.length > 0 && bytes.every(isPrintable) ? `"${new TextDecoder().decode(bytes)}"` : undefined
