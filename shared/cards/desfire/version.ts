import { hexByte } from '../../hex.ts'
import { count, grouped } from '../../text.ts'
import type { Format } from '../../tlv/values.ts'
import type { Cursor } from '../cursor.ts'

// The three frames of GET VERSION.

export const PART_BYTES = 7
const NXP = 0x04

/** By the low half of the type. */
const FAMILIES: Record<number, string> = {
  1: 'MIFARE DESFire',
  2: 'MIFARE Plus',
  4: 'NTAG DNA',
  8: 'MIFARE DESFire Light',
}
/** By its high half. */
const IMPLEMENTATIONS: Record<number, string> = { 8: ', on a microcontroller', 9: ', as an applet', 10: ', on a phone' }
/** By the hardware's major version. */
const GENERATIONS: Record<number, string> = {
  0x00: 'MF3ICD40',
  0x01: 'EV1',
  0x12: 'EV2',
  0x22: 'EV2 XL',
  0x42: 'EV2',
  0x33: 'EV3',
  0x43: 'EV3',
}

/** A chip that is a DESFire and nothing else. */
export const isNative = ([vendor, type]: Uint8Array): boolean => vendor === NXP && type === 0x01

/** From the first frame. */
export function chipName([vendor, type = 0, , major = 0]: Uint8Array): string {
  const family = vendor === NXP ? FAMILIES[type & 0x0f] : undefined
  if (!family) return 'DESFire-compatible card'
  const generation = (type & 0x0f) === 1 ? GENERATIONS[major] : undefined
  return `${family}${generation ? ` ${generation}` : ''}${IMPLEMENTATIONS[type >> 4] ?? ''}`
}

/** The upper seven bits are a power of two, and the lowest says that there is more, but not twice as much. */
const storage: Format = ([code = 0]) => {
  if (code >> 1 > 24) return undefined
  const size = 2 ** (code >> 1)
  return code & 1 ? `Between ${grouped(size)} and ${count(size * 2, 'byte')}` : count(size, 'byte')
}

const decimal = (byte: number) => (/^\d\d$/.test(hexByte(byte)) ? Number(hexByte(byte)) : undefined)

const productionDate: Format = ([week = 0, year = 0]) => {
  if (week === 0 && year === 0) return 'Not set'
  // Some chips keep a bit of their fab key above the week.
  const [inYear, ofCentury] = [decimal(week & 0x7f), decimal(year)]
  return inYear && inYear <= 53 && ofCentury !== undefined ? `Week ${inYear} of ${2000 + ofCentury}` : 'Not a date'
}

export function readVersionFrame(cursor: Cursor, frame: number): void {
  if (frame >= 2) {
    cursor.take(7, 'UID', (uid) => (uid.some(Boolean) ? undefined : 'Hidden, since the card uses random identifiers'))
    cursor.take(5, 'Batch number')
    cursor.take(2, 'Production date', productionDate)
    return
  }
  const part = frame === 0 ? 'Hardware' : 'Software'
  const name = frame === 0 ? chipName(cursor.ahead) : undefined
  cursor.take(1, `${part} vendor`, ([vendor]) => (vendor === NXP ? 'NXP' : undefined))
  cursor.take(1, `${part} type`, () => name)
  cursor.take(1, `${part} subtype`)
  cursor.take(2, `${part} version`, (value) => Array.from(value, (byte) => byte.toString(16).toUpperCase()).join('.'))
  cursor.take(1, `${part} storage`, storage)
  cursor.take(1, `${part} protocol`, ([code]) =>
    code === 5 ? `ISO 14443-${frame === 0 ? '2 and -3' : '3 and -4'}` : undefined,
  )
}
