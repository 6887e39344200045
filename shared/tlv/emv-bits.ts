import { type BitRule, bitFields, NO_YES } from '../field.ts'
import { conditions, flags } from './flags.ts'
import type { Reading } from './values.ts'

// The objects that EMV defines bit by bit: Book 3, annex C; Book 4, annex A; and the contactless Books A and C.

export const AIP = flags(
  'XDA|SDA|DDA|Cardholder verification|Terminal risk management|Issuer authentication|On-device verification|CDA',
  'Contactless EMV mode|Mobile phone|Contactless transaction|||||Relay resistance',
)

export const USAGE_CONTROL = flags(
  'Cash at home|Cash abroad|Goods at home|Goods abroad|Services at home|Services abroad|ATMs|Other terminals',
  'Cashback at home|Cashback abroad',
)

const TVR_ROWS = [
  'No offline data authentication|SDA failed|Card data missing|Card on the exception list|DDA failed|CDA failed|' +
    'SDA selected|XDA selected',
  'Application versions differ|Application expired|Application not yet valid|Service not allowed|New card||' +
    'Biometric check passed|Biometric template not supported',
  'Cardholder verification failed|Unknown CVM|PIN try limit exceeded|PIN needed, but no working PIN pad|' +
    'PIN needed, but not entered|Online PIN or biometric entered|Biometric sensor not working|Biometric bypassed',
  'Over the floor limit|Lower offline limit exceeded|Upper offline limit exceeded|Picked at random to go online|' +
    'Merchant forced it online|Biometric try limit exceeded|Biometric type not supported|XDA failed',
  'Default TDOL used|Issuer authentication failed|Script failed before the last GENERATE AC|' +
    'Script failed after the last GENERATE AC|For contactless kernels|CA ECC key missing|ECC key recovery failed|' +
    'For contactless kernels',
]

export const TVR = conditions(TVR_ROWS, 'Yes')

/** The bits of the TVR that call for an action. */
export const actionCode = (action: string): Reading => conditions(TVR_ROWS, action)

export const TSI = flags(
  'Offline data authentication|Cardholder verification|Card risk management|Issuer authentication|' +
    'Terminal risk management|Script processing',
  '',
)

export const TERMINAL_CAPABILITIES = flags(
  'Manual entry|Magnetic stripe|Chip with contacts',
  'Plain offline PIN|Online PIN|Signature|Enciphered offline PIN (RSA)|No CVM|Online biometric|Offline biometric|' +
    'Enciphered offline PIN (ECC)',
  'SDA|DDA|Card capture||CDA|XDA',
)

export const MORE_TERMINAL_CAPABILITIES = flags(
  'Cash|Goods|Services|Cashback|Enquiry|Transfer|Payment|Administration',
  'Cash deposit',
  'Numeric keys|Letter keys|Command keys|Function keys',
  "Attendant's receipt|Cardholder's receipt|Attendant's display|Cardholder's display|||Code table 10|Code table 9",
  'Code table 8|Code table 7|Code table 6|Code table 5|Code table 4|Code table 3|Code table 2|Code table 1',
)

export const TTQ = flags(
  'Mag-stripe mode||EMV mode|Contact chip|Offline only|Online PIN|Signature|Offline data authentication when online',
  'Online cryptogram required|CVM required|Offline PIN by contact',
  'Issuer updates|On-device verification|||On-device verification required',
  'Fast DDA 1.0',
)

export const CTQ = flags(
  'Online PIN required|Signature required|Go online if data authentication fails|' +
    'Use contacts if data authentication fails|Go online if expired|Use contacts for cash|Use contacts for cashback|' +
    'Not for contactless ATMs',
  'On-device verification done|Issuer updates',
)

/** One byte of several small fields. `summary` gets what each of them means. */
const oneByte = (rules: BitRule[], summary: (meanings: (string | undefined)[]) => string): Reading => {
  const parts = (value: Uint8Array) => (value.length === 1 ? bitFields(0, value[0] as number, rules) : undefined)
  return { parts, format: (value) => parts(value) && summary(parts(value)?.map((bit) => bit.explanation) ?? []) }
}

export const PRIORITY = oneByte(
  [
    [0x80, 'The cardholder must confirm it', NO_YES],
    [0x0f, 'Priority, 1 being the highest', (rank) => (rank ? String(rank) : 'None')],
  ],
  ([confirm, rank]) =>
    `${rank === 'None' ? 'No priority' : `Priority ${rank}`}${confirm === 'Yes' ? ', if confirmed' : ''}`,
)

export const CRYPTOGRAMS = ['Declined (AAC)', 'Approved (TC)', 'Go online (ARQC)']

export const CRYPTOGRAM_INFORMATION = oneByte(
  [
    [0xc0, 'Cryptogram', CRYPTOGRAMS],
    [0x30, "The scheme's own", String],
    [0x08, 'Advice required', NO_YES],
    [0x07, 'Reason', ['None given', 'Service not allowed', 'PIN try limit exceeded', 'Issuer authentication failed']],
  ],
  ([cryptogram = '']) => cryptogram,
)

const CONNECTIONS = ['online only', 'online or offline', 'offline only']

export const TERMINAL_TYPE = oneByte(
  [
    [0xf0, 'Run by', ['', 'A bank', 'A merchant', 'The cardholder']],
    [
      0x0f,
      'Setting',
      ['', ...['Attended', 'Unattended'].flatMap((kind) => CONNECTIONS.map((each) => `${kind}, ${each}`))],
    ],
  ],
  ([operator = '', setting]) => `${setting}; run by ${operator.toLowerCase()}`,
)
