import { useMemo, useState } from 'react'
import { tried } from '../../../shared/errors.ts'
import { familyOf } from '../../../shared/memory/dump.ts'
import { restored } from '../../../shared/memory/edits.ts'
import { hexAt, patchedAll } from '../../../shared/memory/image.ts'
import { listPlaces, planWrite, reasonsOf, risksOf } from '../../../shared/memory/plan.ts'
import { capitalised, count } from '../../../shared/text.ts'
import { JobBar } from '../../readers/job-bar.tsx'
import { useReaders } from '../../readers/store.ts'
import { Callout, toneOf } from '../../ui/callout.tsx'
import { Checkbox } from '../../ui/checkbox.tsx'
import { readerOf, useBench, useHolder } from '../bench.ts'
import { cardLabel, writeCard } from '../card.ts'
import { withImage } from '../draft.ts'
import { addKeys, useKeyRing, useUnkeptKeys } from '../keys.ts'
import type { Doc, Source } from '../store.ts'
import { UnlockButton } from '../unlock-button.tsx'
import { viewOf } from '../view.ts'
import { NewRecords, Steps } from './changes.tsx'
import { DATA_ONLY, NOT_THERE, Sheet, TextBox, useFailure, useSectors } from './parts.tsx'

function reviewOf(
  { base, draft, guardsNdef: isNdef }: Doc,
  source: Source | undefined,
  isDataOnly: boolean,
  sectors?: number[],
) {
  const { value, problem } = tried(() =>
    source ? restored(base, source.dump, isDataOnly, sectors) : { image: draft.image, notes: [] },
  )
  const { image: wanted, notes } = value ?? { image: base.image, notes: [] }
  const guardsNdef = isNdef && !source
  const whole = planWrite(base, wanted, { guardsNdef })
  const barred = whole.refusals.filter(({ canSkip }) => canSkip)
  const goal = patchedAll(wanted, barred, (row) => hexAt(base.image, row))
  // Whatever is refused even without the barred rows stops the write.
  const plan = barred.length > 0 ? planWrite(base, goal, { guardsNdef }) : whole
  const versions = { base, draft: withImage(base, wanted) }
  return { wanted, result: withImage(base, goal), guardsNdef, notes, barred, plan, versions, problem }
}

export function ReviewDialog({ doc, source }: { doc: Doc; source?: Source }) {
  const holder = useHolder(doc)
  const { job } = useBench(useReaders((state) => readerOf(doc, state)))
  const [isDataOnly, setDataOnly] = useState(false)
  const [failure, guarded] = useFailure()
  const chosen = useSectors('Sectors to write')
  const { sectors } = chosen
  // A list that cannot be read chooses no sector, and not all of them.
  const review = useMemo(
    () => reviewOf(doc, source, isDataOnly, chosen.problem ? [] : sectors),
    [doc, source, isDataOnly, sectors, chosen.problem],
  )
  const { wanted, result, guardsNdef, notes, barred, plan, versions } = review
  const problem = chosen.problem ?? review.problem
  const newKeys = useUnkeptKeys(result, plan.steps)
  const hasDeclined = useKeyRing(({ ring }) => ring?.remembers === false)
  const [keepsKeys = !hasDeclined, setKeepsKeys] = useState<boolean>()
  // Each answer holds only for the review that it was given to.
  const [consented, setConsented] = useState<unknown>()
  const [narrowed, setNarrowed] = useState<unknown>()

  const risks = risksOf(plan)
  const isOpen = plan.refusals.length === 0 && plan.steps.length > 0
  const isAgreed = (risks.length === 0 || consented === review) && (barred.length === 0 || narrowed === review)
  const write = () =>
    guarded(async () => {
      // First, since a card that is pulled may have taken them.
      if (keepsKeys && newKeys.length > 0) await addKeys(cardLabel(doc.base), newKeys)
      if (holder) await writeCard(doc, holder, wanted, { goal: result.image, guardsNdef, agreed: risks })
    })
  const places = listPlaces(plan.steps.toSorted((a, b) => a.offset - b.offset))

  const pinned = (
    <div className="flex flex-col gap-1.5 empty:hidden">
      {failure && <Callout tone={toneOf(failure)} {...failure} />}
      {!holder && !job && <Callout tone="warning" message={NOT_THERE} />}
      {isOpen && newKeys.length > 0 && (
        <Checkbox
          label={`Keep ${count(newKeys.length, 'new key')} on this computer, among your key files. The backup has only the card's old keys.`}
          checked={keepsKeys}
          onChange={setKeepsKeys}
        />
      )}
      {isOpen && barred.length > 0 && (
        <Checkbox
          label={`Go on without ${listPlaces(barred)}`}
          checked={narrowed === review}
          onChange={(isOn) => setNarrowed(isOn && review)}
        />
      )}
      {isOpen && risks.length > 0 && (
        <Checkbox
          label="I have read the warnings above, and accept them"
          checked={consented === review}
          onChange={(isOn) => setConsented(isOn && review)}
        />
      )}
    </div>
  )
  return (
    <Sheet
      wide
      hasSecrets={viewOf(versions.draft).secrets.length > 0}
      title={source ? `Write ${source.name} to the card` : 'Review the changes'}
      busy={job && doc.reader && <JobBar job={job} reader={doc.reader} />}
      pinned={pinned}
      action={{ label: 'Write', isGrave: risks.length > 0, run: isOpen && isAgreed && holder && write }}
    >
      <p className="text-muted">
        {isOpen
          ? `Cardscope saves a backup, writes ${places} of ${cardLabel(doc.base)}, and reads back what it wrote.`
          : problem || plan.refusals.length + barred.length > 0
            ? 'Nothing can be written.'
            : 'There is nothing to write: the card would stay as it is.'}
      </p>
      {source && <Checkbox label={DATA_ONLY} checked={isDataOnly} disabled={Boolean(job)} onChange={setDataOnly} />}
      {source && [doc.base, source.dump].every((dump) => familyOf(dump) === 'classic') && (
        <TextBox {...chosen.props} disabled={Boolean(job)} className="max-w-56" />
      )}
      {problem && <Callout tone="error" {...problem} />}
      {reasonsOf(plan.refusals).map((reason) => (
        <Callout key={reason} tone="error" message={reason} advice="Nothing is written until that is put right." />
      ))}
      {isOpen && risks.map((risk) => <Callout key={risk} tone="warning" message={risk} />)}
      {barred.length > 0 && (
        <Callout tone="error" message={`${capitalised(listPlaces(barred))} cannot be written.`}>
          <ul className="w-full text-muted">
            {reasonsOf(barred).map((reason) => (
              <li key={reason}>{reason}</li>
            ))}
          </ul>
          {!job && <UnlockButton doc={doc} look="link" />}
        </Callout>
      )}
      {isOpen && <NewRecords before={doc.base} after={result} />}
      {plan.steps.length > 0 && <Steps steps={plan.steps} versions={versions} />}
      {notes.map((note) => (
        <p key={note} className="text-muted">
          {note}
        </p>
      ))}
    </Sheet>
  )
}
