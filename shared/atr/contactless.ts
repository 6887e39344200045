import { quoted } from '../bytes.ts'
import { type BitRule, bitFields, type Decoded, decoded, type Field, field, missingField, NO_YES } from '../field.ts'
import { count, duration } from '../text.ts'
import { historicalFields } from './historical.ts'

/** A contactless card has no ATR; the reader makes one up that always starts 3B 8n 80 01 (PC/SC part 3). */
export const isContactless = ([ts, t0 = 0, td1, td2]: Uint8Array): boolean =>
  ts === 0x3b && t0 >> 4 === 8 && td1 === 0x80 && td2 === 0x01

const FRAME_SIZES = [16, 24, 32, 40, 48, 64, 96, 128, 256, 512, 1024, 2048, 4096].map((size) => count(size, 'byte'))

const rates = (bits: number) => `${[106, ...[212, 424, 848].filter((_, bit) => bits & (1 << bit))].join(', ')} kbit/s`

const BIT_RATES: BitRule[] = [
  [0x80, 'Same rate both ways', ['Not required', 'Required']],
  [0x70, 'Card to reader', rates],
  [0x07, 'Reader to card', rates],
]

/** 4,096 cycles of the 13.56 MHz carrier, doubled for each step. */
const frameTime = (steps: number) => (steps === 15 ? 'Reserved' : duration((4096 / 13_560) * 2 ** steps))

const withBits = (bytes: Uint8Array, offset: number, label: string, rules: BitRule[]): Field =>
  field(bytes, offset, 1, label, { role: 'parameter', children: bitFields(offset, bytes[offset] ?? 0, rules) })

/** Type B fills exactly 8 historical bytes from ATQB and ATTRIB. A type A card could send the same, but seldom does. */
export function fitsTypeB(historical: Uint8Array): boolean {
  const [first, , , , bitRates = 0, protocol = 0, , last = 0] = historical
  const reservedBitsClear = !(bitRates & 0x08) && !(protocol & 0x08) && !(last & 0x0f)
  return historical.length === 8 && first !== 0x80 && reservedBitsClear && (protocol & 1) === 1 && !quoted(historical)
}

export function typeBFields(bytes: Uint8Array, offset: number): Field[] {
  return [
    field(bytes, offset, 4, 'Application data', { explanation: 'From the ATQB' }),
    withBits(bytes, offset + 4, 'Bit rates', BIT_RATES),
    withBits(bytes, offset + 5, 'Frame size and protocol', [
      [0xf0, 'Largest frame', FRAME_SIZES],
      [0x01, 'ISO 14443-4', NO_YES],
    ]),
    withBits(bytes, offset + 6, 'Timing and options', [
      [0xf0, 'Frame waiting time', frameTime],
      [0x04, 'Application data coding', ['Proprietary', 'ISO 14443-3']],
      [0x02, 'NAD supported', NO_YES],
      [0x01, 'CID supported', NO_YES],
    ]),
    withBits(bytes, offset + 7, 'From the answer to ATTRIB', [
      [0xf0, 'Buffer length (MBLI)', (index) => (index ? count(2 ** (index - 1), 'frame') : 'Not given')],
    ]),
  ]
}

const ATS_BYTES: [flag: number, label: string, bits: BitRule[]][] = [
  [0x10, 'TA1', BIT_RATES],
  [
    0x20,
    'TB1',
    [
      [0xf0, 'Frame waiting time', frameTime],
      [0x0f, 'Start-up guard time', (steps) => (steps ? frameTime(steps) : 'None')],
    ],
  ],
  [
    0x40,
    'TC1',
    [
      [0x02, 'CID supported', NO_YES],
      [0x01, 'NAD supported', NO_YES],
    ],
  ],
]

/** The answer to select of an ISO 14443-4 type A card, without its CRC. */
export function decodeAts(bytes: Uint8Array): Decoded {
  const [length, t0] = bytes
  if (length === undefined) return decoded([missingField(0, 'TL', 'The ATS is empty.')])
  const warning =
    length === bytes.length ? undefined : `TL says ${count(length, 'byte')}, but the ATS has ${bytes.length}.`
  const fields = [field(bytes, 0, 1, 'TL', { role: 'length', explanation: `${count(length, 'byte')} in all`, warning })]
  if (t0 === undefined) return decoded(fields)

  const present = ATS_BYTES.filter(([flag]) => t0 & flag)
  const format = withBits(bytes, 1, 'T0', [
    [0x70, 'Bytes that follow', () => present.map(([, label]) => label).join(', ') || 'None'],
    [0x0f, 'Largest frame', FRAME_SIZES],
  ])
  fields.push({ ...format, role: 'header' })
  for (const [, label, bits] of present) {
    const offset = fields.length
    if (offset === bytes.length)
      return decoded([...fields, missingField(offset, label, `The ATS ends before ${label}.`)])
    fields.push(withBits(bytes, offset, label, bits))
  }
  const rest = { offset: fields.length, length: bytes.length - fields.length }
  if (rest.length > 0) {
    const children = historicalFields(bytes, rest)
    fields.push(field(bytes, rest.offset, rest.length, 'Historical bytes', { role: 'data', children }))
  }
  return decoded(fields)
}
