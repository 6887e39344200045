import { concat, utf8 } from '../bytes.ts'
import { CardscopeError } from '../errors.ts'
import { fromHex } from '../hex.ts'
import { count } from '../text.ts'
import type { ApplicationId } from './dialect.ts'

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
  /** What some cards want between SELECT and VERIFY. It is not harmless, so `cost` is put to the user first. */
  prelude?: { name: string; cost: string; command(selection: Uint8Array): Uint8Array }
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

/** A PIN as plain data: one that a card's own files describe, or one on its way to the screen. */
export type PlainPin = Omit<PinSpec, 'tries' | 'prelude'>

/** As much of an explored application as tells its PINs. */
export interface PinOwner {
  application: ApplicationId | null
  aid: string | null
  pins?: readonly PlainPin[]
}

/** What a PIN has to be like. */
export type PinRule = Pick<PinSpec, 'min' | 'max' | 'isNumeric'>

/** As "4 to 8 digits". */
export const describeRule = ({ min, max, isNumeric }: PinRule): string =>
  `${min === max ? '' : `${min} to `}${count(max, isNumeric ? 'digit' : 'character')}`

/** What a PIN lacks, in words that tell nothing of it. Cards count bytes, so a letter such as é is two. */
export function pinFault(code: string, rule: PinRule): string | undefined {
  const { length } = utf8(code)
  const fits = length >= rule.min && length <= rule.max && (rule.isNumeric ? /^\d*$/ : /^\P{Cc}*$/u).test(code)
  return fits ? undefined : `It takes ${describeRule(rule)}.`
}

const MOST_IN_FORMAT: Record<PinFormat, number> = { ascii: 255, padded: BLOCK_BYTES, format2: 12 }

/** A card's own description of a PIN may allow what its format cannot hold. VERIFY without data is no try. */
export const ruleOf = ({ min, max, isNumeric, format }: PlainPin): PinRule => ({
  min: Math.max(min, 1),
  max: Math.min(max, MOST_IN_FORMAT[format]),
  isNumeric: isNumeric || format === 'format2',
})

/** Throws for a PIN that cannot be right, which would still use up a try. */
export function verifyCommand(pin: PlainPin, code: string): Uint8Array {
  const fault = pinFault(code, ruleOf(pin))
  if (fault) throw new CardscopeError('bad-request', `That cannot be the PIN. ${fault}`, 'No try was used.')
  const block = pinBlock(code, pin.format)
  return concat([pin.cla, 0x20, 0, pin.reference, block.length], block)
}
