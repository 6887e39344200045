import { covers, type Field, isBitPattern, type Role } from '../../shared/field.ts'

export interface TreeNode {
  /** Its index in the list, which stays the same when secrets are revealed. */
  id: number
  field: Field
  parent?: TreeNode
  depth: number
  /** The role of the outermost field around it. */
  role?: Role
}

/** The tree as a list, parents before their children. */
export function flatten(fields: Field[], parent?: TreeNode, nodes: TreeNode[] = []): TreeNode[] {
  for (const field of fields) {
    const node = {
      id: nodes.length,
      field,
      parent,
      depth: parent ? parent.depth + 1 : 0,
      role: parent?.role ?? field.role,
    }
    nodes.push(node)
    flatten(field.children ?? [], node, nodes)
  }
  return nodes
}

export const ancestors = ({ parent }: TreeNode): TreeNode[] => (parent ? [...ancestors(parent), parent] : [])

/** Bits start folded where their byte's own explanation already says the main thing. */
export function startsOpen({ explanation, children = [] }: Field): boolean {
  return !explanation || !children.every(({ value }) => isBitPattern(value))
}

/** The innermost of `nodes` that a whole byte belongs to. Of several readings of the same bytes, the first. */
export function nodeAt(nodes: TreeNode[], offset: number): TreeNode | undefined {
  const isInner = ({ field, parent }: TreeNode) => field.length !== parent?.field.length || field.tag !== undefined
  return nodes.findLast((node) => covers(node.field, offset) && isInner(node) && !isBitPattern(node.field.value))
}
