import { type PointerEvent, useMemo, useState } from 'react'
import type { Use } from '../../../shared/memory/family.ts'
import { hexAt, isZeros } from '../../../shared/memory/image.ts'
import { runsOf } from '../../../shared/numbers.ts'
import { capitalised } from '../../../shared/text.ts'
import type { Doc } from '../store.ts'
import { isChanged, type Line, offsetsIn, USE_COLOURS, type Versions, viewOf } from '../view.ts'

type Shade = Use | 'blank' | 'changed'

const SHADES: Record<Shade, string> = {
  ...USE_COLOURS,
  data: 'text-ink/45',
  locked: 'text-muted/70',
  unknown: 'text-muted/45',
  blank: 'text-line',
  changed: 'text-ink',
}

/** A byte is one unit wide and a line one unit high. An edited row has a mark in the margin to its left. */
function pathsOf(doc: Versions): [Shade, string][] {
  const { lines, uses, width } = viewOf(doc.draft)
  const paths = new Map<Shade, string>()
  const add = (shade: Shade, x: number, y: number, length: number) =>
    paths.set(shade, `${paths.get(shade) ?? ''}M${x} ${y}h${length}v1h${-length}z`)
  for (const [y, { row }] of lines.entries()) {
    if (!row) continue
    if (isChanged(doc, row)) add('changed', -width / 4, y, width / 6)
    const isBlank = isZeros(hexAt(doc.draft.image, row))
    for (const run of runsOf(offsetsIn(row), (offset, [first = 0]) => uses[offset] === uses[first])) {
      const use = uses[run[0]] ?? 'data'
      if (use === 'unknown') for (const offset of run) add(use, offset - row.offset, y, 0.4)
      else add(use === 'data' && isBlank ? 'blank' : use, run[0] - row.offset, y, run.length)
    }
  }
  return [...paths]
}

interface OverviewProps {
  doc: Doc
  /** The lines that the grid shows. */
  from: number
  count: number
  onJump(line: number): void
}

/** The whole grid in miniature. The keyboard's way through it is the grid's own. */
export function Overview({ doc: { base, draft }, from, count, onJump }: OverviewProps) {
  const { lines, width } = viewOf(draft)
  const paths = useMemo(() => pathsOf({ base, draft }), [base, draft])
  const [pointed, setPointed] = useState<Line>()

  function onPointer(event: PointerEvent) {
    const { top, height } = event.currentTarget.getBoundingClientRect()
    const line = Math.max(0, Math.min(Math.floor(((event.clientY - top) / height) * lines.length), lines.length - 1))
    setPointed(lines[line])
    if (event.type === 'pointerdown') event.currentTarget.setPointerCapture(event.pointerId)
    if (event.buttons === 1) onJump(line)
  }

  const place = [pointed?.group.title, pointed?.row?.name, pointed?.group.note].filter(Boolean).join(', ')
  return (
    <div title={capitalised(place)} className="w-11 shrink-0 border-l bg-panel py-0.5 pr-1">
      <svg
        role="img"
        aria-label="The whole memory"
        viewBox={`${-width / 4} 0 ${width * 1.25} ${lines.length}`}
        preserveAspectRatio="none"
        className="size-full cursor-pointer touch-none overflow-visible"
        onMouseDown={(event) => event.preventDefault()}
        onPointerDown={onPointer}
        onPointerMove={onPointer}
      >
        {paths.map(([shade, path]) => (
          <path key={shade} d={path} className={`fill-current ${SHADES[shade]}`} />
        ))}
        <rect
          x={-width / 4}
          y={from}
          width={width * 1.35}
          height={Math.max(0, Math.min(count, lines.length - from))}
          vectorEffect="non-scaling-stroke"
          className="fill-accent/8 stroke-accent"
        />
      </svg>
    </div>
  )
}
