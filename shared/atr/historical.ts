import { explainStatus } from '../apdu/status.ts'
import { quoted, toNumber } from '../bytes.ts'
import { nameAid } from '../cards/aids.ts'
import { byteField, type Field, field, type Span } from '../field.ts'
import { hexByte, toHex } from '../hex.ts'
import { count } from '../text.ts'
import { lifeCycle } from '../tlv/values.ts'
import { capabilityFields, serviceFields } from './card-features.ts'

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

function objectDetails(bytes: Uint8Array, tag: number, offset: number, value: Uint8Array): Partial<Field> {
  const [first] = value
  if (first === undefined) return {}
  if (tag === 0x3) return { children: serviceFields(offset, first) }
  if (tag === 0x8 && value.length <= 3) return { children: statusFields(bytes, offset, value.length) }
  if (tag === 0xf) return { explanation: nameAid(value) }
  if (tag !== 0x7) return { explanation: value.length > 2 ? quoted(value) : undefined }
  return { children: capabilityFields(offset, value) }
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
