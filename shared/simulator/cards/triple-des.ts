import des from 'des.js'
import { concat } from '../../bytes.ts'

/** Triple DES with two or three keys, in CBC mode, over whole blocks. */
export function tripleDes(type: 'encrypt' | 'decrypt', key: Uint8Array, iv: Uint8Array, data: Uint8Array): Uint8Array {
  const keys = concat(key, key).subarray(0, 24)
  const cipher = des.CBC.instantiate(des.EDE).create({ type, key: keys, iv, padding: false })
  return Uint8Array.from(cipher.final(data))
}

/** Tags store each block of eight bytes low byte first, and DES takes it high byte first. */
export const blocksReversed = (bytes: Uint8Array): Uint8Array => bytes.map((_, index) => bytes[index ^ 7] as number)
