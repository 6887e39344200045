import { toNumber } from '../../bytes.ts'
import { type Field, NO_YES } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { count } from '../../text.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { type Format, number, text } from '../../tlv/values.ts'
import { nameAid } from '../aids.ts'
import { named, type ObjectTable, objectFields, type Part, partsOf } from '../data-objects.ts'
import { fascNFields, fascNText } from './fasc-n.ts'
import { SLOTS } from './slots.ts'

// The data objects of SP 800-73-4, part 1, appendix A.

export interface PivObject {
  tag: string
  name: string
  /** The identifier by which the security object names it. */
  container: number
  elements: ObjectTable
}

const uuid: Format = (value) => /^(.{8})(.{4})(.{4})(.{4})(.{12})$/.exec(toHex(value).toLowerCase())?.slice(1).join('-')

const expiry: Format = (value) =>
  /^"(\d{4})(\d\d)(\d\d)"$/
    .exec(text(value) ?? '')
    ?.slice(1)
    .join('-') ?? text(value)

const version: Format = (value) => (value.length === 1 ? [...toHex(value)].join('.') : undefined)

const CAPABILITIES: ObjectTable = {
  F0: {
    name: 'Card identifier',
    parts: (value) =>
      partsOf(value, [
        [5, 'Registered identifier'],
        [1, 'Manufacturer'],
        [1, 'Card type', named({ '01': 'File system', '02': 'Java Card' })],
        [Math.max(0, value.length - 7), 'Card number', text],
      ]),
  },
  F1: { name: 'Container version', format: version },
  F2: { name: 'Grammar version', format: version },
  F3: { name: 'Card URL of the applications' },
  F4: { name: 'PKCS#15', format: named({ '00': 'Not used' }) },
  F5: { name: 'Data model', format: named({ 10: 'PIV' }) },
  F6: { name: 'Access control rule table' },
  F7: { name: 'Card APDUs' },
  FA: { name: 'Redirection tag' },
  FB: { name: 'Capability tuples' },
  FC: { name: 'Status tuples' },
  FD: { name: 'Next capability container' },
  E3: { name: 'Extended card URL' },
  B4: { name: 'Security object buffer' },
}

const CHUID: ObjectTable = {
  EE: { name: 'Buffer length' },
  30: { name: 'FASC-N', format: fascNText, parts: fascNFields },
  32: { name: 'Organisational identifier', format: text },
  33: { name: 'DUNS number', format: text },
  34: { name: 'GUID', format: uuid },
  35: { name: 'Expiry date', format: expiry },
  36: { name: 'Cardholder UUID', format: uuid },
  '3E': { name: "Issuer's signature", format: () => 'CMS signed data, not checked' },
}

const PIN_POLICY: Part[] = [
  [
    1,
    'What gives access',
    [
      [0x40, 'PIV PIN', NO_YES],
      [0x20, 'Global PIN', NO_YES],
      [0x10, 'Fingerprint comparison on the card', NO_YES],
      [0x08, 'Virtual contact interface', NO_YES],
      [0x04, 'Virtual contact interface without a pairing code', NO_YES],
    ],
  ],
  [1, 'Primary PIN', named({ '00': 'No choice', 10: 'PIV PIN', 20: 'Global PIN' })],
]

const DISCOVERY: ObjectTable = {
  '4F': { name: 'Application identifier (AID)', format: nameAid },
  '5F2F': { name: 'PIN usage policy', parts: (value) => partsOf(value, PIN_POLICY) },
}

const CERTIFICATE: ObjectTable = {
  70: { name: 'Certificate', format: ({ length }) => count(length, 'byte') },
  71: {
    name: 'Certificate information',
    parts: (value) => partsOf(value, [[1, 'Flags', [[0x01, 'Compressed with gzip', NO_YES]]]]),
  },
  72: { name: 'MSCUID' },
  '7F21': { name: 'Intermediate card verifiable certificate' },
}

const KEY_HISTORY: ObjectTable = {
  C1: { name: 'Retired keys with certificates on the card', format: number },
  C2: { name: 'Retired keys with certificates elsewhere', format: number },
  F3: { name: 'URL of those certificates', format: text },
}

const mapping: Part[] = [
  [1, 'Data group', number],
  [2, 'Container', (value) => PIV_OBJECTS.find(({ container }) => container === toNumber(value))?.name],
]

const SECURITY: ObjectTable = {
  BA: {
    name: 'Containers that it covers',
    parts: (value) => partsOf(value, Array.from({ length: value.length / 3 }, () => mapping).flat()),
  },
  BB: { name: 'Signed hashes', format: () => 'CMS signed data, not checked' },
}

const PRINTED: ObjectTable = {
  '01': { name: 'Name', format: text },
  '02': { name: 'Employee affiliation', format: text },
  '04': { name: 'Expiry date', format: text },
  '05': { name: "Agency's card serial number", format: text },
  '06': { name: 'Issuer identification', format: text },
  '07': { name: 'Organisation, first line', format: text },
  '08': { name: 'Organisation, second line', format: text },
  88: { name: "A YubiKey's management key", secret: true },
}

const BIOMETRIC: ObjectTable = { BC: { name: 'Biometric data (CBEFF)' } }

const object = (tag: string, container: number, name: string, elements: ObjectTable): PivObject => ({
  tag,
  container,
  name,
  elements: { ...elements, FE: { name: 'Error detection code' } },
})

export const PIV_OBJECTS: readonly PivObject[] = [
  object('7E', 0x6050, 'Discovery object', DISCOVERY),
  object('5FC107', 0xdb00, 'Card capability container (CCC)', CAPABILITIES),
  object('5FC102', 0x3000, 'Cardholder unique identifier (CHUID)', CHUID),
  object('5FC10C', 0x6060, 'Key history', KEY_HISTORY),
  object('5FC106', 0x9000, 'Security object', SECURITY),
  object('5FC109', 0x3001, 'Printed information', PRINTED),
  object('5FC103', 0x6010, 'Fingerprints', BIOMETRIC),
  object('5FC108', 0x6030, 'Facial image', BIOMETRIC),
  object('5FC121', 0x1015, 'Iris images', BIOMETRIC),
  object('7F61', 0x1016, 'Biometric information templates', {}),
  object('5FC122', 0x1017, 'Signer of the secure messaging certificate', CERTIFICATE),
  object('5FC123', 0x1018, 'Pairing code', { 99: { name: 'Pairing code', secret: true } }),
  ...SLOTS.map(({ tag, container, name }) => object(tag, container, `${name} certificate`, CERTIFICATE)),
]

export const pivObject = (tag: string | undefined): PivObject | undefined =>
  PIV_OBJECTS.find((each) => each.tag === tag)

/** Two objects are their own templates. The others come inside 53. */
export const wrapperOf = (tag: string): string => (tag === '7E' || tag === '7F61' ? tag : '53')

/** An object as GET DATA gives it. In another template, or in none, it is decoded all the same. */
export function pivObjectFields({ tag, name, elements }: PivObject, data: Uint8Array): Field[] {
  const outer = parseTlv(data).find(({ kind }) => kind === 'object')?.tag ?? ''
  const fields = objectFields(data, outer in elements ? elements : { [outer]: { name, inside: elements } })
  const [first, ...rest] = fields
  if (!first || outer === wrapperOf(tag)) return fields
  return [{ ...first, warning: first.warning ?? `The object should come inside tag ${wrapperOf(tag)}.` }, ...rest]
}
