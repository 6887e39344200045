import { explainStatus } from '../apdu/status.ts'
import { quoted, toNumber } from '../bytes.ts'
import { nameAid } from '../cards/aids.ts'
import { type BitRule, bitFields, byteField, type Field, field, NO_YES, type Span } from '../field.ts'
import { hexByte, toHex } from '../hex.ts'
import { count } from '../text.ts'
import { lifeCycle } from '../tlv/values.ts'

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

const OBJECT_NAMES: Record<number, string> = {
  0x1: 'Country code',
  0x2: 'Issuer identification number',
  0x3: 'Card service data',
  0x4: 'Initial access data',
  0x5: 'Card issuer data',
  0x6: 'Pre-issuing data',
  0x7: 'Card capabilities',
  0x8: 'Status indicator',
  0xf: 'Application identifier',
}

/** One byte of life cycle, two of status word, or all three. */
function statusFields(bytes: Uint8Array, offset: number, length: number): Field[] {
  const fields: Field[] = []
  if (length !== 2) fields.push(field(bytes, offset, 1, 'Life cycle', { explanation: lifeCycle(bytes[offset] ?? 0) }))
  if (length !== 1) {
    const at = offset + length - 2
    const sw = toNumber(bytes.subarray(at, at + 2))
    fields.push(field(bytes, at, 2, 'Status word', { explanation: sw ? explainStatus(sw).meaning : 'Not indicated' }))
  }
  return fields
}

/** EF.ATR has the same objects as BER-TLV, each under 40 plus its compact tag. */
export function objectDetails(bytes: Uint8Array, tag: number, offset: number, value: Uint8Array): Partial<Field> {
  const [first] = value
  if (first === undefined) return {}
  if (tag === 0x3) return { children: bitFields(offset, first, SERVICE_DATA) }
  if (tag === 0x8 && value.length <= 3) return { children: statusFields(bytes, offset, value.length) }
  if (tag === 0xf) return { explanation: nameAid(value) }
  if (tag !== 0x7) return { explanation: value.length > 2 ? quoted(value) : undefined }
  const children = CAPABILITIES.slice(0, value.length).map(([label, bits], index) =>
    field(bytes, offset + index, 1, label, { children: bitFields(offset + index, value[index] ?? 0, bits) }),
  )
  return { children }
}

/** Compact TLV: the tag in the high half of a byte, the length in the low half. */
function compactTlv(bytes: Uint8Array, start: number, end: number): Field[] {
  const fields: Field[] = []
  for (let offset = start; offset < end; ) {
    const head = bytes[offset] ?? 0
    const length = head & 0x0f
    const left = end - offset - 1
    if (length > left) {
      const warning = `Compact TLV byte ${hexByte(head)} announces ${count(length, 'byte')}, with only ${left} left.`
      return [...fields, field(bytes, offset, end - offset, 'Not compact TLV', { warning })]
    }
    const value = bytes.subarray(offset + 1, offset + 1 + length)
    const label = OBJECT_NAMES[head >> 4] ?? 'Reserved object'
    const details = objectDetails(bytes, head >> 4, offset + 1, value)
    fields.push({ offset, length: length + 1, tag: hexByte(head), label, value: toHex(value), ...details })
    offset += length + 1
  }
  return fields
}

/** Historical bytes as ISO 7816-4 lays them out, in an ATR or an ATS. */
export function historicalFields(bytes: Uint8Array, { offset, length }: Span): Field[] {
  const end = offset + length
  const indicator = bytes[offset] ?? 0
  const category = (explanation: string, warning?: string) =>
    byteField(offset, indicator, 'Category', { explanation, warning })

  if (indicator === 0x80) return [category('Compact TLV objects'), ...compactTlv(bytes, offset + 1, end)]
  if (indicator === 0x00) {
    const meaning = 'Compact TLV objects, then three status bytes'
    if (length < 4) return [category(meaning, `Category 00 needs three status bytes, with only ${length - 1} left.`)]
    const status = field(bytes, end - 3, 3, 'Status indicator', { children: statusFields(bytes, end - 3, 3) })
    return [category(meaning), ...compactTlv(bytes, offset + 1, end - 3), status]
  }
  if (indicator === 0x10 && length > 1) {
    return [category('A reference to the directory follows'), field(bytes, offset + 1, 1, 'DIR data reference')]
  }
  return [category(indicator >> 4 === 8 ? 'Reserved' : 'Proprietary format')]
}
