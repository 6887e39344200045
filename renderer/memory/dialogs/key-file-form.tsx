import { useState } from 'react'
import { utf8 } from '../../../shared/bytes.ts'
import { readKeys, writeKeys } from '../../../shared/formats/keys.ts'
import type { KeyRing } from '../../../shared/memory/reports.ts'
import { useApp } from '../../app/store.ts'
import { Button } from '../../ui/button.tsx'
import { Callout } from '../../ui/callout.tsx'
import { HexInput } from '../../ui/hex-input.tsx'
import { addKeys, storeKeys } from '../keys.ts'
import { TextBox, useFailure } from './parts.tsx'

const NEW_NAME = 'My keys'

/** With no file, for typing new keys. */
export function KeyFileForm({ file, onDone }: { file?: KeyRing['files'][number]; onDone(): void }) {
  const reveal = useApp((state) => state.reveal)
  const [name, setName] = useState(file?.name ?? NEW_NAME)
  const [text, setText] = useState(file ? writeKeys(file.keys) : '')
  const [failure, guarded] = useFailure()

  async function save() {
    await (file ? storeKeys : addKeys)(file?.name ?? (name.trim() || NEW_NAME), readKeys(utf8(text)))
    onDone()
  }
  return (
    <fieldset
      aria-label={file?.name ?? 'New keys'}
      className="flex min-w-0 flex-col gap-2 rounded-md border bg-panel p-2.5"
    >
      {!file && <TextBox label="Name" value={name} onChange={setName} />}
      <div className="flex">
        <HexInput
          autoFocus
          aria-label="Keys"
          placeholder="One key of 12 hex digits on each line"
          value={text}
          runs={[{ start: 0, text: reveal ? text : text.replace(/\S/g, '*'), className: '' }]}
          onChange={({ target }) => setText(target.value)}
        />
      </div>
      {failure && <Callout tone="error" {...failure} />}
      <div className="flex justify-end gap-2">
        <Button onClick={onDone}>Cancel</Button>
        <Button look="primary" disabled={!text.trim()} onClick={() => guarded(save)}>
          Store the keys
        </Button>
      </div>
    </fieldset>
  )
}
