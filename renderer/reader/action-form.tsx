import type { FormEvent } from 'react'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import { escapeSecrets } from '../../shared/control/carried-apdu.ts'
import type { ActionReport } from '../../shared/control/panel.ts'
import { type Input, isRun } from '../../shared/control/parts.ts'
import type { Arguments } from '../../shared/control/write-message.ts'
import { tried } from '../../shared/errors.ts'
import type { Span } from '../../shared/field.ts'
import { spaced, toHex } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { useApp } from '../app/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { OUTCOME_COLOURS } from '../ui/colours.ts'
import { ArgumentInput } from './argument-input.tsx'
import { ROW, Unverified } from './box.tsx'
import { runAction, updateForm, useForm } from './run-action.ts'
import { inspectExchange } from './store.ts'
import { useWanted } from './use-wanted.ts'

interface ActionFormProps {
  reader: ReaderInfo
  action: { id: string; title: string; hint?: string; unverified?: string }
  inputs: readonly Input[]
  /** What the user has to do while it runs. */
  prompt?: string
  /** The bytes for these arguments. Throws if they are not allowed. */
  build(args: Arguments): Uint8Array
}

function Result({ reader, report: { exchange, facts } }: { reader: ReaderInfo; report: ActionReport }) {
  const { response } = shownBytes(
    exchange,
    useApp((state) => state.reveal),
  )
  const verdict = exchange.control?.verdict
  // Bytes are shown once, in the reply, where they are masked.
  const told = facts.filter(({ value, text }) => spaced(String(value)) !== text)
  return (
    <button
      type="button"
      title="Inspect this exchange"
      onClick={() => inspectExchange(reader, exchange)}
      className="flex flex-wrap gap-x-2 text-left text-xs select-text"
    >
      <span className="font-mono wrap-anywhere">← {response ? spaced(response) : 'no data'}</span>
      {verdict && <span className={`font-medium ${OUTCOME_COLOURS[verdict.outcome]}`}>{verdict.meaning}</span>}
      <span className="text-muted">{told.map(({ label, text }) => `${label}: ${text}`).join(', ')}</span>
    </button>
  )
}

/** One action: its arguments, the bytes that they make, and the reader's answer. */
export function ActionForm({ reader, action, inputs, prompt, build }: ActionFormProps) {
  const { args, isRunning, ...outcome } = useForm(reader, action.id)
  const form = useWanted<HTMLFormElement>(action.id)
  const reveal = useApp((state) => state.reveal)
  const { value: bytes, problem } = tried(() => build(args))
  const command = bytes && spaced(maskHex(toHex(bytes), reveal ? [] : escapeSecrets(bytes)))

  function submit(event: FormEvent) {
    event.preventDefault()
    if (command) void runAction(reader, action, command)
    else updateForm(reader, action.id, { problem, report: undefined })
  }

  /** Bytes for the card come last in a command, so their secrets are those at its end. */
  const secretsOf =
    (key: string) =>
    (typed: Uint8Array): Span[] => {
      const command = tried(() => build({ ...args, [key]: toHex(typed) })).value
      if (!command) return commandSecrets(typed)
      return escapeSecrets(command).map(({ offset, length }) => ({
        offset: offset - (command.length - typed.length),
        length,
      }))
    }

  const entries = inputs.map((input) => (
    <ArgumentInput
      key={input.key}
      input={input}
      text={args[input.key] ?? (isRun(input) ? spaced(String(input.initial ?? '')) : String(input.initial ?? ''))}
      secretsOf={secretsOf(input.key)}
      onChange={(text) => updateForm(reader, action.id, { args: { ...args, [input.key]: text } })}
    />
  ))
  const isOneLine = inputs.length <= 1 && !inputs.some(isRun)
  const controls = (
    <>
      {entries}
      <Button type="submit" aria-label={`Send: ${action.title}`} aria-disabled={isRunning} className="ml-auto h-6!">
        Send
      </Button>
    </>
  )
  return (
    <form ref={form} aria-label={action.title} onSubmit={submit} className={`${ROW} flex flex-col gap-1 py-1.5`}>
      <div className="flex items-end gap-2">
        <div className="min-w-0 flex-1">
          <p title={action.id}>
            {action.title} <Unverified why={action.unverified} />
          </p>
          <p className="text-xs text-muted">{action.hint}</p>
          <p className="font-mono text-xs text-muted wrap-anywhere">{command && `→ ${command}`}</p>
        </div>
        {isOneLine && controls}
      </div>
      {!isOneLine && <div className="flex flex-wrap items-end gap-x-2 gap-y-1">{controls}</div>}
      <div role="status" className="empty:hidden">
        {isRunning && prompt && <p className="font-medium text-accent">{prompt}</p>}
        {outcome.report && <Result reader={reader} report={outcome.report} />}
      </div>
      {outcome.problem && <Callout tone="error" {...outcome.problem} />}
    </form>
  )
}
