import type { Branch } from '../explore/branch.ts'
import { type BitRule, bitFields, type Field, field, shifted, walk } from '../field.ts'
import { toHex } from '../hex.ts'
import { tlvFields } from '../tlv/decode.ts'
import { parseTlv } from '../tlv/parse.ts'
import type { TagInfo } from '../tlv/values.ts'

// PIV and OpenPGP ignore the bit of a tag that says whether it holds other objects, so their tables say that.

export interface ObjectInfo extends TagInfo {
  /** The objects that it holds. */
  inside?: ObjectTable
  /** Its parts, counted from the start of its value. Nothing if the value does not have the form that it should. */
  parts?: (value: Uint8Array) => Field[] | undefined
}

export type ObjectTable = Readonly<Record<string, ObjectInfo>>

/** A value that comes without its tag and length. */
export function valueField(value: Uint8Array, { name, format, inside, parts, secret }: ObjectInfo): Field {
  if (secret) return field(value, 0, value.length, name, { secret })
  if (value.length === 0) return field(value, 0, 0, name)
  const children = inside ? objectFields(value, inside) : parts?.(value)
  const details =
    parts && !children ? { warning: `${name} does not have the standard form.` } : { explanation: format?.(value) }
  return field(value, 0, value.length, name, { ...details, children })
}

export function objectFields(bytes: Uint8Array, table: ObjectTable): Field[] {
  return parseTlv(bytes).flatMap((node) => {
    const { tag, offset, header, value, problem } = node
    const info = node.kind === 'object' && table[tag]
    if (!info) return tlvFields([node], {})
    const inner = valueField(value, info)
    const children = inner.children && shifted(inner.children, offset + header)
    return { ...inner, tag, offset, length: header + value.length, children, warning: problem ?? inner.warning }
  })
}

/** A part of a fixed size, with its meaning in words or bit by bit. */
export type Part = [size: number, label: string, meaning?: TagInfo['format'] | BitRule[]]

/** Nothing if the value is too short for the parts. What follows them is shown as it is. */
export function partsOf(value: Uint8Array, parts: readonly Part[]): Field[] | undefined {
  let end = 0
  const fields = parts.map(([size, label, meaning]) => {
    const offset = end
    end += size
    const details = Array.isArray(meaning)
      ? { children: bitFields(offset, value[offset] ?? 0, meaning) }
      : { explanation: meaning?.(value.subarray(offset, end)) }
    return field(value, offset, size, label, details)
  })
  if (end > value.length) return undefined
  return end < value.length ? [...fields, field(value, end, value.length - end, 'Further bytes')] : fields
}

/** Words for a value, by its hex. */
export const named =
  (names: Readonly<Record<string, string>>) =>
  (value: Uint8Array): string | undefined =>
    names[toHex(value)]

/** By a tag or a label. */
export const findField = (fields: readonly Field[] | undefined, name: string): Field | undefined =>
  [...walk(fields ?? [])].find(({ tag, label }) => tag === name || label === name)

/** Marks a node whose bytes are malformed, by the first fault in them. */
export function withFaults(branch: Branch): Branch {
  const fault = [...walk(branch.node.fields)].find(({ warning }) => warning)?.warning
  return fault ? branch.warn(fault) : branch
}

/** An ISO class without secure messaging, under which the data would be a cryptogram. */
export const isPlainClass = (cla: number): boolean => (cla & 0xec) === 0 || (cla & 0xe0) === 0x40
