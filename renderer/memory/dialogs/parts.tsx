import { type ComponentProps, type ReactNode, useCallback, useMemo, useState } from 'react'
import { type Problem, toProblem, tried } from '../../../shared/errors.ts'
import { parseSectors } from '../../../shared/memory/classic/sector-list.ts'
import { RevealButton } from '../../app/reveal-button.tsx'
import { useApp } from '../../app/store.ts'
import { Button } from '../../ui/button.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { closeDialog } from '../store.ts'

// What the tab's dialogs have in common.

interface SheetProps {
  title: string
  wide?: boolean
  /** The status bar's switch is out of reach behind a dialog. */
  hasSecrets?: boolean
  /** The label of the button that closes it. */
  close?: string
  /** Stands in for the buttons, and keeps the dialog open. */
  busy?: ReactNode
  /** Stays in view above the buttons. */
  pinned?: ReactNode
  /** The main button. */
  action?: { label: string; isGrave?: boolean; run?: (() => unknown) | false }
  children: ReactNode
}

export function Sheet({ title, wide, hasSecrets, close = 'Cancel', busy, pinned, action, children }: SheetProps) {
  const run = action?.run || undefined
  return (
    <Dialog firm tall wide={wide} title={title} onClose={() => busy || closeDialog()}>
      <form
        className="flex min-h-0 flex-col gap-3 text-sm"
        onSubmit={(event) => {
          event.preventDefault()
          if (!busy) run?.()
        }}
      >
        <div className="@container -m-1 flex min-h-0 flex-col gap-2.5 overflow-y-auto p-1">{children}</div>
        {pinned}
        <div className="flex items-center justify-end gap-2">
          {busy || (
            <>
              <Button onClick={closeDialog}>{close}</Button>
              {action && (
                <Button type="submit" look={action.isGrave ? 'danger' : 'primary'} disabled={!run}>
                  {action.label}
                </Button>
              )}
              {hasSecrets && (
                <span className="-order-1 -ml-1.5 flex flex-1 text-muted">
                  <RevealButton />
                </span>
              )}
            </>
          )}
        </div>
      </form>
    </Dialog>
  )
}

export function Labelled({ label, children }: { label: string; children: ReactNode }) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is its child
    <label className="flex min-w-0 flex-col gap-0.5">
      <span className="text-muted">{label}</span>
      {children}
    </label>
  )
}

interface TextBoxProps extends Omit<ComponentProps<'input'>, 'onChange'> {
  label: string
  isSecret?: boolean
  onChange(text: string): void
}

export function TextBox({ label, isSecret, onChange, className = '', ...rest }: TextBoxProps) {
  const reveal = useApp((state) => state.reveal)
  return (
    <Labelled label={label}>
      <input
        type={isSecret && !reveal ? 'password' : 'text'}
        autoComplete="off"
        spellCheck={false}
        onChange={({ target }) => onChange(target.value)}
        className={`control w-full aria-invalid:border-error ${className}`}
        {...rest}
      />
    </Labelled>
  )
}

/** For work whose failure belongs in the dialog: a notice would lie behind it. */
export function useFailure(): [Problem | undefined, (work: () => unknown) => Promise<void>] {
  const [failure, setFailure] = useState<Problem>()
  const guarded = useCallback(async (work: () => unknown) => {
    setFailure(undefined)
    try {
      await work()
    } catch (error) {
      setFailure(toProblem(error))
    }
  }, [])
  return [failure, guarded]
}

export const DATA_ONLY = 'Data only: leave keys, access conditions, locks and configuration as they are'

export const NOT_THERE = 'The card is not in the reader. Put it back to go on.'

/** A box for a list of a Classic's sectors. `sectors` is absent for all of them, and keeps its identity. */
export function useSectors(label: string) {
  const [text, setText] = useState('')
  const { value: sectors, problem } = useMemo(() => tried(() => (text.trim() ? parseSectors(text) : undefined)), [text])
  const props = { label, value: text, placeholder: 'All, or as in 1, 4-6', 'aria-invalid': Boolean(problem) }
  return { sectors, problem, props: { ...props, onChange: setText } }
}
