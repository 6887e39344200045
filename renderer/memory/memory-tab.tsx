import { type ComponentType, type KeyboardEvent, memo, useMemo } from 'react'
import { useSelectedReader } from '../readers/store.ts'
import { useBench } from './bench.ts'
import { CompareView } from './compare-view.tsx'
import { redo, undo } from './draft.ts'
import { FactsView } from './facts-view.tsx'
import { Footer } from './footer.tsx'
import { Hints } from './hints.tsx'
import { MapView } from './map/map-view.tsx'
import { NdefView } from './ndef-view.tsx'
import { NothingRead } from './nothing-read.tsx'
import { type Doc, newDoc, useMemory, useShownDoc, type View } from './store.ts'
import { Toolbar } from './toolbar.tsx'

const CONTENTS: Record<View, ComponentType<{ doc: Doc }>> = {
  map: MapView,
  ndef: NdefView,
  facts: FactsView,
  compare: CompareView,
}

const ArrivingMap = memo(MapView)

export function MemoryTab() {
  const { file, view } = useMemory()
  const reader = useSelectedReader()
  const doc = useShownDoc()
  const bench = useBench(reader)
  const job = file ? undefined : bench.job
  // It is in no store, so nothing can edit it.
  const arriving = useMemo(() => job?.dump && newDoc('arriving', 'Being read', job.dump, []), [job?.dump])
  const Content = CONTENTS[view]

  function onKeyDown(event: KeyboardEvent) {
    const step = { z: event.shiftKey ? redo : undo, y: redo }[event.key.toLowerCase()]
    if (!doc || job || !step || !(event.ctrlKey || event.metaKey) || event.altKey) return
    event.preventDefault()
    step(doc)
  }

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only hears the keys pressed in its controls
    <div className="flex h-full flex-col" onKeyDown={onKeyDown}>
      <Toolbar doc={doc} isBusy={Boolean(job)} />
      {doc && !job && <Hints doc={doc} isTerse={view === 'compare'} />}
      <div className="min-h-0 flex-1 overflow-y-auto" inert={Boolean(job && doc && !arriving)}>
        {arriving ? <ArrivingMap doc={arriving} /> : doc ? <Content key={doc.id} doc={doc} /> : <NothingRead />}
      </div>
      <Footer doc={arriving ?? doc} job={job} />
    </div>
  )
}
