import { useVirtualizer } from '@tanstack/react-virtual'
import { type KeyboardEvent, type MouseEvent, useLayoutEffect, useMemo, useRef } from 'react'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { useApp } from '../app/store.ts'
import { inspect } from '../inspector/store.ts'
import { entrySubject } from '../inspector/subjects.ts'
import { copyItems, exchangeCopyItems } from '../ui/copy-menu.tsx'
import { type MenuItem, RightClickMenu } from '../ui/menu.tsx'
import { showLogDialog } from './dialogs.tsx'
import { COLUMNS, columnWidths, LogRow, ROW_HEIGHT, WIDE_ONLY } from './log-row.tsx'
import { makeScript } from './make-script.ts'
import { indexOfId, type Row } from './rows.ts'
import { copyLog } from './selection.ts'
import { isSelected, useLog, useShownSource } from './store.ts'

export const LOG_TABLE_ID = 'log-table'
const PAGE_ROWS = 10

function menuItems(row: Row | undefined, reveal: boolean): MenuItem[] {
  const lines = [
    { label: 'Make a script from the selected lines', run: makeScript },
    { label: 'Export…', run: () => showLogDialog('export') },
    { label: 'Copy the selected lines', run: () => copyLog('selected') },
  ]
  if (!row) return lines
  if (row.kind === 'event') return [...lines, ...(row.atr ? copyItems('the ATR', row.atr) : [])]
  return [...lines, ...exchangeCopyItems(shownBytes(row, reveal))]
}

export function LogTable() {
  const { shown, selection, isSought } = useLog()
  const { file, readers } = useShownSource()
  const hasTime = useMemo(() => file?.trace.records.some(({ time }) => time !== null) ?? true, [file])
  const columns = { hasTime, hasReader: Object.keys(readers).length > 0 }
  const reveal = useApp((state) => state.reveal)
  const scroller = useRef<HTMLTableElement>(null)
  const rows = useVirtualizer({
    count: shown.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 6,
    // The header lies above the first row, and stays over the top one.
    scrollMargin: ROW_HEIGHT,
    scrollPaddingStart: ROW_HEIGHT,
  })

  // New lines scroll into view, unless the user has scrolled up to read. A file is read from its start.
  const isFollowing = useRef(!file)
  const height = shown.length * ROW_HEIGHT
  const room = rows.scrollRect?.height ?? 0
  useLayoutEffect(() => {
    if (isFollowing.current) scroller.current?.scrollTo({ top: height + room })
  }, [height, room])

  const cursor = indexOfId(shown, selection?.cursor)
  // A file comes back into view at its selected line.
  useLayoutEffect(() => void (file && cursor >= 0 && rows.scrollToIndex(cursor, { align: 'center' })), [])

  useLayoutEffect(() => {
    // A log that has just been unfolded has no height yet.
    if (!isSought || room === 0) return
    isFollowing.current = false
    if (cursor >= 0) rows.scrollToIndex(cursor, { align: 'center' })
    useLog.setState({ isSought: false })
  }, [isSought, room, cursor, rows])

  function select(index: number, extend: boolean) {
    const bounded = Math.max(0, Math.min(shown.length - 1, index))
    const row = shown[bounded]
    if (!row) return
    useLog.setState({ selection: { anchor: extend && selection ? selection.anchor : row.id, cursor: row.id } })
    inspect(entrySubject(row))
    rows.scrollToIndex(bounded)
  }

  function onMouseDown({ target, shiftKey, button }: MouseEvent) {
    const index = Number((target as HTMLElement).closest('tr')?.dataset.index)
    const row = shown[index]
    // A right click inside the selection is for its menu.
    if (row && !(button === 2 && isSelected(row, selection))) select(index, shiftKey)
  }

  function onKeyDown(event: KeyboardEvent) {
    const last = shown.length - 1
    const steps: Record<string, number> = { ArrowDown: 1, ArrowUp: -1, PageDown: PAGE_ROWS, PageUp: -PAGE_ROWS }
    const step = steps[event.key]
    const shortcut = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : undefined
    if (step) select(cursor < 0 ? (file ? 0 : last) : cursor + step, event.shiftKey)
    else if (event.key === 'Home' || event.key === 'End') select(event.key === 'Home' ? 0 : last, event.shiftKey)
    else if (shortcut === 'c' && selection) copyLog('selected')
    else if (shortcut === 'a') useLog.setState({ selection: { anchor: 0, cursor: shown[last]?.id ?? 0 } })
    else return
    event.preventDefault()
  }

  const items = rows.getVirtualItems()
  return (
    <RightClickMenu items={menuItems(shown[cursor], reveal)}>
      <table
        ref={scroller}
        id={LOG_TABLE_ID}
        // biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: a table whose rows can be selected is a grid
        role="grid"
        tabIndex={0}
        aria-label="Log lines"
        aria-multiselectable
        aria-rowcount={shown.length + 1}
        aria-activedescendant={items.some(({ index }) => index === cursor) ? `log-row-${selection?.cursor}` : undefined}
        onKeyDown={onKeyDown}
        onMouseDown={onMouseDown}
        onScroll={({ currentTarget: { scrollTop, clientHeight, scrollHeight } }) => {
          isFollowing.current = !file && scrollTop + clientHeight >= scrollHeight - ROW_HEIGHT
        }}
        style={columnWidths(columns)}
        className="block h-full cursor-default overflow-y-auto text-xs select-none [overflow-anchor:none]"
      >
        <thead className="sticky top-0 z-10 block">
          <tr
            aria-rowindex={1}
            style={{ height: ROW_HEIGHT }}
            className={`${COLUMNS} border-b bg-page text-left text-muted *:p-0 *:font-medium`}
          >
            {hasTime && <th>Time</th>}
            {columns.hasReader && <th>Reader</th>}
            <th>Meaning</th>
            <th>Command</th>
            <th className={WIDE_ONLY}>Reply</th>
            <th>SW</th>
            <th className="text-right">ms</th>
          </tr>
        </thead>
        <tbody className="block" style={{ height, paddingTop: (items[0]?.index ?? 0) * ROW_HEIGHT }}>
          {items.map(({ index }, slot) => {
            const row = shown[index]
            if (!row) return null
            // Keyed by slot: with reused rows scrolling changes only text, and styling new ones is slow.
            return (
              <LogRow
                key={slot}
                row={row}
                index={index}
                isSelected={isSelected(row, selection)}
                reveal={reveal}
                {...columns}
              />
            )
          })}
        </tbody>
      </table>
    </RightClickMenu>
  )
}
