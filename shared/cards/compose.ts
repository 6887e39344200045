import { commandSecrets } from '../apdu/secrets.ts'
import { equal, utf8 } from '../bytes.ts'
import { CardscopeError, tried } from '../errors.ts'
import { bytesIn } from '../field.ts'
import { fromHex, scanHex, toHex } from '../hex.ts'
import { count, grouped } from '../text.ts'
import type { ApplicationId } from './dialect.ts'
import type { CommandForm, FormInput, FormValues } from './forms.ts'
import { describeRule, pinFault } from './pins.ts'

// From what is typed into a form to its command. No message repeats a value, since it may be a secret.

/** By the inputs' keys. */
export type Typed = Readonly<Record<string, string>>

export const textOf = ({ key, initial }: FormInput, typed: Typed): string =>
  Object.hasOwn(typed, key) ? (typed[key] ?? '') : (initial ?? '')

/** What an input takes, as "5 to 16 bytes in hex". */
export function allowedIn(input: FormInput): string {
  if (input.kind === 'choice') return input.choices.map(([hex, label]) => `${hex} (${label})`).join(', ')
  if (input.kind === 'pin') return describeRule(input)
  const { kind, min, max } = input
  if (kind === 'number') return `a number from ${grouped(min)} to ${grouped(max)}`
  const least = min === max ? '' : min === 0 ? 'up to ' : `${grouped(min)} to `
  return `${least}${count(max, 'byte')} ${kind === 'hex' ? 'in hex' : 'of text'}`
}

/** The value in its one spelling: hex without spaces, or a decimal number. Nothing if it does not fit. */
export function settledValue(input: FormInput, text: string): string | undefined {
  if (input.kind === 'pin') return pinFault(text, input) ? undefined : text
  const { bytes, error } = scanHex(text)
  if (input.kind === 'choice') {
    const byHex = input.choices.find(([hex]) => !error && toHex(fromHex(hex)) === toHex(bytes))
    return (byHex ?? input.choices.find(([, label]) => label.toLowerCase() === text.trim().toLowerCase()))?.[0]
  }
  const within = (size: number) => size >= input.min && size <= input.max
  if (input.kind === 'text') return within(utf8(text).length) ? text : undefined
  if (input.kind === 'hex') return !error && within(bytes.length) ? toHex(bytes) : undefined
  return /^\s*(\d+|0x[\da-f]+)\s*$/i.test(text) && within(Number(text)) ? String(Number(text)) : undefined
}

/** An input that is not among `typed` has its initial value. Throws an error that names the input at fault. */
export function checkedValues(inputs: readonly FormInput[], typed: Typed): FormValues {
  const values = new Map<string, { text: string; isHex: boolean }>()
  for (const input of inputs) {
    const text = settledValue(input, textOf(input, typed))
    if (text === undefined) throw new CardscopeError('bad-request', `${input.label} takes ${allowedIn(input)}.`)
    values.set(input.key, { text, isHex: input.kind === 'hex' || input.kind === 'choice' })
  }
  function read<T>(asHex: (text: string) => T, asText: (text: string) => T) {
    return (key: string): T => {
      const value = values.get(key)
      if (!value) throw new Error(`The form has no input "${key}".`)
      return (value.isHex ? asHex : asText)(value.text)
    }
  }
  return {
    bytes: read(fromHex, utf8),
    number: read((hex) => Number.parseInt(hex, 16), Number),
    text: read(String, String),
  }
}

export const compose = (form: CommandForm, typed: Typed): Uint8Array => form.build(checkedValues(form.inputs, typed))

function sampleOf(input: FormInput): string {
  if (input.kind === 'choice') return input.choices[0]?.[0] ?? ''
  if (input.kind === 'number') return String(input.min)
  return (input.kind === 'hex' ? '11' : '1').repeat(Math.min(input.max, Math.max(input.min, 1)))
}

/** `typed`, with a stand-in for each value that is missing or does not fit. */
export const withSamples = ({ inputs }: CommandForm, typed: Typed): Typed =>
  Object.fromEntries(inputs.map((input) => [input.key, settledValue(input, textOf(input, typed)) || sampleOf(input)]))

/** Whether an input's value goes into a secret of the command, or will once the form is filled in. */
export function isSecretInput(form: CommandForm, input: FormInput, typed: Typed, application: ApplicationId): boolean {
  if (input.kind !== 'hex' && input.kind !== 'text') return input.kind === 'pin'
  const build = (values: Typed) => tried(() => compose(form, values)).value
  const values = [typed, { ...typed, [input.key]: '' }, {}].map((each) => withSamples(form, each)).find(build)
  const bytes = values && build(values)
  if (!bytes) return false
  // The bytes that change with the value are where it goes.
  const other = build({
    ...values,
    [input.key]: textOf(input, values).replace(/./g, (each) => (each === '2' ? '3' : '2')),
  })
  return commandSecrets(bytes, { application }).some(
    (span) => !other || !equal(bytesIn(bytes, span), bytesIn(other, span)),
  )
}
