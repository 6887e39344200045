import { toNumber } from '../../bytes.ts'
import { toHex } from '../../hex.ts'
import { count } from '../../text.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'

export type Structure = 'directory' | 'transparent' | 'records' | 'cyclic' | 'objects'

/** What the reply to SELECT says of a file. A card may leave out any of it. */
export interface FileControl {
  id?: number
  /** A DF's name, in hex. */
  name?: string
  structure?: Structure
  /** The card keeps it for its own use, as it does keys and PINs. */
  isInternal?: boolean
  size?: number
  /** Only where all records have the same. */
  recordLength?: number
  recordCount?: number
  sfi?: number
  lifeCycle?: number
}

export const valueIn = (nodes: readonly TlvNode[] | undefined, tag: string): Uint8Array | undefined =>
  nodes?.find((node) => node.tag === tag && !node.problem)?.value

const numberOf = (value?: Uint8Array) => (value && value.length > 0 && value.length <= 4 ? toNumber(value) : undefined)

/** Tag 82: the descriptor byte, the data coding byte, then a record's length and the number of records. */
function described(value: Uint8Array = new Uint8Array()): FileControl {
  const [descriptor] = value
  if (descriptor === undefined || descriptor & 0x80) return {}
  const [category, kind] = [(descriptor >> 3) & 7, descriptor & 7]
  if (category === 7) return { structure: kind ? 'objects' : 'directory' }
  const isInternal = category === 1 || undefined
  if (kind < 2) return { structure: kind ? 'transparent' : undefined, isInternal }
  const isVariable = kind === 4 || kind === 5
  return {
    structure: kind < 6 ? 'records' : 'cyclic',
    isInternal,
    recordLength: (!isVariable && numberOf(value.subarray(2, 4))) || undefined,
    recordCount: numberOf(value.subarray(4, 6)),
  }
}

/** Reads an FCP, or an FCI with its parameters directly inside or in an FCP of their own. */
export function parseControl(data: Uint8Array): FileControl {
  const outer = parseTlv(data).find(({ tag }) => tag === '62' || tag === '6F')?.children ?? []
  const objects = [...(outer.find(({ tag }) => tag === '62')?.children ?? []), ...outer]
  const [id, name] = [valueIn(objects, '83'), valueIn(objects, '84')]
  const descriptor = described(valueIn(objects, '82'))
  return {
    ...descriptor,
    structure: descriptor.structure ?? (name ? 'directory' : undefined),
    id: id?.length === 2 ? toNumber(id) : undefined,
    name: name?.length ? toHex(name) : undefined,
    // Not tag 81, which counts the card's own bookkeeping too.
    size: numberOf(valueIn(objects, '80')),
    sfi: (valueIn(objects, '88')?.[0] ?? 0) >> 3 || undefined,
    lifeCycle: valueIn(objects, '8A')?.[0],
  }
}

/** Its size in a few words, such as "3 records of 16 bytes". */
export function describeSize({ structure, size, recordCount, recordLength }: FileControl): string | undefined {
  if (structure === 'directory') return undefined
  if (recordCount === undefined) return size === undefined ? undefined : count(size, 'byte')
  return count(recordCount, 'record') + (recordLength ? ` of ${count(recordLength, 'byte')}` : '')
}
