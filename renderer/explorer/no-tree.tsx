import { Grid3x3, SearchX, Telescope } from 'lucide-react'
import { useEffect } from 'react'
import { isContactless } from '../../shared/atr/contactless.ts'
import { hasNoProcessor } from '../../shared/explore/no-processor.ts'
import { fromHex } from '../../shared/hex.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { count, visible } from '../../shared/text.ts'
import { showTab } from '../app/store.ts'
import { NoCard } from '../card/no-card.tsx'
import { inspect } from '../inspector/store.ts'
import { readAndShow } from '../memory/actions.ts'
import { CardMenu } from '../readers/card-menu.tsx'
import { isReplay } from '../readers/names.ts'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout, toneOf } from '../ui/callout.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { showScan } from './actions.ts'
import { explore } from './run.ts'
import { holds, type Reading, useShownDesk } from './store.ts'

const OtherCards = ({ reader }: { reader: ReaderInfo }) =>
  reader.simulated && <CardMenu reader={reader} button={<Button>Insert another card</Button>} />

function MemoryCard({ reader, isTag }: { reader: ReaderInfo; isTag: boolean }) {
  const next = isTag ? 'The Memory tab reads it.' : "Send the reader's own commands for it in the Console."
  return (
    <EmptyState
      icon={Grid3x3}
      title={isTag ? 'This is a storage tag' : 'This is a memory card'}
      text={`It has memory, but no applications to explore. ${next}`}
    >
      <Button look="primary" onClick={() => (isTag ? readAndShow(reader) : showTab('console'))}>
        {isTag ? 'Read it in the Memory tab' : 'Go to the Console'}
      </Button>
      <OtherCards reader={reader} />
    </EmptyState>
  )
}

function NothingFound({ reader, reading: { found, scan } }: { reader: ReaderInfo; reading: Reading }) {
  const next = isReplay(reader)
    ? 'A replay answers only what its log holds. Read the log itself, below.'
    : `${scan ? 'Scan another range' : 'Scan for files that no directory lists'}, or select an AID that you know in the Console.`
  return (
    <EmptyState
      icon={SearchX}
      title="No application was found"
      text={`${count(found.commands, 'command')} found nothing that Cardscope knows. ${next}`}
    >
      <Button look="primary" onClick={() => showScan(reader)}>
        Scan for files…
      </Button>
      <Button onClick={() => showTab('console')}>Go to the Console</Button>
      <Button onClick={() => explore(reader)}>Explore again</Button>
    </EmptyState>
  )
}

function Invitation({ reader }: { reader: ReaderInfo }) {
  return (
    <EmptyState
      icon={Telescope}
      title="See what is on the card"
      text="Exploring finds its applications, and explains their files down to each bit. It presents no PIN, and writes nothing."
    >
      <Button look="primary" icon={Telescope} onClick={() => explore(reader)}>
        Explore
      </Button>
      <OtherCards reader={reader} />
    </EmptyState>
  )
}

/** Before the selected reader's card has been explored, and when that has found nothing. */
export function NoTree() {
  const reader = useSelectedReader()
  const { job, failure, reading: last } = useShownDesk()
  useEffect(() => inspect(null), [])
  if (job) return <EmptyState icon={Telescope} title="Exploring the card" text="Keep it in the reader." />
  if (!reader?.card?.atr) return <NoCard reader={reader} />
  const atr = fromHex(reader.card.atr)
  if (hasNoProcessor(atr)) return <MemoryCard reader={reader} isTag={isContactless(atr)} />
  const reading = last?.insertion === reader.card.insertion ? last : undefined
  const problem = (holds(reader, failure) ? failure?.problem : undefined) ?? reading?.found.problem
  return (
    <div className="flex min-h-full flex-col">
      {problem && <Callout tone={toneOf(problem)} {...problem} className="mx-3 mt-2" />}
      {reading?.found.notes.map((note) => (
        <Callout key={note} tone="note" message={visible(note)} className="mx-3 mt-2" />
      ))}
      <div className="grid flex-1">
        {reading && !problem ? <NothingFound reader={reader} reading={reading} /> : <Invitation reader={reader} />}
      </div>
    </div>
  )
}
