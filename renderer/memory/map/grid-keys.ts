import type { KeyboardEvent } from 'react'
import { byteCount } from '../../../shared/memory/image.ts'
import { revertSpan } from '../draft.ts'
import type { Doc } from '../store.ts'
import { rowAt, viewOf } from '../view.ts'
import { cursorIn, moveTo, selectionOf } from './cursor.ts'
import { copySelection, rowEditor, type } from './editing.ts'

const PAGE_ROWS = 8

function actionFor(doc: Doc, event: KeyboardEvent): (() => unknown) | undefined {
  const { key, shiftKey, ctrlKey, metaKey, altKey } = event
  const cursor = cursorIn(doc)
  const { at, anchor, column, digit } = cursor
  const view = viewOf(doc.draft)
  const row = rowAt(view, at)
  if (!row) return undefined
  const last = byteCount(doc.draft.image) - 1
  const go = (offset: number) => () => moveTo(doc, offset, shiftKey ? { anchor } : {})
  const byRows = (step: number) => () => {
    const target = view.rows[Math.max(0, Math.min(view.rows.indexOf(row) + step, view.rows.length - 1))] ?? row
    go(target.offset + Math.min(at - row.offset, target.length - 1))()
  }

  // AltGr arrives as Ctrl and Alt together, and types characters.
  if ((ctrlKey || metaKey) && !altKey) {
    const starts = view.groups.flatMap(({ rows }) => rows[0]?.offset ?? [])
    return {
      home: go(0),
      end: go(last),
      arrowup: go(starts.findLast((start) => start < at) ?? 0),
      arrowdown: go(starts.find((start) => start > at) ?? at),
      a: () => moveTo(doc, last, { anchor: 0 }),
      c: () => copySelection(doc),
    }[key.toLowerCase()]
  }
  if (altKey && !ctrlKey) return undefined
  if ([...key].length === 1) return () => type(doc, key)
  // From the last column, Tab leaves the grid as usual.
  const otherColumn = shiftKey ? 'hex' : 'text'
  return {
    ArrowLeft: go(at - 1),
    ArrowRight: go(at + 1),
    ArrowUp: byRows(-1),
    ArrowDown: byRows(1),
    PageUp: byRows(-PAGE_ROWS),
    PageDown: byRows(PAGE_ROWS),
    Home: go(row.offset),
    End: go(row.offset + row.length - 1),
    Tab: column === otherColumn ? undefined : () => moveTo(doc, at, { anchor, column: otherColumn }),
    Enter: rowEditor(doc, row)?.run,
    Escape: () => moveTo(doc, at),
    Delete: () => revertSpan(doc, selectionOf(cursor)),
    Backspace() {
      const target = digit || at !== anchor || at === 0 ? selectionOf(cursor) : { offset: at - 1, length: 1 }
      if (!digit) revertSpan(doc, target)
      moveTo(doc, target.offset)
    },
  }[key]
}

export function onGridKey(doc: Doc, event: KeyboardEvent): void {
  const action = event.target === event.currentTarget && actionFor(doc, event)
  if (!action) return
  event.preventDefault()
  action()
}
