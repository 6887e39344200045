import { Grid3x3 } from 'lucide-react'
import { type FormEvent, type ReactNode, useEffect, useId, useRef, useState } from 'react'
import { describeRule, pinFault, ruleOf } from '../../shared/cards/pins.ts'
import { graveRisk, type PinReport } from '../../shared/pin/status.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { Checkbox } from '../ui/checkbox.tsx'

interface PinEntryProps {
  report: PinReport
  hasPad: boolean
  /** A null code is to be typed on the pad. */
  onVerify(code: string | null, consent: boolean, withPrelude: boolean): void
  closeButton: ReactNode
}

/** Takes a PIN for one try. It is shown afresh for the next, so that neither the PIN nor the consent carries over. */
export function PinEntry({ report: { pin, tries, prelude }, hasPad, onVerify, closeButton }: PinEntryProps) {
  const [code, setCode] = useState('')
  const [consent, setConsent] = useState(false)
  const [withPrelude, setWithPrelude] = useState(false)
  const [wasRefused, setRefused] = useState(false)
  const input = useRef<HTMLInputElement>(null)
  const id = useId()
  const rule = ruleOf(pin)
  const risk = graveRisk(tries)
  const lacksConsent = Boolean(risk) && !consent
  const fault = pinFault(code, rule)
  // One that is only too short may still be on its way.
  const shownFault = wasRefused ? fault : pinFault(code, { ...rule, min: 0 }) && fault
  useEffect(() => {
    // The arrow keys may be on their way through the list of PINs.
    if (!document.activeElement?.matches('[type=radio]:focus-visible')) input.current?.focus()
  }, [])

  function submit(event: FormEvent) {
    event.preventDefault()
    setRefused(Boolean(fault))
    if (!fault && !lacksConsent) onVerify(code, consent, withPrelude)
  }

  return (
    <form onSubmit={submit} className="flex flex-col gap-3">
      <div className="flex flex-col gap-0.5">
        <label htmlFor={id} className="text-xs font-medium text-muted">
          PIN
        </label>
        <div className="flex items-center gap-2">
          <input
            ref={input}
            id={id}
            type="password"
            autoComplete="off"
            inputMode={rule.isNumeric ? 'numeric' : 'text'}
            aria-invalid={Boolean(shownFault)}
            aria-describedby={`${id}-rule`}
            value={code}
            onChange={({ target }) => {
              setCode(target.value)
              setRefused(false)
            }}
            className="control w-48 aria-invalid:border-error"
          />
          <p id={`${id}-rule`} aria-live="polite" className={`text-sm ${shownFault ? 'text-error' : 'text-muted'}`}>
            {shownFault ?? describeRule(rule)}
          </p>
        </div>
      </div>
      {prelude && (
        <Callout tone="note" message={prelude.cost}>
          <Checkbox label="Send it first" checked={withPrelude} onChange={setWithPrelude} />
        </Callout>
      )}
      {risk && (
        <Callout tone="warning" message={risk}>
          <Checkbox
            label={tries === 1 ? 'Use the last try' : 'Try it anyway'}
            checked={consent}
            onChange={setConsent}
          />
        </Callout>
      )}
      <div className="flex justify-end gap-2">
        {hasPad && (
          <Button
            icon={Grid3x3}
            className="mr-auto"
            disabled={lacksConsent}
            onClick={() => onVerify(null, consent, withPrelude)}
          >
            Use the reader's pad
          </Button>
        )}
        {closeButton}
        <Button type="submit" look={risk ? 'danger' : 'primary'} disabled={lacksConsent}>
          Verify
        </Button>
      </div>
    </form>
  )
}
