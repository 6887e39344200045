import { FlaskConical, History } from 'lucide-react'
import { memo, type ReactNode } from 'react'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { spaced } from '../../shared/hex.ts'
import { isReplay, shortName } from '../readers/names.ts'
import { OUTCOME_COLOURS } from '../ui/colours.ts'
import { clockTime, failureOf, milliseconds, type Row } from './rows.ts'

export const ROW_HEIGHT = 22

/** A narrow log drops the fraction of the second, and the reply's data. */
export const COLUMNS =
  'grid grid-cols-[3.4rem_4.6rem_minmax(0,1fr)_minmax(0,1.2fr)_2.2rem_2.2rem] items-center gap-x-2 pr-2 pl-4 @2xl:grid-cols-[5rem_minmax(0,0.9fr)_minmax(0,1.15fr)_minmax(0,1.35fr)_minmax(0,0.9fr)_2.2rem_2.2rem]'
export const WIDE_ONLY = 'hidden @2xl:block'

/** In place of a status word, for a reader's own reply. */
const VERDICTS = { ok: 'ok', more: 'ok', warning: 'odd', error: 'no' }

const MOST_DIGITS = 96
const preview = (hex: string | null) => spaced((hex ?? '').slice(0, MOST_DIGITS))

function Cell({ className = '', title, children }: { className?: string; title?: string; children?: ReactNode }) {
  return (
    <td title={title} className={`truncate p-0 ${className}`}>
      {children}
    </td>
  )
}

function ExchangeCells({ row, reveal }: { row: Row & { kind: 'apdu' | 'control' }; reveal: boolean }) {
  const { command, response } = shownBytes(row, reveal)
  const { status } = row
  const failure = failureOf(row)
  return (
    <>
      <Cell title={row.meaning}>{row.meaning}</Cell>
      <Cell className="font-mono">{preview(command)}</Cell>
      <Cell className={`${WIDE_ONLY} ${failure ? 'text-error' : 'font-mono'}`}>
        {failure ?? preview(status?.sw && response ? response.slice(0, -4) : response)}
      </Cell>
      <Cell
        title={failure ?? status?.meaning}
        className={`font-mono font-semibold ${OUTCOME_COLOURS[status?.outcome ?? 'error']}`}
      >
        {failure ? 'fail' : status && (status.sw ?? VERDICTS[status.outcome])}
      </Cell>
      <Cell className="text-right text-muted tabular-nums">{milliseconds(row)}</Cell>
    </>
  )
}

interface LogRowProps {
  row: Row
  index: number
  isSelected: boolean
  reveal: boolean
}

export const LogRow = memo(function LogRow({ row, index, isSelected, reveal }: LogRowProps) {
  const [seconds, fraction] = clockTime(row.time)
  return (
    <tr
      id={`log-row-${row.id}`}
      aria-rowindex={index + 2}
      aria-selected={isSelected}
      data-index={index}
      style={{ height: ROW_HEIGHT }}
      className={`${COLUMNS} hover:bg-hover aria-selected:bg-chosen`}
    >
      <Cell className="text-muted tabular-nums">
        {seconds}
        <span className="hidden @2xl:inline">{fraction}</span>
      </Cell>
      <Cell title={row.reader.name} className="flex items-center gap-1 text-muted">
        {row.reader.module === 'simulator' && <FlaskConical aria-label="Simulated" className="size-2.5 shrink-0" />}
        {isReplay(row.reader) && <History aria-label="Replayed" className="size-2.5 shrink-0" />}
        {/* Cut at the front: readers differ at the end of their names. */}
        <span dir="rtl" className="truncate">
          <bdi dir="ltr">{shortName(row.reader)}</bdi>
        </span>
      </Cell>
      {row.kind === 'event' ? (
        <>
          <Cell className="text-muted italic">{row.meaning}</Cell>
          <Cell className="col-[4/-1] font-mono text-muted">{preview(row.atr)}</Cell>
        </>
      ) : (
        <ExchangeCells row={row} reveal={reveal} />
      )}
    </tr>
  )
})
