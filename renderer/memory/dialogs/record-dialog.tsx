import { useState } from 'react'
import { tried } from '../../../shared/errors.ts'
import { secretSpans } from '../../../shared/mask.ts'
import { withMessage } from '../../../shared/memory/ndef.ts'
import { buildRecord } from '../../../shared/ndef/build.ts'
import { decodeNdef } from '../../../shared/ndef/decode.ts'
import { draftOf } from '../../../shared/ndef/draft.ts'
import { encodeMessage } from '../../../shared/ndef/encode.ts'
import {
  RECORD_FORMS,
  RECORD_KINDS,
  type RecordDraft,
  type RecordInput,
  type RecordKind,
} from '../../../shared/ndef/forms.ts'
import { count, grouped } from '../../../shared/text.ts'
import { Callout } from '../../ui/callout.tsx'
import { edit } from '../draft.ts'
import { closeDialog, type Doc } from '../store.ts'
import { viewOf } from '../view.ts'
import { Labelled, Sheet, TextBox } from './parts.tsx'

interface InputProps {
  input: RecordInput
  value: string
  onChange(value: string): void
}

function Input({ input, value, onChange }: InputProps) {
  const { optional, secret, multiline, choices, example, hex } = input
  const label = optional ? `${input.label} (optional)` : input.label
  const font = hex ? 'font-mono' : ''
  if (secret || !(choices || multiline)) {
    return <TextBox {...{ label, value, onChange }} isSecret={secret} placeholder={example} className={font} />
  }
  return (
    <Labelled label={label}>
      {choices ? (
        <select value={value} onChange={({ target }) => onChange(target.value)} className="control">
          <option value="">Not set</option>
          {Object.entries(choices).map(([choice, title]) => (
            <option key={choice} value={choice}>
              {title}
            </option>
          ))}
        </select>
      ) : (
        <textarea
          value={value}
          placeholder={example}
          spellCheck={false}
          onChange={({ target }) => onChange(target.value)}
          className={`control field-sizing-content h-auto! max-h-32 min-h-12 resize-none py-1 ${font}`}
        />
      )}
    </Labelled>
  )
}

export function RecordDialog({ doc, index }: { doc: Doc; index?: number }) {
  const { records, place } = viewOf(doc.draft).ndef
  const old = index === undefined ? undefined : records?.[index]
  const [{ kind, values }, setForm] = useState<RecordDraft>(() => (old ? draftOf(old) : { kind: 'uri', values: {} }))
  // A record that its own form cannot hold comes as bytes, with any key among them.
  const [hidesKey] = useState(() => Boolean(old && secretSpans(decodeNdef(encodeMessage([old])).fields).length))
  const inputs = RECORD_FORMS[kind].inputs.map((input) =>
    hidesKey && input.hex && input.multiline ? { ...input, secret: true } : input,
  )

  const { value: result, problem } = tried(() => {
    const record = buildRecord({ kind, values: Object.fromEntries(inputs.map(({ key }) => [key, values[key] ?? ''])) })
    const all = records ?? []
    const message = encodeMessage(all.toSpliced(index ?? all.length, 1, record))
    return { size: message.length, image: withMessage(doc.draft, message) }
  })
  function apply() {
    if (result) edit(doc, result.image, true)
    closeDialog()
  }
  const pinned = result ? (
    <p role="status" className="text-muted">
      The message will take {grouped(result.size)} of {count(place?.capacity ?? 0, 'byte')}.
    </p>
  ) : (
    inputs.some(({ key }) => values[key]) && <Callout tone="warning" {...problem} />
  )
  return (
    <Sheet
      title={old ? 'Edit the record' : 'Add a record'}
      hasSecrets={inputs.some(({ secret }) => secret)}
      pinned={pinned}
      action={{ label: old ? 'Change the draft' : 'Add to the draft', run: result && apply }}
    >
      <Labelled label="Kind">
        <select
          value={kind}
          onChange={({ target }) => setForm({ kind: target.value as RecordKind, values })}
          className="control"
        >
          {RECORD_KINDS.map((each) => (
            <option key={each} value={each}>
              {RECORD_FORMS[each].title}
            </option>
          ))}
        </select>
      </Labelled>
      {inputs.map((input) => (
        <Input
          key={input.key}
          input={input}
          value={values[input.key] ?? ''}
          onChange={(value) => setForm({ kind, values: { ...values, [input.key]: value } })}
        />
      ))}
    </Sheet>
  )
}
