import { type Field, shifted } from '../../field.ts'
import { tlvFields } from '../../tlv/decode.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'
import type { Format } from '../../tlv/values.ts'
import type { Parts } from '../cursor.ts'

/** GlobalPlatform gives a tag another meaning in each template, so each template has its own table. */
export interface Tag {
  name: string
  format?: Format
  parts?: Parts
  inside?: Tags
}

export type Tags = Readonly<Record<string, Tag>>

/** What `tags` does not know is left to the general tables. */
export const taggedFields = (nodes: readonly TlvNode[], tags: Tags): Field[] =>
  nodes.flatMap((node) => {
    const known = tags[node.tag]
    if (!known) return tlvFields([node], {})
    const [general] = tlvFields([{ ...node, children: undefined }], {}) as [Field]
    const parts = known.parts && node.value.length > 0 ? known.parts(node.value) : undefined
    const children = parts
      ? shifted(parts, node.offset + node.header)
      : node.children && taggedFields(node.children, known.inside ?? {})
    return { ...general, label: known.name, explanation: known.format?.(node.value), children }
  })

export const inTags =
  (tags: Tags): Parts =>
  (value) =>
    taggedFields(parseTlv(value), tags)
