import type { ParsedCommand } from '../../apdu/command.ts'
import { type Field, field, hasWarning } from '../../field.ts'
import { tlvFields } from '../../tlv/decode.ts'
import { guessTlv, parseTlv } from '../../tlv/parse.ts'
import { size } from '../../tlv/values.ts'
import { nameAid } from '../aids.ts'
import { Cursor, type Parts } from '../cursor.ts'
import { privilegeBits, privileges } from './registry.ts'
import { inTags, type Tags, taggedFields } from './tags.ts'

// The data of the commands that load, install, personalise and delete.

const FOR = { load: 0x02, extradition: 0x10, update: 0x40 }

const PARAMETERS: Tags = {
  C9: { name: "The application's own parameters" },
  EF: {
    name: 'System parameters',
    inside: {
      C6: { name: 'Non-volatile memory for code', format: size },
      C7: { name: 'Volatile memory for data', format: size },
      C8: { name: 'Non-volatile memory for data', format: size },
      CA: { name: 'SIM toolkit parameters' },
      CB: { name: 'Global service parameters' },
      CF: { name: 'Implicit selection' },
      D7: { name: 'Reserved volatile memory', format: size },
      D8: { name: 'Reserved non-volatile memory', format: size },
    },
  },
  EA: { name: 'UICC parameters' },
  B6: { name: 'Control reference template for the token' },
}

/** What the AIDs at the start of INSTALL stand for. */
function aidLabels(p1: number): string[] {
  if (p1 & FOR.load) return ['Load file', 'Security domain']
  const first = p1 & (FOR.extradition | FOR.update) ? 'Security domain' : 'Load file'
  return [first, 'Module', 'Application']
}

export function installFields({ p1 }: ParsedCommand, data: Uint8Array): Field[] {
  const cursor = new Cursor(data)
  for (const label of aidLabels(p1)) cursor.counted(label, nameAid)
  if (p1 & FOR.load) cursor.counted('Load file hash')
  else cursor.counted('Privileges', privileges, privilegeBits)
  cursor.counted('Parameters', undefined, inTags(PARAMETERS), 'ber')
  cursor.counted('Token', undefined, undefined, 'ber')
  return cursor.end()
}

const LOAD_FILE: Record<number, string> = { 0xc4: 'Load file data block', 0xd4: 'Ciphered load file data block' }

/** Only the first block starts at a tag, and its length runs on through the blocks that follow. */
export function loadFields({ p2 }: ParsedCommand, data: Uint8Array): Field[] | undefined {
  const [first] = p2 === 0 ? parseTlv(data) : []
  const name = LOAD_FILE[data[0] ?? 0]
  if (first?.kind !== 'object' || !name) return [field(data, 0, data.length, 'Part of the load file')]
  const cursor = new Cursor(data)
  cursor.take(1, 'Tag', () => name)
  cursor.take(first.header - 1, 'Length in all', (value) => size(value.length > 1 ? value.subarray(1) : value))
  return cursor.rest('Start of the load file')
}

/** Of DELETE, and of GET STATUS's search. */
export const criteriaFields: Parts = (data) =>
  taggedFields(parseTlv(data), {
    '4F': { name: 'AID', format: (value) => (value.length === 0 ? 'Any' : nameAid(value)) },
    '5C': { name: 'Tags to list' },
    '9E': { name: 'Token' },
    B6: { name: 'Control reference template for the token' },
    D0: { name: 'Key identifier' },
    D2: { name: 'Key version' },
  })

const anyTlv: Parts = (value) => tlvFields(guessTlv(value) ?? [])

/** Data groupings: two bytes that name each, and a length of one byte, or FF and two. */
function groupingFields(data: Uint8Array): Field[] {
  const cursor = new Cursor(data)
  while (cursor.left > 0) {
    const [high = 0] = cursor.take(2, 'Data grouping') ?? []
    const [first = 0, second = 0, third = 0] = cursor.ahead
    cursor.take(first === 0xff ? 3 : 1, 'Length')
    // The groupings 8000 to 8FFF are for keys and PINs.
    const isSecret = high >> 4 === 8
    const length = first === 0xff ? (second << 8) | third : first
    cursor.take(length, isSecret ? 'Key or PIN' : 'Contents', undefined, isSecret ? undefined : anyTlv)
  }
  return cursor.fields.map((each) => (each.label === 'Key or PIN' ? { ...each, secret: true } : each))
}

export function storedFields({ p1 }: ParsedCommand, data: Uint8Array): Field[] | undefined {
  if ((p1 & 0x60) === 0x60) return [field(data, 0, data.length, 'Encrypted data', { secret: true })]
  if ((p1 & 0x18) === 0x10) return tlvFields(parseTlv(data))
  // Many hosts send groupings without saying so.
  const groupings = groupingFields(data)
  return (p1 & 0x18) === 0x08 || !hasWarning(groupings) ? groupings : undefined
}
