import { buildCommand } from '../../apdu/command.ts'
import { concat } from '../../bytes.ts'
import { fromHex } from '../../hex.ts'
import type { CommandForm } from '../forms.ts'
import { FIDO_AID } from './dialect.ts'

export const U2F_VERSION = '00 03 00 00 00'
export const GET_INFO = '80 10 00 00 01 04 00'

const ctap = (...request: ArrayLike<number>[]) =>
  buildCommand({ cla: 0x80, ins: 0x10, p1: 0, p2: 0, data: concat(...request), expected: 256 })

export const FIDO_FORMS: CommandForm[] = [
  {
    id: 'select',
    title: 'Select FIDO',
    note: 'It answers U2F_V2, or FIDO_2_0 if it has only CTAP2.',
    inputs: [],
    build: () => fromHex(`00A4040008 ${FIDO_AID} 00`),
  },
  {
    id: 'version',
    title: 'U2F version',
    note: 'Select FIDO first.',
    inputs: [],
    build: () => fromHex(U2F_VERSION),
  },
  {
    id: 'get-info',
    title: 'Get info',
    note: 'What a CTAP2 authenticator can do. Select FIDO first.',
    inputs: [],
    build: () => fromHex(GET_INFO),
  },
  {
    id: 'pin-tries',
    title: 'Tries left',
    note: 'Asks for the tries left, and uses none.',
    inputs: [
      {
        key: 'of',
        label: 'Of',
        kind: 'choice',
        choices: [
          ['01', 'The PIN'],
          ['07', 'Built-in verification'],
        ],
        initial: '01',
      },
      { key: 'protocol', label: 'PIN protocol', kind: 'number', min: 1, max: 2, initial: '1' },
    ],
    // authenticatorClientPIN, with a map of the protocol and the subcommand.
    build: (values) => ctap([0x06, 0xa2, 0x01, values.number('protocol'), 0x02], values.bytes('of')),
  },
  {
    id: 'check-key-handle',
    title: 'Check a U2F key handle',
    note: 'Signs nothing. 69 85 means that the handle is its own, and 6A 80 that it is not.',
    inputs: [
      { key: 'application', label: "SHA-256 of the application's identifier", kind: 'hex', min: 32, max: 32 },
      { key: 'handle', label: 'Key handle', kind: 'hex', min: 1, max: 255 },
    ],
    build(values) {
      const handle = values.bytes('handle')
      const data = concat(new Uint8Array(32), values.bytes('application'), [handle.length], handle)
      return buildCommand({ cla: 0, ins: 0x02, p1: 0x07, p2: 0, data, expected: 256 })
    },
  },
]
