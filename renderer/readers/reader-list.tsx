import { ChevronDown, Eject, FlaskConical, History, Plus, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { type ModuleInfo, type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { READER_MODELS } from '../../shared/simulator/catalogue.ts'
import { Button } from '../ui/button.tsx'
import { Dot } from '../ui/dot.tsx'
import { Menu } from '../ui/menu.tsx'
import { attempt } from '../ui/notices.tsx'
import { CardMenu } from './card-menu.tsx'
import { cardName, fittingCards, isReplay, shortName } from './names.ts'
import {
  plugIn,
  removeReplay,
  selectReader,
  setSimulatedCard,
  unplug,
  usePcscModule,
  useReaders,
  useSelectedReader,
} from './store.ts'

function activity({ attachedBy, connection, exclusive }: ReaderInfo): string | undefined {
  if (attachedBy) return `Reserved by ${attachedBy}`
  if (connection) return ['Connected', connection.protocol, connection.share].filter(Boolean).join(', ')
  return exclusive ? 'In use by another program' : undefined
}

/** One click takes the card out or puts it back; the menu offers the others. */
function SimulatorButtons({ reader }: { reader: ReaderInfo }) {
  const name = shortName(reader)
  const cards = fittingCards(reader)
  const holdsCard = Boolean(reader.simulated?.card)
  const last = useReaders((state) => state.removedCards[reader.name]) ?? cards[0]?.name ?? null
  return (
    <span className="absolute top-6 right-0.5 flex text-muted">
      <CardMenu
        reader={reader}
        button={<Button look="quiet" icon={ChevronDown} title={`Choose a card for ${name}`} />}
        first={[{ label: 'Unplug this reader', run: () => unplug(reader) }]}
      />
      <Button
        look="quiet"
        icon={holdsCard ? Eject : Plus}
        title={holdsCard ? `Remove the card from ${name}` : `Insert a card into ${name}`}
        onClick={() => setSimulatedCard(reader, holdsCard ? null : last)}
      />
    </span>
  )
}

function ReaderRow({ reader }: { reader: ReaderInfo }) {
  const isSelected = useSelectedReader() === reader
  const card = cardName(reader)
  return (
    <li className={`relative rounded-md ${isSelected ? 'bg-chosen' : 'hover:bg-hover'}`}>
      <button
        type="button"
        aria-current={isSelected}
        title={`${reader.name}: ${card}`}
        onClick={() => selectReader(reader)}
        className="grid w-full grid-cols-[auto_minmax(0,1fr)] items-baseline gap-x-2 rounded-md px-2 py-1.5 text-left text-sm"
      >
        <Dot tone={!reader.card ? 'off' : reader.card.atr ? 'ok' : 'warning'} />
        <span
          className={`font-medium ${reader.simulated ? 'truncate' : 'wrap-anywhere'} ${isReplay(reader) ? 'pr-4' : ''}`}
        >
          {shortName(reader)}
        </span>
        <span className={`col-start-2 mt-0.5 line-clamp-3 wrap-anywhere text-muted ${reader.simulated ? 'pr-11' : ''}`}>
          {card}
        </span>
        <span className="col-start-2 text-xs text-muted">{activity(reader)}</span>
      </button>
      {reader.simulated && <SimulatorButtons reader={reader} />}
      {isReplay(reader) && (
        <Button
          look="quiet"
          icon={X}
          title={`Remove ${reader.name}`}
          className="absolute top-1 right-0.5 text-muted"
          onClick={() => removeReplay(reader)}
        />
      )}
    </li>
  )
}

function Group({ title, readers, children }: { title: ReactNode; readers: ReaderInfo[]; children?: ReactNode }) {
  return (
    <div className="px-1.5 pb-3">
      <h2 className="caption flex h-9 items-center gap-1.5 px-2">{title}</h2>
      <ul className="flex flex-col gap-0.5">
        {readers.map((reader) => (
          <ReaderRow key={readerKey(reader)} reader={reader} />
        ))}
      </ul>
      {children}
    </div>
  )
}

function PcscState({ module: { state, problem }, hasReaders }: { module: ModuleInfo; hasReaders: boolean }) {
  if (problem) {
    return (
      <div role="note" className="mx-1 mt-1 flex flex-col gap-1 rounded-md border bg-page p-2 text-xs wrap-anywhere">
        <p className="text-sm font-medium">{problem.message}</p>
        <p className="text-muted">{problem.advice}</p>
        {!hasReaders && <p className="text-muted">Waiting for a reader; it will appear here by itself.</p>}
      </div>
    )
  }
  if (hasReaders) return null
  const text = state === 'starting' ? 'Looking for readers…' : 'Waiting for a reader. Plug one in, or try one below.'
  return <p className="px-2 text-sm text-muted">{text}</p>
}

export function ReaderList() {
  const readers = useReaders((state) => state.readers)
  const pcsc = usePcscModule()
  const real = readers.filter((reader) => !reader.simulated && !isReplay(reader))
  const replays = readers.filter(isReplay)
  const simulated = readers.filter((reader) => reader.simulated)
  const simulatedTitle = (
    <>
      Simulated <FlaskConical aria-hidden className="size-3" />
    </>
  )
  const replayedTitle = (
    <>
      Replayed <History aria-hidden className="size-3" />
    </>
  )
  return (
    <nav aria-label="Readers" className="h-full overflow-y-auto bg-panel">
      {pcsc && (
        <Group title="Readers" readers={real}>
          <PcscState module={pcsc} hasReaders={real.length > 0} />
        </Group>
      )}
      {replays.length > 0 && <Group title={replayedTitle} readers={replays} />}
      <Group title={simulatedTitle} readers={simulated}>
        <Menu
          align="start"
          button={
            <Button look="quiet" icon={Plus} className="mt-1 text-muted">
              Add a simulated reader
            </Button>
          }
          items={READER_MODELS.map(({ name, title }) => ({
            label: title,
            run: () => attempt(plugIn(name).then(selectReader)),
          }))}
        />
      </Group>
    </nav>
  )
}
