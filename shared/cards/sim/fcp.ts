import { bitFields, bytesIn, type Field, shifted } from '../../field.ts'
import { tlvFields } from '../../tlv/decode.ts'
import { FILE_CONTROL_TAGS } from '../../tlv/iso-tags.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'
import { size } from '../../tlv/values.ts'
import { valueIn } from '../iso/control.ts'
import { controlFields } from '../iso/fields.ts'
import { keyName } from './key-references.ts'
import { bits, flags, type Objects, objectFields, template } from './layout.ts'

// A UICC's reply to SELECT and STATUS (ETSI TS 102 221, 11.1.1.3).

export interface KeyState {
  reference: number
  isEnabled: boolean
}

/** More keys than the standard has references for. */
const MOST_KEYS = 32

const parametersOf = (data: Uint8Array) => parseTlv(data).find(({ tag }) => tag === '62')?.children

/** The status has a bit for each key reference after it, from the highest down. */
function statesIn(objects: readonly TlvNode[]): KeyState[] {
  const status = valueIn(objects, '90')
  const references = objects.filter(({ tag }) => tag === '83').slice(0, MOST_KEYS)
  return references.map(({ value: [reference = 0] }, index) => ({
    reference,
    isEnabled: Boolean((status?.[index >> 3] ?? 0) & (0x80 >> (index & 7))),
  }))
}

/** The keys that a directory's FCP lists. */
export const keyStates = (data: Uint8Array): KeyState[] =>
  statesIn(parseTlv(valueIn(parametersOf(data), 'C6') ?? new Uint8Array()))

/** A directory has a PIN status or the UICC's characteristics; an EF has the coding byte 21 and a rule in EF.ARR. */
export function isUiccFcp(data: Uint8Array): boolean {
  const objects = parametersOf(data)
  const [descriptor = 0, coding] = valueIn(objects, '82') ?? []
  if (coding !== 0x21) return false
  const inside = (tag: string) => parseTlv(valueIn(objects, tag) ?? new Uint8Array())
  if ((descriptor & 0xbf) === 0x38) return Boolean(valueIn(inside('C6'), '90') ?? valueIn(inside('A5'), '80'))
  const [high = 0, low] = valueIn(objects, '8B') ?? []
  return (high & 0xbf) === 0x2f && low === 0x06
}

function pinStatusFields(value: Uint8Array): Field[] {
  const states = statesIn(parseTlv(value))
  const inside = (status: Uint8Array) =>
    states
      .slice(0, status.length * 8)
      .flatMap(({ reference }, index) =>
        bitFields(index >> 3, status[index >> 3] ?? 0, [
          [0x80 >> (index & 7), keyName(reference), ['Disabled', 'Enabled']],
        ]),
      )
  return objectFields(value, {
    90: { name: 'PIN status', inside },
    83: { name: 'Key reference', format: ([reference = 0]) => keyName(reference) },
    95: { name: 'Usage qualifier', format: ([usage]) => (usage === 0x08 ? 'The key is to be verified' : undefined) },
  })
}

const PROPRIETARY: Objects = {
  80: {
    name: 'UICC characteristics',
    ...bits([
      ...flags(['Clock stop allowed']),
      [0x0c, 'Level for a stopped clock', ['No preference', 'High', 'Low']],
      ...flags(['', '', '', '', 'Class A (5 V)', 'Class B (3 V)', 'Class C (1.8 V)']),
    ]),
  },
  81: {
    name: 'Power consumption',
    format: ([, current, clock]) => (clock === undefined ? undefined : `${current} mA at ${clock / 10} MHz`),
  },
  82: {
    name: 'Lowest clock frequency',
    format: ([clock = 0xff]) => (clock === 0xff ? undefined : `${clock / 10} MHz`),
  },
  83: { name: 'Free memory', format: size },
  84: { name: 'File details', ...bits(flags(['DER coding only'])) },
  85: { name: 'Reserved file size', format: size },
  86: { name: 'Greatest file size', format: size },
  87: { name: 'Supported system commands', ...bits(flags(['TERMINAL CAPABILITY'])) },
  88: {
    name: 'Environmental conditions',
    ...bits([[0x07, 'Temperature class', ['Standard', 'A', 'B', 'C']], ...flags(['', '', '', 'High humidity'])]),
  },
  89: { name: 'Platform to platform secured APDU' },
  C0: {
    name: 'Special file information',
    ...bits(flags(['', '', '', '', '', '', 'Usable when deactivated', 'High update activity'])),
  },
}

/** What a UICC has beyond ISO 7816-4, or reads in its own way. */
const PARAMETERS: Objects = {
  88: { name: 'Short EF identifier', format: ([id]) => (id === undefined ? 'None' : String(id >> 3)) },
  A5: template('Proprietary information', PROPRIETARY),
  C6: { name: 'PIN status template', inside: pinStatusFields },
}

export function fcpFields(data: Uint8Array): Field[] | undefined {
  // STATUS may give the DF name alone.
  if (data[0] === 0x84) return tlvFields(parseTlv(data), FILE_CONTROL_TAGS)
  const refined = (each: Field): Field =>
    (each.tag && PARAMETERS[each.tag] && shifted(objectFields(bytesIn(data, each), PARAMETERS), each.offset)[0]) || each
  return controlFields(data)?.map((each) =>
    each.tag === '62' ? { ...each, children: each.children?.map(refined) } : each,
  )
}
