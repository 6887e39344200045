import { xor } from '../bytes.ts'
import { toHex } from '../hex.ts'
import { type Dump, familyOf } from './dump.ts'
import { bytesAt } from './image.ts'

/**
 * Block 0 of a Classic does not say how long its UID is. Four bytes are followed by their checksum, the SAK and an ATQA
 * that says "single size"; seven by the SAK and an ATQA that says "double size".
 */
export function classicUidLength(block: Uint8Array, uid?: string | null): 4 | 7 {
  if (uid && toHex(block).startsWith(uid) && (uid.length === 8 || uid.length === 14)) return uid.length === 8 ? 4 : 7
  const [, , , , , , single = 0, , double = 0, high] = block
  if (xor(block.subarray(0, 5)) === 0 && single >> 6 === 0) return 4
  return double >> 6 === 1 && high === 0 ? 7 : 4
}

/** The UID as a Classic's or an Ultralight's memory has it. `dump.uid` only helps to tell its length. */
export function uidInMemory(dump: Dump): string | null {
  const start = bytesAt(dump.image, { offset: 0, length: familyOf(dump) === 'classic' ? 10 : 8 })
  if (!start) return null
  if (familyOf(dump) === 'classic') return toHex(start.subarray(0, classicUidLength(start, dump.uid)))
  return familyOf(dump) === 'ultralight' ? toHex(start.subarray(0, 3)) + toHex(start.subarray(4)) : null
}
