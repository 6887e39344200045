import { ArrowDownToLine } from 'lucide-react'
import { APPLICATIONS } from '../../shared/cards/applications.ts'
import { settledValue, textOf } from '../../shared/cards/compose.ts'
import { APPLICATION_IDS, type ApplicationId } from '../../shared/cards/dialect.ts'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { FormBox } from './form-box.tsx'
import { chooseApplication, composedText, fillIn, useForms } from './forms-store.ts'
import { channelsOf, useSelections } from './selection.ts'
import { FORMS_ID, focusInput, useConsole } from './store.ts'

const WITH_FORMS = APPLICATION_IDS.filter((id) => APPLICATIONS[id].forms.length > 0)

/** Writes one of an application's commands from named values. */
export function Forms() {
  const reader = useSelectedReader()
  const onCard = useSelections((all) => channelsOf(reader, all)[0]?.application)
  const text = useConsole((console) => console.text)
  const state = useForms()
  const ids = WITH_FORMS.toSorted((a, b) => Number(b === onCard) - Number(a === onCard))
  const { application = ids[0] ?? 'iso', form, typed } = state
  const { forms } = APPLICATIONS[application]
  const { value, problem } = composedText(state)
  const isFilled = form?.inputs.every((input) => settledValue(input, textOf(input, typed)) !== undefined)
  return (
    <fieldset aria-label="Forms" className="flex min-w-0 flex-col gap-1.5 rounded-md border bg-panel p-2">
      <div className="flex items-center gap-1.5">
        <select
          id={FORMS_ID}
          aria-label="Application"
          value={application}
          onChange={({ target }) => chooseApplication(target.value as ApplicationId)}
          className="control w-44 px-1! text-ellipsis"
        >
          {ids.map((id) => (
            <option key={id} value={id}>
              {APPLICATIONS[id].title}
              {id === onCard && ' (selected)'}
            </option>
          ))}
        </select>
        <select
          aria-label="Form"
          value={form?.id ?? ''}
          onChange={({ target }) =>
            fillIn({ application, form: forms.find(({ id }) => id === target.value), typed: {} })
          }
          className="control flex-1 px-1!"
        >
          <option value="">Choose a command</option>
          {forms.map(({ id, title }) => (
            <option key={id} value={id}>
              {title}
            </option>
          ))}
        </select>
        <Button
          icon={ArrowDownToLine}
          title="Fill in the command again"
          disabled={!value || value === text}
          onClick={() => {
            fillIn()
            focusInput()
          }}
        />
      </div>
      {form && <p className="text-xs text-muted">{form.note}</p>}
      {form && form.inputs.length > 0 && (
        <div key={`${application} ${form.id}`} className="flex flex-wrap items-start gap-x-2.5 gap-y-1.5">
          {form.inputs.map((input) => (
            <FormBox key={input.key} input={input} />
          ))}
        </div>
      )}
      {isFilled && problem && <Callout tone="warning" {...problem} />}
    </fieldset>
  )
}
