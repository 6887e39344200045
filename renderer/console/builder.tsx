import { type ComponentProps, useState } from 'react'
import { parseCommand } from '../../shared/apdu/command.ts'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import { messageOf } from '../../shared/errors.ts'
import { scanHex, spaced } from '../../shared/hex.ts'
import { useApp } from '../app/store.ts'
import { Callout } from '../ui/callout.tsx'
import { Segmented } from '../ui/segmented.tsx'
import { commandOf, type Form, formOf } from './builder-form.ts'
import { send, setText, useConsole } from './store.ts'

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
  // The boxes keep what was typed into them until the command changes some other way.
  const [edit, setEdit] = useState<{ form: Form; text: string; error?: string }>()
  if (edit && edit.text !== text) setEdit(undefined)
  const form = edit?.form ?? formOf(text)

  function change(part: Partial<Form>) {
    const next = { ...form, ...part }
    let result: { text: string; error?: string }
    try {
      result = { text: spaced(commandOf(next)) }
    } catch (error) {
      // With a box at fault there is no command, so that the last good one cannot be sent by mistake.
      result = { text: '', error: messageOf(error) }
    }
    setEdit({ form: next, ...result })
    setText(result.text)
  }

  const box = (name: 'cla' | 'ins' | 'p1' | 'p2' | 'data' | 'le'): ComponentProps<'input'> => ({
    value: form[name],
    onChange: ({ target }) => change({ [name]: target.value }),
    onKeyDown: ({ key }) => key === 'Enter' && send(),
  })
  const { bytes } = scanHex(text)
  const { lcSpan } = parseCommand(bytes)
  const probe = scanHex(`${form.cla} ${form.ins} ${form.p1} ${form.p2} 01 00`).bytes
  const isSecret = !reveal && commandSecrets(probe).length + commandSecrets(bytes).length > 0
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
        <Box label="Data" type={isSecret ? 'password' : 'text'} className="min-w-28 flex-1" {...box('data')} />
        <Box label="Le" className="w-14" placeholder="none" {...box('le')} />
        <div className="flex items-center gap-3">
          <Segmented
            label="Data as"
            value={form.dataAs}
            choices={{ hex: 'Hex', text: 'Text' }}
            onChange={(dataAs) => change({ dataAs })}
          />
          <label className="flex items-center gap-1.5 text-sm">
            <input
              type="checkbox"
              checked={form.extended}
              onChange={({ target }) => change({ extended: target.checked })}
            />
            Extended
          </label>
        </div>
      </div>
      {edit?.error && <Callout tone="warning" message={edit.error} />}
    </fieldset>
  )
}
