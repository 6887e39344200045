import { create } from 'zustand'
import { compose, isSecretInput, type Typed, textOf } from '../../shared/cards/compose.ts'
import type { ApplicationId } from '../../shared/cards/dialect.ts'
import type { CommandForm, FormInput } from '../../shared/cards/forms.ts'
import { tried } from '../../shared/errors.ts'
import { spaced } from '../../shared/hex.ts'
import { send, setText, useConsole } from './store.ts'

export interface FormsState {
  /** Until the user chooses, it is the one that is selected on the card. */
  application?: ApplicationId
  form?: CommandForm
  typed: Typed
  /** Enter was pressed, so even an empty box gets its error. */
  wasRefused: boolean
}

const UNTOUCHED: FormsState = { application: undefined, form: undefined, typed: {}, wasRefused: false }

export const useForms = create<FormsState>(() => UNTOUCHED)

/** The form's command as it stands in the command line, or why there is none. */
export const composedText = ({ form, typed }: FormsState) => tried(() => (form ? spaced(compose(form, typed)) : ''))

export const isSecret = (input: FormInput, { form, typed, application }: FormsState): boolean =>
  Boolean(form && application && isSecretInput(form, input, typed, application))

let isWriting = false

/** With a box at fault there is no command, so that the last good one cannot be sent by mistake. */
export function fillIn(change: Partial<FormsState> = {}): void {
  useForms.setState({ wasRefused: false, ...change })
  const state = useForms.getState()
  isWriting = true
  setText(composedText(state).value ?? '', state.application)
  isWriting = false
}

export const chooseApplication = (application: ApplicationId): void => {
  const hadForm = Boolean(useForms.getState().form)
  useForms.setState({ ...UNTOUCHED, application })
  if (hadForm) fillIn()
}

export const setValue = (key: string, text: string): void =>
  fillIn({ typed: { ...useForms.getState().typed, [key]: text } })

/** Enter sends only what is in view. After a send the command line is empty, so the first Enter fills it again. */
export function submit(): void {
  const { value } = composedText(useForms.getState())
  if (value === useConsole.getState().text) send()
  else fillIn({ wasRefused: value === undefined })
}

// A secret goes once its command has left the command line, and everything goes when the forms are closed.
useConsole.subscribe(({ text, isComposing }, before) => {
  if (!isComposing && before.isComposing) return useForms.setState(UNTOUCHED)
  if (isWriting || text === before.text) return
  const state = useForms.getState()
  const kept = state.form?.inputs.filter((input) => !isSecret(input, state)) ?? []
  useForms.setState({ typed: Object.fromEntries(kept.map((input) => [input.key, textOf(input, state.typed)])) })
})
