// biome-ignore-all lint/a11y/useSemanticElements: a table's layout cannot place rows that are drawn only while in view
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid keeps the focus, and names its active cell
import { KeyRound, Lock, TriangleAlert } from 'lucide-react'
import { covers, type Span, walk } from '../../../shared/field.ts'
import { MASK, shownCharacter } from '../../../shared/hex.ts'
import { familyOf } from '../../../shared/memory/dump.ts'
import type { Group, Row } from '../../../shared/memory/family.ts'
import { capitalised } from '../../../shared/text.ts'
import { Button } from '../../ui/button.tsx'
import type { Doc } from '../store.ts'
import { isChanged, LINE_HEIGHT, offsetsIn, shownPairs, USE_COLOURS, viewOf, wholeSecrets } from '../view.ts'
import { type Cursor, selectionOf } from './cursor.ts'
import { rowEditor } from './editing.ts'

const LINE = 'absolute inset-x-0 flex h-5 items-center pr-1 whitespace-pre'

/** Up to this many bytes in a row leave even a narrow pane room for its note. */
const SHORT_ROW = 8

export const cellId = (offset: number): string => `memory-byte-${offset}`

interface LineProps {
  doc: Doc
  group: Group
  index: number
  cursor: Cursor
  lit?: Span
  reveal: boolean
}

/** The access conditions of a sector's data blocks. They are too long for a narrow pane's rows. */
const rightsIn = (doc: Doc, { rows }: Group): string[] =>
  familyOf(doc.draft) === 'classic'
    ? [...new Set(rows.flatMap(({ kind, note }) => (kind === 'data' && note) || []))]
    : []

export function GroupLine({ doc, group, index, cursor }: LineProps) {
  const last = group.rows.at(-1)
  const editor = last && rowEditor(doc, last)
  const rights = rightsIn(doc, group)
  const current = group.rows.find((row) => covers(row, cursor.at) && rights.length > (row.kind === 'guarded' ? 0 : 1))
  const words = current?.note
    ? `${capitalised(current.name)}: ${current.note}`
    : rights.length > 1
      ? 'Access differs from block to block'
      : rights[0]
  return (
    <div
      role="row"
      aria-rowindex={index + 1}
      className={`${LINE} border-t pl-3.5 font-sans text-xs`}
      style={{ top: index * LINE_HEIGHT }}
    >
      <div role="rowheader" className="flex min-w-0 flex-1 items-center gap-2">
        <span className="font-semibold">{group.title}</span> {group.note && <span>{capitalised(group.note)}</span>}{' '}
        <span title={words} className="flex-1 truncate text-muted">
          {words}
        </span>
        {editor && (
          <Button
            look="quiet"
            icon={KeyRound}
            tabIndex={-1}
            title={editor.title}
            className="h-4.5! text-muted"
            onClick={editor.run}
          />
        )}
      </div>
    </div>
  )
}

export function RowLine({ doc, group, row, index, cursor, lit, reveal }: LineProps & { row: Row }) {
  const { uses, width, digits } = viewOf(doc.draft)
  const pairs = shownPairs(doc, row, reveal)
  const marks = wholeSecrets(
    offsetsIn(row).map((offset) => (isChanged(doc, { offset, length: 1 }) ? 'different' : 'same')),
    pairs,
  )
  const selection = selectionOf(cursor)
  const faults = [...walk(row.parts)].filter(({ warning }) => warning)
  const warning = faults[0]?.warning

  function cell(offset: number, place: number, column: Cursor['column']) {
    const pair = pairs[place] ?? ''
    const use = uses[offset] ?? 'data'
    const isHex = column === 'hex'
    const isTyping = cursor.digit && offset === cursor.at
    const isFaulty = faults.some((fault) => covers(fault, place))
    const changed = marks[place] === 'different'
    const isLit = lit && covers(lit, offset)
    const hasWash = isHex && use !== 'data' && use !== 'unknown'
    const classes = [
      isHex ? 'w-[2.6ch] shrink-0 text-center' : 'w-[1ch] shrink-0',
      isFaulty ? 'text-error' : use === 'data' && pair === '00' && !changed ? 'text-muted' : USE_COLOURS[use],
      isLit ? 'bg-lit' : covers(selection, offset) ? 'bg-chosen' : hasWash && 'bg-current/8',
      (changed || isFaulty) &&
        `font-bold underline ${isFaulty ? 'decoration-wavy' : 'decoration-2 underline-offset-3'}`,
      offset === cursor.at &&
        column === cursor.column &&
        'outline-1 -outline-offset-1 outline-edge group-focus:outline-2 group-focus:outline-accent',
    ]
    const shared = { 'data-offset': offset, 'data-column': column, className: classes.filter(Boolean).join(' ') }
    if (!isHex)
      return (
        <span key={offset} {...shared}>
          {shownCharacter(pair)}
        </span>
      )
    const isHidden = !reveal && (pair === MASK || row.parts.some((part) => part.secret && covers(part, place)))
    return (
      <span
        key={offset}
        id={cellId(offset)}
        role="gridcell"
        aria-selected={covers(selection, offset)}
        data-changed={changed || undefined}
        data-lit={isLit || undefined}
        {...shared}
      >
        {isTyping ? `${isHidden ? '*' : cursor.digit}_` : pair}
      </span>
    )
  }

  const name = capitalised(row.name)
  const value = row.parts.find(({ use }) => use === 'value')?.explanation
  const isInHeading = row.kind === 'data' && rightsIn(doc, group).length === 1
  const note = warning ?? [value, !isInHeading && row.note].filter(Boolean).join(' · ')
  return (
    <div
      role="row"
      aria-rowindex={index + 1}
      aria-label={name}
      className={`${LINE} pl-1.5`}
      style={{ top: index * LINE_HEIGHT }}
    >
      <span role="rowheader" title={note ? `${name}: ${note}` : name} className="flex shrink-0 items-center text-muted">
        <span
          className={`text-right ${isChanged(doc, row) ? 'font-bold text-accent' : ''}`}
          style={{ width: `${digits}ch` }}
        >
          {row.address}
        </span>
        <span className="grid w-4.5 place-items-center">
          {warning ? (
            <TriangleAlert role="img" aria-label={warning} className="size-3 text-error" />
          ) : (
            row.isLocked && <Lock role="img" aria-label="Locked" className="size-2.5" />
          )}
        </span>
      </span>
      <span className="flex shrink-0" style={{ width: `${width * 2.6}ch` }}>
        {offsetsIn(row).map((offset, place) => cell(offset, place, 'hex'))}
      </span>
      <span role="gridcell" className="ml-2 flex shrink-0" style={{ width: `${width}ch` }}>
        {offsetsIn(row).map((offset, place) => cell(offset, place, 'text'))}
      </span>
      <span
        role="gridcell"
        title={note}
        className={`ml-3 truncate font-sans text-xs ${warning ? 'text-error' : 'text-muted'} ${width > SHORT_ROW ? 'hidden @2xl:block' : ''}`}
      >
        {note}
      </span>
    </div>
  )
}
