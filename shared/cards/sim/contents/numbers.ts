import { count } from '../../../text.ts'
import { alphaText, phoneNumber, quotedAlpha, swappedDigits } from '../coding.ts'
import { bits, chunks, entries, flags, isUnused, layout, type Part } from '../layout.ts'
import { type Codec, listed } from './codec.ts'

// Files of telephone numbers.

const NUMBER_TYPES = ['Unknown', 'International', 'National', 'Specific to the network', 'Short code']
const PLANS = ['Unknown', 'Telephony (E.164)', '', 'Data (X.121)', 'Telex (F.69)', '', '', '', 'National', 'Private']

/** Its length in bytes, its type, and ten bytes for digits. */
const numberIn = (bytes: Uint8Array) => phoneNumber(bytes.subarray(1, 1 + Math.min(bytes[0] ?? 0, 11)))

const ADDRESS: Part[] = [
  [1, 'Length'],
  [
    1,
    'Type',
    bits([
      [0x70, 'Type of number', NUMBER_TYPES],
      [0x0f, 'Numbering plan', PLANS],
    ]),
  ],
  [10, 'Digits'],
]

const address = (label: string, format = numberIn): Part => [
  12,
  label,
  { format, inside: (value) => (isUnused(value) ? [] : layout(value, ADDRESS)) },
]

const nameBefore = (bytes: Uint8Array, rest: number): Part => [bytes.length - rest, 'Name', { format: quotedAlpha }]

/** Some programming tools write the shortest record that there can be, however long the card's are. */
function misplacedNumber(bytes: Uint8Array): string | undefined {
  const [name, , type = 0] = bytes
  const isMisplaced = name === 0xff && (type & 0xef) === 0x81 && isUnused(bytes.subarray(-14))
  const number = isMisplaced ? numberIn(bytes.subarray(1)) : undefined
  return number && `${number}, but in the place of the name, where a phone does not look`
}

export const dialling: Codec = {
  fields: (bytes) =>
    layout(bytes, [
      [bytes.length - 14, 'Name', { format: (name) => misplacedNumber(bytes) ?? quotedAlpha(name) }],
      address('Number'),
      [1, 'Capability record'],
      [1, 'Extension record'],
    ]),
  summary: (bytes) => (bytes.length < 14 ? undefined : (numberIn(bytes.subarray(-14)) ?? misplacedNumber(bytes))),
}

/** 3GPP TS 23.040's relative format. */
function validity([code = 0]: Uint8Array): string {
  if (code <= 143) return count((code + 1) * 5, 'minute')
  if (code <= 167) return `${12 + (code - 143) / 2} hours`
  return code <= 196 ? count(code - 166, 'day') : count(code - 192, 'week')
}

const SMS_PARAMETERS = ['Destination', 'Service centre', 'Protocol identifier', 'Data coding', 'Validity']

export const smsParameters: Codec = {
  fields: (bytes) =>
    layout(bytes, [
      nameBefore(bytes, 28),
      [1, 'Parameters', bits(flags(SMS_PARAMETERS, ['Given', 'Not given']))],
      // Its length counts digits.
      address('Destination', (value) => phoneNumber(value.subarray(1))),
      address('Service centre'),
      [1, 'Protocol identifier'],
      [1, 'Data coding'],
      [1, 'Validity', (bytes.at(-28) ?? 0) & 0x10 ? {} : { format: validity }],
    ]),
  summary: (bytes) => ((bytes.at(-28) ?? 2) & 2 ? undefined : numberIn(bytes.subarray(-15))),
}

const EMERGENCY_SERVICES = ['Police', 'Ambulance', 'Fire brigade', 'Marine guard', 'Mountain rescue']
const CODE: Part = [3, 'Code', { format: swappedDigits }]

const CATEGORY: Part = [1, 'Category', bits(flags([...EMERGENCY_SERVICES, 'Manual eCall', 'Automatic eCall']))]

export const emergencyRecord: Codec = {
  fields: (bytes) =>
    layout(bytes, isUnused(bytes.subarray(0, 3)) ? [[bytes.length, 'Unused']] : [CODE, nameBefore(bytes, 4), CATEGORY]),
  summary(bytes) {
    const [code, name] = [swappedDigits(bytes.subarray(0, 3)), alphaText(bytes.subarray(3, -1))]
    return code && (name ? `${code} (${name})` : code)
  },
}

export const emergencyCodes: Codec = {
  fields: (bytes) => entries(bytes, CODE),
  summary: (bytes) => listed(chunks(bytes, 3).map(swappedDigits)),
}
