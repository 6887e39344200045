import type { ParsedCommand } from '../../apdu/command.ts'
import { fromHex, toHex } from '../../hex.ts'
import { clip } from '../../mask.ts'
import { dolLength, parseDol } from '../../tlv/dol.ts'
import { paymentSecrets } from '../../tlv/payment.ts'
import { tagsFor } from '../../tlv/scheme-tags.ts'
import type { Selected } from '../dialect.ts'
import { INS } from './names.ts'
import { objectsIn, parseRecord } from './objects.ts'

// What the log must remember of a card to read later commands: its lists, each under its tag.

export const LIST = { pdol: '9F38', cdol1: '8C', cdol2: '8D', ddol: '9F49', udol: '9F69', log: '9F4F' }
export const LOG_ENTRY = '9F4D'
const KEPT = [...Object.values(LIST), LOG_ENTRY]
const FIRST_AC = 'firstAc'

export function noted({ notes }: Selected, tag: string): Uint8Array | undefined {
  const hex = notes?.[tag]
  return hex === undefined ? undefined : fromHex(hex)
}

/** Tells one GENERATE AC from the other, without keeping its data. */
const markOf = ({ p1, data }: ParsedCommand) => String(data.reduce((sum, byte) => (sum * 31 + byte) % 65_521, p1))

export const isLogRecord = ({ ins, p2 }: ParsedCommand, selected: Selected): boolean =>
  ins === INS.readRecord && p2 >> 3 === noted(selected, LOG_ENTRY)?.[0]

export function learn(
  command: ParsedCommand,
  data: Uint8Array,
  selected: Selected,
): Record<string, string> | undefined {
  const { ins } = command
  if (ins === INS.generateAc) return selected.notes?.[FIRST_AC] ? undefined : { [FIRST_AC]: markOf(command) }
  if (ins === INS.processingOptions) return selected.notes?.[FIRST_AC] ? { [FIRST_AC]: '' } : undefined
  if (![INS.select, INS.readRecord, INS.getData].includes(ins) || isLogRecord(command, selected)) return undefined
  const lists = objectsIn(data).filter(({ tag, problem }) => KEPT.includes(tag) && !problem)
  if (lists.length === 0) return undefined
  // With a wrong length, a list may have swallowed a card number.
  const secrets = paymentSecrets(data, parseRecord(data), tagsFor(selected.aid))
  const clean = lists.filter(
    ({ offset, header, value }) => clip(secrets, { offset, length: header + value.length }).length === 0,
  )
  return Object.fromEntries(clean.map(({ tag, value }) => [tag, toHex(value)]))
}

/** Which list a GENERATE AC follows: the one that its length fits, or else by whether another has come before it. */
export function cdolOf(command: ParsedCommand, selected: Selected): string {
  const fitting = [LIST.cdol1, LIST.cdol2].filter((tag) => {
    const list = noted(selected, tag)
    return list && dolLength(parseDol(list)) === command.data.length
  })
  if (fitting.length === 1) return fitting[0] as string
  const first = selected.notes?.[FIRST_AC]
  return first && first !== markOf(command) ? LIST.cdol2 : LIST.cdol1
}
