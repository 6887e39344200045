import { type Field, field } from '../../field.ts'
import { hexByte } from '../../hex.ts'
import { number } from '../../tlv/values.ts'
import { alphaText, inQuotes, packedText, phoneNumber, quotedAlpha, ucs2Text } from './coding.ts'
import { listed } from './contents/codec.ts'
import { bits, explained, flags, layout, type Objects, objectFields, oneOf, type Part } from './layout.ts'
import { COMMANDS, DEVICES, ENVELOPES, EVENTS, PROFILE, RESULTS } from './toolkit-names.ts'

// The card application toolkit (ETSI TS 102 223).

const GET_INPUT = 0x23
const HIDES_INPUT = 0x04

function textString(value: Uint8Array): string | undefined {
  const [coding = 0] = value
  const read = [packedText, alphaText, ucs2Text][coding >= 0xf0 ? (coding >> 2) & 1 : (coding >> 2) & 3]
  // A carriage return fills seven spare bits.
  return inQuotes(read?.(value.subarray(1)).replace(/\r$/, '') ?? '')
}

const parts = (...each: Part[]) => ({ inside: (value: Uint8Array) => layout(value, each) })

/** By the tag without its top bit, which only says whether the object must be understood. */
const OBJECTS: Objects = {
  '01': {
    name: 'Command details',
    format: ([, type = 0]) => COMMANDS[type],
    ...parts([1, 'Command number'], [1, 'Type of command', oneOf(COMMANDS)], [1, 'Qualifier']),
  },
  '02': {
    name: 'Device identities',
    format: ([from = 0, to = 0]) => `${DEVICES[from] ?? hexByte(from)} to ${DEVICES[to]?.toLowerCase() ?? hexByte(to)}`,
  },
  '03': { name: 'Result', format: ([result = 0]) => RESULTS[result] },
  '04': {
    name: 'Duration',
    format: ([unit = 0, length]) => `${length} ${['min', 's', 'tenths of a second'][unit] ?? ''}`,
  },
  '05': { name: 'Alpha identifier', format: quotedAlpha },
  '06': { name: 'Address', format: phoneNumber },
  '09': { name: 'SS string' },
  '0A': { name: 'USSD string', format: textString },
  '0B': { name: 'SMS TPDU' },
  '0C': { name: 'Cell broadcast page' },
  '0D': { name: 'Text string', format: textString },
  '0E': { name: 'Tone' },
  '0F': { name: 'Item', format: (value) => quotedAlpha(value.subarray(1)) },
  10: { name: 'Item identifier', format: number },
  11: { name: 'Response length' },
  12: { name: 'File list' },
  13: { name: 'Location information' },
  14: { name: 'IMEI' },
  17: { name: 'Default text', format: textString },
  19: { name: 'Event list', format: (value) => listed([...value].map((event) => EVENTS[event] ?? hexByte(event))) },
  '1B': { name: 'Location status', ...oneOf(['Normal service', 'Limited service', 'No service']) },
  24: { name: 'Timer identifier', format: number },
  25: { name: 'Timer value' },
  26: { name: 'Date, time and time zone' },
  '2D': { name: 'Language', format: quotedAlpha },
  '2F': { name: 'AID' },
  31: { name: 'URL', format: (value) => inQuotes(new TextDecoder().decode(value)) },
  35: { name: 'Bearer description' },
  36: { name: 'Channel data' },
  37: { name: 'Channel data length', format: number },
  38: { name: 'Channel status' },
  39: { name: 'Buffer size', format: number },
  '3F': { name: 'Access technology' },
}

/** COMPREHENSION-TLV: a tag of one byte or of three, and a length as in BER. */
export function comprehensionFields(bytes: Uint8Array): Field[] {
  const fields: Field[] = []
  for (let at = 0; at < bytes.length; ) {
    const tag = bytes[at] ?? 0
    const lengthAt = at + (tag === 0x7f ? 3 : 1)
    const start = lengthAt + (bytes[lengthAt] === 0x81 ? 2 : 1)
    const end = start + (bytes[start - 1] ?? 0)
    if (end > bytes.length) {
      return [...fields, field(bytes, at, bytes.length - at, 'Not TLV', { warning: 'The data ends inside an object.' })]
    }
    const known = OBJECTS[hexByte(tag & 0x7f)]
    const whole = { ...field(bytes, start, end - start, known?.name ?? 'Toolkit object'), offset: at, length: end - at }
    fields.push(explained({ ...whole, tag: hexByte(tag) }, bytes.subarray(start, end), end > start ? known : undefined))
    at = end
  }
  return fields
}

/** A proactive command, or what an ENVELOPE carries. */
export function envelopeFields(bytes: Uint8Array): Field[] {
  const [tag = 0] = bytes
  const name = ENVELOPES[tag]
  return objectFields(bytes, name ? { [hexByte(tag)]: { name, inside: comprehensionFields } } : {})
}

/** A TERMINAL RESPONSE begins with the details of the command that it answers. */
export const commandAnswered = ([tag = 0, , , type = 0]: Uint8Array): string | undefined =>
  (tag & 0x7f) === 1 ? COMMANDS[type] : undefined

/** It answers a request for input that is not to be shown, such as a PIN. */
export const hasHiddenInput = ([tag = 0, , , type, qualifier = 0]: Uint8Array): boolean =>
  (tag & 0x7f) === 1 && type === GET_INPUT && Boolean(qualifier & HIDES_INPUT)

export const profileFields = (bytes: Uint8Array): Field[] =>
  layout(
    bytes,
    PROFILE.map((names, index): Part => [1, `Byte ${index + 1}`, bits(flags(names.split('|')))]),
    0,
  )
