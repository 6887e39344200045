import type { ReactNode } from 'react'
import type { ReaderInfo } from '../../shared/readers.ts'
import { Menu, type MenuItem } from '../ui/menu.tsx'
import { cardItems } from './store.ts'

/** What a small window shows without scrolling. */
const CARDS_IN_A_COLUMN = 13

/** The cards that fit a simulated reader, all in view at once. */
export function CardMenu({
  reader,
  button,
  first = [],
}: {
  reader: ReaderInfo
  button: ReactNode
  first?: MenuItem[]
}) {
  const cards = cardItems(reader)
  const columns = Math.min(3, Math.ceil(cards.length / CARDS_IN_A_COLUMN))
  return <Menu align="start" button={button} items={[...first, ...cards]} columns={columns} />
}
