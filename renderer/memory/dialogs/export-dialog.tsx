import { useMemo, useState } from 'react'
import { utf8 } from '../../../shared/bytes.ts'
import { tried } from '../../../shared/errors.ts'
import { DUMP_FORMATS, type FormatId, formatsFor, writeDump } from '../../../shared/formats/dumps.ts'
import { writeKeys } from '../../../shared/formats/keys.ts'
import { keysOfDump } from '../../../shared/memory/classic/sector.ts'
import { count } from '../../../shared/text.ts'
import { Callout } from '../../ui/callout.tsx'
import { saveFile } from '../../ui/files.ts'
import { closeDialog, type Doc, isEdited } from '../store.ts'
import { viewOf } from '../view.ts'
import { Sheet } from './parts.tsx'

export function ExportDialog({ doc }: { doc: Doc }) {
  const { draft } = doc
  const [format, setFormat] = useState<FormatId | 'keys'>('cardscope')
  const keys = useMemo(() => keysOfDump(draft), [draft])
  const choices = [
    ...formatsFor(draft).map((id) => ({
      id,
      title: DUMP_FORMATS[id].title,
      extension: DUMP_FORMATS[id].extensions[0],
    })),
    ...(keys.length > 0
      ? [{ id: 'keys' as const, title: `Key file, with its ${count(keys.length, 'key')}`, extension: '.keys' }]
      : []),
  ]
  const { value: file, problem } = useMemo(
    () => tried(() => (format === 'keys' ? { bytes: utf8(writeKeys(keys)), warnings: [] } : writeDump(draft, format))),
    [draft, format, keys],
  )

  function save() {
    const stem = doc.reader ? [draft.chip, draft.uid].filter(Boolean).join('-') : doc.name.replace(/\.\w+$/, '')
    if (file) saveFile(stem + choices.find(({ id }) => id === format)?.extension, file.bytes)
    closeDialog()
  }
  const remarks = [
    isEdited(doc) && 'The file will have your edits.',
    viewOf(draft).secrets.length > 0 && 'Keys and passwords stand in it unmasked.',
  ]
  return (
    <Sheet title="Export" action={{ label: 'Save…', run: file && save }}>
      <fieldset aria-label="Format" className="flex flex-col">
        {choices.map(({ id, title, extension }) => (
          <label key={id} className="flex h-7 items-center gap-2 rounded-md px-2 hover:bg-hover has-checked:bg-chosen">
            <input
              type="radio"
              name="format"
              checked={id === format}
              onChange={() => setFormat(id)}
              className="accent-accent"
            />
            <span className="flex-1">{title}</span> <span className="font-mono text-muted">{extension}</span>
          </label>
        ))}
      </fieldset>
      {file?.warnings.map((warning) => (
        <Callout key={warning} tone="warning" message={warning} />
      ))}
      {problem && <Callout tone="error" {...problem} />}
      <p className="text-muted empty:hidden">{remarks.filter(Boolean).join(' ')}</p>
    </Sheet>
  )
}
