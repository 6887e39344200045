import { fromHex } from '../../hex.ts'
import type { CommandForm } from '../forms.ts'
import { selectByName } from '../iso/navigate.ts'
import { selectCommand } from '../iso/select.ts'
import { PKCS15_AID } from './dialect.ts'

export const PKCS15_FORMS: readonly CommandForm[] = [
  {
    id: 'select-application',
    title: 'Select the token',
    note: 'By its AID. Some tokens can be selected only by their path, which is usually 3F00 5015.',
    inputs: [],
    build: () => selectByName(fromHex(PKCS15_AID)),
  },
  {
    id: 'select-directory',
    title: "Select one of the token's own files",
    note: 'Select the token first. The ODF says where its other directories are.',
    inputs: [
      {
        key: 'file',
        label: 'File',
        kind: 'choice',
        initial: '5031',
        choices: [
          ['5031', 'Object directory (ODF)'],
          ['5032', 'TokenInfo'],
          ['5033', 'UnusedSpace'],
        ],
      },
    ],
    build: (values) => selectCommand(values.bytes('file')),
  },
]
