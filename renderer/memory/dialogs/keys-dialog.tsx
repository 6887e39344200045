import { FolderOpen, Pencil, Plus, Trash2 } from 'lucide-react'
import { useEffect, useState } from 'react'
import { spaced } from '../../../shared/hex.ts'
import { DEFAULT_KEYS } from '../../../shared/memory/classic/sector.ts'
import { familyOf } from '../../../shared/memory/dump.ts'
import { count } from '../../../shared/text.ts'
import { ask } from '../../reader/question.tsx'
import { Button } from '../../ui/button.tsx'
import { Callout } from '../../ui/callout.tsx'
import { Switch } from '../../ui/switch.tsx'
import { readAndShow } from '../actions.ts'
import { useHolder } from '../bench.ts'
import { importKeys } from '../files.ts'
import { forgetKeys, loadKeys, rememberKeys, storeKeys, useKeyRing } from '../keys.ts'
import { closeDialog, useShownDoc } from '../store.ts'
import { KeyFileForm } from './key-file-form.tsx'
import { Sheet, useFailure } from './parts.tsx'

const ITEM = 'flex h-7 items-center gap-2 border-t'

const mayDrop = (title: string, yes: string) =>
  ask({ title, yes, isGrave: true, risks: ['A sector whose keys you have nowhere else will stay shut.'] })

export function KeysDialog() {
  const ring = useKeyRing((state) => state.ring)
  const doc = useShownDoc()
  const card = doc?.reader && familyOf(doc.base) === 'classic' ? doc : undefined
  const holder = useHolder(card)
  /** The name of the file being edited, or none for a new one. */
  const [editing, setEditing] = useState<{ name?: string }>()
  const [failure, guarded] = useFailure()
  useEffect(() => void guarded(loadKeys), [guarded])

  const remove = (name: string) =>
    guarded(async () => (await mayDrop(`Remove ${name}?`, 'Remove it')) && storeKeys(name, []))
  const forget = (uid: string | null) =>
    guarded(
      async () =>
        (await mayDrop(`Forget the keys of ${uid ? 'this card' : 'every card'}?`, 'Forget them')) && forgetKeys(uid),
    )
  function readAgain() {
    closeDialog()
    if (holder) readAndShow(holder)
  }

  return (
    <Sheet
      hasSecrets
      title="MIFARE Classic keys"
      close="Done"
      pinned={failure && <Callout tone="error" {...failure} />}
      action={holder && { label: 'Read the card again', run: !editing && readAgain }}
    >
      <section aria-label="Your key files" className="flex flex-col gap-1.5">
        <div className="flex items-center gap-2">
          <h3 className="flex-1 text-base font-medium">Your key files</h3>
          <Button icon={Plus} disabled={Boolean(editing)} onClick={() => setEditing({})}>
            Type keys
          </Button>
          <Button icon={FolderOpen} onClick={() => guarded(importKeys)}>
            Import…
          </Button>
        </div>
        {ring?.files.length === 0 && !editing && (
          <p className="text-muted">None yet. Add the keys of your own cards, and they are tried on every sector.</p>
        )}
        <ul className="empty:hidden">
          {ring?.files.map(({ name, keys }) => (
            <li key={name} className={ITEM}>
              <span className="flex-1 truncate">{name}</span>{' '}
              <span className="text-muted">{count(keys.length, 'key')}</span>
              <Button
                look="quiet"
                icon={Pencil}
                title={`Edit ${name}`}
                disabled={Boolean(editing)}
                onClick={() => setEditing({ name })}
              />
              <Button
                look="quiet"
                icon={Trash2}
                title={`Remove ${name}`}
                disabled={Boolean(editing)}
                onClick={() => remove(name)}
              />
            </li>
          ))}
        </ul>
        {editing && (
          <KeyFileForm
            file={ring?.files.find(({ name }) => name === editing.name)}
            onDone={() => setEditing(undefined)}
          />
        )}
      </section>
      <section aria-label="Default keys" className="border-t pt-2.5">
        <h3 className="text-base font-medium">Default keys</h3>
        <p className="text-muted">Published by the chip makers and the NFC Forum, and tried after yours.</p>
        <p className="mt-1 font-mono [word-spacing:1ch]">{DEFAULT_KEYS.join(' ')}</p>
      </section>
      <section aria-label="Remembered cards" className="flex flex-col gap-1.5 border-t pt-2.5">
        <div className="flex items-center gap-2">
          <div className="flex-1">
            <h3 className="text-base font-medium">Remember which key opened which sector</h3>
            <p className="text-muted">A card that you have read before then opens with no search.</p>
          </div>
          <Switch
            aria-label="Remember which key opened which sector"
            checked={ring?.remembers ?? false}
            onCheckedChange={(isOn) => guarded(() => rememberKeys(isOn, card?.base))}
          />
        </div>
        <ul className="empty:hidden">
          {ring?.cards.map((uid) => (
            <li key={uid} className={ITEM}>
              <span className="flex-1 font-mono">{spaced(uid)}</span>
              <Button look="quiet" icon={Trash2} title={`Forget the keys of ${uid}`} onClick={() => forget(uid)} />
            </li>
          ))}
        </ul>
        {ring && ring.cards.length > 1 && (
          <Button className="self-start" onClick={() => forget(null)}>
            Forget every card
          </Button>
        )}
      </section>
    </Sheet>
  )
}
