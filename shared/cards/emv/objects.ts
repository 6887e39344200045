import { type Field, field } from '../../field.ts'
import { count } from '../../text.ts'
import { infoOf, objectField } from '../../tlv/decode.ts'
import { dolLength, parseDol } from '../../tlv/dol.ts'
import { EMV_TAGS } from '../../tlv/emv-tags.ts'
import { guessTlv, parseTlv, type TlvNode } from '../../tlv/parse.ts'
import type { TagTable } from '../../tlv/values.ts'

/** Some cards wrap their data in a tag that is not marked as a template. */
function opened(node: TlvNode): TlvNode {
  const isWrapper = node.kind === 'object' && (['53', '80'].includes(node.tag) || !infoOf(node.tag, EMV_TAGS))
  const children = isWrapper && !node.children ? guessTlv(node.value, node.offset + node.header) : undefined
  return children?.some(({ tag }) => tag >= '4F' && infoOf(tag, EMV_TAGS)) ? { ...node, children } : node
}

/** The objects of an FCI or a record. */
export const parseRecord = (data: Uint8Array): TlvNode[] => parseTlv(data).map(opened)

function* within(nodes: readonly TlvNode[]): Generator<TlvNode> {
  for (const node of nodes) {
    if (node.kind === 'object') yield node
    yield* within(node.children ?? [])
  }
}

/** Every data object, in whatever template it stands. */
export const objectsIn = (data: Uint8Array): TlvNode[] => [...within(parseRecord(data))]

/** The value of the first whole object with this tag. */
export const valueIn = (data: Uint8Array, tag: string): Uint8Array | undefined =>
  objectsIn(data).find((node) => node.tag === tag && !node.problem)?.value

/** The values that follow one another from `start` on, without tags or lengths, as a data object list has them. */
export function listedNodes(data: Uint8Array, list: Uint8Array, start = 0): TlvNode[] {
  let offset = start
  return parseDol(list).flatMap(({ tag, length }) => {
    const node = { kind: 'object' as const, tag, offset, header: 0, value: data.subarray(offset, offset + length) }
    offset += length
    return node.value.length > 0 ? node : []
  })
}

export const bareFields = (nodes: readonly TlvNode[], tags: TagTable): Field[] =>
  nodes.map((node) => objectField(node, nodes, tags, true))

/** The same as fields, with a warning if the data is not as long as the list says. */
export function listedFields(data: Uint8Array, list: Uint8Array, tags: TagTable, start = 0): Field[] {
  const fields = bareFields(listedNodes(data, list, start), tags)
  const [asked, given] = [dolLength(parseDol(list)), data.length - start]
  if (asked === given) return fields
  const warning = `The card's list calls for ${count(asked, 'byte')}, and there ${given === 1 ? 'is' : 'are'} ${given}.`
  const end = Math.min(start + asked, data.length)
  return [...fields, field(data, end, data.length - end, given > asked ? 'Left over' : 'Missing', { warning })]
}
