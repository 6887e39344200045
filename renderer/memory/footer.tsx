import { Redo2, Undo2 } from 'lucide-react'
import { useMemo } from 'react'
import { USES, type Use } from '../../shared/memory/family.ts'
import { listPlaces } from '../../shared/memory/plan.ts'
import type { Progress } from '../../shared/memory/reports.ts'
import { JobBar } from '../readers/job-bar.tsx'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { attempt } from '../ui/notices.tsx'
import { writeFileToCard } from './card.ts'
import { redo, revert, undo } from './draft.ts'
import { type Doc, isEdited, openDialog, useMemory } from './store.ts'
import { changedRows, USE_COLOURS, viewOf } from './view.ts'

const SWATCHES: Partial<Record<Use, string>> = { data: 'bg-current/35', unknown: 'border border-dashed border-current' }

function Legend({ doc }: { doc: Doc }) {
  const { uses } = viewOf(doc.draft)
  const present = useMemo(() => new Set(uses), [uses])
  if (present.size === 0) return null
  return (
    <ul aria-label="Legend" className="flex shrink-0 flex-wrap gap-x-2 border-t px-3.5 py-0.5 text-xs">
      {(Object.keys(USES) as Use[])
        .filter((use) => present.has(use))
        .map((use) => (
          <li key={use} className={`flex items-center gap-1 ${USE_COLOURS[use]}`}>
            <span aria-hidden className={`size-2 rounded-xs ${SWATCHES[use] ?? 'bg-current'}`} />
            {USES[use]}
          </li>
        ))}
    </ul>
  )
}

function DraftBar({ doc }: { doc: Doc }) {
  const reader = useSelectedReader()
  const changed = isEdited(doc) && `Edited: ${listPlaces(changedRows(doc))}`
  const idle = reader?.card || doc.reader ? 'No edits' : 'To write it, choose a reader with a card'
  return (
    <>
      <p
        role="status"
        title={changed || undefined}
        className={`flex-1 truncate text-sm ${changed ? '' : 'text-muted'}`}
      >
        {changed || idle}
      </p>
      <Button look="quiet" icon={Undo2} title="Undo" aria-disabled={doc.past.length === 0} onClick={() => undo(doc)} />
      <Button
        look="quiet"
        icon={Redo2}
        title="Redo"
        aria-disabled={doc.future.length === 0}
        onClick={() => redo(doc)}
      />
      <Button look="quiet" aria-disabled={!changed} className="mr-1" onClick={() => revert(doc)}>
        Revert
      </Button>
      {doc.reader ? (
        <Button look="primary" disabled={!changed} onClick={() => openDialog(doc, { kind: 'review' })}>
          Review and write…
        </Button>
      ) : (
        <Button disabled={!reader?.card} onClick={() => reader && attempt(writeFileToCard(doc, reader))}>
          Write to the card…
        </Button>
      )}
    </>
  )
}

const BAR = 'flex h-9 shrink-0 items-center gap-1 border-t pr-2 pl-3.5'

export function Footer({ doc, job }: { doc?: Doc; job?: Progress }) {
  const view = useMemory((state) => state.view)
  const reader = useSelectedReader()
  // A card that is only being looked at leaves the room to its bytes.
  const hasDraft = doc && (!doc.reader || isEdited(doc) || doc.past.length + doc.future.length > 0)
  return (
    <>
      {doc && view === 'map' && <Legend doc={doc} />}
      {job && reader ? (
        <div className={BAR}>
          <JobBar job={job} reader={reader} />
        </div>
      ) : (
        hasDraft && (
          <div className={BAR}>
            <DraftBar doc={doc} />
          </div>
        )
      )}
    </>
  )
}
