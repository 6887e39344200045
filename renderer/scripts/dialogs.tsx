import type { KeyboardEvent } from 'react'
import { baseName } from '../../shared/script/workbench.ts'
import { showDialog, useApp } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { ConfirmDialog } from '../ui/confirm-dialog.tsx'
import { Dialog } from '../ui/dialog.tsx'
import { attempt } from '../ui/notices.tsx'
import { firstBadVariable } from './check.ts'
import { useRun } from './run-store.ts'
import { changeDoc, shownDoc, useScripts } from './store.ts'

/** They travel in one request with the script. */
const MOST_CHARACTERS = 20_000

function RiskDialog() {
  const status = useRun((state) => (state.status?.question ? state.status : undefined))
  if (!status?.question) return null
  const { number, risks, ruins } = status.question
  return (
    <ConfirmDialog
      key={number}
      title={ruins ? 'This script would ruin the card' : 'This script does what cannot be undone'}
      no="Stop the script"
      yes="Send anyway"
      isGrave
      onAnswer={(agreed) => attempt(call('script.answer', { question: number, agreed }))}
    >
      <div className="flex max-h-[55vh] flex-col gap-2 overflow-y-auto">
        {risks.map(({ place, message }) => (
          <Callout
            key={message}
            tone="warning"
            message={message}
            advice={`${baseName(place.file)}, line ${place.line}`}
          />
        ))}
        <p className="text-sm text-muted">The script was started on {status.reader.name}.</p>
      </div>
    </ConfirmDialog>
  )
}

function InputsDialog() {
  const doc = useScripts(shownDoc)
  const reveal = useApp((state) => state.reveal)
  if (!doc) return null
  const { secrets } = doc
  const names = doc.checked?.secretNames ?? []
  const bad = firstBadVariable(doc.variables)
  const close = () => showDialog(null)
  function closeOnEnter(event: KeyboardEvent) {
    if (event.key !== 'Enter') return
    event.preventDefault()
    close()
  }
  return (
    <Dialog tall title={`Variables and secrets for ${doc.name}`} onClose={close}>
      <div className="flex flex-col gap-2 overflow-y-auto text-sm">
        <label className="flex flex-col gap-1">
          <span className="font-medium">Variables</span>
          <span className="text-muted">One NAME=VALUE on each line, as after --var.</span>
          <textarea
            rows={4}
            maxLength={MOST_CHARACTERS}
            spellCheck={false}
            placeholder="aid=A0 00 00 00 03 10 10"
            value={doc.variables}
            onChange={({ target }) => changeDoc(doc.id, { variables: target.value })}
            className="control h-auto resize-none py-1 font-mono"
          />
        </label>
        {bad && <p className="truncate text-warning">“{bad}” is left out: it is not NAME=VALUE.</p>}
        <p className="mt-2 font-medium">Secrets</p>
        <p className="-mt-1 text-muted">
          {names.length > 0
            ? 'The script asks for these environment variables, which Cardscope was not started with. Type hex; or text, for env(NAME, text).'
            : 'A box appears here for each environment variable that the script asks for and Cardscope lacks.'}
        </p>
        {names.map((name) => (
          <label key={name} className="grid grid-cols-[1fr_2fr] items-center gap-2 font-mono">
            <span className="truncate">{name}</span>
            <input
              type={reveal ? 'text' : 'password'}
              autoComplete="off"
              maxLength={MOST_CHARACTERS}
              spellCheck={false}
              value={Object.hasOwn(secrets, name) ? secrets[name] : ''}
              onKeyDown={closeOnEnter}
              onChange={({ target }) => changeDoc(doc.id, { secrets: { ...secrets, [name]: target.value } })}
              className="control"
            />
          </label>
        ))}
      </div>
      <div className="mt-4 flex items-center justify-between gap-2">
        <p className="text-sm text-muted">None of this is stored.</p>
        <Button look="primary" onClick={close}>
          Done
        </Button>
      </div>
    </Dialog>
  )
}

export function ScriptDialogs() {
  const showsInputs = useApp((state) => state.dialog === 'script-inputs')
  return (
    <>
      {showsInputs && <InputsDialog />}
      <RiskDialog />
    </>
  )
}
