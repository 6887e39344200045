import type { ReaderInfo } from '../../shared/readers.ts'
import { visible } from '../../shared/text.ts'
import { useReaders, useSelectedReader } from '../readers/store.ts'
import { type Hint, HintList, problemHints } from '../ui/hint-list.tsx'
import { explore, exploreWithConsent } from './run.ts'
import { type Desk, holds, type Reading, updateDesk, useShownDesk } from './store.ts'

function absenceHint(reader?: ReaderInfo): Hint {
  const kept = 'This is what was read before.'
  if (!reader?.card?.atr) return { text: `The card has left. ${kept}` }
  return { text: `A card has been put in since. ${kept}`, actions: { 'Explore this card': () => explore(reader) } }
}

function hintsOf(reader: ReaderInfo | undefined, reading: Reading, { failure, hasNewPin }: Desk): Hint[] {
  const { problem, withheld, notes } = reading.found
  const isThere = holds(reader, reading)
  const again = isThere ? { 'Explore again': () => explore(reader, { scan: reading.scan }) } : undefined
  const partial = problem && { ...problem, advice: [problem.advice, 'The tree is not complete.'].join(' ').trim() }
  const rest = isThere ? { 'Read the rest…': () => exploreWithConsent(reader, reading) } : undefined
  const saysItLeft = problem?.code === 'card-removed' && !reader?.card?.atr
  return [
    ...(isThere || saysItLeft ? [] : [absenceHint(reader)]),
    ...problemHints(holds(reader, failure) ? failure?.problem : undefined, again),
    ...(isThere && hasNewPin ? [{ text: 'The PIN is verified, so the card may show more.', actions: again }] : []),
    ...problemHints(partial, again),
    ...withheld.map((cost) => ({ text: `Left out: ${cost}`, actions: rest })),
    ...notes.map((note) => ({ text: visible(note) })),
  ]
}

export function Hints({ reading }: { reading: Reading }) {
  const reader = useSelectedReader()
  const selected = useReaders((state) => state.selected)
  const desk = useShownDesk()
  const { dismissed = [] } = desk
  return (
    <HintList
      hints={hintsOf(reader, reading, desk).filter(({ text }) => !dismissed.includes(text))}
      onDismiss={(text) => selected && updateDesk(selected, { dismissed: [...dismissed, text] })}
    />
  )
}
