import { FolderOpen, Grid3x3, ScanLine } from 'lucide-react'
import { useEffect } from 'react'
import { isContactless } from '../../shared/atr/contactless.ts'
import { fromHex } from '../../shared/hex.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { inspect } from '../inspector/store.ts'
import { fittingCards } from '../readers/names.ts'
import { setSimulatedCard, useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout, toneOf } from '../ui/callout.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { attempt } from '../ui/notices.tsx'
import { readAndShow } from './actions.ts'
import { familyIn, useBench } from './bench.ts'
import { openDump } from './files.ts'
import { showReading } from './store.ts'

const SAMPLE = 'classic-1k-demo'

function wordsFor(reader?: ReaderInfo): { title: string; text: string } {
  const orFile = 'or drop a dump anywhere on this window.'
  if (!reader) return { title: 'No reader is selected', text: `Choose a reader on the left, ${orFile}` }
  if (!reader.card?.atr)
    return { title: 'No tag to read', text: `Lay a MIFARE, NTAG or FeliCa tag on a reader, ${orFile}` }
  if (!isContactless(fromHex(reader.card.atr))) {
    return { title: 'This does not look like a tag', text: `Choose a contactless reader on the left, ${orFile}` }
  }
  return { title: "Look into the tag's memory", text: `Reading changes nothing on the tag. Read it, ${orFile}` }
}

/** Before the selected reader's card has been read. */
export function NothingRead() {
  const reader = useSelectedReader()
  const { job, failure } = useBench(reader)
  useEffect(() => inspect(null), [])
  if (job) return <EmptyState icon={ScanLine} title="Reading the card" text="Keep it on the reader." />
  const sample = reader && fittingCards(reader).find(({ name }) => name === SAMPLE)
  return (
    <div className="flex h-full flex-col">
      {failure && (
        <Callout tone={toneOf(failure)} {...failure} className="mx-3 mt-2">
          <Button look="link" onClick={showReading}>
            Name the chip…
          </Button>
        </Callout>
      )}
      <div className="grid flex-1">
        <EmptyState icon={Grid3x3} {...wordsFor(reader)}>
          {reader?.card?.atr && (
            <Button look="primary" icon={ScanLine} onClick={() => readAndShow(reader)}>
              Read the card
            </Button>
          )}
          {familyIn(reader) === 'classic' && <Button onClick={showReading}>Choose sectors…</Button>}
          <Button icon={FolderOpen} onClick={() => attempt(openDump())}>
            Open a dump…
          </Button>
          {reader && sample && (failure || !reader.card || reader.simulated?.card?.startsWith('iso')) && (
            <Button onClick={() => setSimulatedCard(reader, SAMPLE)}>Insert a sample tag</Button>
          )}
        </EmptyState>
      </div>
    </div>
  )
}
