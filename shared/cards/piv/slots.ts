import { hexByte } from '../../hex.ts'

/** A key of the card, and the object that holds its certificate (SP 800-73-4, part 1, tables 3 and 4). */
export interface Slot {
  reference: number
  name: string
  tag: string
  /** The identifier by which the security object names its container. */
  container: number
  /** What the standard asks for before the key is used. */
  rule: string
}

const ONCE = 'the PIN once'

export const MAIN_SLOTS: readonly Slot[] = [
  { reference: 0x9a, name: 'PIV authentication', tag: '5FC105', container: 0x0101, rule: ONCE },
  { reference: 0x9c, name: 'Digital signature', tag: '5FC10A', container: 0x0100, rule: 'the PIN each time' },
  { reference: 0x9d, name: 'Key management', tag: '5FC10B', container: 0x0102, rule: ONCE },
  { reference: 0x9e, name: 'Card authentication', tag: '5FC101', container: 0x0500, rule: 'no PIN' },
]

export const RETIRED_SLOTS: readonly Slot[] = Array.from({ length: 20 }, (_, index) => ({
  reference: 0x82 + index,
  name: `Retired key ${index + 1}`,
  tag: `5FC1${hexByte(0x0d + index)}`,
  container: 0x1001 + index,
  rule: ONCE,
}))

export const SLOTS: readonly Slot[] = [...MAIN_SLOTS, ...RETIRED_SLOTS]

const OTHER_REFERENCES: Record<number, string> = {
  0x00: 'Global PIN',
  0x04: 'Secure messaging key',
  0x80: 'PIV PIN',
  0x81: 'PUK',
  0x96: 'Primary finger',
  0x97: 'Secondary finger',
  0x98: 'Pairing code',
  0x9b: 'Administration key',
}

/** Keys and PINs share one range of references. */
export const nameReference = (reference: number): string =>
  SLOTS.find((slot) => slot.reference === reference)?.name ??
  OTHER_REFERENCES[reference] ??
  `Reference ${hexByte(reference)}`

/** SP 800-78. */
export const ALGORITHMS: Readonly<Record<string, string>> = {
  '00': 'Triple DES',
  '03': 'Triple DES',
  '05': 'RSA 3072',
  '06': 'RSA 1024',
  '07': 'RSA 2048',
  '08': 'AES-128',
  '0A': 'AES-192',
  '0C': 'AES-256',
  '11': 'EC P-256',
  '14': 'EC P-384',
  '27': 'Secure messaging, cipher suite 2',
  '2E': 'Secure messaging, cipher suite 7',
}
