import { create } from 'zustand'
import type { Span } from '../../../shared/field.ts'
import { byteCount } from '../../../shared/memory/image.ts'
import type { Doc } from '../store.ts'

export interface Cursor {
  /** The document that it stands in. */
  id: string
  at: number
  /** The other end of the selection. */
  anchor: number
  column: 'hex' | 'text'
  /** The first digit of a byte that is being typed. */
  digit?: string
}

const START: Cursor = { id: '', at: 0, anchor: 0, column: 'hex' }

export const useCursor = create<Cursor>(() => START)

export function cursorIn({ id, draft }: Doc, cursor = useCursor.getState()): Cursor {
  return cursor.id === id && Math.max(cursor.at, cursor.anchor) < byteCount(draft.image) ? cursor : START
}

export function moveTo(doc: Doc, offset: number, rest: Partial<Cursor> = {}): void {
  const at = Math.max(0, Math.min(offset, byteCount(doc.draft.image) - 1))
  useCursor.setState({ column: cursorIn(doc).column, id: doc.id, at, anchor: at, digit: undefined, ...rest })
}

export const selectionOf = ({ at, anchor }: Pick<Cursor, 'at' | 'anchor'>): Span => ({
  offset: Math.min(at, anchor),
  length: Math.abs(at - anchor) + 1,
})
