import { useVirtualizer } from '@tanstack/react-virtual'
import { Grid3x3 } from 'lucide-react'
import { type MouseEvent, useEffect, useRef, useState } from 'react'
import { covers, type Span } from '../../../shared/field.ts'
import { useApp } from '../../app/store.ts'
import { inspect } from '../../inspector/store.ts'
import { Button } from '../../ui/button.tsx'
import { EmptyState } from '../../ui/empty-state.tsx'
import { RightClickMenu } from '../../ui/menu.tsx'
import { type Doc, showView, useMemory } from '../store.ts'
import { LINE_HEIGHT, type Line, rowSection, viewOf } from '../view.ts'
import { type Cursor, cursorIn, moveTo, selectionOf, useCursor } from './cursor.ts'
import { paste, rowEditor, selectionItems } from './editing.ts'
import { onGridKey } from './grid-keys.ts'
import { cellId, GroupLine, RowLine } from './lines.tsx'
import { Overview } from './overview.tsx'

/** Shows the cursor's row in the inspector, and gives the bytes that the pointer lights there. */
function useInspection(doc: Doc, line: Line | undefined, at: number, hovered?: number): Span | undefined {
  const [lit, setLit] = useState<Span>()
  useEffect(() => {
    const row = line?.row
    if (!row) return inspect(null)
    const link = {
      selected: at - row.offset,
      hovered: hovered === undefined ? undefined : hovered - row.offset,
      onHover: (span?: Span) => setLit(span && { offset: row.offset + span.offset, length: span.length }),
      onSelect: ({ offset, length }: Span) =>
        moveTo(doc, row.offset + offset, { anchor: row.offset + offset + Math.max(0, length - 1) }),
    }
    const sections = [{ ...rowSection(doc, row), link }]
    const editor = rowEditor(doc, row)
    inspect({ title: line.group.title, note: row.note, actions: editor && [editor], sections })
  }, [doc, line, at, hovered])
  return lit
}

function cellOf({ target }: MouseEvent): { offset?: number; column?: Cursor['column'] } {
  const { offset, column } = (target as HTMLElement).dataset
  return offset === undefined ? {} : { offset: Number(offset), column: column as Cursor['column'] }
}

export function MapView({ doc }: { doc: Doc }) {
  const { lines, warnings } = viewOf(doc.draft)
  const reveal = useApp((state) => state.reveal)
  const cursor = useCursor((state) => cursorIn(doc, state))
  const current = lines.findLastIndex(({ row }) => row && row.offset <= cursor.at)
  const row = lines[current]?.row
  const [hovered, setHovered] = useState<number>()
  const lit = useInspection(doc, lines[current], cursor.at, hovered)

  const grid = useRef<HTMLDivElement>(null)
  const virtual = useVirtualizer({
    count: lines.length,
    getScrollElement: () => grid.current,
    estimateSize: () => LINE_HEIGHT,
    overscan: 8,
    scrollPaddingStart: LINE_HEIGHT,
  })
  const height = virtual.scrollRect?.height ?? 0
  // Typing, or a grid that shrinks, also brings the cursor back into view.
  useEffect(() => {
    if (current >= 0) virtual.scrollToIndex(current)
  }, [current, cursor, height, virtual])
  // A button that led here has often just gone, and taken the focus with it. A dialog's own opener comes first.
  const isCovered = useMemory((state) => Boolean(state.dialog))
  useEffect(() => {
    const timer = setTimeout(() => !isCovered && document.activeElement === document.body && grid.current?.focus())
    return () => clearTimeout(timer)
  }, [isCovered])

  function onMouseDown(event: MouseEvent) {
    const { offset, column } = cellOf(event)
    if (offset === undefined || (event.button === 2 && covers(selectionOf(cursor), offset))) return
    moveTo(doc, offset, { column, anchor: event.shiftKey ? cursor.anchor : offset })
  }

  function onMouseMove(event: MouseEvent) {
    const { offset } = cellOf(event)
    setHovered(offset !== undefined && row && covers(row, offset) ? offset : undefined)
    const isDragging = event.buttons === 1 && document.activeElement === grid.current
    if (isDragging && offset !== undefined && offset !== cursor.at) moveTo(doc, offset, { anchor: cursor.anchor })
  }

  function jump(index: number) {
    const { group, row = group.rows[0] } = lines[index] as Line
    virtual.scrollToIndex(index, { align: 'center' })
    if (row) moveTo(doc, row.offset)
    grid.current?.focus()
  }

  if (!row) {
    return (
      <EmptyState
        icon={Grid3x3}
        title="No memory to show"
        text={warnings[0] ?? 'The card has nothing that can be read with no key.'}
      >
        <Button onClick={() => showView('facts')}>Show the facts</Button>
        <Button onClick={() => showView('ndef')}>Go to NDEF</Button>
      </EmptyState>
    )
  }
  const items = virtual.getVirtualItems()
  return (
    <div className="flex h-full">
      <RightClickMenu items={() => selectionItems(doc, row)}>
        {/* biome-ignore lint/a11y/useSemanticElements: see lines.tsx */}
        <div
          ref={grid}
          role="grid"
          tabIndex={0}
          aria-label="Memory"
          aria-rowcount={lines.length}
          aria-multiselectable
          aria-activedescendant={items.some(({ index }) => index === current) ? cellId(cursor.at) : undefined}
          className="group min-w-0 flex-1 cursor-default overflow-auto font-mono text-sm leading-5 outline-none select-none"
          onKeyDown={(event) => onGridKey(doc, event)}
          onPaste={({ clipboardData }) => paste(doc, clipboardData.getData('text'))}
          onMouseDown={onMouseDown}
          onMouseMove={onMouseMove}
          onMouseLeave={() => setHovered(undefined)}
          onDoubleClick={(event) => cellOf(event).column && rowEditor(doc, row)?.run()}
        >
          <div className="relative -mt-px" style={{ height: virtual.getTotalSize() }}>
            {items.map(({ index }) => {
              const { group, row } = lines[index] as Line
              const props = { doc, group, index, cursor, lit, reveal }
              return row ? <RowLine key={index} row={row} {...props} /> : <GroupLine key={index} {...props} />
            })}
          </div>
        </div>
      </RightClickMenu>
      <Overview doc={doc} from={(virtual.scrollOffset ?? 0) / LINE_HEIGHT} count={height / LINE_HEIGHT} onJump={jump} />
    </div>
  )
}
