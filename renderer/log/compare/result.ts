import { create } from 'zustand'
import { type Problem, toProblem } from '../../../shared/errors.ts'
import type { Comparison, ComparisonRow } from '../../../shared/trace/compare.ts'
import { useApp } from '../../app/store.ts'
import { inspect } from '../../inspector/store.ts'
import { runAside } from '../aside.ts'
import type { Row } from '../rows.ts'
import { rowsOn, useComparison } from './store.ts'
import { comparedSubject } from './subject.ts'

interface Result {
  /** The lines as they were, so that the rows stand still while the live log grows. */
  lines: [Row[], Row[]]
  comparison: Comparison
}

/** With neither `result` nor `problem`, it is being worked out. */
export const useResult = create<{ result?: Result; problem?: Problem; selected?: ComparisonRow }>(() => ({}))

let underWay: AbortController | undefined

export function compareAgain(): void {
  underWay?.abort()
  underWay = new AbortController()
  useResult.setState({}, true)
  const [a, b] = useComparison.getState().sides ?? []
  if (!a || !b) return
  const lines: Result['lines'] = [rowsOn(a), rowsOn(b)]
  const input = { sizeOfA: lines[0].length, reveal: useApp.getState().reveal }
  runAside('compare', [lines[0].concat(lines[1]), input], underWay.signal).then(
    ({ items: rows, rest }) => useResult.setState({ result: { lines, comparison: { ...rest, rows } } }),
    (error) => useResult.setState({ problem: toProblem(error) }),
  )
}

useComparison.subscribe((state, before) => state.sides !== before.sides && compareAgain())
useApp.subscribe((state, before) => state.reveal !== before.reveal && compareAgain())

export function selectCompared(selected?: ComparisonRow): void {
  const { result } = useResult.getState()
  if (!selected || !result) return
  useResult.setState({ selected })
  inspect(comparedSubject(selected, result.lines))
}

/** After the last difference comes the first. */
export function goToDifference(direction: 1 | -1): void {
  const { result, selected } = useResult.getState()
  const rows = result?.comparison.rows ?? []
  const cursor = selected ? rows.indexOf(selected) : -1
  const differs = ({ likeness }: ComparisonRow) => likeness !== 'same'
  selectCompared(
    direction > 0
      ? (rows.find((row, index) => index > cursor && differs(row)) ?? rows.find(differs))
      : (rows.findLast((row, index) => index < cursor && differs(row)) ?? rows.findLast(differs)),
  )
}
