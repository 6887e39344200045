import { ChevronDown, RotateCcw } from 'lucide-react'
import { spaced } from '../../shared/hex.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { cardName } from '../readers/names.ts'
import {
  connect,
  disconnect,
  optionsOf,
  pinSelection,
  reset,
  setOptions,
  useReaders,
  useSelectedReader,
} from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { copyItems } from '../ui/copy-menu.tsx'
import { Dot } from '../ui/dot.tsx'
import { Menu, MenuChoice, RightClickMenu } from '../ui/menu.tsx'
import { useIdentity } from './identity.ts'

const SHARING = {
  shared: { label: 'Shared', hint: 'Other programs may use the card between commands' },
  exclusive: { label: 'Exclusive', hint: 'Keep other programs off the card' },
  direct: { label: 'Direct', hint: 'To the reader itself; carries no APDUs' },
}
const PROTOCOLS = { any: { label: 'Any' }, 'T=0': { label: 'T=0' }, 'T=1': { label: 'T=1' } }

function ConnectionMenu({ reader }: { reader: ReaderInfo }) {
  const { share, protocol } = useReaders((state) => optionsOf(reader, state))
  const { connection } = reader
  const toggle = connection
    ? { label: 'Disconnect', hint: 'Leaves the card as it is', run: () => disconnect(reader) }
    : { label: 'Connect', hint: 'Sending a command connects too', run: () => connect(reader) }
  const button = (
    <Button title="Connection">
      <Dot tone={connection ? 'ok' : 'off'} />
      {connection ? [connection.protocol, connection.share].filter(Boolean).join(', ') : 'Not connected'}
      <ChevronDown aria-hidden className="size-3 text-muted" />
    </Button>
  )
  return (
    <Menu button={button} items={[toggle]}>
      <MenuChoice title="Sharing" value={share} choices={SHARING} onChange={(share) => setOptions(reader, { share })} />
      <MenuChoice
        title="Protocol"
        value={protocol}
        choices={PROTOCOLS}
        onChange={(protocol) => setOptions(reader, { protocol })}
      />
    </Menu>
  )
}

function ResetMenu({ reader }: { reader: ReaderInfo }) {
  const items = [
    { label: 'Warm reset', hint: 'Restart the card with the power on', run: () => reset(reader, 'warm') },
    { label: 'Cold reset', hint: 'Switch its power off and on', run: () => reset(reader, 'cold') },
  ]
  const button = (
    <Button icon={RotateCcw} disabled={!reader.card}>
      Reset
    </Button>
  )
  return <Menu button={button} items={items} />
}

export function CardHeader() {
  const reader = useSelectedReader()
  const selected = useReaders((state) => state.selected)
  const uid = useIdentity(reader)?.uid
  return (
    <section
      aria-label="Selected card"
      onPointerDownCapture={pinSelection}
      onKeyDownCapture={pinSelection}
      className="flex shrink-0 items-center gap-2 px-4 pt-2.5 pb-1"
    >
      <div className="min-w-0 flex-1">
        <div className="flex items-baseline gap-3">
          <h2 className="truncate text-lg font-semibold">{reader ? cardName(reader) : 'No reader'}</h2>
          {uid && (
            <RightClickMenu items={copyItems('the UID', uid)}>
              <span className="hidden text-sm whitespace-nowrap text-muted @2xl:inline">
                UID <span className="font-mono text-ink">{spaced(uid)}</span>
              </span>
            </RightClickMenu>
          )}
        </div>
        <p className="truncate text-sm text-muted">{selected?.name ?? 'Choose one on the left'}</p>
      </div>
      {reader && <ConnectionMenu reader={reader} />}
      {/* Keyed, so that an open menu closes when its card leaves. */}
      {reader && <ResetMenu key={reader.card?.insertion} reader={reader} />}
    </section>
  )
}
