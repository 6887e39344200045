import { CircleAlert, Info, X } from 'lucide-react'
import type { Problem } from '../../shared/errors.ts'
import { Button } from './button.tsx'

/** More would leave a small window no room for the bytes. The next comes up when one is closed. */
const MOST_HINTS = 2

export interface Hint {
  text: string
  isError?: boolean
  /** By their labels. */
  actions?: Record<string, () => unknown>
}

export const problemHints = (problem?: Problem, actions?: Hint['actions']): Hint[] =>
  problem
    ? [
        {
          text: [problem.message, problem.advice].filter(Boolean).join(' '),
          isError: problem.code !== 'cancelled',
          actions,
        },
      ]
    : []

/** Lines above a tab's contents, each with what can be done about it. */
export function HintList({ hints, onDismiss }: { hints: Hint[]; onDismiss(text: string): void }) {
  return hints.slice(0, MOST_HINTS).map(({ text, isError, actions = {} }) => {
    const Icon = isError ? CircleAlert : Info
    return (
      <div
        key={text}
        role={isError ? 'alert' : 'note'}
        className={`flex shrink-0 items-start gap-2 border-b pr-2 pl-3.5 text-sm ${isError ? 'bg-error-wash' : 'bg-panel'}`}
      >
        <Icon aria-hidden className={`mt-1.25 size-3.5 shrink-0 ${isError ? 'text-error' : 'text-muted'}`} />
        <p className="min-w-0 flex-1 py-0.75 wrap-anywhere">{text}</p>
        {Object.entries(actions).map(([label, run]) => (
          <Button key={label} look="link" className="h-6 min-w-6" onClick={run}>
            {label}
          </Button>
        ))}
        <Button look="quiet" icon={X} title="Hide this note" className="text-muted" onClick={() => onDismiss(text)} />
      </div>
    )
  })
}
