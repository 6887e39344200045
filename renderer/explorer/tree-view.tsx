import { useVirtualizer } from '@tanstack/react-virtual'
import { type KeyboardEvent, type MouseEvent, useEffect, useMemo, useRef, useState } from 'react'
import { RightClickMenu } from '../ui/menu.tsx'
import { useInspection } from './inspection.ts'
import { copyItem, menuOf, showExchange } from './item-actions.ts'
import { ItemRow, ROW_HEIGHT, rowId } from './item-row.tsx'
import { type Item, type Outline, rowAt, select, withDescendants } from './items.ts'
import { setOpen, TREE_ID, useView } from './view.ts'

const partOf = ({ target }: MouseEvent) => (target as Element).closest<HTMLElement>('[data-part]')?.dataset.part

function keysAt(item: Item, { rows, isOpen }: Outline, page: number): Record<string, () => unknown> {
  const index = rows.indexOf(item)
  const moveTo = (to: number) => select(rows[Math.max(0, Math.min(rows.length - 1, to))] as Item)
  const canFold = item.children.length > 0
  return {
    ArrowDown: () => moveTo(index + 1),
    ArrowUp: () => moveTo(index - 1),
    PageDown: () => moveTo(index + page),
    PageUp: () => moveTo(index - page),
    Home: () => moveTo(0),
    End: () => moveTo(rows.length),
    ArrowRight: () => canFold && (isOpen(item) ? moveTo(index + 1) : setOpen([item.key], true)),
    ArrowLeft: () => (canFold && isOpen(item) ? setOpen([item.key], false) : item.parent && select(item.parent)),
    ' ': () => setOpen([item.key], !isOpen(item)),
    '*': () =>
      setOpen(
        withDescendants(item).map(({ key }) => key),
        true,
      ),
    Enter: () => showExchange(item),
  }
}

export function TreeView({ items, outline }: { items: Item[]; outline: Outline }) {
  const { rows, matches, isOpen } = outline
  const { cursor, query } = useView()
  const selected = useMemo(() => rowAt(rows, cursor.key) ?? matches[0] ?? rows[0], [rows, matches, cursor])
  const current = selected ? rows.indexOf(selected) : -1
  const matching = useMemo(() => new Set(matches), [matches])
  const applications = useMemo(() => items.filter(({ parent }) => !parent).length, [items])
  const [hovered, setHovered] = useState<Item>()
  const isKept = useMemo(() => (item: Item) => !query || rows.includes(item), [query, rows])
  const lit = useInspection({ items, isKept, selected, hovered, choice: cursor })

  const tree = useRef<HTMLDivElement>(null)
  const virtual = useVirtualizer({
    count: rows.length,
    getScrollElement: () => tree.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
  })
  const height = virtual.scrollRect?.height ?? 0
  const previous = useRef(0)
  // Not when rows arrive or unfold, which would pull the view back.
  useEffect(() => {
    if (current < 0) return
    const top = current * ROW_HEIGHT - (tree.current?.scrollTop ?? 0)
    // After a jump, what surrounds the row comes into view with it.
    const isJump = Math.abs(current - previous.current) > 1 && (top < -ROW_HEIGHT / 2 || top > height - ROW_HEIGHT / 2)
    previous.current = current
    virtual.scrollToIndex(current, { align: isJump ? 'center' : 'auto' })
  }, [cursor, query, height])
  // The button that led here has often just gone, and taken the focus with it.
  useEffect(() => void (document.activeElement === document.body && tree.current?.focus()), [])

  const itemOf = ({ target }: MouseEvent) =>
    rows[Number((target as Element).closest<HTMLElement>('[data-index]')?.dataset.index)]

  function onMouseDown(event: MouseEvent) {
    const item = itemOf(event)
    if (!item) return
    const part = event.button === 0 ? partOf(event) : undefined
    select(item)
    if (part === 'source') showExchange(item)
    else if (part === 'fold' || (event.button === 0 && event.detail === 2)) setOpen([item.key], !isOpen(item))
  }

  function onKeyDown(event: KeyboardEvent) {
    if (!selected || event.altKey) return
    const page = Math.max(1, Math.floor(height / ROW_HEIGHT) - 1)
    const run =
      event.ctrlKey || event.metaKey
        ? event.key.toLowerCase() === 'c' && (() => copyItem(selected))
        : keysAt(selected, outline, page)[event.key]
    if (!run) return
    event.preventDefault()
    run()
  }

  const inView = virtual.getVirtualItems()
  return (
    <RightClickMenu items={() => (selected ? menuOf(selected) : [])}>
      <div
        ref={tree}
        id={TREE_ID}
        role="tree"
        tabIndex={0}
        aria-label="What is on the card"
        aria-activedescendant={inView.some(({ index }) => index === current) ? rowId(current) : undefined}
        onKeyDown={onKeyDown}
        onMouseDown={onMouseDown}
        onMouseMove={(event) => setHovered(itemOf(event))}
        onMouseLeave={() => setHovered(undefined)}
        className="group min-h-0 flex-1 cursor-default overflow-y-auto text-sm outline-none select-none [overflow-anchor:none]"
      >
        <div className="relative" style={{ height: virtual.getTotalSize() }}>
          {inView.map(({ index }) => {
            const item = rows[index] as Item
            return (
              <ItemRow
                key={index}
                item={item}
                index={index}
                siblings={item.parent?.children.length ?? applications}
                query={matching.has(item) ? query : ''}
                isOpen={isOpen(item)}
                isSelected={item === selected}
                isLit={lit !== undefined && item.field === lit}
              />
            )
          })}
        </div>
      </div>
    </RightClickMenu>
  )
}
