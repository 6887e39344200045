import { FolderOpen } from 'lucide-react'
import { useState } from 'react'
import { tried } from '../../../shared/errors.ts'
import { restored } from '../../../shared/memory/edits.ts'
import { listPlaces } from '../../../shared/memory/plan.ts'
import { Button } from '../../ui/button.tsx'
import { Callout } from '../../ui/callout.tsx'
import { Checkbox } from '../../ui/checkbox.tsx'
import { labelOf } from '../bench.ts'
import { edit, withImage } from '../draft.ts'
import { chooseDump } from '../files.ts'
import { closeDialog, type Doc, useMemory } from '../store.ts'
import { changedRows } from '../view.ts'
import { DATA_ONLY, Sheet, useFailure } from './parts.tsx'

export function TakeDialog({ doc }: { doc: Doc }) {
  const others = useMemory((state) => state.docs).filter(({ id }) => id !== doc.id)
  const [chosen, setChosen] = useState<string>()
  const [isDataOnly, setDataOnly] = useState(false)
  const [failure, guarded] = useFailure()
  const source = others.find(({ id }) => id === chosen) ?? others[0]
  const { value: result, problem = failure } = tried(() => source && restored(doc.draft, source.draft, isDataOnly))
  const changed = result ? changedRows({ base: doc.draft, draft: withImage(doc.draft, result.image) }) : []

  function take() {
    if (result) edit(doc, result.image)
    closeDialog()
  }
  return (
    <Sheet
      title="Take the contents of another dump"
      action={{ label: 'Change the draft', run: changed.length > 0 && take }}
    >
      <div className="flex gap-2">
        <select
          aria-label="The other dump"
          value={source?.id ?? ''}
          disabled={!source}
          onChange={({ target }) => setChosen(target.value)}
          className="control flex-1"
        >
          {!source && <option value="">No other dump is open</option>}
          {others.map((other) => (
            <option key={other.id} value={other.id}>
              {labelOf(other)}
            </option>
          ))}
        </select>
        <Button icon={FolderOpen} onClick={() => guarded(async () => setChosen((await chooseDump())?.id ?? chosen))}>
          Open a dump…
        </Button>
      </div>
      <Checkbox label={DATA_ONLY} checked={isDataOnly} onChange={setDataOnly} />
      {problem && <Callout tone="error" {...problem} />}
      {result && (
        <p role="status">
          {[
            changed.length > 0 ? `This changes ${listPlaces(changed)}.` : 'This changes nothing.',
            ...result.notes,
          ].join(' ')}
        </p>
      )}
    </Sheet>
  )
}
