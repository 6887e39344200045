import { type ReactNode, useState } from 'react'
import { create } from 'zustand'
import { grouped } from '../../shared/text.ts'
import { EXPORT_FORMAT_IDS, EXPORT_FORMATS, type ExportFormatId } from '../../shared/trace/export/index.ts'
import { Checkbox } from '../ui/checkbox.tsx'
import { ConfirmDialog } from '../ui/confirm-dialog.tsx'
import { attempt } from '../ui/notices.tsx'
import { exportLog } from './export.ts'
import { saveSession, startRecording } from './recording.ts'
import { SCOPES, type Scope } from './selection.ts'

const useLogDialog = create<{ open?: keyof typeof DIALOGS }>(() => ({}))

export const showLogDialog = (open?: keyof typeof DIALOGS): void => useLogDialog.setState({ open })

interface WriteDialogProps {
  title: string
  yes: string
  write(reveal: boolean): Promise<void>
  children: ReactNode
}

/** Each file starts with its secrets masked, whatever the screen shows and whatever the last file had. */
function WriteDialog({ title, yes, write, children }: WriteDialogProps) {
  const [reveal, setReveal] = useState(false)
  function onAnswer(agreed: boolean) {
    showLogDialog()
    if (agreed) void attempt(write(reveal))
  }
  return (
    <ConfirmDialog title={title} no="Cancel" yes={yes} isGrave={false} onAnswer={onAnswer}>
      <div className="flex flex-col gap-3 text-sm">
        {children}
        <div>
          <Checkbox label="Include PINs, keys and card numbers" checked={reveal} onChange={setReveal} />
          <p className={`pl-5 ${reveal ? 'text-warning' : 'text-muted'}`}>
            {reveal ? 'Whoever gets the file can read them.' : 'Those that Cardscope recognises are masked as **.'}
          </p>
        </div>
      </div>
    </ConfirmDialog>
  )
}

interface ChoicesProps<Id extends string> {
  title: string
  value: Id
  choices: { id: Id; label: string; note: string; disabled?: boolean }[]
  onChange(value: NoInfer<Id>): void
}

function Choices<Id extends string>({ title, value, choices, onChange }: ChoicesProps<Id>) {
  return (
    <fieldset>
      <legend className="caption mb-1">{title}</legend>
      {choices.map(({ id, label, note, disabled }) => (
        <label
          key={id}
          className="flex h-7 items-center gap-2 rounded-md px-2 has-checked:bg-chosen has-disabled:opacity-45"
        >
          <input
            type="radio"
            name={title}
            checked={id === value}
            disabled={disabled}
            onChange={() => onChange(id)}
            className="accent-accent"
          />
          {label} <span className="ml-auto text-muted tabular-nums">{note}</span>
        </label>
      ))}
    </fieldset>
  )
}

const SCOPE_LABELS: Record<Scope, string> = { shown: 'Shown', selected: 'Selected', all: 'All' }

function ExportDialog() {
  const scopes = (Object.keys(SCOPE_LABELS) as Scope[]).map((id) => {
    const size = SCOPES[id]().length
    return { id, label: SCOPE_LABELS[id], note: grouped(size), disabled: size === 0 }
  })
  const formats = EXPORT_FORMAT_IDS.map((id) => {
    const { title, extensions } = EXPORT_FORMATS[id]
    return { id, label: title, note: `.${extensions[0]}` }
  })
  // One selected line is only the one that was last inspected.
  const [scope, setScope] = useState<Scope>(() =>
    SCOPES.selected().length > 1 ? 'selected' : SCOPES.shown().length > 0 ? 'shown' : 'all',
  )
  const [format, setFormat] = useState<ExportFormatId>('html')
  return (
    <WriteDialog title="Export the log" yes="Export" write={(reveal) => exportLog(scope, format, reveal)}>
      <div className="grid grid-cols-2 gap-4">
        <Choices title="Lines" value={scope} choices={scopes} onChange={setScope} />
        <Choices title="Format" value={format} choices={formats} onChange={setFormat} />
      </div>
    </WriteDialog>
  )
}

const DIALOGS = {
  save: () => (
    <WriteDialog title="Save the session" yes="Choose a file…" write={saveSession}>
      <p>All that the live log holds goes into a recording, which can be opened, compared and replayed as a card.</p>
    </WriteDialog>
  ),
  record: () => (
    <WriteDialog title="Record to a file" yes="Choose a file…" write={startRecording}>
      <p>
        The file starts with all that the live log holds. Each new line is added at once, so a crash loses nothing. It
        goes on until you stop it or quit.
      </p>
    </WriteDialog>
  ),
  export: ExportDialog,
}

export function LogDialogs() {
  const open = useLogDialog((state) => state.open)
  const Open = open && DIALOGS[open]
  return Open ? <Open /> : null
}
