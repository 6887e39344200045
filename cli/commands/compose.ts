import { commandMeaning } from '../../shared/apdu/instructions.ts'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import { APPLICATIONS } from '../../shared/cards/applications.ts'
import { allowedIn, checkedValues, compose } from '../../shared/cards/compose.ts'
import { APPLICATION_IDS, type ApplicationId } from '../../shared/cards/dialect.ts'
import type { CommandForm, FormInput } from '../../shared/cards/forms.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { spaced, toHex } from '../../shared/hex.ts'
import { keyedValues } from '../../shared/keyed-values.ts'
import { maskHex } from '../../shared/mask.ts'
import type { CommonOptions } from '../options.ts'
import { columns, print, printJson } from '../output.ts'
import { readSecrets } from '../secret-input.ts'

const noSuch = (what: string, names: readonly string[]) =>
  new CardscopeError(
    'bad-request',
    `There is no ${what}.`,
    names.length > 0 ? `Choose from: ${names.join(', ')}.` : undefined,
  )

const formJson = (application: ApplicationId, { id, title, note, inputs }: CommandForm) => ({
  application,
  form: id,
  title,
  note,
  inputs: inputs.map((each) => ({
    key: each.key,
    label: each.label,
    kind: each.kind,
    takes: allowedIn(each),
    default: each.initial ?? null,
  })),
})

function inputLines(input: FormInput): string[] {
  const { key, label, initial } = input
  const usual = initial ? `; default ${initial}` : ''
  if (input.kind === 'pin') return [`    ${label}: ${allowedIn(input)}; asked for`]
  if (input.kind !== 'choice') return [`    ${key}=  ${label}: ${allowedIn(input)}${usual}`]
  return [`    ${key}=  ${label}${usual}`, ...columns(input.choices.map(([hex, name]) => [`      ${hex}`, name]))]
}

/** One application's forms come with their inputs. */
function list(only: ApplicationId | undefined, { json }: CommonOptions): void {
  const all = (only ? [only] : APPLICATION_IDS).flatMap((id) =>
    APPLICATIONS[id].forms.map((form) => [id, form] as const),
  )
  if (json) for (const [id, form] of all) printJson(formJson(id, form))
  else if (!only) print(...columns(all.map(([id, form]) => [id, form.id, form.title])))
  else
    for (const [, { id, title, note, inputs }] of all)
      print(`${id}: ${title}`, `  ${note}`, ...inputs.flatMap(inputLines))
}

async function valuesFor(form: CommandForm, pairs: string[]): Promise<Record<string, string>> {
  const pins = form.inputs.filter(({ kind }) => kind === 'pin')
  // `keyedValues` would repeat it, and it may be a PIN.
  if (!pairs.every((pair) => /^[^=]+=/.test(pair)))
    throw new CardscopeError('bad-request', 'Give each value as KEY=VALUE.')
  const typed = keyedValues(pairs)
  const others = form.inputs.filter(({ kind }) => kind !== 'pin')
  const keys = others.map(({ key }) => key)
  for (const key of Object.keys(typed).filter((each) => !keys.includes(each))) {
    if (!pins.some((pin) => pin.key === key)) throw noSuch(`input "${key}" in this form`, keys)
    const advice = 'Leave it out, to type it unseen or give it on standard input.'
    throw new CardscopeError('bad-request', 'A PIN is never an argument: other programs could read it there.', advice)
  }
  // The other values are checked before anyone types a PIN.
  checkedValues(others, typed)
  const codes = await readSecrets(pins.map(({ label }) => label))
  return { ...typed, ...Object.fromEntries(pins.map(({ key }, index) => [key, codes[index] ?? ''])) }
}

export async function composeCommand(
  name: string | undefined,
  formId: string | undefined,
  pairs: string[],
  options: CommonOptions,
): Promise<void> {
  if (name === undefined) return list(undefined, options)
  const application = APPLICATION_IDS.find((id) => id === name.toLowerCase())
  if (!application) throw noSuch(`application "${name}"`, APPLICATION_IDS)
  if (formId === undefined) return list(application, options)
  const { forms } = APPLICATIONS[application]
  const form = forms.find(({ id }) => id === formId.toLowerCase())
  if (!form)
    throw noSuch(
      `form "${formId}" for ${application}`,
      forms.map(({ id }) => id),
    )

  const bytes = compose(form, await valuesFor(form, pairs))
  // Into a pipe it goes whole, or it could not be sent.
  const isMasked = process.stdout.isTTY && !options.reveal
  const command = maskHex(toHex(bytes), isMasked ? commandSecrets(bytes, { application }) : [])
  if (options.json) printJson({ command, meaning: commandMeaning(bytes, { application }) })
  else print(spaced(command))
}
