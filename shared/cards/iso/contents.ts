import { quoted } from '../../bytes.ts'
import { type Field, field } from '../../field.ts'
import { tlvFields } from '../../tlv/decode.ts'
import { guessTlv } from '../../tlv/parse.ts'

const MOST_QUOTED_BYTES = 256

/** The contents of a file whose format is unknown: TLV, text with its filler, or just bytes. */
export function contentFields(data: Uint8Array): Field[] {
  const nodes = guessTlv(data)
  if (nodes) return tlvFields(nodes)
  const used = data.findLastIndex((byte) => byte !== 0 && byte !== 0xff) + 1
  const explanation = used > 3 && used <= MOST_QUOTED_BYTES ? quoted(data.subarray(0, used)) : undefined
  if (!explanation) return [field(data, 0, data.length, 'Data', { role: 'data' })]
  const filler = used < data.length ? [field(data, used, data.length - used, 'Padding')] : []
  return [field(data, 0, used, 'Text', { role: 'data', explanation }), ...filler]
}
