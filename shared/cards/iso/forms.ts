import { buildCommand } from '../../apdu/command.ts'
import { concat } from '../../bytes.ts'
import { CardscopeError } from '../../errors.ts'
import type { CommandForm, FormInput, FormValues } from '../forms.ts'
import { pinBlock } from '../pins.ts'
import { selectCommand } from './select.ts'

const NOTHING: Uint8Array = new Uint8Array()

const command = (ins: number, p1: number, p2: number, data = NOTHING, expected?: number) =>
  buildCommand({ cla: 0, ins, p1, p2, data, expected })

const number = (key: string, label: string, min: number, max: number, initial: number): FormInput => ({
  key,
  label,
  kind: 'number',
  min,
  max,
  initial: String(initial),
})

const hex = (key: string, label: string, min: number, max: number, initial?: string): FormInput => ({
  key,
  label,
  kind: 'hex',
  min,
  max,
  initial,
})

const pin = (key: string, label: string): FormInput => ({ key, label, kind: 'pin', min: 1, max: 64, isNumeric: false })

const REPLY: FormInput = {
  key: 'reply',
  label: 'Ask for',
  kind: 'choice',
  initial: '04',
  choices: [
    ['04', 'The FCP'],
    ['00', 'The FCI'],
    ['0C', 'Nothing'],
  ],
}
const PADDING: FormInput = {
  key: 'padding',
  label: 'Padding',
  kind: 'choice',
  initial: '01',
  choices: [
    ['01', 'None'],
    ['FF', 'FF up to 8 bytes'],
    ['00', '00 up to 8 bytes'],
  ],
}
const SFI = number('sfi', 'Short identifier, or 0 for the current EF', 0, 30, 0)
const OFFSET = number('offset', 'Offset', 0, 32_767, 0)
const RECORD = number('record', 'Record', 1, 254, 1)
const LENGTH = number('length', 'Length, or 256 for all', 1, 256, 256)
const DATA = hex('data', 'Data', 1, 255)
const REFERENCE = hex('reference', 'PIN reference', 1, 1, '01')

const byteOf = (values: FormValues, key: string) => values.bytes(key)[0] ?? 0

function binary(ins: number, values: FormValues, data?: Uint8Array, expected?: number): Uint8Array {
  const [sfi, offset] = [values.number('sfi'), values.number('offset')]
  if (sfi > 0 && offset > 255) {
    throw new CardscopeError(
      'bad-request',
      'With a short identifier the offset can be at most 255.',
      'Select the file.',
    )
  }
  return command(ins, sfi ? 0x80 | sfi : offset >> 8, offset & 0xff, data, expected)
}

const record = (ins: number, values: FormValues, data?: Uint8Array, expected?: number) =>
  command(ins, values.number('record'), (values.number('sfi') << 3) | 4, data, expected)

function withPins(ins: number, values: FormValues, ...keys: string[]): Uint8Array {
  const filler = byteOf(values, 'padding')
  const blocks = keys.map((key) => {
    const code = pinBlock(values.text(key), 'ascii')
    return filler === 1 ? code : concat(code, Array(Math.max(0, 8 - code.length)).fill(filler))
  })
  return command(ins, 0, byteOf(values, 'reference'), concat(...blocks))
}

function selectPath(values: FormValues): Uint8Array {
  const path = values.bytes('path')
  if (path.length % 2) throw new CardscopeError('bad-request', 'A path is identifiers of two bytes each.')
  const isFromMaster = path.length > 2 && path[0] === 0x3f && path[1] === 0x00
  const p1 = isFromMaster ? 8 : path.length > 2 ? 9 : 0
  return selectCommand(path.subarray(isFromMaster ? 2 : 0), { p1, p2: byteOf(values, 'reply') })
}

export const ISO_FORMS: readonly CommandForm[] = [
  {
    id: 'select',
    title: 'Select a file',
    note: 'By its identifier, by a path that starts with 3F00, or by a path from the current directory.',
    inputs: [hex('path', 'Identifier or path', 2, 16, '3F00'), REPLY],
    build: selectPath,
  },
  {
    id: 'select-name',
    title: 'Select an application',
    note: 'By its AID or DF name. Many cards take the start of one.',
    inputs: [hex('aid', 'AID', 1, 16), { ...REPLY, initial: '00' }],
    build: (values) => selectCommand(values.bytes('aid'), { p1: 4, p2: byteOf(values, 'reply') }),
  },
  {
    id: 'read-binary',
    title: 'Read a transparent file',
    note: 'Select the file first, or give its short identifier.',
    inputs: [SFI, OFFSET, LENGTH],
    build: (values) => binary(0xb0, values, NOTHING, values.number('length')),
  },
  {
    id: 'read-record',
    title: 'Read a record',
    note: 'Select the file first, or give its short identifier.',
    inputs: [SFI, RECORD, LENGTH],
    build: (values) => record(0xb2, values, NOTHING, values.number('length')),
  },
  {
    id: 'update-binary',
    title: 'Write to a transparent file',
    note: 'Replaces the bytes from the offset on.',
    inputs: [SFI, OFFSET, DATA],
    build: (values) => binary(0xd6, values, values.bytes('data')),
  },
  {
    id: 'update-record',
    title: 'Write a record',
    note: 'Replaces the whole record. Where records have a fixed size, the data must have it too.',
    inputs: [SFI, RECORD, DATA],
    build: (values) => record(0xdc, values, values.bytes('data')),
  },
  {
    id: 'get-data',
    title: 'Get a data object',
    note: 'By a tag of one or two bytes.',
    inputs: [hex('tag', 'Tag', 1, 2)],
    build(values) {
      const [low = 0, high = 0] = values.bytes('tag').toReversed()
      return command(0xca, high, low, NOTHING, 256)
    },
  },
  {
    id: 'get-challenge',
    title: 'Get random bytes',
    note: 'The card may keep them as the challenge for an authentication.',
    inputs: [number('length', 'Length', 1, 256, 8)],
    build: (values) => command(0x84, 0, 0, NOTHING, values.number('length')),
  },
  {
    id: 'tries-left',
    title: 'Ask for the tries left',
    note: 'VERIFY without a PIN. The card answers 63 Cx with x tries, or 90 00 if the PIN is verified.',
    inputs: [REFERENCE],
    build: (values) => command(0x20, 0, byteOf(values, 'reference')),
  },
  {
    id: 'verify',
    title: 'Verify a PIN',
    note: 'A wrong PIN, or wrong padding, uses up a try.',
    inputs: [REFERENCE, PADDING, pin('pin', 'PIN')],
    build: (values) => withPins(0x20, values, 'pin'),
  },
  {
    id: 'change-pin',
    title: 'Change a PIN',
    note: 'A wrong current PIN uses up a try.',
    inputs: [REFERENCE, PADDING, pin('pin', 'Current PIN'), pin('new', 'New PIN')],
    build: (values) => withPins(0x24, values, 'pin', 'new'),
  },
  {
    id: 'unblock-pin',
    title: 'Unblock a PIN',
    note: "Sets a new PIN. A wrong resetting code uses up one of the code's own tries.",
    inputs: [REFERENCE, PADDING, pin('puk', 'Resetting code (PUK)'), pin('new', 'New PIN')],
    build: (values) => withPins(0x2c, values, 'puk', 'new'),
  },
]
