import { ArrowDown, ArrowUp, FolderOpen } from 'lucide-react'
import { useMemo } from 'react'
import { count, grouped } from '../../../shared/text.ts'
import type { Comparison, Likeness } from '../../../shared/trace/compare.ts'
import { Button } from '../../ui/button.tsx'
import { Callout } from '../../ui/callout.tsx'
import { Checkbox } from '../../ui/checkbox.tsx'
import { EmptyState } from '../../ui/empty-state.tsx'
import { attempt } from '../../ui/notices.tsx'
import { chooseLog } from '../open.ts'
import { LIVE, useSources } from '../sources.ts'
import { ComparedTable } from './compared-table.tsx'
import { compareAgain, goToDifference, selectCompared, useResult } from './result.ts'
import { SideChoice } from './side-choice.tsx'
import { rowsOn, type Side, setSides, toggleSame, useComparison, wholeOf } from './store.ts'

const PHRASES: Record<Likeness, (size: number) => string> = {
  'reply-differs': (size) => count(size, 'reply differs', 'replies differ'),
  'command-differs': (size) => count(size, 'command differs', 'commands differ'),
  'only-a': (size) => `${grouped(size)} only in A`,
  'only-b': (size) => `${grouped(size)} only in B`,
  same: (size) => `${grouped(size)} the same`,
}

function summaryOf({ counts, isSame, rows }: Comparison): string {
  const kinds = (Object.keys(PHRASES) as Likeness[]).filter((kind) => counts[kind] > 0)
  const parts = kinds.map((kind) => PHRASES[kind](counts[kind])).join(', ')
  return isSame && rows.length > 0 ? `No difference: ${parts}` : parts
}

/** Stands in the log's header, in place of its filters. */
export function CompareControls() {
  const hidesSame = useComparison((state) => state.hidesSame)
  const differs = useResult(({ result }) => result?.comparison.isSame === false)
  return (
    <div className="flex flex-1 items-center gap-1">
      <Checkbox label="Only differences" checked={hidesSame} onChange={toggleSame} />
      <Button
        look="quiet"
        icon={ArrowUp}
        title="Previous difference"
        className="ml-2"
        disabled={!differs}
        onClick={() => goToDifference(-1)}
      />
      <Button
        look="quiet"
        icon={ArrowDown}
        title="Next difference"
        disabled={!differs}
        onClick={() => goToDifference(1)}
      />
    </div>
  )
}

function Rows({ comparison }: { comparison: Comparison }) {
  const hidesSame = useComparison((state) => state.hidesSame)
  const selected = useResult((state) => state.selected)
  const rows = useMemo(
    () => comparison.rows.filter(({ likeness }) => !hidesSame || likeness !== 'same'),
    [comparison, hidesSame],
  )
  if (rows.length > 0) {
    return <ComparedTable rows={rows} cursor={selected ? rows.indexOf(selected) : -1} onSelect={selectCompared} />
  }
  if (comparison.rows.length === 0) return <EmptyState title="Neither has a command" text="Choose other logs above." />
  return (
    <EmptyState title="Nothing differs" text="Both have the same commands, with the same replies.">
      <Button onClick={toggleSame}>Show everything</Button>
    </EmptyState>
  )
}

function Summary({ sides }: { sides: [Side, Side?] }) {
  const result = useResult((state) => state.result)
  const live = useSources((state) => state.live)
  const isStale = useMemo(
    () =>
      result?.lines.some(
        (lines, index) => sides[index]?.source === LIVE && rowsOn(sides[index]).at(-1) !== lines.at(-1),
      ),
    [result, sides, live],
  )
  return (
    <p className="col-span-2 flex gap-3 text-sm">
      <span role="status" aria-label="Summary" className="flex-1">
        {result ? summaryOf(result.comparison) : 'Comparing…'}
      </span>
      {isStale && (
        <Button look="link" title="The live log has changed since" onClick={compareAgain}>
          Compare again
        </Button>
      )}
    </p>
  )
}

export function CompareView({ sides }: { sides: [Side, Side?] }) {
  const [a, b] = sides
  const { result, problem } = useResult()
  async function openOther() {
    const source = await chooseLog()
    if (source) setSides([a, wholeOf(source.id)])
  }
  return (
    <>
      <div className="grid shrink-0 grid-cols-2 gap-x-3 gap-y-1 border-b py-1.5 pr-2 pl-4">
        {b && !problem && <Summary sides={sides} />}
        <SideChoice letter="A" side={a} onChange={(side) => setSides([side, b])} />
        <SideChoice letter="B" side={b} onChange={(side) => setSides([a, side])} />
      </div>
      <div className="min-h-0 flex-1">
        {result && <Rows comparison={result.comparison} />}
        {problem && <Callout tone="error" {...problem} className="m-3" />}
        {!b && (
          <EmptyState
            title="Nothing to compare with"
            text="Open a recording or another tool's log, or choose a reader as B."
          >
            <Button icon={FolderOpen} onClick={() => attempt(openOther())}>
              Open a log…
            </Button>
          </EmptyState>
        )}
      </div>
    </>
  )
}
