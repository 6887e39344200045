import { buildCommand } from '../../apdu/command.ts'
import { concat } from '../../bytes.ts'
import { encodeTlv } from '../../tlv/parse.ts'
import type { CommandForm, FormInput } from '../forms.ts'
import { OBJECTS } from './objects.ts'

const NEEDS_CHANNEL = 'It needs a secure channel that was opened with no secure messaging.'

const command = (ins: number, p1: number, p2: number, data: Uint8Array = new Uint8Array(), cla = 0x80) =>
  buildCommand({ cla, ins, p1, p2, data, expected: 256 })

const aid = (key: string, label: string): FormInput => ({ key, label, kind: 'hex', min: 5, max: 16 })
const counted = (value: Uint8Array) => concat([value.length], value)

export const GP_FORMS: CommandForm[] = [
  {
    id: 'select',
    title: 'Select the card manager',
    note: 'With no AID, the card selects its default application, which is usually the card manager.',
    inputs: [{ key: 'aid', label: 'AID', kind: 'hex', min: 0, max: 16, initial: 'A000000151000000' }],
    build: (values) => command(0xa4, 4, 0, values.bytes('aid'), 0),
  },
  {
    id: 'get-data',
    title: 'Get data',
    note: 'Reads an object of the selected security domain.',
    inputs: [
      {
        key: 'object',
        label: 'Object',
        kind: 'choice',
        choices: OBJECTS.map(([tag, { name }]) => [tag.padStart(4, '0'), name]),
        initial: '9F7F',
      },
    ],
    build(values) {
      const [p1 = 0, p2 = 0] = values.bytes('object')
      return command(0xca, p1, p2)
    },
  },
  {
    id: 'initialize-update',
    title: 'Initialize update',
    note: 'Starts a secure channel. Many cards count each one that is not completed, and lock for good after a few.',
    inputs: [
      { key: 'version', label: 'Key version (0 for the first)', kind: 'number', min: 0, max: 255, initial: '0' },
      { key: 'challenge', label: 'Host challenge', kind: 'hex', min: 8, max: 16 },
    ],
    build: (values) => command(0x50, values.number('version'), 0, values.bytes('challenge')),
  },
  {
    id: 'get-status',
    title: 'Get status',
    note: `Lists the card's contents. ${NEEDS_CHANNEL}`,
    inputs: [
      {
        key: 'scope',
        label: 'List',
        kind: 'choice',
        choices: [
          ['80', 'The card manager'],
          ['40', 'Applications and security domains'],
          ['20', 'Load files'],
          ['10', 'Load files and their modules'],
        ],
        initial: '40',
      },
      {
        key: 'format',
        label: 'Entries',
        kind: 'choice',
        choices: [
          ['02', 'The first, with tags'],
          ['03', 'The next, with tags'],
          ['00', 'The first, without tags'],
          ['01', 'The next, without tags'],
        ],
        initial: '02',
      },
    ],
    build: (values) => command(0xf2, values.bytes('scope')[0] ?? 0, values.bytes('format')[0] ?? 0, encodeTlv('4F')),
  },
  {
    id: 'install',
    title: 'Install an application',
    note: `Makes a selectable application from a module that is loaded. ${NEEDS_CHANNEL}`,
    inputs: [
      aid('load-file', 'Load file'),
      aid('module', 'Module'),
      aid('application', 'Application'),
      { key: 'privileges', label: 'Privileges', kind: 'hex', min: 1, max: 3, initial: '00' },
      { key: 'parameters', label: "The application's own parameters", kind: 'hex', min: 0, max: 125, initial: '' },
    ],
    build(values) {
      const named = ['load-file', 'module', 'application', 'privileges'].map((key) => counted(values.bytes(key)))
      return command(0xe6, 0x0c, 0, concat(...named, counted(encodeTlv('C9', values.bytes('parameters'))), [0]))
    },
  },
  {
    id: 'delete',
    title: 'Delete',
    note: `Deletes an application or a load file. ${NEEDS_CHANNEL}`,
    inputs: [
      aid('aid', 'AID'),
      {
        key: 'extent',
        label: 'Delete',
        kind: 'choice',
        choices: [
          ['00', 'It alone'],
          ['80', 'It and all that depends on it'],
        ],
        initial: '00',
      },
    ],
    build: (values) => command(0xe4, 0, values.bytes('extent')[0] ?? 0, encodeTlv('4F', values.bytes('aid'))),
  },
]
