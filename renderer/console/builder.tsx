import type { ComponentProps } from 'react'
import { parseCommand } from '../../shared/apdu/command.ts'
import { scanHex, spaced } from '../../shared/hex.ts'
import { useApp } from '../app/store.ts'
import { Callout } from '../ui/callout.tsx'
import { Segmented } from '../ui/segmented.tsx'
import { changeForm, showDataAs, submitForm, useBuilder } from './builder-store.ts'
import { useConsole } from './store.ts'

function Box({ label, className = 'w-10', ...input }: ComponentProps<'input'> & { label: string }) {
  return (
    <label className={`flex flex-col gap-0.5 text-xs font-medium text-muted ${className}`}>
      {label}
      <input
        spellCheck={false}
        autoComplete="off"
        onFocus={({ target }) => target.select()}
        className="control w-full font-mono font-normal text-ink read-only:bg-hover"
        {...input}
      />
    </label>
  )
}

/** Writes the command from its parts, and works out Lc. */
export function Builder() {
  const text = useConsole((state) => state.text)
  const reveal = useApp((state) => state.reveal)
  const { form, error, isSecret } = useBuilder()
  const box = (name: 'cla' | 'ins' | 'p1' | 'p2' | 'data' | 'le'): ComponentProps<'input'> => ({
    value: form[name],
    onChange: ({ target }) => changeForm({ [name]: target.value }),
    onKeyDown: ({ key, repeat }) => key === 'Enter' && !repeat && submitForm(),
  })
  const { bytes } = scanHex(text)
  const { lcSpan } = parseCommand(bytes)
  return (
    <fieldset aria-label="Builder" className="flex min-w-0 flex-col gap-2 rounded-md border bg-panel p-2">
      <div className="flex flex-wrap items-end gap-1.5">
        <Box label="CLA" {...box('cla')} />
        <Box label="INS" {...box('ins')} />
        <Box label="P1" {...box('p1')} />
        <Box label="P2" {...box('p2')} />
        <Box
          label="Lc"
          readOnly
          tabIndex={-1}
          value={lcSpan ? spaced(bytes.subarray(4, 4 + lcSpan.length)) : ''}
          className={lcSpan?.length === 3 ? 'w-20' : 'w-10'}
        />
        <Box
          label="Data"
          type={isSecret && !reveal ? 'password' : 'text'}
          className="min-w-28 flex-1"
          {...box('data')}
        />
        <Box label="Le" className="w-14" placeholder="none" {...box('le')} />
        <div className="flex items-center gap-3">
          <Segmented label="Data as" value={form.dataAs} choices={{ hex: 'Hex', text: 'Text' }} onChange={showDataAs} />
          <label className="flex items-center gap-1.5 text-sm">
            <input
              type="checkbox"
              checked={form.extended}
              onChange={({ target }) => changeForm({ extended: target.checked })}
            />
            Extended
          </label>
        </div>
      </div>
      {error && <Callout tone="warning" message={error} />}
    </fieldset>
  )
}
