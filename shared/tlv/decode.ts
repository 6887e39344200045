import { equal } from '../bytes.ts'
import { type Decoded, decoded, type Field, type Span } from '../field.ts'
import { fromHex, toHex } from '../hex.ts'
import { EMV_TAGS } from './emv-tags.ts'
import {
  AUTHENTICATION_TAGS,
  CARD_RECOGNITION_TAGS,
  FILE_CONTROL_TAGS,
  INTERINDUSTRY_TAGS,
  PUBLIC_KEY_TAGS,
} from './iso-tags.ts'
import { guessTlv, parseTlv, type TlvNode } from './parse.ts'
import { type TagTable, text } from './values.ts'

/** 1.2.840.114283.1, which opens GlobalPlatform's card recognition data. */
const CARD_RECOGNITION_OID = fromHex('2A864886FC6B01')
const TAG_CLASSES = ['Universal', 'Application', 'Context-specific', 'Private']

const tagClass = (tag: string): number => Number.parseInt(tag.charAt(0), 16) >> 2

/** A context-specific tag means what its template says: 82 describes a file in an FCP, and is the AIP in EMV. */
function tagsInside(node: TlvNode, outer: TagTable, parent?: TlvNode): TagTable {
  const first = node.children?.[0]
  if (node.tag === '62' || node.tag === '6F') return FILE_CONTROL_TAGS
  if (node.tag === '7C') return AUTHENTICATION_TAGS
  if (node.tag === '7F49') return PUBLIC_KEY_TAGS
  if (node.tag === '73' && first && equal(first.value, CARD_RECOGNITION_OID)) return CARD_RECOGNITION_TAGS
  if (node.tag === 'A5') return !parent || parent.tag === '6F' ? EMV_TAGS : {}
  if (node.tag in EMV_TAGS) return EMV_TAGS
  const isWrapper = node.tag === '61' || node.tag === '73' || tagClass(node.tag) === 3
  return isWrapper && outer === EMV_TAGS ? outer : {}
}

/** A card number is one wherever it stands. Tag 99 is too common elsewhere to be hidden outside EMV's templates. */
const isSecret = (tag: string, tags: TagTable): boolean =>
  Boolean((tags[tag] ?? INTERINDUSTRY_TAGS[tag] ?? (tag.length > 2 ? EMV_TAGS[tag] : undefined))?.secret)

export function tlvFields(nodes: readonly TlvNode[], tags = EMV_TAGS, parent?: TlvNode): Field[] {
  return nodes.map((node) => {
    const { tag, value, children, problem } = node
    const common = { offset: node.offset, length: node.header + value.length }
    if (node.kind === 'padding') return { ...common, label: 'Padding', value: toHex(value) }
    if (node.kind === 'unreadable') return { ...common, label: 'Not TLV', value: toHex(value), warning: problem }

    const info = tags[tag] ?? INTERINDUSTRY_TAGS[tag]
    const label = info?.name ?? `${TAG_CLASSES[tagClass(tag)]} tag`
    const result: Field = { ...common, tag, label, value: toHex(value) }
    if (isSecret(tag, tags)) result.secret = true
    else if (children) result.children = tlvFields(children, tagsInside(node, tags, parent), node)
    const explanation = children ? undefined : (info ? info.format : value.length > 3 ? text : undefined)?.(value)
    if (explanation) result.explanation = explanation
    if (problem) result.warning = problem
    return result
  })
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
export const secretsIn = (bytes: Uint8Array, offset = 0): Span[] =>
  bytes.some((byte) => SECRET_STARTS.has(byte)) ? tlvSecrets(guessTlv(bytes, offset) ?? []) : []

export const decodeTlv = (bytes: Uint8Array): Decoded => decoded(tlvFields(parseTlv(bytes)))
