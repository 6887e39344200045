import { buildCommand } from '../../apdu/command.ts'
import { concat } from '../../bytes.ts'
import { CardscopeError } from '../../errors.ts'
import { fromHex, hexByte } from '../../hex.ts'
import { encodeTlv } from '../../tlv/parse.ts'
import { type CommandForm, choice, type FormInput, type FormValues } from '../forms.ts'
import { pinBlock } from '../pins.ts'
import { PIV_OBJECTS } from './objects.ts'
import { PIV_AID } from './pins.ts'
import { ALGORITHMS, MAIN_SLOTS } from './slots.ts'

const command = (ins: number, p1: number, p2: number, data: Uint8Array = new Uint8Array(), expected?: number) =>
  buildCommand({ cla: 0, ins, p1, p2, data, expected })

export const getData = (tag: Uint8Array): Uint8Array => command(0xcb, 0x3f, 0xff, encodeTlv('5C', tag), 256)

const pin = (key: string, label: string, isNumeric = true): FormInput => ({
  key,
  label,
  kind: 'pin',
  min: 6,
  max: 8,
  isNumeric,
})

const WHICH_PIN = choice('which', 'Which PIN', [
  ['80', 'PIV PIN'],
  ['00', 'Global PIN'],
])
const SLOT = choice(
  'slot',
  'Key',
  MAIN_SLOTS.map(({ reference, name }) => [hexByte(reference), name]),
)
const algorithms = (...ids: string[]) =>
  choice(
    'algorithm',
    'Algorithm',
    ids.map((id) => [id, ALGORITHMS[id] ?? id]),
  )

const byte = (values: FormValues, key: string) => values.bytes(key)[0] ?? 0

function blocks(values: FormValues, ...keys: string[]): Uint8Array {
  if (keys.some((key) => values.bytes(key).length > 8))
    throw new CardscopeError('bad-request', 'A PUK has at most 8 bytes.')
  return concat(...keys.map((key) => pinBlock(values.text(key), 'padded')))
}

const INPUT_BYTES: Record<number, number> = { 0x07: 256, 0x11: 32, 0x14: 48 }

function sign(values: FormValues): Uint8Array {
  const [algorithm, input] = [byte(values, 'algorithm'), values.bytes('input')]
  if (input.length !== INPUT_BYTES[algorithm]) {
    const message = `${ALGORITHMS[hexByte(algorithm)]} signs ${INPUT_BYTES[algorithm]} bytes, not ${input.length}.`
    throw new CardscopeError('bad-request', message)
  }
  const template = encodeTlv('7C', encodeTlv('82'), encodeTlv('81', input))
  return command(0x87, algorithm, byte(values, 'slot'), template, 256)
}

export const PIV_FORMS: readonly CommandForm[] = [
  {
    id: 'select',
    title: 'Select PIV',
    note: 'The other commands need this first.',
    inputs: [],
    build: () => command(0xa4, 4, 0, fromHex(PIV_AID), 256),
  },
  {
    id: 'get-data',
    title: 'Read an object',
    note: 'The printed information, the biometric objects and the pairing code need the PIN.',
    inputs: [
      choice(
        'object',
        'Object',
        PIV_OBJECTS.map(({ tag, name }) => [tag, name]),
      ),
    ],
    build: (values) => getData(values.bytes('object')),
  },
  {
    id: 'tries',
    title: 'Ask for the tries left',
    note: 'It costs no try. The answer is 63 Cx, or 90 00 if the PIN is verified.',
    inputs: [WHICH_PIN],
    build: (values) => command(0x20, 0, byte(values, 'which')),
  },
  {
    id: 'verify',
    title: 'Verify the PIN',
    note: 'A wrong PIN uses up a try.',
    inputs: [WHICH_PIN, pin('pin', 'PIN')],
    build: (values) => command(0x20, 0, byte(values, 'which'), blocks(values, 'pin')),
  },
  {
    id: 'log-out',
    title: 'Log out',
    note: 'The card forgets that the PIN was verified.',
    inputs: [WHICH_PIN],
    build: (values) => command(0x20, 0xff, byte(values, 'which')),
  },
  {
    id: 'change-pin',
    title: 'Change the PIN',
    note: 'A wrong current PIN uses up a try.',
    inputs: [WHICH_PIN, pin('pin', 'Current PIN'), pin('new', 'New PIN')],
    build: (values) => command(0x24, 0, byte(values, 'which'), blocks(values, 'pin', 'new')),
  },
  {
    id: 'change-puk',
    title: 'Change the PUK',
    note: 'A wrong current PUK uses up one of its tries.',
    inputs: [pin('puk', 'Current PUK', false), pin('new', 'New PUK', false)],
    build: (values) => command(0x24, 0, 0x81, blocks(values, 'puk', 'new')),
  },
  {
    id: 'unblock',
    title: 'Unblock the PIN',
    note: 'It sets a new PIN. A wrong PUK uses up one of its tries, and nothing unblocks the PUK.',
    inputs: [pin('puk', 'PUK', false), pin('new', 'New PIN')],
    build: (values) => command(0x2c, 0, 0x80, blocks(values, 'puk', 'new')),
  },
  {
    id: 'sign',
    title: 'Sign',
    note: 'An EC key signs a hash. RSA takes a padded block, in a command with extended lengths. Verify the PIN first.',
    inputs: [
      SLOT,
      algorithms('11', '14', '07'),
      { key: 'input', label: 'Hash or block', kind: 'hex', min: 32, max: 256 },
    ],
    build: sign,
  },
  {
    id: 'generate',
    title: 'Generate a key pair',
    note: 'It replaces the key in that slot, and needs authentication with the administration key.',
    inputs: [SLOT, algorithms('11', '14', '07')],
    build: (values) =>
      command(0x47, 0, byte(values, 'slot'), encodeTlv('AC', encodeTlv('80', values.bytes('algorithm'))), 256),
  },
]
