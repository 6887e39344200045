import { hexByte } from '../../hex.ts'

/** The name of a key reference (ETSI TS 102 221, 9.5.1). */
export function keyName(reference: number): string {
  const number = reference & 0x7f
  if (reference === 0x11) return 'Universal PIN'
  if (number >= 0x0a && number <= 0x0e) return `ADM ${number - (reference & 0x80 ? 4 : 9)}`
  if (!isPin(reference)) return `Key ${hexByte(reference)}`
  const name = reference & 0x80 ? 'PIN 2' : 'PIN 1'
  return number === 1 ? name : `${name} of application ${number}`
}

/** The holder's, where the others are the operator's. */
export const isPin = (reference: number): boolean =>
  reference === 0x11 || ((reference & 0x7f) >= 1 && (reference & 0x7f) <= 8)
