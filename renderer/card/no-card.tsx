import { CreditCard, History, Plus, Unplug, VolumeOff } from 'lucide-react'
import type { ReaderInfo } from '../../shared/readers.ts'
import { showTab } from '../app/store.ts'
import { pasteAtr } from '../decode/store.ts'
import { CardMenu } from '../readers/card-menu.tsx'
import { isReplay } from '../readers/names.ts'
import { cardItems, useReaders } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { EmptyState } from '../ui/empty-state.tsx'

const MOST_BUTTONS = 4

/** Why there is no ATR to show, and what to do. */
export function NoCard({ reader }: { reader?: ReaderInfo }) {
  const paste = <Button onClick={pasteAtr}>Decode a pasted ATR</Button>
  const wasReplay = useReaders(({ selected }) => selected !== null && isReplay(selected))
  if (wasReplay) {
    const title = reader ? 'This reader was recorded without a card' : 'The replay was removed'
    return <EmptyState icon={History} title={title} text="Choose a reader on the left, or replay another log." />
  }
  if (!reader) {
    return (
      <EmptyState icon={Unplug} title="The reader is not there" text="Plug it in, or choose another on the left.">
        {paste}
      </EmptyState>
    )
  }
  if (reader.card) {
    const text = 'It may be upside down, dirty or dead, or be a memory card that this reader cannot drive. Reinsert it.'
    return <EmptyState icon={VolumeOff} title="The card does not answer" text={text} />
  }
  if (reader.simulated?.card) {
    return (
      <EmptyState icon={CreditCard} title="The reader does not see the card" text="One of its settings hides it.">
        <Button onClick={() => showTab('reader')}>Show the reader's settings</Button>
      </EmptyState>
    )
  }
  const cards = cardItems(reader)
  const text = reader.simulated ? 'Choose a simulated card to insert.' : 'Insert a card, or lay one on the reader.'
  return (
    <EmptyState icon={CreditCard} title="No card in this reader" text={text}>
      {cards.length > MOST_BUTTONS ? (
        <CardMenu reader={reader} button={<Button icon={Plus}>Choose a card</Button>} />
      ) : (
        cards.map(({ label, run }) => (
          <Button key={label} icon={Plus} onClick={run}>
            {label}
          </Button>
        ))
      )}
      {!reader.simulated && paste}
    </EmptyState>
  )
}
