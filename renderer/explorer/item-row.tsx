import {
  AppWindow,
  Boxes,
  Braces,
  ChevronRight,
  File,
  FileBadge,
  Folder,
  KeyRound,
  type LucideIcon,
  Rows3,
  ScrollText,
  TriangleAlert,
} from 'lucide-react'
import { memo } from 'react'
import type { NodeKind } from '../../shared/explore/types.ts'
import { type Field, isBitPattern } from '../../shared/field.ts'
import { displayValue } from '../../shared/field-text.ts'
import { spaced } from '../../shared/hex.ts'
import { count, visible } from '../../shared/text.ts'
import { sourcesOf } from './item-actions.ts'
import type { Item } from './items.ts'
import { Marked } from './marked.tsx'

export const ROW_HEIGHT = 22
const INDENT = 14
const MOST_INDENTS = 10
const MOST_PREVIEWED = 8
const MOST_IN_A_TOOLTIP = 400

const ICONS: Record<NodeKind, [LucideIcon, string]> = {
  application: [AppWindow, 'text-accent'],
  directory: [Folder, 'text-length'],
  file: [File, 'text-muted'],
  record: [Rows3, 'text-muted'],
  object: [Braces, 'text-muted'],
  key: [KeyRound, 'text-key'],
  certificate: [FileBadge, 'text-check'],
  group: [Boxes, 'text-muted'],
}

export const rowId = (index: number): string => `explorer-row-${index}`

/** Each part gives way before the one in front of it does. */
const NAME = 'max-w-[70%] shrink-0 truncate'
const WORDS = 'min-w-0 truncate'
const BYTES = 'min-w-0 flex-1 basis-0 truncate font-mono text-xs text-muted'

/** What a folded record or object holds, since its name seldom tells. */
function previewOf(fields: Field[]): string {
  const [only] = fields
  if (only && fields.length === 1)
    return only.children?.length && !only.explanation ? previewOf(only.children) : (only.explanation ?? '')
  const labels = new Set(fields.map(({ label }) => label))
  if (labels.size === 1) return count(fields.length, 'entry', 'entries')
  return [...labels].slice(0, MOST_PREVIEWED).join(' · ')
}

function NodeText({
  item: { node, application, parent },
  query,
  isOpen,
}: Pick<ItemRowProps, 'item' | 'query' | 'isOpen'>) {
  const needsPreview = parent && !isOpen && !node.note && node.children.length === 0
  const preview = needsPreview && previewOf(node.fields)
  const [Icon, colour] = ICONS[node.kind]
  const hex = parent ? (node.fields.length === 0 || (needsPreview && !preview)) && node.hex : application.aid
  return (
    <>
      <Icon role="img" aria-label={node.kind} className={`-mr-0.5 size-3.5 shrink-0 ${colour}`} />
      <span className={`${NAME} ${parent ? 'font-medium' : 'font-semibold'}`}>
        <Marked text={node.label} query={query} />
      </span>
      {node.note && (
        <span className={`${WORDS} text-muted`}>
          <Marked text={node.note} query={query} />
        </span>
      )}
      {preview && <span className="min-w-0 flex-1 basis-0 truncate text-muted">{visible(preview)}</span>}
      {hex && (
        <span className={BYTES}>
          <Marked isHex text={spaced(hex)} query={query} />
        </span>
      )}
    </>
  )
}

function FieldText({ field, query }: { field: Field; query: string }) {
  const { tag, label, explanation, value } = field
  const isBits = isBitPattern(value)
  return (
    <>
      {isBits && <span className="shrink-0 font-mono text-xs text-muted">{value}</span>}
      {tag && (
        <span className="shrink-0 font-mono text-xs text-header">
          <Marked isHex text={tag} query={query} />
        </span>
      )}
      <span className={`${NAME} ${explanation ? 'text-muted' : ''}`}>
        <Marked text={label} query={query} />
      </span>
      {explanation && (
        <span className={WORDS}>
          <Marked text={explanation} query={query} />
        </span>
      )}
      {!isBits && (
        <span className={BYTES}>
          <Marked isHex text={displayValue(field)} query={query} />
        </span>
      )}
    </>
  )
}

function tooltipOf({ node, field, warnings }: Item): string {
  const words = field ? [field.label, field.explanation] : [node.label, node.note]
  return [words.filter(Boolean).join(': '), ...warnings]
    .map((line) => visible(line).slice(0, MOST_IN_A_TOOLTIP))
    .join('\n')
}

interface ItemRowProps {
  item: Item
  index: number
  siblings: number
  /** What is searched for, if the item is a match. */
  query: string
  isOpen: boolean
  isSelected: boolean
  isLit: boolean
}

export const ItemRow = memo(function ItemRow(props: ItemRowProps) {
  const { item, index, siblings, query, isOpen, isSelected, isLit } = props
  const { field, depth, children, warnings, warningsBelow } = item
  return (
    // biome-ignore lint/a11y/useFocusableInteractive: the tree has the focus, and names its active row
    <div
      id={rowId(index)}
      role="treeitem"
      aria-level={depth + 1}
      aria-posinset={item.place}
      aria-setsize={siblings}
      aria-selected={isSelected}
      aria-expanded={children.length > 0 ? isOpen : undefined}
      data-index={index}
      data-lit={isLit || undefined}
      title={tooltipOf(item)}
      style={{ top: index * ROW_HEIGHT, height: ROW_HEIGHT, paddingLeft: 6 + Math.min(depth, MOST_INDENTS) * INDENT }}
      className="group/row absolute inset-x-0 flex items-center gap-2 overflow-hidden pr-2 whitespace-nowrap outline-accent -outline-offset-1 hover:bg-hover aria-selected:bg-chosen group-focus-visible:aria-selected:outline data-lit:bg-lit"
    >
      <span aria-hidden data-part="fold" className="-mr-2 flex h-full w-5 shrink-0 items-center pl-1 text-muted">
        {children.length > 0 && <ChevronRight className={`size-3 ${isOpen ? 'rotate-90' : ''}`} />}
      </span>
      {field ? <FieldText field={field} query={query} /> : <NodeText item={item} query={query} isOpen={isOpen} />}
      {warnings.length > 0 && (
        <span className="flex min-w-24 flex-3 items-center gap-1 text-warning">
          <TriangleAlert role="img" aria-label="Warning" className="size-3 shrink-0" />
          <span className="truncate">
            <Marked text={warnings.join(' ')} query={query} />
          </span>
        </span>
      )}
      {!isOpen && warningsBelow.size > 0 && (
        <span className="flex shrink-0 items-center gap-1 rounded bg-warning-wash px-1.5 text-xs text-warning">
          <TriangleAlert aria-hidden className="size-3" />
          {count(warningsBelow.size, 'warning')} inside
        </span>
      )}
      {!field && sourcesOf(item).length > 0 && (
        <span
          aria-hidden
          data-part="source"
          title="Show its exchange in the log (Enter)"
          className="ml-auto hidden h-full shrink-0 cursor-pointer items-center px-1 text-muted group-hover/row:flex group-aria-selected/row:flex hover:text-accent"
        >
          <ScrollText className="size-3.5" />
        </span>
      )}
    </div>
  )
})
