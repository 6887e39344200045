import { LoaderCircle } from 'lucide-react'
import { useState } from 'react'
import type { ExploredApplication } from '../../shared/explore/types.ts'
import { describeStatus } from '../../shared/pin/status.ts'
import { isSameReader, type ReaderInfo } from '../../shared/readers.ts'
import { visible } from '../../shared/text.ts'
import { SimulatedKeypad } from '../reader/pin-page.tsx'
import { cancel, useReaders } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout, toneOf } from '../ui/callout.tsx'
import { flash } from '../ui/clipboard.ts'
import { Dialog } from '../ui/dialog.tsx'
import { PinEntry } from './pin-entry.tsx'
import { PinList } from './pin-list.tsx'
import { usePins } from './use-pins.ts'

const WORK = {
  status: 'Asking the card for the tries left…',
  typed: 'Waiting for the card…',
  pad: "Type the PIN on the reader's pad, or cancel there.",
}

interface PinDialogProps {
  reader: ReaderInfo
  application: ExploredApplication
  onClose(): void
  /** The card has taken a PIN. `onClose` follows. */
  onVerified(): void
}

/** Shows the tries left of an application's PINs, and then presents one. */
export function PinDialog({ reader, application, onClose, onVerified }: PinDialogProps) {
  const { pins, hasPad = false, work, outcome, problem, insertion, ask, verify } = usePins(reader, application)
  const [chosenId, choose] = useState<string>()
  const now = useReaders(({ readers }) => readers.find((each) => isSameReader(each, reader)))
  const isGone = now?.card?.insertion !== insertion
  const prompt = now?.simulated?.signals?.prompt
  const chosen = isGone
    ? undefined
    : (pins?.find(({ pin }) => pin.id === chosenId) ?? pins?.find(({ state }) => state !== 'unavailable') ?? pins?.[0])
  const isTrying = work === 'typed' || work === 'pad'
  const closeButton = <Button onClick={onClose}>Close</Button>

  async function onVerify(code: string | null, consent: boolean, withPrelude: boolean) {
    if (!chosen || !(await verify(chosen, code, consent, withPrelude))) return
    flash(`${visible(chosen.pin.label)}: verified`)
    onVerified()
    onClose()
  }

  return (
    // It stays open during a try, whose outcome the user must see.
    <Dialog firm tall title={`Verify a PIN: ${visible(application.label)}`} onClose={() => isTrying || onClose()}>
      <div className="flex flex-col gap-3 overflow-y-auto">
        {pins && chosen && <PinList reports={pins} chosen={chosen} isBusy={isTrying} onChoose={choose} />}
        {pins?.length === 0 && <Callout tone="note" message="Cardscope knows no PIN of this application." />}
        {chosen?.pin.note && <Callout tone="note" message={chosen.pin.note} />}
        {outcome && outcome.state !== 'verified' && outcome.id === (chosen?.pin.id ?? outcome.id) && (
          <Callout tone="error" message={outcome.message} advice={`${describeStatus(outcome)}.`} />
        )}
        {problem && <Callout tone={toneOf(problem)} {...problem} />}
        {isGone && !problem && (
          <Callout tone="error" message="The card was removed." advice="Explore the next one first." />
        )}
        {work === 'pad' && prompt && <SimulatedKeypad reader={reader} prompt={prompt} />}
        {chosen?.state === 'unverified' && !work ? (
          <PinEntry key={chosen.pin.id} report={chosen} {...{ hasPad, onVerify, closeButton }} />
        ) : (
          <div className="flex items-center justify-end gap-2">
            <p role="status" className="flex flex-1 items-center gap-1.5 text-sm text-muted">
              {work && <LoaderCircle aria-hidden className="size-3 animate-spin" />}
              {work && WORK[work]}
            </p>
            {problem && !isGone && <Button onClick={ask}>Ask for the tries again</Button>}
            {isTrying ? <Button onClick={() => cancel(reader)}>Stop waiting</Button> : closeButton}
          </div>
        )}
      </div>
    </Dialog>
  )
}
