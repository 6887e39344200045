import type { Span } from '../../shared/field.ts'
import { MASK, pairs } from '../../shared/hex.ts'
import type { Likeness } from '../../shared/memory/diff.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import type { Group, Row, Use } from '../../shared/memory/family.ts'
import { hexAt, type Image, UNKNOWN } from '../../shared/memory/image.ts'
import { type MemoryMap, mapOf } from '../../shared/memory/map.ts'
import { pagesIn, protectionOf, secretOf, secretSpan } from '../../shared/memory/ultralight/protection.ts'
import { range, runsOf } from '../../shared/numbers.ts'
import { capitalised } from '../../shared/text.ts'
import type { Section } from '../inspector/store.ts'
import type { Doc } from './store.ts'

export const LINE_HEIGHT = 20

export const USE_COLOURS: Record<Use, string> = {
  uid: 'text-header',
  key: 'text-key',
  access: 'text-length',
  config: 'text-config',
  value: 'text-ok',
  directory: 'text-check',
  ndef: 'text-parameter',
  data: 'text-ink',
  locked: 'text-muted',
  unknown: 'text-muted',
}

/** A line of the grid: a row, or else its group's heading. */
export interface Line {
  group: Group
  row?: Row
}

export interface DumpView extends MemoryMap {
  lines: Line[]
  rows: Row[]
  /** The bytes in the longest row. */
  width: number
  /** The room that an address needs. */
  digits: number
  secretOffsets: Set<number>
}

const views = new WeakMap<Dump, DumpView>()

/** A dump never changes, so its map is worked out once. */
export function viewOf(dump: Dump): DumpView {
  const known = views.get(dump)
  if (known) return known
  const map = mapOf(dump)
  const rows = map.groups.flatMap((group) => group.rows)
  const view = {
    ...map,
    rows,
    lines: map.groups.flatMap((group) => [{ group }, ...group.rows.map((row) => ({ group, row }))]),
    width: rows.reduce((most, { length }) => Math.max(most, length), 0),
    digits: Math.max(3, String(rows.at(-1)?.address ?? 0).length),
    secretOffsets: new Set(map.secrets.map(({ offset }) => offset)),
  }
  views.set(dump, view)
  return view
}

export const offsetsIn = ({ offset, length }: Span): number[] => range(offset, offset + length)

export const rowAt = ({ rows }: DumpView, at: number): Row | undefined => rows.findLast(({ offset }) => offset <= at)

export type Versions = Pick<Doc, 'base' | 'draft'>

export const unedited = (dump: Dump): Versions => ({ base: dump, draft: dump })

export const isChanged = ({ base, draft }: Versions, span: Span): boolean =>
  hexAt(base.image, span) !== hexAt(draft.image, span)

export const changedRows = (doc: Versions): Row[] => viewOf(doc.draft).rows.filter((row) => isChanged(doc, row))

/** The Wi-Fi key that the card holds stays masked even when an edit has broken the record around it. */
const isSecret = (doc: Versions, offset: number): boolean =>
  viewOf(doc.draft).secretOffsets.has(offset) ||
  (viewOf(doc.base).secretOffsets.has(offset) && !isChanged(doc, { offset, length: 1 }))

/** Bytes as they may be shown or copied. `hex` stands in for the draft's own. */
export function shownPairs(doc: Versions, span: Span, reveal: boolean, hex: Image = hexAt(doc.draft.image, span)) {
  return pairs(hex).map((pair, index) =>
    !reveal && pair !== UNKNOWN && isSecret(doc, span.offset + index) ? MASK : pair,
  )
}

export const rowSection = (doc: Versions, row: Row, name = capitalised(row.name)): Section => ({
  name,
  hex: hexAt(doc.draft.image, row),
  fields: row.parts,
  secrets: offsetsIn(row).flatMap((at) => (isSecret(doc, at) ? { offset: at - row.offset, length: 1 } : [])),
})

/** Whether a password or key that has not been given guards some of a tag's pages. */
export const lacksSecret = (dump: Dump): boolean =>
  Boolean(secretSpan(dump)) && !secretOf(dump) && protectionOf(dump).from < pagesIn(dump.image)

const WORST_FIRST: Likeness[] = ['different', 'unsure', 'same']

/** Marks each masked run of a row as one piece, or the marks would tell which of a key's bytes have stayed. */
export function wholeSecrets(bytes: Likeness[], ...shown: string[][]): Likeness[] {
  const isMasked = (at: number) => shown.some((cells) => cells[at] === MASK)
  return runsOf(range(0, bytes.length), (at, [first = at]) => isMasked(at) && isMasked(first)).flatMap((run) => {
    const worst = WORST_FIRST.find((likeness) => run.some((at) => bytes[at] === likeness)) ?? 'same'
    return run.map(() => worst)
  })
}
