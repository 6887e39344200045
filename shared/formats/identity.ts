import { xor } from '../bytes.ts'
import { pairs } from '../hex.ts'
import { type Dump, familyOf } from '../memory/dump.ts'
import { byteCount, bytesAt } from '../memory/image.ts'
import { uidInMemory } from '../memory/uid.ts'
import { type ClassicId, classicAnswers } from './classic.ts'
import { type Reading, unlessZeros } from './reading.ts'
import { hasCheckedUid } from './ultralight.ts'

export const UID_SIZES = [4, 7, 10]

/** For an ATQA, which some formats give low byte first. */
export const swapped = (hex: string): string => pairs(hex).reverse().join('')

/** The UID, ATQA and SAK for a format that must have them. */
export function identityOf(dump: Dump): { uid: string; atqa: string; sak: string } {
  const isClassic = familyOf(dump) === 'classic'
  const uid = uidInMemory(dump) ?? dump.uid ?? '00'.repeat(isClassic ? 4 : 7)
  const usual = isClassic ? classicAnswers(dump.chip as ClassicId, byteCount(uid)) : { atqa: '0044', sak: '00' }
  return { uid, atqa: dump.atqa ?? usual.atqa, sak: dump.sak ?? usual.sak }
}

function hasWrongBcc(dump: Dump): boolean {
  const start = bytesAt(dump.image, { offset: 0, length: 9 })
  if (!start) return false
  if (familyOf(dump) === 'ultralight') return !hasCheckedUid(start)
  return dump.uid?.length === 8 && xor(start.subarray(0, 5)) !== 0
}

/** Takes the UID from the memory, and from the file's own field only where the memory does not tell. */
export function withUid(reading: Reading): Reading {
  const stated = unlessZeros(reading.dump.uid ?? undefined)
  const dump = { ...reading.dump, uid: uidInMemory(reading.dump) ?? stated ?? null }
  const warnings = [...reading.warnings]
  if (stated && stated !== dump.uid) {
    warnings.push(`The file gives the UID ${stated}, but the memory has ${dump.uid}, which is used.`)
  }
  if (hasWrongBcc(dump)) warnings.push('The checksum (BCC) of the UID is wrong.')
  return { dump, warnings }
}
