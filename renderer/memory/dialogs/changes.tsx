import { pairs } from '../../../shared/hex.ts'
import type { Dump } from '../../../shared/memory/dump.ts'
import type { Step } from '../../../shared/memory/plan.ts'
import { describeRecord, IN_BRIEF } from '../../../shared/ndef/describe.ts'
import { capitalised, count, visible } from '../../../shared/text.ts'
import { useApp } from '../../app/store.ts'
import { type Pair, PairList } from '../pair-list.tsx'
import { shownPairs, unedited, type Versions, viewOf, wholeSecrets } from '../view.ts'

// What a review shows of the card as it will be.

const MOST_RECORDS = 5
/** The list's height cuts the next one in half, to show that it goes on. */
const ROWS_IN_VIEW = 10

/** Nothing unless the message changes. */
export function NewRecords({ before, after }: { before: Dump; after: Dump }) {
  const reveal = useApp((state) => state.reveal)
  const { bytes, records } = viewOf(after).ndef
  if (!records || bytes?.join() === viewOf(before).ndef.bytes?.join()) return null
  return (
    <section aria-label="New message">
      <p>
        The tag will hold {records.length > 0 ? `${count(records.length, 'NDEF record')}:` : 'an empty NDEF message.'}
      </p>
      <ol className="pl-3">
        {records.slice(0, MOST_RECORDS).map((record, index) => {
          const [kind, content] = describeRecord(record, reveal, IN_BRIEF)
          return (
            <li key={index} className="line-clamp-2 wrap-anywhere">
              <span className="text-muted">{visible(kind)}</span> {content.split(/\r?\n/).map(visible).join(' · ')}
            </li>
          )
        })}
        {records.length > MOST_RECORDS && <li className="text-muted">And {records.length - MOST_RECORDS} more</li>}
      </ol>
    </section>
  )
}

export function Steps({ steps, versions }: { steps: Step[]; versions: Versions }) {
  const reveal = useApp((state) => state.reveal)
  const interim = steps.find(({ isInterim }) => isInterim)
  const shown = steps.filter((step) => step !== interim).sort((a, b) => a.offset - b.offset)
  function pairAt(index: number): Pair {
    const step = shown[index] as Step
    const { name, address, before, after } = step
    const old = pairs(before)
    const sides: Pair['sides'] = [
      shownPairs(unedited(versions.base), step, reveal, before),
      shownPairs(versions, step, reveal, after),
    ]
    const bytes = pairs(after).map((pair, at) => (pair === old[at] ? 'same' : 'different'))
    return { label: String(address), title: capitalised(name), sides, bytes: wholeSecrets(bytes, ...sides) }
  }
  return (
    <div className="text-muted">
      <div className="mb-1 flex max-h-58 flex-col overflow-hidden rounded-md border bg-page text-ink">
        <PairList
          label="Changes"
          headings={['Before', 'After']}
          dump={versions.base}
          count={shown.length}
          pairAt={pairAt}
        />
      </div>
      {shown.length > ROWS_IN_VIEW && <p>Scroll the list to see all {count(shown.length, 'row')}.</p>}
      {interim && <p>{capitalised(interim.name)} first marks the message as unfinished, in case the tag is pulled.</p>}
    </div>
  )
}
