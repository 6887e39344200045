import { useVirtualizer } from '@tanstack/react-virtual'
import { type MouseEvent, useEffect, useMemo, useRef } from 'react'
import { covers, type Span } from '../../shared/field.ts'
import { pairs, shownCharacter } from '../../shared/hex.ts'
import { roleColour } from '../ui/colours.ts'
import type { TreeNode } from './tree.ts'

const ROW_BYTES = 8
const ROW_HEIGHT = 20

interface HexViewProps {
  hex: string
  nodes: TreeNode[]
  lit?: Span
  selected?: Span
  onHover(offset?: number): void
  onSelect(offset: number): void
}

/** Each byte's colour: by its role, and in TLV with tags and lengths set apart from values. */
function byteColours(nodes: TreeNode[], size: number): string[] {
  const colours = new Array<string>(size).fill(roleColour())
  for (const { field, depth, role } of nodes) {
    const { offset, length, tag, value } = field
    if (depth === 0) colours.fill(roleColour(role), offset, offset + length)
    if (!tag) continue
    colours.fill(roleColour('length'), offset, offset + length - value.length / 2)
    colours.fill(roleColour('header'), offset, offset + tag.length / 2)
  }
  return colours
}

function offsetOf({ target }: MouseEvent): number | undefined {
  const { offset } = (target as HTMLElement).dataset
  return offset === undefined ? undefined : Number(offset)
}

export function HexView({ hex, nodes, lit, selected, onHover, onSelect }: HexViewProps) {
  const bytes = useMemo(() => pairs(hex), [hex])
  const colours = useMemo(() => byteColours(nodes, bytes.length), [nodes, bytes])
  const scroller = useRef<HTMLDivElement>(null)
  const rows = useVirtualizer({
    count: Math.ceil(bytes.length / ROW_BYTES),
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 4,
  })
  const selectedRow = selected && Math.floor(selected.offset / ROW_BYTES)
  useEffect(() => {
    if (selectedRow !== undefined) rows.scrollToIndex(selectedRow)
  }, [selectedRow, rows])

  function cell(offset: number, text: string | undefined, className: string) {
    const isLit = lit && covers(lit, offset)
    const wash = isLit ? 'bg-lit' : selected && covers(selected, offset) ? 'bg-chosen' : ''
    return (
      <span key={offset} data-offset={text && offset} data-lit={isLit || undefined} className={`${className} ${wash}`}>
        {text}
      </span>
    )
  }

  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: the field tree below is the keyboard's way to each byte
    <div
      ref={scroller}
      role="img"
      aria-label="The bytes in hex"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
      tabIndex={0}
      className="max-h-42.5 cursor-default overflow-y-auto rounded-md border bg-page px-2 py-1 font-mono text-sm"
      onMouseMove={(event) => onHover(offsetOf(event))}
      onMouseLeave={() => onHover()}
      onClick={(event) => {
        const offset = offsetOf(event)
        if (offset !== undefined) onSelect(offset)
      }}
    >
      <div className="relative" style={{ height: rows.getTotalSize() }}>
        {rows.getVirtualItems().map(({ index, start }) => {
          const offsets = Array.from({ length: ROW_BYTES }, (_, column) => index * ROW_BYTES + column)
          return (
            <div key={index} className="absolute inset-x-0 flex leading-5 whitespace-pre" style={{ top: start }}>
              <span className="mr-1 border-r pr-1.5 text-xs leading-5 text-muted">
                {String(index * ROW_BYTES).padStart(String(bytes.length).length)}
              </span>
              {offsets.map((at) => cell(at, bytes[at], `w-[2.75ch] shrink-0 text-center ${colours[at]}`))}
              {/* Long offsets leave a narrow pane no room for the text. */}
              <span className={`ml-1 border-l pl-1.5 ${bytes.length > 99 ? 'hidden @xs:flex' : 'flex'}`}>
                {offsets.map((at) => cell(at, bytes[at] && shownCharacter(bytes[at]), 'w-[1ch] text-muted'))}
              </span>
            </div>
          )
        })}
      </div>
    </div>
  )
}
