import { create } from 'zustand'
import { readerKey } from '../../../shared/readers.ts'
import { makeRoom } from '../fold.ts'
import type { Row } from '../rows.ts'
import { LIVE, sourceWith, useSources } from '../sources.ts'
import { useLog } from '../store.ts'

/** A source's id, and the key of one of its readers, or nothing for all of them. */
export interface Side {
  source: number
  reader: string
}

export const COMPARISON_ID = 'log-comparison'

/** `sides` is absent while no comparison is open. Its second is absent until there is something to compare with. */
export const useComparison = create<{ sides?: [Side, Side?]; hidesSame: boolean }>(() => ({ hidesSame: false }))

export const wholeOf = (source: number): Side => ({ source, reader: '' })

export const rowsOn = ({ source, reader }: Side): Row[] =>
  sourceWith(source).rows.filter((row) => !reader || readerKey(row.reader) === reader)

export const setSides = (sides: [Side, Side?]): void => useComparison.setState({ sides })

/** Two files that were opened one after the other find each other. A single one meets the live log. */
function likelySides(): [Side, Side?] {
  const { source } = useLog.getState()
  const ids = useSources.getState().files.map(({ id }) => id)
  const other = ids.findLast((id) => id !== source)
  if (source === LIVE) return other ? [wholeOf(other), wholeOf(LIVE)] : [wholeOf(LIVE)]
  return other ? [wholeOf(Math.min(source, other)), wholeOf(Math.max(source, other))] : [wholeOf(source), wholeOf(LIVE)]
}

export const showComparison = (): void => useLog.setState({ isComparing: true })

export function startComparison(): void {
  setSides(likelySides())
  showComparison()
  makeRoom(60)
}

export function closeComparison(): void {
  useComparison.setState({ sides: undefined })
  useLog.setState({ isComparing: false })
}

export const toggleSame = (): void => useComparison.setState(({ hidesSame }) => ({ hidesSame: !hidesSame }))
