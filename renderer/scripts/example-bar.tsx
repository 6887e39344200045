import { FlaskConical } from 'lucide-react'
import { isExample } from '../../shared/script/workbench.ts'
import { CARD_KINDS } from '../../shared/simulator/catalogue.ts'
import { call } from '../bridge/client.ts'
import { plugIn, selectReader, useReaders, useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { attempt } from '../ui/notices.tsx'
import { isRunning, tookPart, useRun } from './run-store.ts'
import type { Doc } from './store.ts'
import { summaryOf } from './summary.ts'

/** An example tells in a comment how to try it from the command line. */
const SIMULATION = /^# Try it:.*? --sim (\S+)=(\S+)/m

/** A card that is there already keeps what has been written to it. */
async function selectCard(model: string, { name: card, interface: slot }: (typeof CARD_KINDS)[number]): Promise<void> {
  const { readers } = useReaders.getState()
  const holder = readers.find(({ simulated }) => simulated?.card === card)
  const reader = holder ?? readers.find(({ simulated }) => simulated?.interface === slot) ?? (await plugIn(model))
  if (!holder) await call('simulator.setCard', { name: reader.name, card })
  selectReader(reader)
}

/** Offers the card that an example is written for, unless it is selected or the example has passed on another. */
export function ExampleBar({ doc }: { doc: Doc }) {
  const selected = useSelectedReader()
  const isNeedless = useRun(
    (run) => isRunning(run) || (run.status && tookPart(doc, run) && summaryOf(run.status).tone === 'passed'),
  )
  const [, model = '', card] = (doc.path && isExample(doc.path) && SIMULATION.exec(doc.text)) || []
  const kind = CARD_KINDS.find(({ name }) => name === card)
  if (!kind || isNeedless || selected?.simulated?.card === card) return null
  return (
    <p role="note" className="flex h-7 shrink-0 items-center gap-2 border-b bg-panel px-3.5 text-sm">
      <FlaskConical aria-hidden className="size-3.5 shrink-0 text-muted" />
      <span title={kind.title} className="flex-1 truncate">
        <span className="text-muted">Written for:</span> {kind.title}
      </span>
      <Button look="link" onClick={() => attempt(selectCard(model, kind))}>
        Use a simulated one
      </Button>
    </p>
  )
}
