import { concat, isPrintable, toNumber, word } from '../bytes.ts'
import { fromHex, hexByte, toHex } from '../hex.ts'
import { count } from '../text.ts'

const MAX_TLV_DEPTH = 32
const MAX_TAG_BYTES = 4
const MAX_LENGTH_BYTES = 4

export interface TlvNode {
  /** `padding` is filler between objects; `unreadable` is the rest of a level after a broken tag or length. */
  kind: 'object' | 'padding' | 'unreadable'
  /** In hex; empty unless this is an object. */
  tag: string
  offset: number
  /** The size of tag and length together. */
  header: number
  value: Uint8Array
  /** Present on a constructed object within the depth limit. */
  children?: TlvNode[]
  problem?: string
}

/** ISO 7816-4 allows 00 and FF between objects. A lone FF before other bytes starts a private tag, such as FF40. */
function paddingLength(bytes: Uint8Array): number {
  let length = 0
  while (bytes[length] === 0x00 || bytes[length] === 0xff) length++
  const startsTag = length === 1 && bytes[0] === 0xff && bytes.length > 1
  return startsTag ? 0 : length
}

/** Reads a tag and a length, or says why not. */
function readHeader(bytes: Uint8Array): { tag: string; header: number; length: number } | string {
  let size = 1
  if (((bytes[0] ?? 0) & 0x1f) === 0x1f) {
    do size++
    while (size <= MAX_TAG_BYTES && (bytes[size - 1] ?? 0) & 0x80)
  }
  if (size > MAX_TAG_BYTES) return `The tag is longer than ${MAX_TAG_BYTES} bytes.`
  if (size > bytes.length) return 'The data ends inside a tag.'

  const tag = toHex(bytes.subarray(0, size))
  const first = bytes[size]
  if (first === undefined) return `Tag ${tag} has no length.`
  if (first < 0x80) return { tag, header: size + 1, length: first }
  if (first === 0x80) return `Tag ${tag} has the indefinite length 80, which ISO 7816-4 does not allow.`
  if (first > 0x80 + MAX_LENGTH_BYTES) return `Tag ${tag} has the length byte ${hexByte(first)}; the highest is 84.`
  const header = size + 1 + (first - 0x80)
  if (header > bytes.length) return `The data ends inside the length of tag ${tag}.`
  return { tag, header, length: toNumber(bytes.subarray(size + 1, header)) }
}

function readNode(bytes: Uint8Array, offset: number, depth: number): TlvNode {
  const padding = paddingLength(bytes)
  if (padding) return { kind: 'padding', tag: '', offset, header: 0, value: bytes.subarray(0, padding) }

  const start = readHeader(bytes)
  if (typeof start === 'string') return { kind: 'unreadable', tag: '', offset, header: 0, value: bytes, problem: start }

  const { tag, header, length } = start
  const value = bytes.subarray(header, header + length)
  const node: TlvNode = { kind: 'object', tag, offset, header, value }
  if (value.length < length) {
    node.problem = `Tag ${tag} is truncated: its length says ${count(length, 'byte')}, with only ${value.length} left.`
  }
  const constructed = ((bytes[0] ?? 0) & 0x20) !== 0
  if (constructed && depth === MAX_TLV_DEPTH && value.length > 0) {
    node.problem ??= `Tag ${tag} is nested ${MAX_TLV_DEPTH} levels deep, the limit; its contents are not decoded.`
  } else if (constructed) {
    node.children = parseTlv(value, offset + header, depth + 1)
  }
  return node
}

/** Parses BER-TLV as far as it goes. `offset` is where the bytes stand in a larger message. Never throws. */
export function parseTlv(bytes: Uint8Array, offset = 0, depth = 1): TlvNode[] {
  const nodes: TlvNode[] = []
  for (let position = 0; position < bytes.length; ) {
    const node = readNode(bytes.subarray(position), offset + position, depth)
    nodes.push(node)
    position += node.header + node.value.length
  }
  return nodes
}

const isSound = (nodes: TlvNode[]): boolean => nodes.every((node) => !node.problem && isSound(node.children ?? []))

const COMMON_TEMPLATES = new Set(['61', '62', '64', '65', '6E', '6F', '70', '73', '77', '7C', '7F49', 'A5'])

/** Tag 5A or 57, short, and starting with decimal digits: random bytes seldom are. */
const isCardNumber = ({ tag, value }: TlvNode): boolean =>
  (tag === '5A' || tag === '57') && value.length <= 19 && /^(\d{4}$|\d{6})/.test(toHex(value))

/** Parses bytes of unknown format if they are sound BER-TLV, hold a card number, or start as a well-known template does. */
export function guessTlv(bytes: Uint8Array, offset = 0): TlvNode[] | undefined {
  const nodes = parseTlv(bytes, offset)
  const [first] = nodes
  if (first?.kind !== 'object') return undefined
  if (isSound(nodes)) return first.value.length > 0 || first.children ? nodes : undefined
  if (nodes.some(isCardNumber)) return nodes
  // Text such as "application" starts with 61 too.
  const inner = first.children?.[0]
  const isText = bytes.every(isPrintable)
  return COMMON_TEMPLATES.has(first.tag) && inner?.kind === 'object' && !isText ? nodes : undefined
}

export function encodeTlv(tag: string, ...parts: ArrayLike<number>[]): Uint8Array {
  const value = concat(...parts)
  const size = value.length
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, ...word(size)]
  return concat(fromHex(tag), length, value)
}
