import { matcherFor } from '../../shared/explore/search.ts'
import type { ExploredApplication, ExploreNode } from '../../shared/explore/types.ts'
import type { Field } from '../../shared/field.ts'
import { isSearching, moveCursor, type View } from './view.ts'

/** One row of the tree: a node, or with `field`, one of that node's fields. */
export interface Item {
  /** The way to it, which stays the same when the card is explored again. */
  key: string
  application: ExploredApplication
  node: ExploreNode
  field?: Field
  parent?: Item
  children: Item[]
  depth: number
  /** Among its siblings, from 1. */
  place: number
  warnings: string[]
  /** A node often repeats the warning of one of its fields, which then counts once. */
  warningsBelow: Set<string>
}

/** A longer list of records or files starts folded. */
const MOST_OPEN_CHILDREN = 16
/** More fields than this, in front of a node's children, are gathered under one row. */
const MOST_LOOSE_FIELDS = 4

export const ancestorsOf = ({ parent }: Item): Item[] => (parent ? [...ancestorsOf(parent), parent] : [])

export const withDescendants = (item: Item): Item[] => [item, ...item.children.flatMap(withDescendants)]

function fieldsOf({ fields, children, hex = '' }: ExploreNode): Field[] {
  if (children.length === 0 || fields.length <= MOST_LOOSE_FIELDS) return fields
  return [{ offset: 0, length: hex.length / 2, label: 'Details', value: hex, children: fields }]
}

/** The tree as a list, parents before their children. Give it masked applications. */
export function itemsOf(applications: readonly ExploredApplication[]): Item[] {
  const items: Item[] = []
  const uses = new Map<string, number>()
  function add(application: ExploredApplication, node: ExploreNode, parent?: Item, field?: Field): void {
    const way = `${parent?.key ?? ''}/${field ? (field.tag ?? field.offset) : node.label}`
    const use = (uses.get(way) ?? 0) + 1
    uses.set(way, use)
    const item: Item = {
      ...{ key: `${way}#${use}`, application, node, field, parent, children: [], warningsBelow: new Set() },
      depth: parent ? parent.depth + 1 : 0,
      place: (parent ? parent.children.length : applications.indexOf(application)) + 1,
      warnings: field ? (field.warning ? [field.warning] : []) : node.warnings,
    }
    items.push(item)
    parent?.children.push(item)
    for (const each of (field ? field.children : fieldsOf(node)) ?? []) add(application, node, item, each)
    if (!field) for (const each of node.children) add(application, each, item)
    const own = item.warnings.map((text) => `${node.id} ${text}`)
    for (const each of [...own, ...item.warningsBelow]) parent?.warningsBelow.add(each)
    for (const each of own) item.warningsBelow.delete(each)
  }
  for (const application of applications) add(application, application)
  return items
}

/** At first the tree is an outline of the card. A node that is opened then shows its values, but not yet their bits. */
function startsOpen({ node, field, parent }: Item): boolean {
  if (!parent) return true
  // A file's own fields are only its parameters, which would stand between each file and the next.
  if (!field && node.kind === 'file' && node.fields.length > 0) return false
  if (!field) return node.children.length > 0 && node.children.length <= MOST_OPEN_CHILDREN
  // An application's own fields would push the next application out of view.
  const isBesideNodes = !parent.field && (node.children.length > 0 || !parent.parent)
  return !field.explanation && !isBesideNodes
}

export interface Outline {
  /** The items in view, in order. */
  rows: Item[]
  matches: Item[]
  isOpen(item: Item): boolean
}

export function matchesIn(items: Item[], query: string): Item[] {
  if (!query.trim()) return []
  const matcher = matcherFor(query)
  return items.filter(({ node, field }) => (field ? matcher.field(field) : matcher.node(node)))
}

/** A search leaves its matches, the way down to them, and what they hold. */
export function outlineOf(items: Item[], matches: Item[], view: Omit<View, 'cursor'>): Outline {
  const searches = isSearching(view)
  const { all, own } = searches ? view.searchFolds : view.folds
  const onTheWay = new Set(matches.flatMap(ancestorsOf))
  const isOpen = (item: Item) => own[item.key] ?? all ?? (searches ? onTheWay.has(item) : startsOpen(item))
  const matching = new Set(matches)
  const rows: Item[] = []
  function add(item: Item, isInMatch: boolean): void {
    const isKept = isInMatch || matching.has(item)
    if (!isKept && !onTheWay.has(item)) return
    rows.push(item)
    // A match that leads to others shows only those, unless everything is opened.
    const showsAll = isKept && (!onTheWay.has(item) || !searches || all === true)
    if (isOpen(item)) for (const child of item.children) add(child, showsAll)
  }
  for (const item of items) if (!item.parent) add(item, !searches)
  return { rows, matches, isOpen }
}

export const select = (item: Item): void =>
  moveCursor(
    item.key,
    ancestorsOf(item).map(({ key }) => key),
  )

/** The row that stands for the cursor: its own, or that of the folded item around it. */
export function rowAt(rows: Item[], key = ''): Item | undefined {
  return rows.findLast((row) => key === row.key || key.startsWith(`${row.key}/`))
}
