import { useEffect, useRef, useState } from 'react'
import type { Field, Span } from '../../shared/field.ts'
import { inspect, type Subject, useInspector } from '../inspector/store.ts'
import { nodeActions } from './item-actions.ts'
import { ancestorsOf, type Item, select } from './items.ts'
import { setQuery } from './view.ts'

interface Inspection {
  items: Item[]
  /** The items that a search has left, or all. */
  isKept(item: Item): boolean
  selected?: Item
  hovered?: Item
  /** It is new each time that the user chooses. */
  choice: object
}

function subjectOf({ items, isKept, hovered }: Inspection, item: Item, onHover: (span?: Span) => void): Subject {
  const { node, field } = item
  function onSelect(span: Span) {
    const chosen = items.find((each) => each.node === node && each.field === span)
    if (!chosen) return
    if (!isKept(chosen)) setQuery('')
    select(chosen)
  }
  const fields = { selected: field, hovered: hovered?.node === node ? hovered.field : undefined }
  const link = { selected: -1, fields, onHover, onSelect }
  const way = ancestorsOf(item).filter((each) => each.node !== node && !each.field)
  const bareNote =
    !node.hex && `It has no bytes of its own.${node.children.length > 0 ? ' Choose something inside it.' : ''}`
  return {
    title: node.label,
    note: [way.map((each) => each.node.label).join(' › '), node.note ?? bareNote].filter(Boolean).join(' · '),
    warnings: node.warnings,
    actions: nodeActions(item),
    // The node is masked already.
    sections: node.hex ? [{ name: 'Contents', hex: node.hex, fields: node.fields, secrets: [], link }] : [],
  }
}

/** Shows the selected item's node in the inspector, and gives the field that the pointer lights there. */
export function useInspection(inspection: Inspection): Field | undefined {
  const { selected, hovered, choice, isKept } = inspection
  const [lit, setLit] = useState<Span>()
  const last = useRef<{ choice: object; key?: string; subject: Subject | null }>(undefined)
  useEffect(() => {
    const before = last.current
    const isSameChoice = before?.choice === choice && before.key === selected?.key
    // A line of the log stays in the inspector while the pointer crosses the tree, or the tree grows.
    if (isSameChoice && useInspector.getState().subject !== before.subject) return
    const subject = selected ? subjectOf(inspection, selected, setLit) : null
    last.current = { choice, key: selected?.key, subject }
    inspect(subject)
  }, [selected, hovered, choice, isKept])
  // What is masked here would no longer follow the Reveal switch.
  useEffect(() => () => void (useInspector.getState().subject === last.current?.subject && inspect(null)), [])
  return lit as Field | undefined
}
