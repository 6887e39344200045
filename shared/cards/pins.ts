import { concat, utf8 } from '../bytes.ts'
import { fromHex } from '../hex.ts'

/** As the PIN pad's: plain ASCII, ASCII with FF up to 8 bytes, or an ISO 9564 format 2 block. */
export type PinFormat = 'ascii' | 'padded' | 'format2'

/** One PIN of an application, and how to present it. */
export interface PinSpec {
  /** In lower case with dashes, and unique within its application. */
  id: string
  label: string
  /** The commands, in hex, that lead to where it is verified. */
  select: readonly string[]
  /** The class and P2 of its VERIFY. */
  cla: number
  reference: number
  format: PinFormat
  min: number
  max: number
  isNumeric: boolean
  /** How to ask for the tries left, where VERIFY without data is not the way. Null if the reply does not tell. */
  tries?: { command: string; read(data: Uint8Array): number | null }
  /** Why the card may refuse it although it is right, or what else the user should know first. */
  note?: string
}

const BLOCK_BYTES = 8

/** `pin` must fit the format: at most 8 characters if padded, at most 12 digits in format 2. */
export function pinBlock(pin: string, format: PinFormat): Uint8Array {
  if (format === 'format2') return fromHex(`2${pin.length.toString(16)}${pin}`.padEnd(BLOCK_BYTES * 2, 'F'))
  const bytes = utf8(pin)
  return format === 'ascii' ? bytes : concat(bytes, Array(Math.max(0, BLOCK_BYTES - bytes.length)).fill(0xff))
}
