import { Columns2, FolderOpen } from 'lucide-react'
import { useEffect, useMemo, useState } from 'react'
import { messageOf } from '../../shared/errors.ts'
import { compareDumps, type Likeness, type RowPair } from '../../shared/memory/diff.ts'
import { readerKey } from '../../shared/readers.ts'
import { capitalised, count, grouped } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { inspect } from '../inspector/store.ts'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Checkbox } from '../ui/checkbox.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { attempt, notify } from '../ui/notices.tsx'
import { benchOf, useBench } from './bench.ts'
import { readCard } from './card.ts'
import { chooseDump } from './files.ts'
import { LIKENESS_LOOKS, type Pair, PairList } from './pair-list.tsx'
import { type Doc, docLabel, isEdited, useMemory } from './store.ts'
import { rowSection, shownPairs, unedited, type Versions } from './view.ts'

type Side = Versions & { id: string; label: string }

const sideOf = (doc: Doc): Side => ({ ...doc, label: docLabel(doc) + (isEdited(doc) ? ', edited' : '') })

function pairsOf(left: Side, right: Side): RowPair[] | string {
  try {
    return compareDumps(left.draft, right.draft)
  } catch (error) {
    return messageOf(error)
  }
}

function Comparison({ sides, all }: { sides: [Side, Side]; all: RowPair[] }) {
  const reveal = useApp((state) => state.reveal)
  const [hidesSame, setHidesSame] = useState(false)
  const shown = hidesSame ? all.filter(({ likeness }) => likeness !== 'same') : all
  const total = (kind: Likeness) =>
    all.reduce((sum, { bytes }) => sum + bytes.filter((each) => each === kind).length, 0)
  const [different, unsure] = [total('different'), total('unsure')]

  function pairAt(index: number): Pair {
    const { name, address, rows, hex, bytes } = shown[index] as RowPair
    const cells = (which: 0 | 1) => (rows[which] ? shownPairs(sides[which], rows[which], reveal, hex[which]) : [])
    return { label: String(address), title: capitalised(name), sides: [cells(0), cells(1)], bytes }
  }

  function onPoint(index: number) {
    const { name, rows } = shown[index] as RowPair
    const sections = rows.flatMap((row, which) =>
      row ? rowSection(sides[which] as Side, row, which ? 'Right side' : 'Left side') : [],
    )
    inspect({ title: capitalised(name), sections })
  }

  return (
    <>
      <div className="flex shrink-0 items-center gap-3 px-3.5 pb-1.5 text-sm">
        <p role="status" className="flex min-w-0 flex-1 flex-wrap gap-x-2">
          <span className={different > 0 ? `px-1 ${LIKENESS_LOOKS.different}` : ''}>
            {different > 0 ? count(different, 'byte differs', 'bytes differ') : 'No known byte differs'}
          </span>{' '}
          {unsure > 0 && (
            <span className={`px-1 ${LIKENESS_LOOKS.unsure}`}>{grouped(unsure)} known on one side only</span>
          )}
        </p>
        <Checkbox label="Only differences" checked={hidesSame} onChange={setHidesSame} />
      </div>
      <PairList
        label="Comparison"
        headings={[sides[0].label, sides[1].label]}
        dump={sides[0].draft}
        count={shown.length}
        pairAt={pairAt}
        onPoint={onPoint}
      />
    </>
  )
}

export function CompareView({ doc }: { doc: Doc }) {
  const { docs, other } = useMemory()
  const reader = useSelectedReader()
  const { job } = useBench(reader)
  const { left, choices } = useMemo(() => {
    const before = isEdited(doc) ? [{ ...unedited(doc.base), id: doc.id, label: 'Itself before the edits' }] : []
    return { left: sideOf(doc), choices: [...docs.filter(({ id }) => id !== doc.id).map(sideOf), ...before] }
  }, [doc, docs])
  const right = choices.find(({ id }) => id === other) ?? choices[0]
  const all = useMemo(() => right && pairsOf(left, right), [left, right])
  useEffect(() => inspect(null), [])

  const choose = (id?: string) => id && useMemory.setState({ other: id })
  async function read() {
    if (!reader) return
    await readCard(reader, doc.draft)
    const { failure } = benchOf(reader)
    if (failure) notify(failure)
    else choose(readerKey(reader))
  }
  const buttons = (
    <>
      {!doc.reader && reader?.card && (
        <Button disabled={Boolean(job)} onClick={read}>
          Read the card
        </Button>
      )}
      <Button icon={FolderOpen} onClick={() => attempt(chooseDump().then((opened) => choose(opened?.id)))}>
        Open a dump…
      </Button>
    </>
  )
  if (!right || !all) {
    return (
      <EmptyState icon={Columns2} title="Nothing to compare with" text="Open another dump to see the two side by side.">
        {buttons}
      </EmptyState>
    )
  }
  return (
    <div className="flex h-full flex-col">
      <div className="flex shrink-0 items-center gap-2 px-3.5 py-1.5">
        <label className="flex min-w-0 flex-1 items-center gap-2 text-sm whitespace-nowrap text-muted">
          Compare with
          <select value={right.id} onChange={({ target }) => choose(target.value)} className="control flex-1 text-ink">
            {choices.map(({ id, label }) => (
              <option key={id} value={id}>
                {label}
              </option>
            ))}
          </select>
        </label>
        {buttons}
      </div>
      {typeof all === 'string' ? (
        <div className="grid flex-1">
          <EmptyState title={all} text="Choose a dump of the same family of chips." />
        </div>
      ) : (
        <Comparison sides={[left, right]} all={all} />
      )}
    </div>
  )
}
