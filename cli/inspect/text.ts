import { warningsIn } from '../../shared/explore/json.ts'
import type { Exploration, ExploredApplication, ExploreNode } from '../../shared/explore/types.ts'
import { briefValue, fieldLines } from '../../shared/field-text.ts'
import { spaced } from '../../shared/hex.ts'
import { count } from '../../shared/text.ts'
import { dataLines } from '../exchange-output.ts'
import { columns } from '../output.ts'

const indented = (lines: string[]) => lines.map((line) => `  ${line}`)

const titleOf = (node: ExploreNode | ExploredApplication) =>
  [node.label, 'aid' in node && node.aid && spaced(node.aid), node.note && `(${node.note})`].filter(Boolean).join('  ')

export function treeLines(node: ExploreNode): string[] {
  const { warnings, hex, fields, children } = node
  const contents =
    fields.length > 0 ? fieldLines(fields, 0, briefValue) : dataLines(hex ?? '').map((line) => line.slice(2))
  return [
    titleOf(node),
    ...indented([...warnings.map((text) => `! ${text}`), ...contents, ...children.flatMap(treeLines)]),
  ]
}

export function summaryLines({ atr, applications }: Exploration): string[] {
  const linesOf = (application: ExploredApplication) => {
    const warnings = warningsIn(application)
    const more = warnings.length > 1 ? [`! And ${count(warnings.length - 1, 'more warning')}.`] : []
    const facts = columns(application.facts.map(({ label, value }) => [label, value]))
    return [
      '',
      titleOf(application),
      ...indented([...facts, ...warnings.slice(0, 1).map((text) => `! ${text}`), ...more]),
    ]
  }
  return [`ATR  ${spaced(atr)}`, ...applications.flatMap(linesOf)]
}
