import type { PinSpec } from '../pins.ts'

/** Version, manufacturer and serial number follow it. */
export const OPENPGP_AID = 'D27600012401'

/** `counter` is the place of its tries in the PW status bytes. */
const password = (id: string, label: string, reference: number, min: number, counter: number): PinSpec => ({
  id,
  label,
  select: [`00A4040006${OPENPGP_AID}00`],
  cla: 0,
  reference,
  format: 'ascii',
  min,
  max: 127,
  isNumeric: false,
  // Cards before version 3.1 do not answer a VERIFY without data.
  tries: { command: '00CA00C400', read: (data) => (data.length === 7 ? (data[counter] ?? null) : null) },
  note: 'A card that is set up for key derivation (KDF) expects a hash of the PIN, and counts the PIN itself as wrong.',
})

export const openpgpPins = (): PinSpec[] => [
  password('user', 'User PIN (PW1)', 0x82, 6, 4),
  password('signature', 'User PIN for signing (PW1)', 0x81, 6, 4),
  password('admin', 'Admin PIN (PW3)', 0x83, 8, 6),
]
