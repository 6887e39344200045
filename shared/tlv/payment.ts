import { cardNumbersIn, looksLikeCardNumber } from '../cards/card-numbers.ts'
import { covers, type Decoded, decoded, type Field, field, isPlainObject, type Span } from '../field.ts'
import { toHex } from '../hex.ts'
import { clip, mergeSpans } from '../mask.ts'
import { infoOf, isSecret, objectField, tlvFields, tlvSecrets } from './decode.ts'
import { EMV_TAGS } from './emv-tags.ts'
import { parseTlv, type TlvNode } from './parse.ts'
import type { TagTable } from './values.ts'

// TLV from a payment card, where EMV's tags hold in every template, and a card number may lie anywhere.

const IN_DIGITS = ['57', '5A', '9F6B']
/** In bytes. */
const SHORTEST_NUMBER = 6
const LONGEST_TRACK_2 = 19

const valueSpan = ({ offset, header, value }: TlvNode): Span => ({ offset: offset + header, length: value.length })

/** Universal tags, such as 01, are no part of EMV. */
const isUsual = ({ tag }: TlvNode) =>
  tag >= '40' && (tag.startsWith('D') ? tag.length > 2 : Boolean(infoOf(tag, EMV_TAGS)))

/** The digits that follow a secret whose length is too short, and so read as a broken or unknown object. */
function overrun(bytes: Uint8Array, { tag, value }: TlvNode, next?: TlvNode): Span[] {
  const isWhole = toHex(value).endsWith('F') || (tag === '5A' && looksLikeCardNumber(value))
  if (isWhole || !next || next.kind === 'padding' || (!next.problem && isUsual(next))) return []
  const rest = toHex(bytes.subarray(next.offset, next.offset + LONGEST_TRACK_2))
  const [digits = ''] = /^[\dD]{2,}F?/.exec(rest) ?? []
  const length = digits.length >> 1
  return value.length + length < SHORTEST_NUMBER ? [] : [{ offset: next.offset, length }]
}

function secretsAmong(bytes: Uint8Array, nodes: readonly TlvNode[], tags: TagTable, isCutOff = false): Span[] {
  return nodes.flatMap((node, index) => {
    if (isSecret(node.tag, tags)) {
      const mayOverrun = !isCutOff && IN_DIGITS.includes(node.tag)
      return [valueSpan(node), ...(mayOverrun ? overrun(bytes, node, nodes[index + 1]) : [])]
    }
    if (node.children) return secretsAmong(bytes, node.children, tags, Boolean(node.problem))
    return looksLikeCardNumber(node.value) ? [valueSpan(node)] : []
  })
}

/** `nodes` are what `bytes` parse as. */
export const paymentSecrets = (bytes: Uint8Array, nodes: readonly TlvNode[], tags: TagTable): Span[] =>
  mergeSpans([...secretsAmong(bytes, nodes, tags), ...cardNumbersIn(bytes, true)])

/** Marks the fields that hold a secret. Where it has been misread as TLV, its tags and warnings would tell its digits. */
function withSecrets(bytes: Uint8Array, fields: readonly Field[], secrets: readonly Span[]): Field[] {
  return fields.map((each) => {
    const { offset, length, value, children } = each
    if (clip(secrets, each).length === 0) return each
    const header = { offset, length: length - value.length / 2 }
    if (secrets.some((span) => covers(span, offset)) || clip(secrets, header).length > 0) {
      return field(bytes, offset, length, 'Not TLV', { secret: true, warning: 'Card data stands where a tag should.' })
    }
    if (children && !isPlainObject(each)) return { ...each, children: withSecrets(bytes, children, secrets) }
    return { ...each, secret: true }
  })
}

function fieldsOf(nodes: readonly TlvNode[], tags: TagTable): Field[] {
  return nodes.map((node) => objectField(node, nodes, tags, true, (children) => fieldsOf(children, tags)))
}

export const paymentFields = (
  bytes: Uint8Array,
  nodes: readonly TlvNode[],
  tags: TagTable,
  secrets = paymentSecrets(bytes, nodes, tags),
): Field[] => withSecrets(bytes, fieldsOf(nodes, tags), secrets)

/** As `decodeTlv`, and with the parts and bits of each value as its children. */
export function explainTlv(bytes: Uint8Array): Decoded {
  const nodes = parseTlv(bytes)
  // Tag 99 and the like are secrets only where their template says so.
  const secrets = mergeSpans([...tlvSecrets(nodes), ...paymentSecrets(bytes, nodes, {})])
  return decoded(withSecrets(bytes, tlvFields(nodes, EMV_TAGS, undefined, true), secrets))
}
