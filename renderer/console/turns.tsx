import { LoaderCircle, Pencil } from 'lucide-react'
import { shownBytes, statusOf } from '../../shared/apdu/exchange.ts'
import { quoted } from '../../shared/bytes.ts'
import { fromHex, spaced } from '../../shared/hex.ts'
import { count } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { inspect } from '../inspector/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { OUTCOME_COLOURS } from '../ui/colours.ts'
import { exchangeCopyItems } from '../ui/copy-menu.tsx'
import { RightClickMenu } from '../ui/menu.tsx'
import { focusInput, isPending, type Marker, setTarget, setText, type Turn } from './store.ts'
import { describeWire, turnSubject } from './subjects.ts'

const MOST_BYTES = 64

const preview = (hex: string) =>
  spaced(hex.slice(0, MOST_BYTES * 2)) + (hex.length > MOST_BYTES * 2 ? ` … (${count(hex.length / 2, 'byte')})` : '')

function Reply({ turn, response }: { turn: Turn; response: string }) {
  const status = statusOf(turn)
  const verdict = turn.control?.verdict
  const data = status ? response.slice(0, -4) : response
  const isPlain = data.length > 6 && !data.includes('*')
  const asText = isPlain ? quoted(fromHex(data.slice(0, MOST_BYTES * 4))) : undefined
  return (
    <>
      <span aria-hidden className="text-muted">
        ←
      </span>
      <span className="min-w-0">
        {data && <span className="block font-mono">{preview(data)}</span>}
        {asText && <span className="block truncate text-muted">{asText}</span>}
        {status ? (
          <span className={`font-medium ${OUTCOME_COLOURS[status.outcome]}`}>
            <span className="mr-2 font-mono">{spaced(status.sw)}</span>
            {status.meaning}
          </span>
        ) : turn.control ? (
          <span className={`font-medium ${OUTCOME_COLOURS[verdict?.outcome ?? 'ok']}`}>
            {verdict?.meaning ?? (data ? '' : 'The reader answered with no data')}
          </span>
        ) : (
          <span className="text-warning">The reply has no status word.</span>
        )}
        {status?.hint && <span className="block text-muted">{status.hint}</span>}
      </span>
    </>
  )
}

function TurnView({ turn }: { turn: Turn }) {
  const reveal = useApp((state) => state.reveal)
  const { command, response } = shownBytes(turn, reveal)
  const [first] = turn.wire ?? []
  const edit = () => {
    setTarget(turn.target)
    setText(spaced(turn.command), turn.composedFor ?? turn.selected?.application ?? null)
    focusInput()
  }
  return (
    <li className="group relative border-t text-sm hover:bg-panel">
      <RightClickMenu
        items={[
          { label: 'Edit and send again', run: () => setTimeout(edit) },
          ...exchangeCopyItems({ command, response }),
        ]}
      >
        <button
          type="button"
          onClick={() => inspect(turnSubject(turn))}
          className="grid w-full grid-cols-[1rem_1fr] gap-x-1 gap-y-0.5 px-4 py-1.5 text-left select-text"
        >
          <span className="col-span-2 flex gap-2 pr-6">
            <span className="truncate font-medium">{turn.meaning}</span>
            <span className="ml-auto shrink-0 text-xs leading-4.5 text-muted">
              {turn.wire && describeWire(turn.wire)}
            </span>
          </span>
          <span aria-hidden className="text-muted">
            →
          </span>
          <span className="min-w-0">
            <span className="mr-2 font-mono">{preview(command)}</span>
            {first && first.command !== turn.command && (
              <span className="text-xs text-muted">shortened for T=0; see the log</span>
            )}
          </span>
          {response !== null && <Reply turn={turn} response={response} />}
          {isPending(turn) && (
            <>
              <LoaderCircle aria-hidden className="mt-0.75 size-3 animate-spin text-muted" />
              <span className="text-muted">Waiting for the {turn.target}…</span>
            </>
          )}
        </button>
      </RightClickMenu>
      <Button
        look="quiet"
        icon={Pencil}
        title="Edit and send again"
        tabIndex={-1}
        onClick={edit}
        className="absolute top-0.75 right-2.5 text-muted"
      />
      {turn.problem && <Callout tone="error" {...turn.problem} className="mx-4 mb-2" />}
    </li>
  )
}

export function Turns({ turns }: { turns: (Turn | Marker)[] }) {
  return (
    <ol aria-label="Replies, newest first" aria-live="polite">
      {turns.map((turn) =>
        'event' in turn ? (
          <li key={turn.id} className="border-t bg-panel px-4 py-0.5 text-xs text-muted italic">
            {turn.event}
          </li>
        ) : (
          <TurnView key={turn.id} turn={turn} />
        ),
      )}
    </ol>
  )
}
