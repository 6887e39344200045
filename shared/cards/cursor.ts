import { type BitRule, bitFields, type Field, type FieldDetails, field, shifted } from '../field.ts'
import { toHex } from '../hex.ts'
import { count } from '../text.ts'
import type { Format } from '../tlv/values.ts'

/** The fields inside a value, counted from its start. */
export type Parts = (value: Uint8Array) => Field[]

/** The rules for each of a value's first bytes. */
export const bitsOf =
  (...bytes: (readonly BitRule[])[]): Parts =>
  (value) =>
    bytes.slice(0, value.length).flatMap((rules, index) => bitFields(index, value[index] as number, rules))

/** Reads fields that follow one another with no tags. Where the bytes end too soon it says so once, and reads no more. */
export class Cursor {
  readonly fields: Field[] = []
  readonly #bytes: Uint8Array
  #offset = 0
  #isShort = false

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes
  }

  /** What has not been read yet. */
  get ahead(): Uint8Array {
    return this.#bytes.subarray(this.#offset)
  }

  get left(): number {
    return this.#bytes.length - this.#offset
  }

  /** Gives the value, unless it is cut short. */
  take(length: number, label: string, format?: Format, parts?: Parts): Uint8Array | undefined {
    return this.#add(0, length, label, format, parts)
  }

  /** A value after its length, which is one byte or, as in BER, 81 or 82 and then one or two. */
  counted(label: string, format?: Format, parts?: Parts, form: 'byte' | 'ber' = 'byte'): Uint8Array | undefined {
    const [first = 0, second = 0, third = 0] = this.ahead
    if (form === 'ber' && first === 0x81) return this.#add(2, second, label, format, parts)
    if (form === 'ber' && first === 0x82) return this.#add(3, (second << 8) | third, label, format, parts)
    return this.#add(1, first, label, format, parts)
  }

  /** Ends with one field for whatever is left. */
  rest(label: string, details?: FieldDetails): Field[] {
    if (this.left > 0) this.fields.push(field(this.#bytes, this.#offset, this.left, label, details))
    this.#offset = this.#bytes.length
    return this.fields
  }

  /** Ends where nothing should be left. */
  end(): Field[] {
    return this.rest('Extra bytes', { warning: `The format has no place for the last ${count(this.left, 'byte')}.` })
  }

  #add(header: number, length: number, label: string, format?: Format, parts?: Parts): Uint8Array | undefined {
    if (this.#isShort) return undefined
    const [offset, start] = [this.#offset, this.#offset + header]
    const value = this.#bytes.subarray(start, start + length)
    const found: Field = { offset, length: Math.min(header + length, this.left), label, value: toHex(value) }
    this.fields.push(found)
    this.#offset += found.length
    this.#isShort = found.length < header + length
    if (this.#isShort) {
      found.warning = `The data ends early: this takes ${count(header + length, 'byte')}, with only ${found.length} left.`
      return undefined
    }
    const explanation = length === 0 ? 'None' : format?.(value)
    if (explanation) found.explanation = explanation
    if (parts && length > 0) found.children = shifted(parts(value), start)
    return value
  }
}
