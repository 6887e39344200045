import { Check, LoaderCircle } from 'lucide-react'
import { type FormEvent, useState } from 'react'
import { hasPeerToPeer, modelOf } from '../../shared/control/catalogue.ts'
import { type Problem, toProblem } from '../../shared/errors.ts'
import { fromHex } from '../../shared/hex.ts'
import { composeMessage, MESSAGE_KINDS, type MessageKind } from '../../shared/ndef/compose.ts'
import { describeRecord } from '../../shared/ndef/describe.ts'
import { parseNdef } from '../../shared/ndef/parse.ts'
import { isSameReader, isSideSlot, type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { useApp } from '../app/store.ts'
import { shortName } from '../readers/names.ts'
import { plugIn, useReaders } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { CopyMenu } from '../ui/copy-menu.tsx'
import { attempt } from '../ui/notices.tsx'
import { Segmented } from '../ui/segmented.tsx'
import { Box, ROW } from './box.tsx'
import { isUnderWay, type Side, startTransfer, stopTransfer, useTransfer } from './transfers.ts'

const OUTSIDE = 'outside'
const EXAMPLES: Record<MessageKind, string> = { text: 'Hello', uri: 'https://example.com', hex: 'D1 01 03 54 02 65 6E' }

function Received({ message }: { message: string }) {
  const { records, warnings } = parseNdef(fromHex(message))
  const reveal = useApp((state) => state.reveal)
  return (
    <div role="status" className="flex items-start gap-1 rounded-md bg-chosen px-2 py-1">
      <div className="max-h-32 min-w-0 flex-1 overflow-y-auto whitespace-pre-wrap wrap-anywhere">
        {[...records.map((record) => describeRecord(record, reveal).join(': ')), ...warnings].join('\n')}
      </div>
      <CopyMenu what="the message" hex={message} />
    </div>
  )
}

function SideView({ side }: { side: Side }) {
  const { reader, role, steps, message, problem } = side
  return (
    <section aria-label={role} className={`${ROW} flex flex-col gap-1 py-1.5`}>
      <h4 className="truncate font-medium">
        {role} <span className="font-normal text-muted">{shortName(reader)}</span>
      </h4>
      <ol className="text-xs">
        {steps.map((step, index) => (
          <li key={step} className="flex gap-1.5">
            {isUnderWay(side) && index === steps.length - 1 ? (
              <LoaderCircle aria-hidden className="mt-0.5 size-3 shrink-0 animate-spin text-muted" />
            ) : (
              <Check aria-hidden className={`mt-0.5 size-3 shrink-0 ${problem ? 'text-muted' : 'text-ok'}`} />
            )}
            {step}
          </li>
        ))}
      </ol>
      {problem && <Callout tone={problem.code === 'cancelled' ? 'warning' : 'error'} {...problem} />}
      {message !== undefined && role === 'Receiver' && <Received message={message} />}
    </section>
  )
}

/** A guided exchange of one NDEF message, by SNEP over LLCP. */
export function TransferBox({ reader }: { reader: ReaderInfo }) {
  const [kind, setKind] = useState<MessageKind>('text')
  const [texts, setTexts] = useState(EXAMPLES)
  const [chosen, setChosen] = useState<string>()
  const [refusal, setRefusal] = useState<Problem>()
  const readers = useReaders((state) => state.readers)
  const all = useTransfer((state) => state.sides)
  const sides = all.some((side) => isSameReader(side.reader, reader)) ? all : []
  const isBusy = all.some(isUnderWay)
  const mains = readers.filter((each) => !isSideSlot(each, readers))
  const peers = mains.filter(
    (each) =>
      each.module === reader.module &&
      !isSideSlot(reader, [each]) &&
      !isSameReader(each, reader) &&
      hasPeerToPeer(modelOf(each.table.model)),
  )
  const peer = chosen === OUTSIDE ? undefined : (peers.find((each) => readerKey(each) === chosen) ?? peers[0])

  function start(sender?: ReaderInfo, receiver?: ReaderInfo) {
    if (isBusy) return
    try {
      startTransfer(sender, receiver, sender ? composeMessage(kind, texts[kind]) : null)
      setRefusal(undefined)
    } catch (error) {
      setRefusal(toProblem(error))
    }
  }
  function submit(event: FormEvent) {
    event.preventDefault()
    start(reader, peer)
  }

  return (
    <Box title="Send or receive a message">
      <form onSubmit={submit} className={`${ROW} flex flex-col gap-2 py-2`}>
        <div className="flex gap-2">
          <Segmented<MessageKind> label="Kind of message" value={kind} choices={MESSAGE_KINDS} onChange={setKind} />
          <input
            aria-label="Message"
            spellCheck={false}
            value={texts[kind]}
            onChange={({ target }) => setTexts({ ...texts, [kind]: target.value })}
            className={`control flex-1 ${kind === 'hex' ? 'font-mono' : ''}`}
          />
        </div>
        <div className="flex gap-2">
          <label className="flex min-w-0 flex-1 items-center gap-2">
            Peer
            <select
              value={peer ? readerKey(peer) : OUTSIDE}
              onChange={({ target }) => setChosen(target.value)}
              className="control flex-1 px-1!"
            >
              {peers.map((each) => (
                <option key={each.name} value={readerKey(each)}>
                  {shortName(each)}
                </option>
              ))}
              <option value={OUTSIDE}>A phone or another device</option>
            </select>
          </label>
          <Button look="primary" type="submit" aria-disabled={isBusy}>
            Send
          </Button>
          <Button aria-disabled={isBusy} onClick={() => start(peer, reader)}>
            Receive
          </Button>
          {isBusy && <Button onClick={stopTransfer}>Cancel</Button>}
        </div>
        {refusal && <Callout tone="error" {...refusal} />}
        <p className="text-xs text-muted">
          Hold the two together. Meanwhile, the reader sees no cards.{' '}
          {reader.simulated && peers.length === 0 && (
            <Button look="link" onClick={() => attempt(plugIn('acr1251u=none'))}>
              Add a second simulated reader as the peer
            </Button>
          )}
        </p>
      </form>
      <div className="grid @lg:auto-cols-fr @lg:grid-flow-col">
        {sides.map((side) => (
          <SideView key={side.role} side={side} />
        ))}
      </div>
    </Box>
  )
}
