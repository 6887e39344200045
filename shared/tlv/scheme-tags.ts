import { DOL } from './dol.ts'
import { EMV_TAGS } from './emv-tags.ts'
import { flags } from './flags.ts'
import { MASTERCARD_ISSUER_DATA, MASTERCARD_RESULTS } from './issuer-data.ts'
import { country, currency } from './places.ts'
import { digits, number, type TagTable, text } from './values.ts'

// EMV leaves the tags from 9F50 on to the payment schemes, which give them different meanings.

const FORM_FACTORS = ['Card', 'Mini card', 'Not a card', 'Mobile phone', 'Worn on the wrist']

/** Kernel 3. UnionPay's kernel 7 follows it. */
const visa = (): TagTable => ({
  '9F51': { name: 'Application currency code', format: currency },
  '9F52': { name: 'Application default action (ADA)' },
  '9F53': { name: 'Consecutive offline limit, international', format: number },
  '9F54': { name: 'Cumulative offline amount limit', format: digits },
  '9F55': { name: 'Geographic indicator' },
  '9F56': { name: 'Issuer authentication indicator' },
  '9F57': { name: 'Issuer country code', format: country },
  '9F58': { name: 'Lower consecutive offline limit', format: number },
  '9F59': { name: 'Upper consecutive offline limit', format: number },
  '9F5A': { name: 'Application programme identifier' },
  '9F5B': { name: 'Issuer script results' },
  '9F5C': { name: 'Cumulative offline amount, upper limit', format: digits },
  '9F5D': { name: 'Available offline spending amount', format: digits },
  '9F5E': { name: 'Upper consecutive offline limit, international', format: number },
  '9F68': { name: 'Card additional processes' },
  '9F69': { name: 'Card authentication related data' },
  '9F6D': { name: 'Low-value payment reset threshold', format: digits },
  '9F6E': {
    name: 'Form factor indicator',
    format: ([first]) => (first === undefined ? first : FORM_FACTORS[first & 0x1f]),
  },
  '9F72': { name: 'Consecutive offline limit, foreign countries', format: number },
  '9F73': { name: 'Currency conversion parameters' },
  '9F74': { name: 'Low-value payment authorisation code', format: text },
  '9F75': { name: 'Cumulative offline amount limit, dual currency', format: digits },
  '9F76': { name: 'Secondary application currency code', format: currency },
  '9F77': { name: 'Low-value payment funds limit', format: digits },
  '9F78': { name: 'Low-value payment single transaction limit', format: digits },
  '9F79': { name: 'Low-value payment available funds', format: digits },
  '9F7A': { name: 'Low-value payment terminal support indicator' },
  '9F7C': { name: 'Customer exclusive data' },
})

const envelopes = (kind: string, first: number): TagTable =>
  Object.fromEntries(
    [0, 1, 2, 3, 4].map((index) => [`9F7${first + index}`, { name: `${kind} data envelope ${index + 1}` }]),
  )

/** Kernel 2, and M/Chip. */
const mastercard = (): TagTable => ({
  '9F10': { name: 'Issuer application data', ...MASTERCARD_ISSUER_DATA },
  '9F50': { name: 'Offline accumulator balance', format: digits },
  '9F51': { name: 'Data recovery data object list (DRDOL)', ...DOL },
  '9F52': { name: 'Card verification results (CVR)', ...MASTERCARD_RESULTS },
  '9F53': { name: 'Transaction category code', format: text },
  '9F54': { name: 'Data storage: operator data on the card' },
  '9F5B': { name: 'Data storage data object list (DSDOL)', ...DOL },
  '9F5C': { name: 'Data storage: requested operator' },
  '9F5D': { name: 'Application capabilities information' },
  '9F5E': { name: 'Data storage identifier', secret: true },
  '9F5F': { name: 'Data storage: slot availability' },
  '9F60': { name: 'Dynamic verification code (CVC3), track 1' },
  '9F61': { name: 'Dynamic verification code (CVC3), track 2' },
  '9F62': { name: 'Places of the CVC3 in track 1 (PCVC3)' },
  '9F63': { name: 'Places of the unpredictable number and ATC in track 1 (PUNATC)' },
  '9F64': { name: 'Digits of the ATC in track 1 (NATC)', format: number },
  '9F65': { name: 'Places of the CVC3 in track 2 (PCVC3)' },
  '9F66': { name: 'Places of the unpredictable number and ATC in track 2 (PUNATC)' },
  '9F67': { name: 'Digits of the ATC in track 2 (NATC)', format: number },
  '9F68': { name: 'Mag-stripe CVM list' },
  '9F69': { name: 'Unpredictable number data object list (UDOL)', ...DOL },
  '9F6A': { name: 'Unpredictable number, numeric', format: digits },
  '9F6C': { name: 'Mag-stripe application version number, card' },
  '9F6D': { name: 'Mag-stripe application version number, reader' },
  '9F6E': { name: 'Third party data' },
  '9F6F': { name: 'Data storage: slot management control' },
  ...envelopes('Protected', 0),
  ...envelopes('Unprotected', 5),
  '9F7C': { name: 'Merchant custom data' },
  '9F7D': { name: 'Data storage: summary 1' },
  '9F7E': { name: 'Mobile support indicator' },
  '9F7F': { name: 'Data storage: unpredictable number' },
  DF4B: { name: 'Cardholder interaction information' },
})

/** Kernel 4. */
const amex = (): TagTable => ({
  '9F6D': { name: 'Contactless reader capabilities' },
  '9F6E': {
    name: 'Enhanced contactless reader capabilities',
    ...flags(
      'Contact mode|Mag-stripe mode|Full online EMV mode|Partial online EMV mode|Mobile|Another interface after a decline',
      'Mobile CVM|Online PIN|Signature|Plain offline PIN',
      'Offline only|CVM required',
      'Exempt from the no-CVM check|Delayed authorisation|Transit|||Kernel version, bit 3|Kernel version, bit 2|Kernel version, bit 1',
    ),
  },
  '9F70': { name: 'Card interface and payment capabilities' },
})

/** By the first five bytes of an AID, which name its provider. */
const SCHEMES: Record<string, () => TagTable> = {
  A000000003: visa,
  A000000098: visa,
  A000000333: visa,
  A000000004: mastercard,
  A000000005: mastercard,
  A000000025: amex,
}

const tables = new Map<() => TagTable, TagTable>()

/** EMV's tags, with those of the scheme that an AID belongs to. */
export function tagsFor(aid = ''): TagTable {
  const scheme = SCHEMES[aid.slice(0, 10)]
  if (!scheme) return EMV_TAGS
  if (!tables.has(scheme)) tables.set(scheme, { ...EMV_TAGS, ...scheme() })
  return tables.get(scheme) as TagTable
}
