import { useVirtualizer } from '@tanstack/react-virtual'
import { useRef } from 'react'
import type { Likeness } from '../../shared/memory/diff.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { LINE_HEIGHT, viewOf } from './view.ts'

/** One row in two versions, masked already. */
export interface Pair {
  label: string
  title: string
  sides: [string[], string[]]
  bytes: Likeness[]
}

export const LIKENESS_LOOKS: Record<Likeness, string> = {
  same: 'text-muted',
  different: 'bg-lit text-ink underline underline-offset-3 @xl:font-bold',
  unsure: 'bg-hover text-ink italic',
}

interface PairListProps {
  label: string
  headings: [string, string]
  /** Its rows set the widths of the columns. */
  dump: Dump
  count: number
  /** A string is a heading. */
  pairAt(index: number): Pair | string
  onPoint?(index: number): void
}

/** Rows side by side. Only those in view are worked out. */
export function PairList({ label, headings, dump, count, pairAt, onPoint }: PairListProps) {
  const { width: bytes, digits } = viewOf(dump)
  const scroller = useRef<HTMLDivElement>(null)
  const rows = useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => LINE_HEIGHT,
    overscan: 10,
  })
  const side = `minmax(${bytes * 2}ch, ${Math.max(18, bytes * 2.75)}ch)`
  const columns = { gridTemplateColumns: `${digits}ch ${side} ${side}` }
  return (
    <section
      ref={scroller}
      aria-label={label}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
      tabIndex={0}
      className="min-h-10 overflow-auto font-mono text-xs leading-5 @xl:text-sm @xl:leading-5"
    >
      <div className="sticky top-0 z-10 grid gap-x-2.5 bg-panel px-1.5" style={columns}>
        <span />
        {headings.map((heading, index) => (
          <span
            key={index ? 'right' : 'left'}
            title={heading}
            className="truncate font-sans text-xs leading-5 font-medium"
          >
            {heading}
          </span>
        ))}
      </div>
      <ul className="relative" style={{ height: rows.getTotalSize() }}>
        {rows.getVirtualItems().map(({ index, start }) => {
          const pair = pairAt(index)
          if (typeof pair === 'string') {
            return (
              <li
                key={index}
                className="absolute inset-x-0 border-t pl-3.5 font-sans text-xs leading-5 font-semibold"
                style={{ top: start }}
              >
                {pair}
              </li>
            )
          }
          return (
            <li
              key={index}
              title={pair.title}
              onMouseDown={() => onPoint?.(index)}
              className="absolute inset-x-0 grid cursor-default gap-x-2.5 px-1.5 hover:bg-panel"
              style={{ ...columns, top: start }}
            >
              <span className="text-right whitespace-nowrap">{pair.label}</span>
              {pair.sides.map((cells, which) => (
                <span key={which ? 'right' : 'left'} className="flex @max-xl:tracking-[-0.08em]">
                  {pair.bytes.map((likeness, at) => (
                    <span
                      key={at}
                      data-likeness={likeness}
                      className={`max-w-[2.75ch] flex-1 text-center @max-xl:nth-[4n+5]:ml-0.75 ${LIKENESS_LOOKS[likeness]}`}
                    >
                      {cells[at]}
                    </span>
                  ))}
                </span>
              ))}
            </li>
          )
        })}
      </ul>
    </section>
  )
}
