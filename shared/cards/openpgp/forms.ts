import { buildCommand } from '../../apdu/command.ts'
import { concat, toNumber } from '../../bytes.ts'
import { CardscopeError } from '../../errors.ts'
import { fromHex, toHex } from '../../hex.ts'
import { type CommandForm, choice, type FormInput, type FormValues } from '../forms.ts'
import { openpgpObjects } from './objects.ts'
import { OPENPGP_AID } from './pins.ts'

/** The data of a SELECT DATA for the cardholder certificates. */
export const CERTIFICATE_LIST = '60045C027F21'

const command = (ins: number, parameters: number, data: Uint8Array = new Uint8Array(), expected?: number) =>
  buildCommand({ cla: 0, ins, p1: parameters >> 8, p2: parameters & 0xff, data, expected })

export const getData = (tag: Uint8Array, expected = 256): Uint8Array =>
  command(0xca, toNumber(tag), undefined, expected)

const password = (key: string, label: string, min = 6): FormInput => ({
  key,
  label,
  kind: 'pin',
  min,
  max: 127,
  isNumeric: false,
})

function objects(tags: string): FormInput {
  const known = openpgpObjects()
  return choice(
    'object',
    'Object',
    tags.split(' ').map((tag) => [tag, known[tag]?.name ?? tag]),
  )
}

const keys = (...[signature, decryption, authentication]: [string, string, string]) =>
  choice('key', 'Key', [
    [signature, 'Signature key'],
    [decryption, 'Decryption key'],
    [authentication, 'Authentication key'],
  ])

const WHICH_PIN = choice('which', 'Which PIN', [
  ['82', 'User PIN (PW1)'],
  ['81', 'User PIN for signing (PW1)'],
  ['83', 'Admin PIN (PW3)'],
])
const KEY = keys('B600', 'B800', 'A400')
const INPUT: FormInput = { key: 'input', label: 'Hash, or DigestInfo for RSA', kind: 'hex', min: 1, max: 255 }

const chosen = (values: FormValues, key: string) => toNumber(values.bytes(key))

/** An admin PIN that is too short cannot be right, and might cost a try. */
function passwords(values: FormValues, ...names: string[]): Uint8Array {
  if (toHex(values.bytes('which')) === '83' && names.some((name) => values.bytes(name).length < 8)) {
    throw new CardscopeError('bad-request', 'An admin PIN has at least 8 characters.')
  }
  return concat(...names.map((name) => values.bytes(name)))
}

export const OPENPGP_FORMS: readonly CommandForm[] = [
  {
    id: 'select',
    title: 'Select OpenPGP',
    note: 'The other commands need this first.',
    inputs: [],
    build: () => command(0xa4, 0x0400, fromHex(OPENPGP_AID), 256),
  },
  {
    id: 'get-data',
    title: 'Read an object',
    note: 'Private use 3 needs the user PIN, and private use 4 the admin PIN.',
    inputs: [objects('6E 65 7A C4 4F 5E 5F50 5F52 7F21 F9 FA 0101 0102 0103 0104')],
    build: (values) => getData(values.bytes('object')),
  },
  {
    id: 'select-certificate',
    title: 'Choose a certificate',
    note: 'From version 3. Then read the cardholder certificate.',
    inputs: [keys('02', '01', '00')],
    build: (values) => command(0xa5, (chosen(values, 'key') << 8) | 4, fromHex(CERTIFICATE_LIST)),
  },
  {
    id: 'public-key',
    title: 'Read a public key',
    note: 'It uses the instruction that also generates keys, in the mode that only reads.',
    inputs: [KEY],
    build: (values) => command(0x47, 0x8100, values.bytes('key'), 256),
  },
  {
    id: 'verify',
    title: 'Verify a PIN',
    note: 'A wrong PIN uses up a try. So does a right one, on a card that is set up for key derivation (KDF).',
    inputs: [WHICH_PIN, password('pin', 'PIN')],
    build: (values) => command(0x20, chosen(values, 'which'), passwords(values, 'pin')),
  },
  {
    id: 'log-out',
    title: 'Log out',
    note: 'The card forgets that the PIN was verified.',
    inputs: [WHICH_PIN],
    build: (values) => command(0x20, 0xff00 | chosen(values, 'which')),
  },
  {
    id: 'change-pin',
    title: 'Change a PIN',
    note: 'A wrong current PIN uses up a try.',
    inputs: [
      choice('which', 'Which PIN', [
        ['81', 'User PIN (PW1)'],
        ['83', 'Admin PIN (PW3)'],
      ]),
      password('pin', 'Current PIN'),
      password('new', 'New PIN'),
    ],
    build: (values) => command(0x24, chosen(values, 'which'), passwords(values, 'pin', 'new')),
  },
  {
    id: 'unblock',
    title: 'Unblock the user PIN with the resetting code',
    note: 'It sets a new user PIN. A wrong code uses up one of its tries.',
    inputs: [password('code', 'Resetting code', 8), password('new', 'New PIN')],
    build: (values) => command(0x2c, 0x0081, concat(values.bytes('code'), values.bytes('new'))),
  },
  {
    id: 'reset-pin',
    title: 'Unblock the user PIN as the admin',
    note: 'It sets a new user PIN. Verify the admin PIN first.',
    inputs: [password('new', 'New PIN')],
    build: (values) => command(0x2c, 0x0281, values.bytes('new')),
  },
  {
    id: 'put-text',
    title: 'Write a text',
    note: 'Verify the admin PIN first. A name is written as SURNAME<<GIVEN<NAMES, and languages as "ende".',
    inputs: [objects('5B 5F2D 5E 5F50 0102'), { key: 'text', label: 'Text', kind: 'text', min: 1, max: 254 }],
    build: (values) => command(0xda, chosen(values, 'object'), values.bytes('text')),
  },
  {
    id: 'sign',
    title: 'Sign',
    note: 'Verify the user PIN for signing first. It advances the signature counter.',
    inputs: [INPUT],
    build: (values) => command(0x2a, 0x9e9a, values.bytes('input'), 256),
  },
  {
    id: 'authenticate',
    title: 'Sign with the authentication key',
    note: 'Verify the user PIN first.',
    inputs: [INPUT],
    build: (values) => command(0x88, 0, values.bytes('input'), 256),
  },
  {
    id: 'challenge',
    title: 'Get random bytes',
    note: 'The extended capabilities say how many the card gives.',
    inputs: [{ key: 'length', label: 'Bytes', kind: 'number', min: 1, max: 255, initial: '16' }],
    build: (values) => command(0x84, 0, undefined, values.number('length')),
  },
]
