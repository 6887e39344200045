import { useState } from 'react'
import { tried } from '../../../shared/errors.ts'
import { fromHex, toHex } from '../../../shared/hex.ts'
import { hexAt, isKnown, unknownImage } from '../../../shared/memory/image.ts'
import { type Protecting, swapKeyOrder, withProtection } from '../../../shared/memory/ultralight/password.ts'
import {
  modelOf,
  pageSpan,
  protectionOf,
  secretName,
  secretOf,
  secretSpan,
} from '../../../shared/memory/ultralight/protection.ts'
import { range } from '../../../shared/numbers.ts'
import { capitalised, count } from '../../../shared/text.ts'
import { Callout } from '../../ui/callout.tsx'
import { edit } from '../draft.ts'
import { closeDialog, type Doc } from '../store.ts'
import { UnlockButton } from '../unlock-button.tsx'
import { useHexBox, useNewSecret } from './hex-boxes.tsx'
import { Labelled, Sheet, TextBox } from './parts.tsx'

interface ChoiceProps {
  label: string
  value: number
  values: number[]
  words(value: number): string
  onChange(value: number): void
}

function Choice({ label, value, values, words, onChange }: ChoiceProps) {
  return (
    <Labelled label={label}>
      <select value={value} onChange={({ target }) => onChange(Number(target.value))} className="control">
        {values.map((each) => (
          <option key={each} value={each}>
            {words(each)}
          </option>
        ))}
      </select>
    </Labelled>
  )
}

const ifChanged = (hex: string | undefined, held: string) => (hex && hex !== held ? fromHex(hex) : undefined)

export function ProtectDialog({ doc }: { doc: Doc }) {
  const { draft } = doc
  const { configPage = 0, pages } = modelOf(draft)
  const [name, secret, isC] = [secretName(draft), secretOf(draft), draft.chip === 'ultralight-c']
  const heldCode = secret ? toHex(isC ? swapKeyOrder(secret) : secret) : unknownImage(secretSpan(draft)?.length ?? 0)
  const heldPack = hexAt(draft.image, { ...pageSpan(configPage + 3), length: 2 })
  const code = useNewSecret(capitalised(name), heldCode)
  const pack = useHexBox('Answer to the password (PACK)', heldPack)
  const [changes, setChanges] = useState<Protecting>({})
  const change = (more: Protecting) => setChanges({ ...changes, ...more })
  const { from, hidesData, limit = 0 } = { ...protectionOf(draft), ...changes }
  const first = Math.min(from ?? pages, pages)

  const fault = code.fault ?? pack.fault
  const { value: image, problem } = tried(() =>
    withProtection(draft, { ...changes, code: ifChanged(code.hex, heldCode), pack: ifChanged(pack.hex, heldPack) }),
  )
  function apply() {
    if (image) edit(doc, image)
    closeDialog()
  }
  return (
    <Sheet
      hasSecrets
      title={`Protect the tag with a ${name}`}
      action={{ label: 'Change the draft', run: !fault && !problem && apply }}
    >
      <div className={`grid gap-2 ${isC ? '' : 'grid-cols-2'}`}>
        {code.box}
        {!isC && <TextBox {...pack.props} isSecret />}
      </div>
      <div className="grid auto-cols-fr grid-flow-col gap-2">
        <Choice
          label="First protected page"
          value={first}
          values={[pages, ...range(isC ? 3 : 0, pages)]}
          words={(page) => (page < pages ? String(page) : 'None')}
          onChange={(page) => change({ from: page < pages ? page : null })}
        />
        <Choice
          label="Needed for"
          value={Number(hidesData)}
          values={[0, 1]}
          words={(hides) => (hides ? 'Reading and writing' : 'Writing')}
          onChange={(hides) => change({ hidesData: hides === 1 })}
        />
        {!isC && (
          <Choice
            label="Locks for good after"
            value={limit}
            values={range(0, 8)}
            words={(tries) => (tries ? count(tries, 'wrong try', 'wrong tries') : 'No limit')}
            onChange={(tries) => change({ limit: tries })}
          />
        )}
      </div>
      {fault && <Callout tone="error" message={fault} />}
      {(problem || (first < pages && !isKnown(code.hex ?? ''))) && (
        <Callout
          tone="warning"
          message={problem?.message ?? `The tag's ${name} is not known. Give a new one, unless you have it.`}
        >
          <UnlockButton doc={doc} look="link" />
        </Callout>
      )}
      <p className="text-muted">Bytes are given in hex. Nothing is written until you have reviewed it.</p>
    </Sheet>
  )
}
