import { buildCommand } from '../../apdu/command.ts'
import { concat } from '../../bytes.ts'
import { type CommandForm, choice, type FormInput, type FormValues } from '../forms.ts'
import { pinBlock } from '../pins.ts'
import { DF_GSM, DF_TELECOM, ISIM, ISIM_AID, type KnownFile, MASTER, USIM, USIM_AID } from './files.ts'

const GSM = 0xa0
const NOTHING: Uint8Array = new Uint8Array()

const apdu = (cla: number, ins: number, p1: number, p2: number, data = NOTHING, expected?: number) =>
  buildCommand({ cla, ins, p1, p2, data, expected })

const CARD = choice('card', 'Card', [
  ['00', 'UICC'],
  ['A0', 'GSM SIM'],
])
const WHICH = choice('which', 'PIN', [
  ['01', 'PIN 1'],
  ['02', 'PIN 2'],
])
const LENGTH: FormInput = { key: 'length', label: 'Length', kind: 'number', min: 1, max: 256, initial: '256' }
const RAND: FormInput = { key: 'rand', label: 'RAND', kind: 'hex', min: 16, max: 16 }

const code = (key: string, label: string, min = 4): FormInput => ({
  key,
  label,
  kind: 'pin',
  min,
  max: 8,
  isNumeric: true,
})

const byIdentifier = (cla: number, id: Uint8Array) => apdu(cla, 0xa4, 0, cla ? 0 : 4, id, cla ? undefined : 256)

/** Its files that the log can decode. */
const filesOf = ({ files = {} }: KnownFile, prefix = '') =>
  Object.entries(files)
    .filter(([, file]) => file.codec && file.holds !== 'keys')
    .map(([id, { name, title }]): [string, string] => [prefix + id, `${name}: ${title}`])
    .sort(([, a], [, b]) => (a < b ? -1 : 1))

/** `initial` is the path of one of the directory's files. */
const selectByPath = (directory: KnownFile, name: string, initial: string): CommandForm => ({
  id: `select-${name.toLowerCase()}-file`,
  title: `SELECT a file of the ${name}`,
  note: directory === MASTER ? 'On a UICC, from anywhere.' : `Select the ${name} first.`,
  inputs: [{ ...choice('file', 'File', filesOf(directory, initial.slice(0, -4))), initial }],
  build: (values) => apdu(0, 0xa4, 8, 4, values.bytes('file'), 256),
})

function reference(values: FormValues, ins: number, isFirst: boolean): number {
  if (values.number('card') !== GSM) return isFirst ? 0x01 : 0x81
  // UNBLOCK CHV alone calls the first one 00.
  return isFirst ? Number(ins !== 0x2c) : 2
}

/** Only PIN 1 can be disabled, so those forms have no choice of PIN. */
const withCodes = (id: string, title: string, note: string, ins: number, inputs: FormInput[]): CommandForm => ({
  id,
  title,
  note,
  inputs: [CARD, ...inputs],
  build(values) {
    const isFirst = !inputs.includes(WHICH) || values.number('which') === 1
    const blocks = inputs.filter(({ kind }) => kind === 'pin').map(({ key }) => pinBlock(values.text(key), 'padded'))
    return apdu(values.number('card'), ins, 0, reference(values, ins, isFirst), concat(...blocks))
  },
})

const USES_TRY = 'A wrong PIN uses up a try.'

