import { useVirtualizer } from '@tanstack/react-virtual'
import { type KeyboardEvent, useEffect, useRef } from 'react'
import type { ComparisonRow } from '../../../shared/trace/compare.ts'
import { COMPARED_HEIGHT, ComparedRow } from './compared-row.tsx'
import { COMPARISON_ID } from './store.ts'

const STEPS: Record<string, number> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 5,
  PageUp: -5,
  End: Number.POSITIVE_INFINITY,
  Home: Number.NEGATIVE_INFINITY,
}

interface ComparedTableProps {
  rows: ComparisonRow[]
  /** The index of the selected row, or -1. */
  cursor: number
  onSelect(row?: ComparisonRow): void
}

export function ComparedTable({ rows, cursor, onSelect }: ComparedTableProps) {
  const scroller = useRef<HTMLTableElement>(null)
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => COMPARED_HEIGHT,
    overscan: 3,
  })
  useEffect(() => void (cursor >= 0 && list.scrollToIndex(cursor)), [cursor, list])

  function onKeyDown(event: KeyboardEvent) {
    const step = STEPS[event.key]
    if (!step || event.altKey) return
    event.preventDefault()
    onSelect(rows[Math.max(0, Math.min(rows.length - 1, cursor + step))])
  }

  const items = list.getVirtualItems()
  return (
    <table
      ref={scroller}
      id={COMPARISON_ID}
      // biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: a table whose rows can be selected is a grid
      role="grid"
      tabIndex={0}
      aria-label="Compared commands"
      aria-rowcount={rows.length}
      aria-activedescendant={items.some(({ index }) => index === cursor) ? `compared-row-${cursor}` : undefined}
      onKeyDown={onKeyDown}
      onMouseDown={({ target }) => onSelect(rows[Number((target as HTMLElement).closest('tr')?.dataset.index)])}
      className="block h-full cursor-default overflow-y-auto text-xs select-none [overflow-anchor:none]"
    >
      <tbody className="block" style={{ height: list.getTotalSize(), paddingTop: items[0]?.start }}>
        {items.map(({ index }, slot) => (
          <ComparedRow key={slot} row={rows[index] as ComparisonRow} index={index} isSelected={index === cursor} />
        ))}
      </tbody>
    </table>
  )
}
