import { toNumber } from '../../bytes.ts'
import { type BitRule, bitFields, type Field, NO_YES } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { tlvFields } from '../../tlv/decode.ts'
import type { TlvNode } from '../../tlv/parse.ts'
import { objectIdentifier } from '../../tlv/values.ts'
import { labelOf } from '../iso/directory.ts'

// Reads DER by rules that follow the standard's ASN.1, into fields and into values by name.

/** One member of a SEQUENCE. Members are told apart by their order and their tags, and any may be missing. */
export interface Rule {
  /** Those of a CHOICE, with spaces between. */
  tags: string
  label: string
  /** The name under which its value is kept. */
  key?: string
  /** The rules for its members, or the one rule for all of a SEQUENCE OF. */
  inside?: readonly Rule[]
  repeats?: boolean
  secret?: boolean
  explain?(node: TlvNode): Pick<Field, 'explanation' | 'children' | 'warning'>
}

export type Values = Record<string, { node: TlvNode; text?: string } | undefined>

function fieldOf(node: TlvNode, rule: Rule, values: Values): Field {
  const { tag, offset, header, value, children, problem } = node
  const result: Field = { offset, length: header + value.length, tag, label: rule.label, value: toHex(value) }
  if (rule.secret) result.secret = true
  else {
    if (children) result.children = readMembers(children, rule.inside ?? [], values)
    if (!problem) Object.assign(result, rule.explain?.(node))
  }
  if (problem) result.warning = problem
  if (rule.key) values[rule.key] ??= { node, text: result.explanation }
  return result
}

/** What no rule knows is shown as plain TLV: the standard leaves room for more at the end of most structures. */
export function readMembers(nodes: readonly TlvNode[], rules: readonly Rule[], values: Values = {}): Field[] {
  let next = 0
  return nodes.flatMap((node) => {
    const index = rules.findIndex(({ tags }, at) => at >= next && tags.split(' ').includes(node.tag))
    const rule = rules[index]
    if (!rule) return tlvFields([node], {})
    next = rule.repeats ? index : index + 1
    return fieldOf(node, rule, values)
  })
}

type Maker = (tags: string, label: string, key?: string) => Rule

const explained =
  (explain: (value: Uint8Array) => string | undefined): Maker =>
  (tags, label, key) => ({ tags, label, key, explain: ({ value }) => ({ explanation: explain(value) }) })

/** Unsigned, because cards write a reference such as 81 without its leading zero. */
export const numberIn = (value?: Uint8Array): number | undefined =>
  value && value.length > 0 && value.length <= 5 ? toNumber(value) : undefined

export const plain: Maker = (tags, label, key) => ({ tags, label, key })
export const integer = explained((value) => numberIn(value)?.toString())
export const text = explained(labelOf)
export const boolean = explained(([byte]) => NO_YES[byte ? 1 : 0])
export const oid = explained(objectIdentifier)
export const time = explained((value) =>
  labelOf(value)?.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)Z$/, '$1-$2-$3 $4:$5:$6 UTC'),
)

export const oneOf = (tags: string, label: string, names: readonly string[], key?: string): Rule =>
  explained((value) => names[numberIn(value) ?? -1] ?? 'Unknown')(tags, label, key)

export const group = (tags: string, label: string, inside: readonly Rule[], key?: string): Rule => ({
  tags,
  label,
  inside,
  key,
})

export const listOf = (tags: string, label: string, each: Rule): Rule =>
  group(tags, label, [{ ...each, repeats: true }])

/** Bit 0 of a BIT STRING is the top one of the byte after the count of unused bits. */
export const hasBit = (value: Uint8Array | undefined, bit: number): boolean =>
  value !== undefined &&
  bit < (value.length - 1) * 8 - (value[0] ?? 0) &&
  ((value[1 + (bit >> 3)] ?? 0) & (0x80 >> (bit & 7))) !== 0

export const flags = (label: string, names: readonly string[], key?: string): Rule => ({
  tags: '03',
  label,
  key,
  explain({ value, offset, header }) {
    const set = names.filter((_, bit) => hasBit(value, bit))
    const children = Array.from(value.subarray(1, 1 + Math.ceil(names.length / 8)), (byte, index) => {
      const rules = names
        .slice(index * 8, index * 8 + 8)
        .map((name, bit): BitRule => [0x80 >> bit, name, () => (set.includes(name) ? 'Yes' : 'No')])
      return bitFields(offset + header + 1 + index, byte, rules)
    })
    return { explanation: set.join(', ') || 'None', children: children.flat() }
  },
})
