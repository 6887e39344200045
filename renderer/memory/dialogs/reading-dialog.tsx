import { useState } from 'react'
import { scanHex, toHex } from '../../../shared/hex.ts'
import { CHIP_IDS, CHIPS, type ChipId } from '../../../shared/memory/chips.ts'
import { familyOf } from '../../../shared/memory/dump.ts'
import { secretName, secretSpan } from '../../../shared/memory/ultralight/protection.ts'
import { readerKey } from '../../../shared/readers.ts'
import { capitalised } from '../../../shared/text.ts'
import { JobBar } from '../../readers/job-bar.tsx'
import { useSelectedReader } from '../../readers/store.ts'
import { Callout, toneOf } from '../../ui/callout.tsx'
import { Checkbox } from '../../ui/checkbox.tsx'
import { readAndShow } from '../actions.ts'
import { familyIn, updateBench, useBench, useHolder } from '../bench.ts'
import { unlock } from '../card.ts'
import { closeDialog, docWith, useMemory } from '../store.ts'
import { Labelled, NOT_THERE, Sheet, TextBox, useFailure, useSectors } from './parts.tsx'

/** What the user can tell Cardscope of the card in the selected reader. */
export function ReadingDialog() {
  const reader = useSelectedReader()
  const last = useMemory((state) => reader && docWith(readerKey(reader), state))
  const doc = useHolder(last) && last
  const bench = useBench(reader)
  const [chip, setChip] = useState(bench.chip)
  const [withUnverified, setUnverified] = useState(bench.withUnverified ?? false)
  const [code, setCode] = useState('')
  const chosen = useSectors('Sectors to read')
  const [failure, guarded] = useFailure()

  const family = doc && familyOf(doc.base)
  const isClassic = (chip ? CHIPS[chip].family : (family ?? familyIn(reader))) === 'classic'
  const problem = (isClassic && chosen.problem) || undefined
  // A password is for the chip as it was read, so another chip has to be read first.
  const size = doc && family === 'ultralight' && chip === bench.chip ? secretSpan(doc.base)?.length : undefined
  const name = doc && secretName(doc.base)
  const { bytes, error } = scanHex(code)
  const hasCode = Boolean(size && code)
  const isFaulty = hasCode && (Boolean(error) || bytes.length !== size)

  async function go() {
    if (!reader) return
    updateBench(reader, { chip, withUnverified })
    if (!doc || !hasCode) readAndShow(reader, isClassic ? chosen.sectors : undefined)
    else if (!(await unlock(doc, reader, toHex(bytes)))) return
    closeDialog()
  }
  return (
    <Sheet
      title={size ? `Chip and ${name}` : isClassic ? 'Chip and sectors' : 'Name the chip'}
      hasSecrets={Boolean(size)}
      busy={bench.job && reader && <JobBar job={bench.job} reader={reader} />}
      action={{
        label: hasCode ? 'Unlock and read' : 'Read the card',
        run: Boolean(reader?.card) && !isFaulty && !problem && (() => guarded(go)),
      }}
    >
      {size && (
        <TextBox
          isSecret
          label={`${capitalised(name ?? '')}, ${size} bytes in hex`}
          value={code}
          aria-invalid={isFaulty}
          className="font-mono"
          onChange={setCode}
        />
      )}
      {isClassic && <TextBox {...chosen.props} />}
      {problem && <Callout tone="error" {...problem} />}
      <Labelled label="Chip">
        <select
          value={chip ?? ''}
          onChange={({ target }) => setChip((target.value as ChipId) || undefined)}
          className="control"
        >
          <option value="">Let Cardscope find out</option>
          {CHIP_IDS.filter((id) => !family || CHIPS[id].family === family).map((id) => (
            <option key={id} value={id}>
              {CHIPS[id].title}
            </option>
          ))}
        </select>
      </Labelled>
      <p className="text-muted">
        Name the chip only if you are sure: it decides which parts are taken for keys and locks.
      </p>
      {!isClassic && (
        <Checkbox
          label="Pass the tag's own commands through this reader, though its manual does not say that it can (unverified)"
          checked={withUnverified}
          onChange={setUnverified}
        />
      )}
      {!reader?.card && <Callout tone="warning" message={NOT_THERE} />}
      {failure && <Callout tone={toneOf(failure)} {...failure} />}
    </Sheet>
  )
}
