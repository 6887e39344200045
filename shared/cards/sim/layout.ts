import { type BitRule, bitFields, type Field, field, missingField, shifted } from '../../field.ts'
import { count } from '../../text.ts'
import { tlvFields } from '../../tlv/decode.ts'
import { parseTlv } from '../../tlv/parse.ts'
import type { Format } from '../../tlv/values.ts'

// A SIM's data is either parts of fixed size one after another, or TLV objects whose tags depend on their place.

interface Meaning {
  format?: Format
  /** Fields within the value, with offsets from its start. */
  inside?(value: Uint8Array): Field[]
  secret?: boolean
}

export type Part = readonly [size: number, label: string, meaning?: Meaning]
export type Objects = Readonly<Record<string, Meaning & { name: string }>>

export const isUnused = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0xff)

/** The rules for each byte in turn. */
export const bits = (...rules: (readonly BitRule[])[]): Meaning => ({
  inside: (value) => [...value.subarray(0, rules.length)].flatMap((byte, at) => bitFields(at, byte, rules[at] ?? [])),
})

export const oneOf = (names: Readonly<Record<number, string>>, mask = 0xff): Meaning => ({
  format: ([byte = 0]) => names[byte & mask] ?? 'Reserved',
})

/** Rules for single bits, from the lowest up. An empty label skips one. */
export const flags = (labels: readonly string[], states: readonly string[] = ['No', 'Yes']): BitRule[] =>
  labels.flatMap((label, bit): BitRule[] => (label ? [[1 << bit, label, states]] : []))

export function explained(whole: Field, value: Uint8Array, { format, inside, secret }: Meaning = {}): Field {
  const explanation = format?.(value)
  const children = inside && shifted(inside(value), whole.offset + whole.length - value.length)
  return {
    ...whole,
    ...(explanation && { explanation }),
    ...(children?.length && { children }),
    ...(secret && { secret }),
  }
}

/** Data may end after the first `required` parts. */
export function layout(bytes: Uint8Array, parts: readonly Part[], required = parts.length): Field[] {
  const fields: Field[] = []
  let offset = 0
  for (const [index, [size, label, meaning]] of parts.entries()) {
    const left = bytes.length - offset
    if (size <= 0) continue
    if (left === 0) return index < required ? [...fields, missingField(offset, label, 'The data ends early.')] : fields
    if (left < size) {
      const warning = `It should have ${count(size, 'byte')}, but has ${left}.`
      return [...fields, field(bytes, offset, left, label, { warning, secret: meaning?.secret })]
    }
    fields.push(explained(field(bytes, offset, size, label), bytes.subarray(offset, offset + size), meaning))
    offset += size
  }
  const rest = bytes.subarray(offset)
  if (rest.length > 0) fields.push(field(bytes, offset, rest.length, isUnused(rest) ? 'Unused' : 'Further bytes'))
  return fields
}

export const chunks = (bytes: Uint8Array, size: number): Uint8Array[] =>
  Array.from({ length: Math.floor(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size))

/** Entries of one size. Each run of empty ones is a single field. */
export function entries(bytes: Uint8Array, [size, label, meaning]: Part, isEmpty = isUnused): Field[] {
  const parts: [number, string, Meaning?][] = []
  for (const [index, entry] of chunks(bytes, size).entries()) {
    const last = parts.at(-1)
    if (!isEmpty(entry)) parts.push([size, `${label} ${index + 1}`, meaning])
    else if (last?.[1] === 'Unused') last[0] += size
    else parts.push([size, 'Unused'])
  }
  return layout(bytes, parts)
}

/** BER-TLV, with the FF that fills a file or a record after it. */
export const objectFields = (bytes: Uint8Array, objects: Objects): Field[] =>
  parseTlv(bytes).flatMap((node) => {
    if (node.kind === 'padding') return field(bytes, node.offset, node.value.length, 'Unused')
    const known = objects[node.tag]
    if (!known) return tlvFields([node], {})
    const plain = tlvFields([{ ...node, children: undefined }], { [node.tag]: { name: known.name } })
    return plain.map((each) => explained(each, node.value, known))
  })

export const template = (name: string, objects: Objects): Objects[string] => ({
  name,
  inside: (value) => objectFields(value, objects),
})
