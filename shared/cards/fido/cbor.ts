import { type Token, Tokenizer } from 'cborg'
import { type Field, field, shifted } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { count, visible } from '../../text.ts'
import type { Parts } from '../cursor.ts'

// CTAP2's CBOR as fields. The library reads each token, and this keeps where it lay.

/** CTAP2 allows four. */
const MOST_DEPTH = 8

export type Scalar = number | bigint | string | boolean | Uint8Array | null | undefined

/** What is known of a value. */
export interface Member {
  label: string
  /** Puts a value that is no map and no array into words. */
  format?(value: Scalar): string | undefined
  /** Inside a byte string. */
  parts?: Parts
  /** Of a map, by key. */
  members?: Members
  /** Of an array. */
  each?: Member
  /** The label of the member of a map that speaks for all of it. */
  headline?: string
  secret?: boolean
}

export type Members = Readonly<Record<string, Member>>

function inWords(value: Scalar): string {
  if (value instanceof Uint8Array) return count(value.length, 'byte')
  if (typeof value === 'boolean') return value ? 'Yes' : 'No'
  return typeof value === 'string' ? `"${visible(value)}"` : String(value)
}

class Reader {
  readonly #bytes: Uint8Array
  readonly #tokens: Tokenizer
  #isBroken = false

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes
    this.#tokens = new Tokenizer(bytes, { allowIndefinite: false, allowBigInt: true, allowUndefined: true })
  }

  get position(): number {
    return this.#isBroken ? this.#bytes.length : this.#tokens.pos()
  }

  /** `offset` is where the field starts, which for a map's member is at its key. */
  value(member: Member, depth: number, offset = this.position): Field {
    const start = this.position
    const token = this.#next(depth)
    if (typeof token === 'string') return this.#giveUp(member, offset, start, token)
    const isNested = !token.type.terminal
    const children = isNested ? this.#children(token, member, depth + 1) : undefined
    const content = token.value instanceof Uint8Array ? token.value : this.#bytes.subarray(start, this.position)
    const found: Field = { offset, length: this.position - offset, label: member.label, value: toHex(content) }
    if (member.secret) return { ...found, secret: true }
    if (children) return { ...found, explanation: summary(token, member, children), children }
    const parts = token.value instanceof Uint8Array ? member.parts?.(content) : undefined
    const explanation = member.format?.(token.value) ?? inWords(token.value)
    return { ...found, explanation, children: parts && shifted(parts, this.position - content.length) }
  }

  /** The next token, or what is wrong. */
  #next(depth: number): Token | string {
    if (this.#tokens.done()) return 'The data ends before this value.'
    if (depth > MOST_DEPTH) return `The CBOR is nested more than ${MOST_DEPTH} levels deep; the rest is not decoded.`
    try {
      const token = this.#tokens.next()
      return token.type.name === 'tag' ? 'CTAP2 allows no CBOR tags.' : token
    } catch {
      return 'This value is cut short, or is not CBOR as CTAP2 allows it.'
    }
  }

  #children({ type, value: size }: Token, { members, each }: Member, depth: number): Field[] {
    const children: Field[] = []
    // A size that lies ends with the data, since every value takes a byte.
    while (children.length < size && !this.#isBroken) {
      children.push(type.name === 'map' ? this.#member(members, depth) : this.value(each ?? { label: 'Item' }, depth))
    }
    return children
  }

  #member(members: Members = {}, depth: number): Field {
    const offset = this.position
    const key = this.#next(depth)
    if (typeof key === 'string' || !key.type.terminal) {
      const warning = typeof key === 'string' ? key : 'A key must be a number or a text.'
      return this.#giveUp({ label: 'Member' }, offset, offset, warning)
    }
    const known = Object.hasOwn(members, key.value) ? members[key.value] : undefined
    return this.value(known ?? { label: `Member ${inWords(key.value).slice(0, 40)}` }, depth, offset)
  }

  #giveUp({ label, secret }: Member, offset: number, start: number, warning: string): Field {
    this.#isBroken = true
    const value = toHex(this.#bytes.subarray(start))
    return { offset, length: this.position - offset, label, value, warning, secret }
  }
}

function summary({ type }: Token, { headline }: Member, children: readonly Field[]): string | undefined {
  if (children.length === 0) return 'None'
  if (type.name === 'map') return children.find(({ label }) => label === headline)?.explanation
  return children.flatMap(({ explanation }) => explanation ?? []).join(', ') || undefined
}

/** One value for each of `members`, as far as there are bytes. */
export function cborFields(bytes: Uint8Array, ...members: Member[]): Field[] {
  const reader = new Reader(bytes)
  const fields = members.flatMap((member) => (reader.position < bytes.length ? reader.value(member, 1) : []))
  const left = bytes.length - reader.position
  if (left > 0) fields.push(field(bytes, reader.position, left, 'Extra bytes', { warning: 'They follow the CBOR.' }))
  return fields
}
