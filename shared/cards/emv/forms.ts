import { buildCommand } from '../../apdu/command.ts'
import { CardscopeError } from '../../errors.ts'
import { fromHex, toHex } from '../../hex.ts'
import { dolLength, parseDol } from '../../tlv/dol.ts'
import { nameAid } from '../aids.ts'
import type { CommandForm } from '../forms.ts'
import { pinBlock } from '../pins.ts'
import { getData, getProcessingOptions, MOST_PDOL_BYTES, readRecord, select } from './commands.ts'
import { INS, PPSE, PSE, USUAL_AIDS } from './names.ts'

function checkedPdol(pdol: Uint8Array): Uint8Array {
  const entries = parseDol(pdol)
  if (entries.reduce((sum, { size }) => sum + size, 0) < pdol.length) {
    throw new CardscopeError('bad-request', 'The PDOL ends before the length of its last tag.')
  }
  if (dolLength(entries) > MOST_PDOL_BYTES) {
    throw new CardscopeError(
      'bad-request',
      `The PDOL asks for more than the ${MOST_PDOL_BYTES} bytes that a command holds.`,
    )
  }
  return pdol
}

export const FORMS: readonly CommandForm[] = [
  {
    id: 'select-directory',
    title: 'Select the payment directory',
    note: 'The contactless one lists its applications in the reply, and the contact one in its records.',
    inputs: [
      {
        key: 'directory',
        label: 'Directory',
        kind: 'choice',
        initial: PSE,
        choices: [
          [PSE, 'Contact (PSE)'],
          [PPSE, 'Contactless (PPSE)'],
        ],
      },
    ],
    build: (values) => select(values.bytes('directory')),
  },
  {
    id: 'select-scheme',
    title: "Select a scheme's application",
    note: 'The reply has its label, and the PDOL if there is one.',
    inputs: [
      {
        key: 'scheme',
        label: 'Scheme',
        kind: 'choice',
        initial: USUAL_AIDS[0],
        choices: USUAL_AIDS.map((aid) => [aid, nameAid(fromHex(aid)) ?? aid]),
      },
    ],
    build: (values) => select(values.bytes('scheme')),
  },
  {
    id: 'select',
    title: 'Select an application by its AID',
    note: 'The start of an AID will do. "Next" then finds the others that start the same way.',
    inputs: [
      { key: 'aid', label: 'AID', kind: 'hex', min: 5, max: 16, initial: 'A0 00 00 00 03 10 10' },
      {
        key: 'occurrence',
        label: 'Occurrence',
        kind: 'choice',
        initial: '00',
        choices: [
          ['00', 'First'],
          ['02', 'Next'],
        ],
      },
    ],
    build: (values) => select(values.bytes('aid'), values.bytes('occurrence')[0]),
  },
  {
    id: 'get-processing-options',
    title: 'Get processing options',
    note: "It may advance the card's transaction counter. Give the value of tag 9F38 from the reply to SELECT, if it has one.",
    inputs: [{ key: 'pdol', label: 'PDOL', kind: 'hex', min: 0, max: MOST_PDOL_BYTES, initial: '' }],
    build: (values) => getProcessingOptions(checkedPdol(values.bytes('pdol'))),
  },
  {
    id: 'read-record',
    title: 'Read a record',
    note: 'The AFL lists the records. The transaction log is usually SFI 11.',
    inputs: [
      { key: 'sfi', label: 'SFI', kind: 'number', min: 1, max: 30, initial: '1' },
      { key: 'record', label: 'Record', kind: 'number', min: 1, max: 255, initial: '1' },
    ],
    build: (values) => readRecord(values.number('sfi'), values.number('record')),
  },
  {
    id: 'get-data',
    title: 'Read a counter or the log format',
    note: 'Select an application first. A card need not have them all.',
    inputs: [
      {
        key: 'object',
        label: 'Object',
        kind: 'choice',
        initial: '9F36',
        choices: [
          ['9F36', 'Transaction counter'],
          ['9F13', 'Counter when last online'],
          ['9F17', 'PIN tries left'],
          ['9F4F', 'Log format'],
        ],
      },
    ],
    build: (values) => getData(toHex(values.bytes('object'))),
  },
  {
    id: 'verify',
    title: 'Verify the offline PIN',
    note: 'A wrong PIN uses up a try, as it would in a shop. Many cards want GET PROCESSING OPTIONS first.',
    inputs: [{ key: 'pin', label: 'PIN', kind: 'pin', min: 4, max: 12, isNumeric: true }],
    build: (values) =>
      buildCommand({ cla: 0, ins: INS.verify, p1: 0, p2: 0x80, data: pinBlock(values.text('pin'), 'format2') }),
  },
  {
    id: 'get-challenge',
    title: 'Get a challenge',
    note: 'Eight random bytes, which a terminal needs to encipher a PIN.',
    inputs: [],
    build: () => fromHex('00 84 00 00 00'),
  },
  {
    id: 'internal-authenticate',
    title: 'Have the card sign for DDA',
    note: 'After GET PROCESSING OPTIONS. The data is what the DDOL lists, usually four unpredictable bytes.',
    inputs: [{ key: 'data', label: 'DDOL data', kind: 'hex', min: 1, max: 252, initial: '01 23 45 67' }],
    build: (values) =>
      buildCommand({ cla: 0, ins: INS.internalAuthenticate, p1: 0, p2: 0, data: values.bytes('data'), expected: 256 }),
  },
]
