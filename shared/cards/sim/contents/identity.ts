import { toNumber } from '../../../bytes.ts'
import { field } from '../../../field.ts'
import { hexByte } from '../../../hex.ts'
import { alphaText, inQuotes, packedText, quotedAlpha, swappedDigits, ucs2Text } from '../coding.ts'
import { bits, chunks, entries, flags, isUnused, layout, objectFields, oneOf } from '../layout.ts'
import { countryOf, networkName } from '../networks.ts'
import { type Codec, type Context, listed } from './codec.ts'

// Whose card it is, and what it is called.

function passesLuhn(digits: string): boolean {
  const doubled = (digit: number) => (digit > 4 ? digit * 2 - 9 : digit * 2)
  const terms = [...digits].reverse().map((digit, index) => (index % 2 ? doubled(Number(digit)) : Number(digit)))
  return terms.reduce((sum, term) => sum + term, 0) % 10 === 0
}

export const iccid: Codec = {
  fields(bytes) {
    const digits = swappedDigits(bytes)
    const isRight = /^\d+$/.test(digits) && passesLuhn(digits)
    const details = isRight
      ? { explanation: `${digits}; its check digit is right` }
      : { explanation: digits, warning: 'It fails the Luhn check. Some issuers leave the check digit out.' }
    return [field(bytes, 0, bytes.length, 'ICCID', details)]
  },
  summary: swappedDigits,
}

/** The first half byte is no digit. */
const imsiDigits = (bytes: Uint8Array) =>
  /^.(\d{6,15})$/.exec(swappedDigits(bytes.subarray(1, 1 + (bytes[0] ?? 0))))?.[1]

/** Nothing where EF.AD does not tell where the network's code ends. */
export function homeNetwork(bytes: Uint8Array, { mncDigits }: Context): string | undefined {
  const digits = imsiDigits(bytes)
  return digits && mncDigits ? networkName(digits.slice(0, 3), digits.slice(3, 3 + mncDigits)) : undefined
}

export function homeCountry(bytes: Uint8Array): string | undefined {
  const mcc = imsiDigits(bytes)?.slice(0, 3)
  return mcc && `${mcc} (${countryOf(mcc) ?? 'unassigned'})`
}

export const imsi: Codec = {
  fields(bytes, context) {
    const digits = imsiDigits(bytes)
    const network = homeNetwork(bytes, context)
    const explanation = `${digits}; ${network ? `network ${network}` : `country ${homeCountry(bytes)}`}`
    const kind = bits([
      [0x07, 'Type of identity', ['', 'IMSI']],
      [0x08, 'Number of digits', ['Even', 'Odd']],
    ])
    const fields = layout(bytes, [
      [1, 'Length'],
      [8, 'IMSI', digits ? { ...kind, format: () => explanation } : {}],
    ])
    if (digits) return fields
    return fields.map((each) => (each.label === 'IMSI' ? { warning: 'It is not 6 to 15 digits.', ...each } : each))
  },
  summary: imsiDigits,
}

const MODES = {
  0x00: 'Normal',
  0x01: 'Normal, with specific facilities',
  0x02: 'Maintenance',
  0x04: 'Cell test',
  0x80: 'Type approval',
  0x81: 'Type approval, with specific facilities',
}

export const mncDigitsIn = (bytes: Uint8Array): number | undefined => [2, 3].find((n) => n === ((bytes[3] ?? 0) & 15))

export const administrative: Codec = {
  fields: (bytes) =>
    layout(
      bytes,
      [
        [1, 'Operation mode', oneOf(MODES)],
        [2, 'Additional information', bits([], flags(['Ciphering indicator'], ['Off', 'On']))],
        [1, 'Length of the network code', oneOf({ 0: 'Not given', 2: '2 digits', 3: '3 digits', 15: 'Not given' }, 15)],
      ],
      2,
    ),
}

export const phase: Codec = {
  fields: (bytes) => layout(bytes, [[1, 'Phase', oneOf({ 0: '1', 2: '2', 3: '2, with PROFILE DOWNLOAD' })]]),
}

export const providerName: Codec = {
  fields: (bytes) =>
    layout(bytes, [
      [1, 'Display condition', bits(flags(["Show the network's name at home", "Hide the provider's name elsewhere"]))],
      [bytes.length - 1, 'Name', { format: quotedAlpha }],
    ]),
  summary: (bytes) => alphaText(bytes.subarray(1)),
}

/** A network's name as 3GPP TS 24.008 sends it. */
function broadcastName(value: Uint8Array): string | undefined {
  const [coding = 0] = value
  return inQuotes(coding & 0x10 ? ucs2Text(value.subarray(1)) : packedText(value.subarray(1), coding & 7))
}

export const networkNames: Codec = {
  fields: (bytes) =>
    objectFields(bytes, {
      43: { name: 'Full name', format: broadcastName },
      45: { name: 'Short name', format: broadcastName },
      80: { name: 'Additional information', format: quotedAlpha },
    }),
}

/** The first group of 3GPP TS 23.038's codings for cell broadcast. */
const BROADCAST_LANGUAGES = 'de en it fr es nl sv da pt fi no el tr hu pl'

let languageNames: Intl.DisplayNames | undefined

function languageName(code: string): string | undefined {
  if (!/^[a-z]{2}$/i.test(code)) return undefined
  languageNames ??= new Intl.DisplayNames('en', { type: 'language' })
  return languageNames.of(code)
}

const languageList = (size: number, format: (entry: Uint8Array) => string | undefined): Codec => ({
  fields: (bytes) => entries(bytes, [size, 'Language', { format }]),
  summary: (bytes) => listed(chunks(bytes, size).map((entry) => (isUnused(entry) ? undefined : format(entry)))),
})

export const languages = languageList(2, (entry) => languageName(alphaText(entry)))

export const gsmLanguages = languageList(
  1,
  ([code = 0]) => languageName(BROADCAST_LANGUAGES.split(' ')[code] ?? '') ?? `Coding ${hexByte(code)}`,
)

const SPECIAL_CLASSES = ["the operator's use", 'security services', 'public utilities', 'emergency services', 'staff']
const className = (number: number) => (number > 10 ? `${number} (${SPECIAL_CLASSES[number - 11]})` : String(number))
const classesIn = (bytes: Uint8Array) =>
  [...Array(16).keys()].filter((bit) => (toNumber(bytes.subarray(0, 2)) >> bit) & 1)
const classSummary = (bytes: Uint8Array) => listed(classesIn(bytes).map(className))

export const accessClasses: Codec = {
  fields(bytes) {
    const eight = (from: number) => flags(Array.from({ length: 8 }, (_, bit) => `Class ${className(from + bit)}`))
    return layout(bytes, [[2, 'Access classes', { ...bits(eight(8), eight(0)), format: classSummary }]])
  },
  summary: classSummary,
  isBitmap: true,
}