export const SIM_FORMS: readonly CommandForm[] = [
  {
    id: 'select-application',
    title: 'SELECT an application',
    note: 'By the start of its AID, on a UICC.',
    inputs: [
      choice('aid', 'Application', [
        [USIM_AID, 'USIM'],
        [ISIM_AID, 'ISIM'],
      ]),
    ],
    build: (values) => apdu(0, 0xa4, 4, 4, values.bytes('aid'), 256),
  },
  selectByPath(MASTER, 'MF', '2FE2'),
  selectByPath(USIM, 'USIM', '7FFF6F07'),
  selectByPath(ISIM, 'ISIM', '7FFF6F02'),
  {
    id: 'select-gsm-file',
    title: 'SELECT a file of a GSM SIM',
    note: 'Select its directory first.',
    inputs: [
      choice('file', 'File', [
        ['3F00', 'MF'],
        ['2FE2', 'EF.ICCID, in the MF'],
        ['7F20', DF_GSM.name],
        ...filesOf(DF_GSM),
        ['7F10', DF_TELECOM.name],
        ...filesOf(DF_TELECOM),
      ]),
    ],
    build: (values) => byIdentifier(GSM, values.bytes('file')),
  },
  {
    id: 'select',
    title: 'SELECT by identifier',
    note: 'A file of the current directory, or a directory next to it.',
    inputs: [CARD, { key: 'file', label: 'Identifier', kind: 'hex', min: 2, max: 2, initial: '3F00' }],
    build: (values) => byIdentifier(values.number('card'), values.bytes('file')),
  },
  {
    id: 'read-binary',
    title: 'READ BINARY',
    note: 'Reads the selected file. A GSM SIM wants no more than the size that SELECT gave.',
    inputs: [CARD, { key: 'offset', label: 'Offset', kind: 'number', min: 0, max: 32_767, initial: '0' }, LENGTH],
    build(values) {
      const offset = values.number('offset')
      return apdu(values.number('card'), 0xb0, offset >> 8, offset & 0xff, NOTHING, values.number('length'))
    },
  },
  {
    id: 'read-record',
    title: 'READ RECORD',
    note: 'Reads a record of the selected file. A GSM SIM wants the length that SELECT gave.',
    inputs: [CARD, { key: 'record', label: 'Record', kind: 'number', min: 1, max: 254, initial: '1' }, LENGTH],
    build: (values) => apdu(values.number('card'), 0xb2, values.number('record'), 4, NOTHING, values.number('length')),
  },
  {
    id: 'status',
    title: 'STATUS',
    note: 'Describes the current directory, with the state of the PINs.',
    inputs: [CARD],
    // 22 bytes are all that a GSM SIM must have.
    build: (values) =>
      values.number('card') ? apdu(GSM, 0xf2, 0, 0, NOTHING, 22) : apdu(0x80, 0xf2, 0, 0, NOTHING, 256),
  },
  {
    id: 'tries',
    title: 'Tries left',
    note: 'Asks a UICC without using a try. A GSM SIM tells them with STATUS.',
    inputs: [
      choice('code', 'Of', [
        ['2001', 'PIN 1'],
        ['2081', 'PIN 2'],
        ['2C01', 'PUK 1'],
        ['2C81', 'PUK 2'],
      ]),
    ],
    build: (values) => apdu(0, values.number('code') >> 8, 0, values.number('code') & 0xff),
  },
  withCodes('verify', 'VERIFY PIN', USES_TRY, 0x20, [WHICH, code('pin', 'Code')]),
  withCodes('change-pin', 'CHANGE PIN', USES_TRY, 0x24, [WHICH, code('pin', 'Present code'), code('new', 'New code')]),
  withCodes('disable-pin', 'DISABLE PIN', `PIN 1 is no longer asked for. ${USES_TRY}`, 0x26, [code('pin', 'PIN 1')]),
  withCodes('enable-pin', 'ENABLE PIN', `PIN 1 is asked for again. ${USES_TRY}`, 0x28, [code('pin', 'PIN 1')]),
  withCodes('unblock-pin', 'UNBLOCK PIN', 'Ten wrong PUKs block the PIN for good.', 0x2c, [
    WHICH,
    code('puk', 'PUK', 8),
    code('new', 'New code'),
  ]),
  {
    id: 'authenticate',
    title: 'AUTHENTICATE',
    note: "Answers a network's challenge, and advances the card's sequence number. Select the USIM or ISIM first.",
    inputs: [RAND, { key: 'autn', label: 'AUTN', kind: 'hex', min: 16, max: 16 }],
    build: (values) => apdu(0, 0x88, 0, 0x81, concat([16], values.bytes('rand'), [16], values.bytes('autn')), 256),
  },
  {
    id: 'run-gsm-algorithm',
    title: 'RUN GSM ALGORITHM',
    note: 'Select DF.GSM or the USIM first. Some cards allow only so many runs in their life.',
    inputs: [CARD, RAND],
    build: (values) =>
      values.number('card')
        ? apdu(GSM, 0x88, 0, 0, values.bytes('rand'))
        : apdu(0, 0x88, 0, 0x80, concat([16], values.bytes('rand')), 256),
  },
]
