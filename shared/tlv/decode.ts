import { equal } from '../bytes.ts'
import { cardNumbersIn } from '../cards/card-numbers.ts'
import { type Decoded, decoded, type Field, type Span, shifted } from '../field.ts'
import { fromHex, toHex } from '../hex.ts'
import { mergeSpans } from '../mask.ts'
import { EMV_TAGS } from './emv-tags.ts'
import {
  AUTHENTICATION_TAGS,
  CARD_RECOGNITION_TAGS,
  FILE_CONTROL_TAGS,
  INTERINDUSTRY_TAGS,
  PUBLIC_KEY_TAGS,
} from './iso-tags.ts'
import { guessTlv, parseTlv, type TlvNode } from './parse.ts'
import { tagsFor } from './scheme-tags.ts'
import { type TagInfo, type TagTable, text } from './values.ts'

/** 1.2.840.114283.1, which opens GlobalPlatform's card recognition data. */
const CARD_RECOGNITION_OID = fromHex('2A864886FC6B01')
const TAG_CLASSES = ['Universal', 'Application', 'Context-specific', 'Private']

const tagClass = (tag: string): number => Number.parseInt(tag.charAt(0), 16) >> 2

const isEmv = (tags: TagTable) => '9F38' in tags

const valueAmong = (nodes: readonly TlvNode[] | undefined, wanted: string) =>
  nodes?.find(({ tag }) => tag === wanted)?.value

function schemeOf(template: TlvNode, nameTag: string): TagTable {
  const name = valueAmong(template.children, nameTag)
  return tagsFor(name && toHex(name.subarray(0, 5)))
}

/** A context-specific tag means what its template says: 82 describes a file in an FCP, and is the AIP in EMV. */
function tagsInside(node: TlvNode, outer: TagTable, parent?: TlvNode): TagTable {
  const first = node.children?.[0]
  if (node.tag === '62' || node.tag === '6F') return FILE_CONTROL_TAGS
  if (node.tag === '7C') return AUTHENTICATION_TAGS
  if (node.tag === '7F49') return PUBLIC_KEY_TAGS
  if (node.tag === '73' && first && equal(first.value, CARD_RECOGNITION_OID)) return CARD_RECOGNITION_TAGS
  if (node.tag === 'A5' && parent) return parent.tag === '6F' ? schemeOf(parent, '84') : {}
  if (node.tag in EMV_TAGS) return isEmv(outer) ? outer : EMV_TAGS
  if (!isEmv(outer)) return {}
  if (node.tag === '61') return schemeOf(node, '4F')
  return node.tag === '73' || tagClass(node.tag) === 3 ? outer : {}
}

export const infoOf = (tag: string, tags: TagTable): TagInfo | undefined => tags[tag] ?? INTERINDUSTRY_TAGS[tag]

const nameOf = (tag: string, tags: TagTable) => infoOf(tag, tags)?.name ?? `${TAG_CLASSES[tagClass(tag)]} tag`

/** A card number is one wherever it stands. Tag 99 is too common elsewhere to be hidden outside EMV's templates. */
export const isSecret = (tag: string, tags: TagTable): boolean =>
  Boolean((infoOf(tag, tags) ?? (tag.length > 2 ? EMV_TAGS[tag] : undefined))?.secret)

/** One node of `level`. `hasParts` gives a value its bits as children, and `inside` reads a template's contents. */
export function objectField(
  node: TlvNode,
  level: readonly TlvNode[],
  tags: TagTable,
  hasParts: boolean,
  inside?: (children: TlvNode[]) => Field[],
): Field {
  const { tag, value, children, problem } = node
  const common = { offset: node.offset, length: node.header + value.length }
  if (node.kind === 'padding') return { ...common, label: 'Padding', value: toHex(value) }
  if (node.kind === 'unreadable') return { ...common, label: 'Not TLV', value: toHex(value), warning: problem }

  const info = infoOf(tag, tags)
  const result: Field = { ...common, tag, label: nameOf(tag, tags), value: toHex(value) }
  if (isSecret(tag, tags)) result.secret = true
  else if (children) result.children = inside?.(children)
  const format = info ? info.format : value.length > 3 ? text : undefined
  const explanation = children ? undefined : format?.(value, (other) => valueAmong(level, other))
  if (explanation) result.explanation = explanation
  const parts = hasParts && !children ? info?.parts?.(value, (other) => nameOf(other, tags)) : undefined
  if (parts?.length) result.children = shifted(parts, node.offset + node.header)
  if (problem) result.warning = problem
  return result
}

export function tlvFields(nodes: readonly TlvNode[], tags = EMV_TAGS, parent?: TlvNode, hasParts = false): Field[] {
  return nodes.map((node) =>
    objectField(node, nodes, tags, hasParts, (inner) =>
      tlvFields(inner, tagsInside(node, tags, parent), node, hasParts),
    ),
  )
}

/** The spans that `tlvFields` would mark as secret, without the cost of its labels. */
export function tlvSecrets(nodes: readonly TlvNode[], tags = EMV_TAGS, parent?: TlvNode): Span[] {
  return nodes.flatMap((node) => {
    if (isSecret(node.tag, tags)) return { offset: node.offset + node.header, length: node.value.length }
    return node.children ? tlvSecrets(node.children, tagsInside(node, tags, parent), node) : []
  })
}

/** The first bytes of the tags that `isSecret` knows. */
const SECRET_STARTS = new Set(
  Object.entries({ ...INTERINDUSTRY_TAGS, ...EMV_TAGS }).flatMap(([tag, { secret }]) =>
    secret ? fromHex(tag)[0] : [],
  ),
)

/** The same for bytes of unknown format. Most need no parsing to show that they have none. */
export function secretsIn(bytes: Uint8Array, offset = 0): Span[] {
  if (!bytes.some((byte) => SECRET_STARTS.has(byte))) return []
  const tagged = tlvSecrets(guessTlv(bytes, offset) ?? [])
  const stray = cardNumbersIn(bytes).map((span) => ({ ...span, offset: offset + span.offset }))
  return stray.length > 0 ? mergeSpans([...tagged, ...stray]) : tagged
}

/** The structure alone: only a template has children. */
export const decodeTlv = (bytes: Uint8Array): Decoded => decoded(tlvFields(parseTlv(bytes)))
