import { hexByte, toHex } from './hex.ts'

export interface Span {
  offset: number
  length: number
}

/** What a run of bytes is for. The screen colours by it. */
export type Role = 'header' | 'parameter' | 'length' | 'data' | 'check'

/** One node of the tree that every decoder returns. Offsets count from the start of the decoded bytes. */
export interface Field extends Span {
  label: string
  /** Hex of the field's contents (for a TLV object, without tag and length), or a bit pattern such as `..01....`. */
  value: string
  explanation?: string
  warning?: string
  /** The tag of a TLV object, in hex. */
  tag?: string
  role?: Role
  /** A PIN, a key or a card number. */
  secret?: boolean
  children?: Field[]
}

export interface Decoded {
  fields: Field[]
  warnings: string[]
}

export type FieldDetails = Omit<Field, keyof Span | 'label' | 'value'>

export function field(bytes: Uint8Array, offset: number, length: number, label: string, details?: FieldDetails): Field {
  return { offset, length, label, value: toHex(bytes.subarray(offset, offset + length)), ...details }
}

export function byteField(offset: number, byte: number, label: string, details?: FieldDetails): Field {
  return { offset, length: 1, label, value: hexByte(byte), ...details }
}

/** Marks the place where bytes should have followed. */
export function missingField(offset: number, label: string, warning: string): Field {
  return { offset, length: 0, label, value: '', warning }
}

/** The bits under `mask`, and what each of their values means. */
export type BitRule = [mask: number, label: string, meaning: readonly string[] | ((value: number) => string)]

export const NO_YES = ['No', 'Yes'] as const

export const isBitPattern = (value: string): boolean => value.includes('.')

/** A primitive TLV object. Any children that it has only spell out its value. */
export const isPlainObject = ({ tag, children }: Field): boolean =>
  tag !== undefined && /^[014589CD]/.test(tag) && !children?.some((child) => child.tag)

export function bitFields(offset: number, byte: number, rules: readonly BitRule[]): Field[] {
  return rules.map(([mask, label, meaning]) => {
    const bits = (byte & mask) / (mask & -mask)
    const value = [7, 6, 5, 4, 3, 2, 1, 0].map((bit) => ((mask >> bit) & 1 ? (byte >> bit) & 1 : '.')).join('')
    const explanation = typeof meaning === 'function' ? meaning(bits) : meaning[bits] || 'Reserved'
    return { offset, length: 1, label, value, explanation }
  })
}

/** Moves what another decoder made of some inner bytes to their place in the outer ones. */
export const shifted = (fields: readonly Field[], by: number): Field[] =>
  fields.map((each) => ({ ...each, offset: each.offset + by, children: each.children && shifted(each.children, by) }))

/** Every field, parents before their children. */
export function* walk(fields: readonly Field[]): Generator<Field> {
  for (const each of fields) {
    yield each
    if (each.children) yield* walk(each.children)
  }
}

/** Gathers the fields' warnings, each with its place. */
export function decoded(fields: Field[]): Decoded {
  const warnings = [...walk(fields)].flatMap(({ offset, warning }) => (warning ? `Offset ${offset}: ${warning}` : []))
  return { fields, warnings }
}

/** The first field with a label, at any depth. */
export const fieldLabelled = (fields: readonly Field[], label: string): Field | undefined =>
  [...walk(fields)].find((each) => each.label === label)

export const hasWarning = (fields: readonly Field[]): boolean => [...walk(fields)].some(({ warning }) => warning)

export const covers = (span: Span, offset: number): boolean =>
  offset >= span.offset && offset < span.offset + span.length

export const bytesIn = (bytes: Uint8Array, { offset, length }: Span): Uint8Array =>
  bytes.subarray(offset, offset + length)
