import { type BitRule, bitFields, byteField, type Field, NO_YES } from '../field.ts'
import { count } from '../text.ts'

// What a card says that it can do, in its historical bytes or in EF.ATR/INFO.

const flags = (...labels: string[]): BitRule[] => labels.map((label, index) => [0x80 >> index, label, NO_YES])

const SERVICE_DATA: BitRule[] = [
  ...flags(
    'Selection by full DF name',
    'Selection by partial DF name',
    'Data objects in EF.DIR',
    'Data objects in EF.ATR',
  ),
  [0x0e, 'EF.DIR and EF.ATR are read by', ['READ RECORD', '', 'GET DATA', '', 'READ BINARY']],
  [0x01, 'Has an MF', ['Yes', 'No']],
]

const CAPABILITIES: [label: string, bits: BitRule[]][] = [
  [
    'Selection methods',
    flags(
      'DF by full name',
      'DF by partial name',
      'DF by path',
      'DF by file identifier',
      'Implicit DF selection',
      'Short EF identifiers',
      'Record numbers',
      'Record identifiers',
    ),
  ],
  [
    'Data coding',
    [
      [0x80, 'EFs of TLV structure', NO_YES],
      [0x60, 'Write behaviour', ['One-time write', 'Proprietary', 'Write OR', 'Write AND']],
      [0x10, 'FF may start a tag', NO_YES],
      [0x0f, 'Data unit', (power) => (power === 0 ? 'Half a byte' : count(2 ** (power - 1), 'byte'))],
    ],
  ],
  [
    'Chaining, lengths and channels',
    [
      ...flags('Command chaining', 'Extended Lc and Le', 'Length limits in EF.ATR'),
      [
        0x18,
        'Channel numbers assigned by',
        ['No logical channels', 'The reader', 'The card', 'The card or the reader'],
      ],
      [0x07, 'Logical channels', (bits) => (bits === 7 ? '8 or more' : `At most ${bits + 1}`)],
    ],
  ],
]

export const serviceFields = (offset: number, byte: number): Field[] => bitFields(offset, byte, SERVICE_DATA)

export const capabilityFields = (offset: number, value: Uint8Array): Field[] =>
  CAPABILITIES.slice(0, value.length).map(([label, bits], index) => {
    const byte = value[index] ?? 0
    return byteField(offset + index, byte, label, { children: bitFields(offset + index, byte, bits) })
  })
