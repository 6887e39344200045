import { create } from 'zustand'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import { messageOf } from '../../shared/errors.ts'
import { spaced } from '../../shared/hex.ts'
import { commandOf, type Form, formOf, withDataAs } from './builder-form.ts'
import { meantFor, send, setText, useConsole } from './store.ts'

interface BuilderState {
  form: Form
  error?: string
  /** Keeps its value while a box is half typed, so that a PIN does not show meanwhile. */
  isSecret: boolean
}

/** The boxes keep what was typed into them, also after sending, until another command is typed or recalled. */
export const useBuilder = create<BuilderState>(() => ({ form: formOf(''), isSecret: false }))

/** With a byte of data in place of any that is missing. */
function takesSecret(form: Form): boolean {
  const bytes = commandOf({ ...form, data: form.data || '00' })
  return commandSecrets(bytes, meantFor(bytes, useConsole.getState().composedFor)).length > 0
}

let isWriting = false

function write(text: string): void {
  isWriting = true
  setText(text)
  isWriting = false
}

useConsole.subscribe(({ text, keptSecret }, before) => {
  if (isWriting || text === before.text) return
  const { form, isSecret } = useBuilder.getState()
  if (text === '') return useBuilder.setState({ form: isSecret ? { ...form, data: '' } : form, error: undefined })
  const next = formOf(text)
  useBuilder.setState({
    form: next,
    error: undefined,
    isSecret: keptSecret !== '' || takesSecret({ ...next, data: '' }),
  })
})

export function changeForm(part: Partial<Form>): void {
  const form = { ...useBuilder.getState().form, ...part }
  try {
    const text = spaced(commandOf(form))
    useBuilder.setState({ form, error: undefined, isSecret: takesSecret(form) })
    write(text)
  } catch (error) {
    useBuilder.setState({ form, error: messageOf(error) })
    // With a box at fault there is no command, so that the last good one cannot be sent by mistake.
    write('')
  }
}

export function showDataAs(dataAs: Form['dataAs']): void {
  try {
    useBuilder.setState(({ form }) => ({ form: withDataAs(form, dataAs), error: undefined }))
  } catch (error) {
    useBuilder.setState({ error: messageOf(error) })
  }
}

/** After a send the command line is empty: the first Enter fills it again, and only the next one sends. */
export function submitForm(): void {
  if (useConsole.getState().text === '') changeForm({})
  else send()
}
