import { familyOf } from '../../apdu/class-byte.ts'
import type { ParsedCommand } from '../../apdu/command.ts'
import { type Field, field } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { secretSpans } from '../../mask.ts'
import { AUTHENTICATION_TAGS } from '../../tlv/iso-tags.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { number, objectIdentifier } from '../../tlv/values.ts'
import { isPlainClass, named, type ObjectTable, objectFields, valueField } from '../data-objects.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { objectTagOf, PIV_INSTRUCTIONS } from './instructions.ts'
import { pivObject, pivObjectFields } from './objects.ts'
import { PIV_AID } from './pins.ts'
import { ALGORITHMS } from './slots.ts'

const ALGORITHM = { name: 'Algorithm', format: named(ALGORITHMS) }
const RSA = [0x05, 0x06, 0x07]

const PROPERTIES: ObjectTable = {
  61: {
    name: 'Application property template',
    inside: {
      '4F': {
        name: 'Application identifier',
        format: (value) => (toHex(value).endsWith('000010000100') ? 'PIV, version 1.0' : undefined),
      },
      79: {
        name: 'Tag allocation authority',
        inside: {
          '4F': {
            name: 'Its identifier',
            format: (value) => (toHex(value).startsWith('A000000308') ? 'NIST' : undefined),
          },
        },
      },
      AC: {
        name: 'Algorithms',
        inside: { 80: ALGORITHM, '06': { name: 'Object identifier', format: objectIdentifier } },
      },
    },
  },
}

const AUTHENTICATION: ObjectTable = {
  '7C': { name: 'Dynamic authentication template', inside: AUTHENTICATION_TAGS },
}

const GENERATION: ObjectTable = {
  AC: { name: 'Control reference template', inside: { 80: ALGORITHM, 81: { name: 'Parameter' } } },
}

const TAG_LIST: ObjectTable = { '5C': { name: 'Tag of the object', format: (value) => pivObject(toHex(value))?.name } }

function commandData(command: ParsedCommand): Field[] | undefined {
  const { cla, ins, data } = command
  if (!isPlainClass(cla)) return undefined
  // Its lengths are those of the whole.
  if (cla & 0x10) return [field(data, 0, data.length, 'Part of a chained command')]
  if (ins === 0x47) return objectFields(data, GENERATION)
  if (ins === 0x87) return data[0] === 0x7c ? objectFields(data, AUTHENTICATION) : undefined
  const object = (ins === 0xcb || ins === 0xdb) && pivObject(objectTagOf(command))
  if (!object) return undefined
  const contents = { name: object.name, inside: object.elements }
  return objectFields(data, { ...TAG_LIST, 53: contents, [object.tag]: contents })
}

function reply(command: ParsedCommand, data: Uint8Array, { notes }: Selected): Field[] | undefined {
  const { cla, ins, p1 } = command
  if (!isPlainClass(cla)) return undefined
  if (ins === 0xa4 && p1 === 4) return objectFields(data, PROPERTIES)
  if (ins === 0x87) return objectFields(data, AUTHENTICATION)
  if (ins === 0xf8) return [valueField(data, { name: 'Serial number', format: number })]
  if (ins === 0xfd) return [valueField(data, { name: 'Version', format: (value) => value.subarray(0, 3).join('.') })]
  const object = ins === 0xcb && pivObject(objectTagOf(command) ?? notes?.object)
  return object ? pivObjectFields(object, data) : undefined
}

/** Any RSA key can be made to decipher, and a padded plain text starts with 00. */
function isPlainText({ ins, p1 }: ParsedCommand, data: Uint8Array): boolean {
  return ins === 0x87 && RSA.includes(p1) && parseTlv(data)[0]?.children?.[0]?.value[0] === 0
}

export const pivDialect: Dialect = {
  id: 'piv',
  prefixes: [PIV_AID],
  // On many cards it is selected from the start, so a log may have no SELECT.
  claims: (command) => command.ins === 0xcb && command.p1 === 0x3f && Boolean(objectTagOf(command)?.startsWith('5FC1')),
  learn: (command) => (command.ins === 0xcb ? { object: objectTagOf(command) ?? '' } : undefined),
  instruction: ({ cla, ins }) => (familyOf(cla) === 'iso' ? PIV_INSTRUCTIONS[ins] : undefined),
  commandData,
  reply,
  secrets(command, data, selected) {
    if (isPlainText(command, data)) return [{ offset: 0, length: data.length }]
    return command.ins === 0xcb ? secretSpans(reply(command, data, selected) ?? []) : []
  },
}
