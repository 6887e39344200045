import { littleEndian } from '../../bytes.ts'
import type { CommandForm, FormInput, FormValues } from '../forms.ts'
import { CODE, wrapped } from './codes.ts'

const IN_APPLICATION = 'Select its application first.'
/** What one frame holds beside the file, the offset and the length. */
const MOST_WRITTEN_BYTES = 52

const FILE: FormInput = { key: 'file', label: 'File', kind: 'number', min: 0, max: 31, initial: '1' }
const triple = (key: string, label: string): FormInput => ({
  key,
  label,
  kind: 'number',
  min: 0,
  max: 0xffffff,
  initial: '0',
})

const file = (values: FormValues) => [values.number('file')]
const three = (values: FormValues, key: string) => littleEndian(values.number(key), 3)

const plain = (id: string, title: string, note: string, code: number): CommandForm => ({
  id,
  title,
  note,
  inputs: [],
  build: () => wrapped(code),
})

const ofFile = (id: string, title: string, code: number): CommandForm => ({
  id,
  title,
  note: IN_APPLICATION,
  inputs: [FILE],
  build: (values) => wrapped(code, file(values)),
})

export const DESFIRE_FORMS: CommandForm[] = [
  plain('version', 'Get version', 'The first of three frames.', CODE.version),
  plain('next-frame', 'Next frame', 'Fetches the frame that 91 AF has announced.', CODE.more),
  plain('free-memory', 'Free memory', 'On an EV1 or later.', CODE.freeMemory),
  plain('applications', 'List applications', 'Select the application 000000 first.', CODE.applicationIds),
  {
    id: 'select',
    title: 'Select application',
    note: '000000 is the card itself.',
    inputs: [{ key: 'aid', label: 'AID, high byte first', kind: 'hex', min: 3, max: 3, initial: '000000' }],
    build: (values) => wrapped(CODE.selectApplication, values.bytes('aid').toReversed()),
  },
  plain('key-settings', 'Get key settings', 'Of the selected application, or of the card.', CODE.keySettings),
  {
    id: 'key-version',
    title: 'Get key version',
    note: 'Of a key of the selected application, or of the card.',
    inputs: [{ key: 'key', label: 'Key', kind: 'number', min: 0, max: 13, initial: '0' }],
    build: (values) => wrapped(CODE.keyVersion, [values.number('key')]),
  },
  plain('files', 'List files', 'Of the selected application.', CODE.fileIds),
  ofFile('file-settings', 'Get file settings', CODE.fileSettings),
  {
    id: 'read-data',
    title: 'Read data',
    note: IN_APPLICATION,
    inputs: [FILE, triple('offset', 'Offset'), triple('length', 'Length (0 for all)')],
    build: (values) => wrapped(CODE.readData, file(values), three(values, 'offset'), three(values, 'length')),
  },
  ofFile('value', 'Get value', CODE.value),
  {
    id: 'read-records',
    title: 'Read records',
    note: `They come oldest first. ${IN_APPLICATION}`,
    inputs: [FILE, triple('skip', 'Newest records to skip'), triple('count', 'Records (0 for all)')],
    build: (values) => wrapped(CODE.readRecords, file(values), three(values, 'skip'), three(values, 'count')),
  },
  {
    id: 'write-data',
    title: 'Write data',
    note: 'To a file that is free to write. A backup file changes only with Commit.',
    inputs: [
      FILE,
      triple('offset', 'Offset'),
      { key: 'data', label: 'Data', kind: 'hex', min: 1, max: MOST_WRITTEN_BYTES },
    ],
    build(values) {
      const data = values.bytes('data')
      return wrapped(CODE.writeData, file(values), three(values, 'offset'), littleEndian(data.length, 3), data)
    },
  },
  plain('commit', 'Commit', 'Makes the changes to backup, value and record files count.', CODE.commit),
]
