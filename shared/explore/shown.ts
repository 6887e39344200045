import { maskFields, maskHex, withoutSecretTags } from '../mask.ts'
import { type Exploration, type ExploredApplication, type ExploreNode, type Fact, nodesIn } from './types.ts'

/** As long for every secret, so that it tells nothing. */
export const MASKED_FACT = '********'

function shownNode<Node extends ExploreNode>(node: Node, reveal: boolean): Node {
  const { hex, fields, secrets, isRedacted } = node
  const children = node.children.map((child) => shownNode(child, reveal))
  if (secrets.length === 0 || (reveal && !isRedacted)) return { ...node, children }
  return {
    ...node,
    hex: hex && maskHex(hex, secrets),
    fields: maskFields(withoutSecretTags(fields, secrets), secrets),
    children,
  }
}

function shownApplication(application: ExploredApplication, reveal: boolean): ExploredApplication {
  const isRedacted = [...nodesIn([application])].some((node) => node.isRedacted)
  const shown = (fact: Fact) => (fact.isSecret && (!reveal || isRedacted) ? { ...fact, value: MASKED_FACT } : fact)
  return { ...shownNode(application, reveal), facts: application.facts.map(shown) }
}

/** An exploration as it may be shown, searched and exported. */
export const shownExploration = (found: Exploration, reveal: boolean): Exploration => ({
  ...found,
  applications: found.applications.map((each) => shownApplication(each, reveal)),
})
