import { ChevronRight, TriangleAlert } from 'lucide-react'
import { type KeyboardEvent, useEffect, useId, useState } from 'react'
import { isBitPattern } from '../../shared/field.ts'
import { displayValue } from '../../shared/field-text.ts'
import { spaced } from '../../shared/hex.ts'
import { grouped, visible } from '../../shared/text.ts'
import { Button } from '../ui/button.tsx'
import { copy } from '../ui/clipboard.ts'
import { roleColour } from '../ui/colours.ts'
import { copyItems } from '../ui/copy-menu.tsx'
import { RightClickMenu } from '../ui/menu.tsx'
import type { TreeNode } from './tree.ts'

const PAGE_ROWS = 300
const MOST_CHARACTERS = 143
const MOST_INDENTS = 8

interface FieldTreeProps {
  label: string
  /** The nodes in view, in order. */
  nodes: TreeNode[]
  hovered?: TreeNode
  selected?: TreeNode
  isOpen(node: TreeNode): boolean
  onHover(node?: TreeNode): void
  onSelect(node: TreeNode): void
  onToggle(node: TreeNode): void
}

const clipped = (text: string) => (text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)} …` : text)

/** The bytes that copying a field gives: for a few bits, the byte that holds them. */
const bytesOf = ({ field, parent }: TreeNode) => (isBitPattern(field.value) ? parent?.field : field) ?? field

function FieldText({ node: { field, depth, role } }: { node: TreeNode }) {
  const { tag } = field
  const [label, explanation, warning] = [field.label, field.explanation, field.warning].map(
    (text) => text && visible(text),
  )
  if (isBitPattern(field.value)) {
    return (
      <p className="flex gap-2">
        <span className="shrink-0 font-mono text-xs leading-4.5 text-muted">{field.value}</span>
        <span>
          <span className="text-muted">{label}:</span> {explanation}
        </span>
      </p>
    )
  }
  return (
    <>
      <p className="flex flex-wrap gap-x-2">
        <span className={`font-medium ${depth === 0 ? roleColour(role) : ''}`}>
          {tag && <span className="mr-1.5 font-mono text-header">{tag}</span>}
          {label}
        </span>
        <span className="font-mono">{clipped(displayValue(field))}</span>
        {explanation && <span className="text-muted">{clipped(explanation)}</span>}
      </p>
      {warning && (
        <p className="flex gap-1 text-warning">
          <TriangleAlert aria-label="Warning" className="mt-0.75 size-3 shrink-0" />
          {warning}
        </p>
      )}
    </>
  )
}

export function FieldTree({ label, nodes, hovered, selected, isOpen, onHover, onSelect, onToggle }: FieldTreeProps) {
  const treeId = useId()
  const [room, setRoom] = useState(PAGE_ROWS)
  const position = selected ? nodes.indexOf(selected) : -1
  const shown = nodes.slice(0, Math.max(room, position + 2))
  const activeId = position < 0 ? undefined : `${treeId}-${selected?.id}`
  useEffect(() => {
    if (activeId) document.getElementById(activeId)?.scrollIntoView({ block: 'nearest' })
  }, [activeId])

  function onKeyDown(event: KeyboardEvent) {
    const canToggle = selected?.field.children?.length
    const moveTo = (node?: TreeNode) => node && onSelect(node)
    const keys: Record<string, () => unknown> = {
      ArrowDown: () => moveTo(nodes[position + 1]),
      ArrowUp: () => moveTo(nodes[position - 1]),
      Home: () => moveTo(nodes[0]),
      End: () => moveTo(nodes.at(-1)),
      ArrowRight: () => canToggle && (isOpen(selected) ? moveTo(nodes[position + 1]) : onToggle(selected)),
      ArrowLeft: () => (canToggle && isOpen(selected) ? onToggle(selected) : moveTo(selected?.parent)),
    }
    if (selected && (event.ctrlKey || event.metaKey) && getSelection()?.isCollapsed) {
      keys[event.key === 'C' ? 'C' : 'c'] = () => copy(spaced(bytesOf(selected).value), bytesOf(selected).label)
    }
    if (!keys[event.key]) return
    event.preventDefault()
    keys[event.key]?.()
  }

  return (
    <>
      <RightClickMenu items={copyItems('the value', selected ? bytesOf(selected).value : '')}>
        <div
          role="tree"
          tabIndex={0}
          aria-label={label}
          aria-activedescendant={activeId}
          onKeyDown={onKeyDown}
          onMouseLeave={() => onHover()}
          className="mx-1.5 rounded-md text-sm"
        >
          {shown.map((node) => {
            const hasChildren = Boolean(node.field.children?.length)
            return (
              <div
                key={node.id}
                id={`${treeId}-${node.id}`}
                role="treeitem"
                tabIndex={-1}
                aria-level={node.depth + 1}
                aria-selected={node === selected}
                aria-expanded={hasChildren ? isOpen(node) : undefined}
                data-lit={node === hovered || undefined}
                onMouseEnter={() => onHover(node)}
                onMouseDown={() => onSelect(node)}
                style={{ paddingLeft: Math.min(node.depth, MOST_INDENTS) * 12 }}
                className="flex scroll-mt-56 cursor-default rounded py-0.5 pr-1.5 outline-none aria-selected:bg-chosen data-lit:bg-lit"
              >
                <span aria-hidden className="w-4.5 shrink-0 pt-0.75 pl-0.5 text-muted" onClick={() => onToggle(node)}>
                  {hasChildren && <ChevronRight className={`size-3 ${isOpen(node) ? 'rotate-90' : ''}`} />}
                </span>
                <div className="min-w-0 flex-1 wrap-anywhere">
                  <FieldText node={node} />
                </div>
              </div>
            )
          })}
        </div>
      </RightClickMenu>
      {shown.length < nodes.length && (
        <Button look="link" className="mx-6 mt-1" onClick={() => setRoom(shown.length + PAGE_ROWS)}>
          Show more of {grouped(nodes.length)} fields
        </Button>
      )}
    </>
  )
}
