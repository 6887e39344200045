import { Columns2, FolderOpen } from 'lucide-react'
import { useEffect, useMemo, useState } from 'react'
import { compareDumps, type Likeness, type RowPair, requireSameFamily } from '../../shared/memory/diff.ts'
import { familyOf } from '../../shared/memory/dump.ts'
import { readerKey } from '../../shared/readers.ts'
import { capitalised, count, grouped } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { inspect } from '../inspector/store.ts'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Checkbox } from '../ui/checkbox.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { attempt, notify } from '../ui/notices.tsx'
import { benchOf, labelOf, useBench } from './bench.ts'
import { readCard } from './card.ts'
import { chooseDump } from './files.ts'
import { LIKENESS_LOOKS, type Pair, PairList } from './pair-list.tsx'
import { type Doc, docWith, isEdited, useMemory } from './store.ts'
import { rowSection, shownPairs, unedited, type Versions, viewOf, wholeSecrets } from './view.ts'

const titled = (doc: Doc): string => labelOf(doc) + (isEdited(doc) ? ', edited' : '')

type Compared = Pair & Pick<RowPair, 'rows' | 'likeness'> & { group?: string }

function compared(sides: [Versions, Versions], reveal: boolean): Compared[] {
  const groups = new Map(
    sides.flatMap(({ draft }) => viewOf(draft).lines.map(({ row, group }) => [row?.name, group.title])),
  )
  return compareDumps(sides[0].draft, sides[1].draft).map(({ name, address, rows, hex, bytes, likeness }) => {
    const cells = (which: 0 | 1) => (rows[which] ? shownPairs(sides[which], rows[which], reveal, hex[which]) : [])
    const shown: Pair['sides'] = [cells(0), cells(1)]
    const pair = {
      label: String(address),
      title: capitalised(name),
      sides: shown,
      bytes: wholeSecrets(bytes, ...shown),
    }
    return { ...pair, rows, likeness, group: groups.get(name) }
  })
}

function Comparison({ left, right, headings }: { left: Versions; right: Versions; headings: [string, string] }) {
  const reveal = useApp((state) => state.reveal)
  const all = useMemo(() => compared([left, right], reveal), [left, right, reveal])
  const [hidesSame, setHidesSame] = useState(false)
  const shown = all
    .filter(({ likeness }) => !hidesSame || likeness !== 'same')
    .flatMap((pair, index, pairs) =>
      pair.group && pair.group !== pairs[index - 1]?.group ? [pair.group, pair] : [pair],
    )
  const total = (kind: Likeness) =>
    all.reduce((sum, { bytes }) => sum + bytes.filter((each) => each === kind).length, 0)
  const [different, unsure] = [total('different'), total('unsure')]

  function onPoint(index: number) {
    const { title, rows } = shown[index] as Compared
    const sections = rows.flatMap((row, which) =>
      row ? rowSection(which ? right : left, row, which ? 'Right side' : 'Left side') : [],
    )
    inspect({ title, sections })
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
        headings={headings}
        dump={left.draft}
        count={shown.length}
        pairAt={(index) => shown[index] ?? ''}
        onPoint={onPoint}
      />
    </>
  )
}

export function CompareView({ doc }: { doc: Doc }) {
  const { docs, other } = useMemory()
  const reader = useSelectedReader()
  const { job } = useBench(reader)
  const original = useMemo(() => unedited(doc.base), [doc.base])
  const before = isEdited(doc) ? [{ versions: original, id: doc.id, label: 'Itself before the edits' }] : []
  const kin = docs.filter(({ id, base }) => id !== doc.id && familyOf(base) === familyOf(doc.base))
  // The newest comes first, so that two dumps which were dropped together find each other.
  const choices = [...kin.reverse().map((each) => ({ versions: each, id: each.id, label: titled(each) })), ...before]
  const right = choices.find(({ id }) => id === other) ?? choices[0]
  useEffect(() => inspect(null), [])

  function choose(picked?: Doc) {
    if (!picked) return
    requireSameFamily(doc.draft, picked.draft)
    useMemory.setState({ other: picked.id })
  }
  async function read() {
    if (!reader) return
    await readCard(reader, doc.draft)
    const { failure } = benchOf(reader)
    if (failure) notify(failure)
    else choose(docWith(readerKey(reader)))
  }
  const buttons = (
    <>
      {!doc.reader && reader?.card && (
        <Button disabled={Boolean(job)} onClick={() => attempt(read())}>
          Read the card
        </Button>
      )}
      <Button icon={FolderOpen} title="Open a dump…" onClick={() => attempt(chooseDump().then(choose))}>
        <span className={right && '@max-xl:sr-only'}>Open a dump…</span>
      </Button>
    </>
  )
  if (!right) {
    return (
      <EmptyState
        icon={Columns2}
        title="Nothing to compare with"
        text="Open another dump of this family of chips to see the two side by side."
      >
        {buttons}
      </EmptyState>
    )
  }
  return (
    <div className="flex h-full flex-col">
      <div className="flex shrink-0 items-center gap-2 px-3.5 py-1.5">
        <label className="flex min-w-0 flex-1 items-center gap-2 text-sm whitespace-nowrap text-muted">
          <span className="@max-xl:sr-only">Compare with</span>
          <select
            value={right.id}
            onChange={({ target }) => choose(docWith(target.value))}
            className="control flex-1 truncate text-ink"
          >
            {choices.map(({ id, label }) => (
              <option key={id} value={id}>
                {label}
              </option>
            ))}
          </select>
        </label>
        {buttons}
      </div>
      <Comparison left={doc} right={right.versions} headings={[titled(doc), right.label]} />
    </div>
  )
}
