import type { Field } from '../field.ts'
import type { ExploredApplication, ExploreNode } from './types.ts'

/** Tells whether a node or a field itself has what is looked for. Give it masked ones, or it finds secrets. */
export interface Matcher {
  node(node: ExploreNode | ExploredApplication): boolean
  field(field: Field): boolean
}

/** Words are found in any case, and hex however it is spaced. */
export function matcherFor(query: string): Matcher {
  const words = query.trim().toLowerCase()
  const digits = query.replace(/[\s:]/g, '').toUpperCase()
  const hex = /^([\dA-F]{2})+$/.test(digits) ? digits : undefined
  const hasWords = (...texts: (string | null | undefined)[]) =>
    texts.some((text) => text?.toLowerCase().includes(words))
  function hasHex(value: string | null = ''): boolean {
    let at = hex && value ? value.indexOf(hex) : -1
    while (at > 0 && at % 2 === 1) at = (value as string).indexOf(hex as string, at + 1)
    return at >= 0
  }
  // One byte stands in most long values, so it counts only as a tag or as a whole value.
  const inValue = (value?: string | null) => (hex?.length === 2 ? value === hex : hasHex(value))
  return {
    node: (node) =>
      hasWords(node.label, node.note, ...node.warnings) ||
      ('aid' in node && inValue(node.aid)) ||
      (node.fields.length === 0 && inValue(node.hex)),
    field: ({ label, explanation, warning, tag, value, children }) =>
      hasWords(label, explanation, warning) ||
      (tag !== undefined && tag === hex) ||
      (!children?.some((child) => child.tag) && inValue(value)),
  }
}

const keptFields = (fields: readonly Field[], matcher: Matcher): Field[] =>
  fields.flatMap((field) => {
    if (matcher.field(field)) return field
    const children = keptFields(field.children ?? [], matcher)
    return children.length > 0 ? { ...field, children } : []
  })

/** What matches, with all that it holds and the way down to it. */
export function keptNodes<Node extends ExploreNode>(nodes: readonly Node[], matcher: Matcher): Node[] {
  return nodes.flatMap((node) => {
    if (matcher.node(node)) return [node]
    const [fields, children] = [keptFields(node.fields, matcher), keptNodes(node.children, matcher)]
    return fields.length + children.length > 0
      ? [{ ...node, hex: fields.length > 0 ? node.hex : undefined, fields, children }]
      : []
  })
}
