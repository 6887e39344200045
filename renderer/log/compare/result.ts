import { create } from 'zustand'
import { type Comparison, type ComparisonRow, compareSessions } from '../../../shared/trace/compare.ts'
import { useApp } from '../../app/store.ts'
import { inspect } from '../../inspector/store.ts'
import type { Row } from '../rows.ts'
import { rowsOn, useComparison } from './store.ts'
import { comparedSubject } from './subject.ts'

interface Result {
  /** The lines as they were, so that the rows stand still while the live log grows. */
  lines: [Row[], Row[]]
  comparison: Comparison
}

/** `result` is absent while it is being worked out. */
export const useResult = create<{ result?: Result; selected?: ComparisonRow }>(() => ({}))

let timer: ReturnType<typeof setTimeout> | undefined

export function compareAgain(): void {
  clearTimeout(timer)
  useResult.setState({ result: undefined, selected: undefined })
  const [a, b] = useComparison.getState().sides ?? []
  if (!a || !b) return
  // Long logs take a moment, so the page first says that it is at work.
  timer = setTimeout(() => {
    const lines: Result['lines'] = [rowsOn(a), rowsOn(b)]
    useResult.setState({ result: { lines, comparison: compareSessions(...lines, useApp.getState().reveal) } })
  }, 30)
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
