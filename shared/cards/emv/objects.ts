import { parseTlv, type TlvNode } from '../../tlv/parse.ts'

function* within(nodes: readonly TlvNode[]): Generator<TlvNode> {
  for (const node of nodes) {
    if (node.kind === 'object') yield node
    yield* within(node.children ?? [])
  }
}

/** Every data object, in whatever template it stands. */
export const objectsIn = (data: Uint8Array): TlvNode[] => [...within(parseTlv(data))]

/** The value of the first whole object with this tag. */
export const valueIn = (data: Uint8Array, tag: string): Uint8Array | undefined =>
  objectsIn(data).find((node) => node.tag === tag && !node.problem)?.value
