import { useMemo, useState } from 'react'
import { pairs } from '../../../shared/hex.ts'
import { restored } from '../../../shared/memory/edits.ts'
import { hexAt, patched } from '../../../shared/memory/image.ts'
import { listPlaces, planWrite, reasonsOf, risksOf, type Step } from '../../../shared/memory/plan.ts'
import { capitalised } from '../../../shared/text.ts'
import { useApp } from '../../app/store.ts'
import { useReaders } from '../../readers/store.ts'
import { Callout } from '../../ui/callout.tsx'
import { Checkbox } from '../../ui/checkbox.tsx'
import { readerOf, useBench, useHolder } from '../bench.ts'
import { cardLabel, writeCard } from '../card.ts'
import { withImage } from '../draft.ts'
import { JobBar } from '../job-bar.tsx'
import { type Pair, PairList } from '../pair-list.tsx'
import type { Doc, Source } from '../store.ts'
import { shownPairs, unedited, type Versions, viewOf } from '../view.ts'
import { DATA_ONLY, NOT_THERE, Sheet, useFailure } from './parts.tsx'

function reviewOf({ base, draft, guardsNdef: isNdef }: Doc, source: Source | undefined, isDataOnly: boolean) {
  const { image: wanted, notes } = source ? restored(base, source.dump, isDataOnly) : { image: draft.image, notes: [] }
  const guardsNdef = isNdef && !source
  const whole = planWrite(base, wanted, { guardsNdef })
  const barred = whole.refusals.filter(({ canSkip }) => canSkip)
  const goal = barred.reduce((image, row) => patched(image, row.offset, hexAt(base.image, row)), wanted)
  // Whatever is refused even without the barred rows stops the write.
  const plan = barred.length > 0 ? planWrite(base, goal, { guardsNdef }) : whole
  return { wanted, goal, guardsNdef, notes, barred, plan, versions: { base, draft: withImage(base, wanted) } }
}

function Steps({ steps, versions }: { steps: Step[]; versions: Versions }) {
  const reveal = useApp((state) => state.reveal)
  function pairAt(index: number): Pair {
    const step = steps[index] as Step
    const { name, address, before, after, isInterim } = step
    const old = pairs(before)
    return {
      label: String(address),
      title: capitalised(name),
      sides: [shownPairs(unedited(versions.base), step, reveal, before), shownPairs(versions, step, reveal, after)],
      bytes: pairs(after).map((pair, at) => (pair === old[at] ? 'same' : 'different')),
      note: isInterim && 'Interim: no message',
    }
  }
  return (
    <div className="flex max-h-56 shrink-0 flex-col overflow-hidden rounded-md border bg-page">
      <PairList
        label="Changes"
        headings={['Before', 'After']}
        dump={versions.base}
        count={steps.length}
        pairAt={pairAt}
      />
    </div>
  )
}

export function ReviewDialog({ doc, source }: { doc: Doc; source?: Source }) {
  const holder = useHolder(doc)
  const { job } = useBench(useReaders((state) => readerOf(doc, state)))
  const [isDataOnly, setDataOnly] = useState(false)
  const [failure, guarded] = useFailure()
  const review = useMemo(() => reviewOf(doc, source, isDataOnly), [doc, source, isDataOnly])
  const { wanted, goal, guardsNdef, notes, barred, plan, versions } = review
  // Each answer holds only for the review that it was given to.
  const [consented, setConsented] = useState<unknown>()
  const [narrowed, setNarrowed] = useState<unknown>()

  const risks = risksOf(plan)
  const isOpen = plan.refusals.length === 0 && plan.steps.length > 0
  const isAgreed = (risks.length === 0 || consented === review) && (barred.length === 0 || narrowed === review)
  const write = () => holder && guarded(() => writeCard(doc, holder, wanted, { goal, guardsNdef, agreed: risks }))
  const places = listPlaces(plan.steps.toSorted((a, b) => a.offset - b.offset))

  const pinned = (
    <div className="flex flex-col gap-1.5 empty:hidden">
      {failure && <Callout tone="error" {...failure} />}
      {!holder && !job && <Callout tone="warning" message={NOT_THERE} />}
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
          : plan.refusals.length + barred.length > 0
            ? 'Nothing can be written.'
            : 'There is nothing to write: the card would stay as it is.'}
      </p>
      {source && <Checkbox label={DATA_ONLY} checked={isDataOnly} disabled={Boolean(job)} onChange={setDataOnly} />}
      {reasonsOf(plan.refusals).map((reason) => (
        <Callout key={reason} tone="error" message={reason} advice="Nothing is written until that is put right." />
      ))}
      {isOpen && risks.map((risk) => <Callout key={risk} tone="warning" message={risk} />)}
      {barred.length > 0 && (
        <Callout tone="error" message={`The card would not take ${listPlaces(barred)}.`}>
          <ul className="text-muted">
            {reasonsOf(barred).map((reason) => (
              <li key={reason}>{reason}</li>
            ))}
          </ul>
        </Callout>
      )}
      {plan.steps.length > 0 && <Steps steps={plan.steps} versions={versions} />}
      {notes.map((note) => (
        <p key={note} className="text-muted">
          {note}
        </p>
      ))}
    </Sheet>
  )
}
