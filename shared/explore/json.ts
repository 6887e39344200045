import { type Field, walk } from '../field.ts'
import { shownExploration } from './shown.ts'
import { type Exploration, type ExploreNode, nodesIn } from './types.ts'

/** A node is a field whose children are its own fields, and then its nodes. Offsets start anew in each node. */
function asField(node: ExploreNode): Field {
  const { kind, label, note, warnings, hex = '', sources, attachment } = node
  const field = {
    offset: 0,
    length: hex.length / 2,
    label,
    value: hex,
    explanation: note,
    warning: warnings.join(' ') || undefined,
  }
  const more = { kind, commands: sources.map(({ command }) => command), pem: attachment?.text }
  return { ...field, ...more, children: contentsOf(node) }
}

const contentsOf = ({ fields, children }: ExploreNode): Field[] => [...fields, ...children.map(asField)]

/** Each warning at or below a node, with the label of the node that has it. */
export const warningsIn = (top: ExploreNode): string[] =>
  [...nodesIn([top])].flatMap(({ label, warnings, fields }) =>
    [...warnings, ...[...walk(fields)].flatMap(({ warning }) => warning ?? [])].map((text) => `${label}: ${text}`),
  )

/** What `inspect --json` prints, and the app saves. */
export function explorationJson(found: Exploration, reveal: boolean) {
  const { atr, applications, notes, withheld, commands, problem } = shownExploration(found, reveal)
  return {
    atr,
    applications: applications.map((each) => ({
      aid: each.aid,
      label: each.label,
      fields: contentsOf(each),
      application: each.application,
      note: each.note,
      summary: each.facts.map(({ label, value }) => ({ label, value })),
      warnings: warningsIn(each),
    })),
    notes,
    withheld,
    commands,
    problem,
  }
}
