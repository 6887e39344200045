import { capabilityFields, serviceFields } from '../../atr/card-features.ts'
import { type BitRule, bitFields, type Field, NO_YES } from '../../field.ts'
import { tlvFields } from '../../tlv/decode.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'
import { FILE_STRUCTURES, size } from '../../tlv/values.ts'
import { compactRules, expandedRules, referencedRules } from './access.ts'
import { parseControl } from './control.ts'

/** The general fields of TLV objects, with what `more` can add to each. */
function refined(nodes: readonly TlvNode[], fields: Field[], more: (node: TlvNode) => Partial<Field>): Field[] {
  return fields.map((each, index) => {
    const node = nodes[index] as TlvNode
    return node.problem && !node.children ? each : { ...each, ...(each.secret ? {} : more(node)) }
  })
}

function descriptorBits(byte: number): BitRule[] {
  const shareable: BitRule = [0x40, 'Shareable', NO_YES]
  if ((byte & 0x38) === 0x38) return [shareable, [0x3f, 'Kind', (bits) => (bits & 7 ? 'EF of TLV objects' : 'DF')]]
  return [
    shareable,
    [0x38, 'Kind', (bits) => ['Working EF', 'Internal EF'][bits] ?? 'Proprietary EF'],
    [0x07, 'Structure', FILE_STRUCTURES],
  ]
}

function parameterDetails(node: TlvNode, isDirectory: boolean): Partial<Field> {
  const { tag, value, offset, header, children = [] } = node
  const [first = 0x80] = value
  if (tag === '82' && first < 0x80) return { children: bitFields(offset + header, first, descriptorBits(first)) }
  if (tag === '8B') return { explanation: referencedRules(value) }
  if (tag === '8C') return compactRules(node, isDirectory)
  return tag === 'AB' ? expandedRules(children, isDirectory) : {}
}

/** The reply to SELECT, with its descriptor and its access conditions down to the bits. Nothing if it has no template. */
export function controlFields(data: Uint8Array): Field[] | undefined {
  if (data[0] !== 0x62 && data[0] !== 0x6f) return undefined
  const isDirectory = parseControl(data).structure === 'directory'
  const inside = (nodes: readonly TlvNode[], fields: Field[], isTemplate: boolean): Field[] =>
    refined(nodes, fields, (node) => {
      if (node.tag !== '62' && node.tag !== '6F') return isTemplate ? parameterDetails(node, isDirectory) : {}
      return { children: inside(node.children ?? [], fields[nodes.indexOf(node)]?.children ?? [], true) }
    })
  const nodes = parseTlv(data)
  return inside(nodes, tlvFields(nodes), false)
}

const LIMITS = ['Longest command', 'Longest response']

/** EF.ATR/INFO, which says what the historical bytes have no room for. */
export function informationFields(data: Uint8Array): Field[] {
  const nodes = parseTlv(data)
  return refined(nodes, tlvFields(nodes, {}), ({ tag, offset, header, value, children = [] }) => {
    if (tag === '43' && value.length > 0) return { children: serviceFields(offset + header, value[0] ?? 0) }
    if (tag === '47') return { children: capabilityFields(offset + header, value) }
    if (tag !== '7F66') return {}
    const limit = (node: TlvNode) => {
      const label = node.tag === '02' && LIMITS[children.indexOf(node)]
      return label ? { label, explanation: size(node.value) } : {}
    }
    return { children: refined(children, tlvFields(children, {}), limit) }
  })
}

export const directoryFields = (data: Uint8Array): Field[] => tlvFields(parseTlv(data), {})
