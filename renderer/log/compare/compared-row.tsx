import { Equal, EqualNot, type LucideIcon, Minus, Plus } from 'lucide-react'
import { memo } from 'react'
import { statusOf } from '../../../shared/apdu/exchange.ts'
import { covers, type Span } from '../../../shared/field.ts'
import { MASK, pairs } from '../../../shared/hex.ts'
import { type ComparedSide, type ComparisonRow, LIKENESS_LABELS, type Likeness } from '../../../shared/trace/compare.ts'
import { LIKENESS_LOOKS } from '../../memory/pair-list.tsx'
import { OUTCOME_COLOURS } from '../../ui/colours.ts'

export const COMPARED_HEIGHT = 56

const MARKS: Record<Likeness, LucideIcon> = {
  same: Equal,
  'reply-differs': EqualNot,
  'command-differs': EqualNot,
  'only-a': Minus,
  'only-b': Plus,
}

const MOST_BYTES = 48
/** A narrow side has room for about this many bytes. */
const BYTES_IN_VIEW = 6

/** Both sides start at the same byte, shortly before the first that differs. */
function startOf(spans: (Span | undefined)[]): number {
  const first = Math.min(...spans.map((span) => span?.offset ?? Number.POSITIVE_INFINITY))
  return first >= BYTES_IN_VIEW && Number.isFinite(first) ? first - 2 : 0
}

function Bytes({ hex, spans, start, offset = 0 }: { hex: string; spans: Span[]; start: number; offset?: number }) {
  const runs: { text: string; differs: boolean }[] = []
  for (const [index, pair] of pairs(hex.slice(start * 2, (start + MOST_BYTES) * 2)).entries()) {
    const differs = spans.some((span) => covers(span, offset + start + index))
    const last = runs.at(-1)
    if (last?.differs === differs) last.text += ` ${pair}`
    else runs.push({ text: pair, differs })
  }
  return (
    <>
      {start > 0 && hex && '… '}
      {runs.flatMap(({ text, differs }, index) => [
        index > 0 && ' ',
        differs ? (
          <mark key={index} className={LIKENESS_LOOKS.different}>
            {text}
          </mark>
        ) : (
          text
        ),
      ])}
    </>
  )
}

function SideCell({ row: { kind, a, b }, side }: { row: ComparisonRow; side: ComparedSide | null }) {
  if (!side) return <td className="p-0 text-muted italic">Not in this log</td>
  const { command, response, commandSpans, responseSpans } = side
  const hasStatus = kind === 'apdu' && !response?.slice(-4).includes(MASK)
  const status = hasStatus ? statusOf({ command: command.replaceAll(MASK, '00'), response, meaning: '' }) : undefined
  const data = (status ? response?.slice(0, -4) : response) ?? ''
  const inData = (each: ComparedSide | null) =>
    each?.responseSpans.find(({ offset }) => kind !== 'apdu' || offset * 2 < (each.response?.length ?? 0) - 4)
  return (
    <td className="p-0 font-mono">
      {kind !== 'atr' && (
        <p className="truncate">
          <span className="text-muted">&gt; </span>
          <Bytes hex={command} spans={commandSpans} start={startOf([a?.commandSpans[0], b?.commandSpans[0]])} />
        </p>
      )}
      <p className="flex gap-[1ch] whitespace-nowrap">
        <span className="text-muted">&lt;</span>
        {response === null && <span className="font-sans text-error">No reply</span>}
        {data && (
          <span className="truncate">
            <Bytes hex={data} spans={responseSpans} start={startOf([inData(a), inData(b)])} />
          </span>
        )}
        {status && (
          <span title={status.meaning} className={`font-semibold ${OUTCOME_COLOURS[status.outcome]}`}>
            <Bytes hex={status.sw} spans={responseSpans} start={0} offset={data.length / 2} />
          </span>
        )}
        {status && !data && <span className="truncate font-sans text-muted">{status.meaning}</span>}
      </p>
    </td>
  )
}

interface ComparedRowProps {
  row: ComparisonRow
  index: number
  isSelected: boolean
}

export const ComparedRow = memo(function ComparedRow({ row, index, isSelected }: ComparedRowProps) {
  const Mark = MARKS[row.likeness]
  const isSame = row.likeness === 'same'
  return (
    <tr
      id={`compared-row-${index}`}
      aria-rowindex={index + 1}
      aria-selected={isSelected}
      data-index={index}
      style={{ height: COMPARED_HEIGHT }}
      className={`grid grid-cols-2 content-start gap-x-3 border-b border-l-2 py-1 pr-2 pl-3.5 hover:bg-hover aria-selected:bg-chosen ${isSame ? 'border-l-transparent text-muted' : 'border-l-warning'}`}
    >
      <td className="col-span-2 flex items-center gap-1.5 p-0">
        <Mark aria-hidden className={`size-3 shrink-0 ${isSame ? '' : 'text-warning'}`} />
        <span className="truncate font-medium">{row.meaning}</span>
        <span className={`ml-auto shrink-0 ${isSame ? '' : 'font-medium text-warning'}`}>
          {LIKENESS_LABELS[row.likeness]}
        </span>
      </td>
      <SideCell row={row} side={row.a} />
      <SideCell row={row} side={row.b} />
    </tr>
  )
})
