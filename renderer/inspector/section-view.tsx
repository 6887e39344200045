import { useMemo, useState } from 'react'
import { covers, type Field } from '../../shared/field.ts'
import { maskFields, maskHex } from '../../shared/mask.ts'
import { count } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { CopyMenu } from '../ui/copy-menu.tsx'
import { FieldTree } from './field-tree.tsx'
import { HexView } from './hex-view.tsx'
import type { Section } from './store.ts'
import { ancestors, flatten, nodeAt, startsOpen, type TreeNode } from './tree.ts'

/** Bytes above and fields below. Pointing at either lights both. */
export function SectionView({ section }: { section: Section }) {
  const reveal = useApp((state) => state.reveal)
  const { hex, nodes } = useMemo(() => {
    const secrets = reveal && !section.isRedacted ? [] : section.secrets
    return { hex: maskHex(section.hex, secrets), nodes: flatten(maskFields(section.fields, secrets)) }
  }, [section, reveal])
  const { link } = section
  const nodeOf = (field?: Field) => field && nodes.find((node) => node.field === field)
  const linked = nodeOf(link?.fields?.selected)

  const [opened, setOpened] = useState<Record<number, boolean>>({})
  const [hoveredId, setHoveredId] = useState<number>()
  const [selectedId, setSelectedId] = useState<number>()
  const { isOpen, visible } = useMemo(() => {
    const way = linked ? ancestors(linked) : []
    const isOpen = (node: TreeNode) => way.includes(node) || (opened[node.id] ?? startsOpen(node.field))
    return { isOpen, visible: nodes.filter((node) => ancestors(node).every(isOpen)) }
  }, [nodes, opened, linked])

  function hover(node?: TreeNode) {
    setHoveredId(node?.id)
    link?.onHover(node?.field)
  }
  function select(node: TreeNode) {
    setSelectedId(node.id)
    link?.onSelect(node.field)
  }

  function selectByte(offset: number) {
    const node = nodeAt(nodes, offset)
    if (!node) return
    setOpened({ ...opened, ...Object.fromEntries([...ancestors(node), node].map(({ id }) => [id, true])) })
    select(node)
  }

  const hovered = nodes[hoveredId ?? -1] ?? nodeOf(link?.fields?.hovered) ?? nodeAt(visible, link?.hovered ?? -1)
  const chosen = nodes[selectedId ?? -1]
  const atOffset = !link || (chosen && covers(chosen.field, link.selected)) ? chosen : nodeAt(visible, link.selected)
  const selected = linked ?? atOffset
  const what = `the ${section.name.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}`
  return (
    <section aria-label={section.name} className="border-t pb-2">
      {/* The bytes stay in view while a long list of fields scrolls. */}
      <div className="sticky top-0 z-10 bg-panel px-3 pb-1.5">
        <div className="flex h-8 items-center gap-2">
          <h3 className="text-sm font-semibold">{section.name}</h3>
          <span className="flex-1 text-sm text-muted">{count(hex.length / 2, 'byte')}</span>
          <CopyMenu what={what} hex={hex} />
        </div>
        <HexView
          hex={hex}
          nodes={nodes}
          lit={hovered?.field}
          selected={selected?.field}
          onHover={(offset) => hover(nodeAt(visible, offset ?? -1))}
          onSelect={selectByte}
        />
      </div>
      <FieldTree
        label={`Fields of ${what}`}
        nodes={visible}
        hovered={hovered}
        selected={selected}
        isOpen={isOpen}
        onHover={hover}
        onSelect={select}
        onToggle={(node) => setOpened({ ...opened, [node.id]: !isOpen(node) })}
      />
    </section>
  )
}
