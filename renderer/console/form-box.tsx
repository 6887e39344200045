import { useId, useState } from 'react'
import { allowedIn, settledValue, textOf } from '../../shared/cards/compose.ts'
import type { FormInput } from '../../shared/cards/forms.ts'
import { useApp } from '../app/store.ts'
import { isSecret, setValue, submit, useForms } from './forms-store.ts'

const SHORT_BYTES = 4

function widthOf(input: FormInput): string {
  if (input.kind === 'choice') return 'max-w-full'
  if (input.kind === 'number' || (input.kind === 'hex' && input.max <= SHORT_BYTES)) return 'w-min min-w-26'
  return input.kind === 'pin' ? 'w-min min-w-36' : 'min-w-44 flex-1'
}

/** One input of a form, under its name. */
export function FormBox({ input }: { input: FormInput }) {
  const state = useForms()
  const reveal = useApp((app) => app.reveal)
  const [wasLeft, setLeft] = useState(false)
  const id = useId()
  const text = textOf(input, state.typed)
  const value = settledValue(input, text)
  const isWrong = value === undefined && (text !== '' || state.wasRefused)
  const common = {
    id,
    'aria-invalid': isWrong,
    'aria-describedby': isWrong ? `${id}-fault` : undefined,
    onChange: ({ target }: { target: { value: string } }) => setValue(input.key, target.value),
  }
  // While it is being typed, what it takes is a hint and not yet a complaint.
  const isLoud = isWrong && (wasLeft || state.wasRefused || input.kind !== 'pin')
  return (
    <div className={`flex flex-col gap-0.5 text-xs ${widthOf(input)}`}>
      <label htmlFor={id} className="font-medium whitespace-nowrap text-muted">
        {input.label}
      </label>
      {input.kind === 'choice' ? (
        <select {...common} value={value ?? ''} className="control px-1! aria-invalid:border-error">
          {value === undefined && <option value="">Choose</option>}
          {input.choices.map(([hex, label]) => (
            <option key={hex} value={hex}>
              {label}
            </option>
          ))}
        </select>
      ) : (
        <input
          {...common}
          value={text}
          type={!reveal && isSecret(input, state) ? 'password' : 'text'}
          spellCheck={false}
          autoComplete="off"
          placeholder={input.kind === 'number' ? `${input.min} to ${input.max}` : allowedIn(input)}
          title={`It takes ${allowedIn(input)}`}
          onFocus={() => setLeft(false)}
          onBlur={() => setLeft(true)}
          onKeyDown={({ key, repeat }) => key === 'Enter' && !repeat && submit()}
          className={`control w-full placeholder:font-sans ${input.kind === 'text' ? '' : 'font-mono'} ${isLoud ? 'border-error!' : ''}`}
        />
      )}
      <p id={`${id}-fault`} aria-live="polite" className={`empty:hidden ${isLoud ? 'text-error' : 'text-muted'}`}>
        {isWrong && (input.kind === 'choice' ? 'Choose one.' : `It takes ${allowedIn(input)}.`)}
      </p>
    </div>
  )
}
