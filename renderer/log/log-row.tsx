import { FlaskConical, History } from 'lucide-react'
import { type CSSProperties, memo, type ReactNode } from 'react'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { spaced } from '../../shared/hex.ts'
import { visible } from '../../shared/text.ts'
import { isReplay, shortName } from '../readers/names.ts'
import { OUTCOME_COLOURS } from '../ui/colours.ts'
import { clockTime, failureOf, milliseconds, type Row } from './rows.ts'

export const ROW_HEIGHT = 22

/** A file may tell no times, or name no reader. */
export interface Columns {
  hasTime: boolean
  hasReader: boolean
}

/** The table's style, which `COLUMNS` reads. A narrow log drops the fraction of the second, and the reply's data. */
export function columnWidths({ hasTime, hasReader }: Columns): CSSProperties {
  const share = (size: number) => `minmax(0,${size}fr)`
  const widths = (time: string, reader: string, shares: number[]) =>
    [hasTime ? time : '', hasReader ? reader : '', ...shares.map(share), '2.2rem 2.2rem'].join(' ')
  return {
    '--narrow': widths('3.4rem', '4.6rem', [1, 1.2]),
    '--wide': widths('5rem', share(0.9), [1.15, 1.35, 0.9]),
  } as CSSProperties
}

export const COLUMNS = 'grid grid-cols-(--narrow) items-center gap-x-2 pr-2 pl-4 @2xl:grid-cols-(--wide)'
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
  const meaning = visible(row.meaning)
  return (
    <>
      <Cell title={meaning}>{meaning}</Cell>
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

interface LogRowProps extends Columns {
  row: Row
  index: number
  isSelected: boolean
  reveal: boolean
}

export const LogRow = memo(function LogRow({ row, index, isSelected, reveal, hasTime, hasReader }: LogRowProps) {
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
      {hasTime && (
        <Cell className="text-muted tabular-nums">
          {seconds}
          <span className="hidden @2xl:inline">{fraction}</span>
        </Cell>
      )}
      {hasReader && (
        <Cell title={row.reader.name} className="flex items-center gap-1 text-muted">
          {row.reader.module === 'simulator' && <FlaskConical aria-label="Simulated" className="size-2.5 shrink-0" />}
          {isReplay(row.reader) && <History aria-label="Replayed" className="size-2.5 shrink-0" />}
          {/* Cut at the front: readers differ at the end of their names. */}
          <span dir="rtl" className="truncate">
            <bdi dir="ltr">{shortName(row.reader)}</bdi>
          </span>
        </Cell>
      )}
      {row.kind === 'event' ? (
        <>
          <Cell className="text-muted italic">{row.meaning}</Cell>
          <Cell className="col-[span_3/-1] font-mono text-muted @2xl:col-[span_4/-1]">{preview(row.atr)}</Cell>
        </>
      ) : (
        <ExchangeCells row={row} reveal={reveal} />
      )}
    </tr>
  )
})
