import { blockSpan, dataBlocks, sectorsIn } from '../../shared/memory/classic/geometry.ts'
import { DEFAULT_KEYS, keysIn } from '../../shared/memory/classic/sector.ts'
import { familyOf } from '../../shared/memory/dump.ts'
import { hexAt, isKnown } from '../../shared/memory/image.ts'
import { protectionOf, secretName } from '../../shared/memory/ultralight/protection.ts'
import { numbered } from '../../shared/numbers.ts'
import { capitalised } from '../../shared/text.ts'
import { useIdentity } from '../card/identity.ts'
import { useSelectedReader } from '../readers/store.ts'
import { type Hint, HintList, problemHints } from '../ui/hint-list.tsx'
import { attempt } from '../ui/notices.tsx'
import { useBench, useHolder } from './bench.ts'
import { readCard } from './card.ts'
import { rememberKeys, useKeyRing } from './keys.ts'
import { type Doc, showKeys, showReading, updateDoc } from './store.ts'
import { lacksSecret } from './view.ts'

function sectorHints({ base: { image }, sectors }: Doc, readAll: Hint['actions']): Hint[] {
  const unknown = sectorsIn(image).filter((sector) =>
    dataBlocks(sector).every((block) => !isKnown(hexAt(image, blockSpan(block)))),
  )
  const skipped = unknown.filter((sector) => sectors && !sectors.includes(sector))
  const shut = unknown.filter((sector) => !skipped.includes(sector))
  const hint = (some: number[], words: string, actions: Hint['actions']) =>
    some.length > 0 ? [{ text: `${capitalised(numbered('sector', some))} ${words}.`, actions }] : []
  return [
    ...hint(shut, 'stayed shut to the keys that were tried', { 'Add keys…': showKeys }),
    ...hint(skipped, 'stayed unread, as you chose', readAll),
  ]
}

/** The reading's notes are about the chip or its password, so they lead to where both are given. */
function ultralightHints({ base, notes }: Doc): Hint[] {
  const { from } = protectionOf(base)
  const name = secretName(base)
  const isGuarded = lacksSecret(base)
  const texts = isGuarded && notes.length === 0 ? [`A ${name} guards the tag from page ${from} on.`] : notes
  const label = isGuarded ? `Enter the ${name}…` : base.guessed && 'Name the chip…'
  return texts.map((text) => ({ text, actions: label ? { [label]: showReading } : undefined }))
}

function useHints(doc: Doc): Hint[] {
  const reader = useSelectedReader()
  const isThere = Boolean(useHolder(doc))
  const identity = useIdentity(reader)
  const { failure } = useBench(reader)
  const isUnasked = useKeyRing(({ ring }) => ring?.remembers === null)
  const notes = doc.notes.map((text) => ({ text }))
  if (!doc.reader) return notes
  const { base, problem } = doc
  const read = (label: string) => (reader?.card ? { [label]: () => readCard(reader) } : undefined)
  const hints = problemHints(failure)
  const isBeingIdentified = identity && identity.uid === undefined && !identity.problem
  if (!isThere && !isBeingIdentified) {
    const text = reader?.card ? 'Another card is in the reader.' : 'The card has left. Put it back to write to it.'
    hints.push({ text: `${text} This is what was read before.`, actions: read('Read the new card') })
  }
  hints.push(...problemHints(problem, isThere ? read('Read again') : undefined))
  if (familyOf(base) === 'ultralight' && isThere) return [...hints, ...ultralightHints(doc)]
  hints.push(...notes)
  if (familyOf(base) !== 'classic') return hints
  if (!problem) hints.push(...sectorHints(doc, isThere ? read('Read all') : undefined))
  if (isUnasked && keysIn(base.image).some((key) => !DEFAULT_KEYS.includes(key))) {
    hints.push({
      text: 'Remember which key opened which sector, on this computer?',
      actions: { Remember: () => attempt(rememberKeys(true, base)), No: () => attempt(rememberKeys(false)) },
    })
  }
  return hints
}

/** A terse list has only what went wrong. */
export function Hints({ doc, isTerse }: { doc: Doc; isTerse: boolean }) {
  const hints = useHints(doc).filter(({ text, isError }) => !doc.dismissed.includes(text) && (isError || !isTerse))
  return <HintList hints={hints} onDismiss={(text) => updateDoc(doc.id, { dismissed: [...doc.dismissed, text] })} />
}
