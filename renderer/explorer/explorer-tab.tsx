import { type KeyboardEvent, useMemo } from 'react'
import { shownExploration } from '../../shared/explore/shown.ts'
import { readerKey } from '../../shared/readers.ts'
import { count, visible } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { PinDialog } from '../pin/pin-dialog.tsx'
import { JobBar } from '../readers/job-bar.tsx'
import { useReaders, useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { verifierOf } from './actions.ts'
import { Hints } from './hints.tsx'
import { itemsOf, matchesIn, outlineOf } from './items.ts'
import { NoTree } from './no-tree.tsx'
import { ScanDialog } from './scan-dialog.tsx'
import { closeDialog, type Reading, updateDesk, useExplorer, useShownDesk } from './store.ts'
import { Summary } from './summary.tsx'
import { Toolbar } from './toolbar.tsx'
import { TreeView } from './tree-view.tsx'
import { SEARCH_ID, setQuery, useView } from './view.ts'

function Findings({ reading, isBusy }: { reading: Reading; isBusy: boolean }) {
  const reveal = useApp((state) => state.reveal)
  const showsSummary = useExplorer((state) => state.showsSummary)
  const view = useView()
  const { query, folds, searchFolds } = view
  // All that follows sees only this, so nothing can show, copy or find what is masked.
  const { applications } = useMemo(() => shownExploration(reading.found, reveal), [reading.found, reveal])
  const items = useMemo(() => itemsOf(applications), [applications])
  const matches = useMemo(() => matchesIn(items, query), [items, query])
  const outline = useMemo(
    () => outlineOf(items, matches, { query, folds, searchFolds }),
    [items, matches, query, folds, searchFolds],
  )
  // A PIN is offered only while its card is there.
  useSelectedReader()
  const summarised = applications.filter((each) => each.facts.length > 0 || verifierOf(each.id))
  return (
    <>
      <Toolbar matches={matches} applications={applications.length} />
      {!isBusy && <Hints reading={reading} />}
      <div className="flex min-h-0 flex-1 flex-col">
        {showsSummary && !query && summarised.length > 0 && <Summary applications={summarised} items={items} />}
        {outline.rows.length > 0 ? (
          <TreeView items={items} outline={outline} />
        ) : (
          <EmptyState
            title="Nothing matches"
            text="Try fewer words, or a tag such as 9F38. What is masked never matches."
          >
            <Button onClick={() => setQuery('')}>Show everything</Button>
          </EmptyState>
        )}
      </div>
    </>
  )
}

/** Inside the tab, the key that searches the log searches the tree. */
function onKeyDown(event: KeyboardEvent) {
  const search = document.getElementById(SEARCH_ID) as HTMLInputElement | null
  const isFind = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase() === 'f'
  if (!search || !isFind) return
  event.preventDefault()
  event.stopPropagation()
  search.focus()
  search.select()
}

export function ExplorerTab() {
  const selected = useReaders((state) => state.selected)
  const { job, reading: last } = useShownDesk()
  const dialog = useExplorer((state) => state.dialog)
  // An earlier reading of the same card stays until the new one has something to show.
  const reading = job?.arriving ?? (job && job.insertion !== last?.insertion ? undefined : last)
  return (
    <>
      {/* biome-ignore lint/a11y/noStaticElementInteractions: it only hears the keys pressed in its controls */}
      <div className="flex h-full flex-col" onKeyDown={onKeyDown}>
        {selected && reading?.found.applications.length ? (
          <Findings key={readerKey(selected)} reading={reading} isBusy={Boolean(job)} />
        ) : (
          <div className="min-h-0 flex-1 overflow-y-auto">
            <NoTree />
          </div>
        )}
        {job && selected && (
          <div className="flex shrink-0 border-t py-1 pr-2 pl-3.5">
            <JobBar
              job={{ ...job, text: `${visible(job.text)} · ${count(job.commands, 'command')}` }}
              reader={selected}
            />
          </div>
        )}
      </div>
      {dialog?.kind === 'scan' && <ScanDialog reader={dialog.reader} />}
      {dialog?.kind === 'pin' && (
        <PinDialog
          reader={dialog.reader}
          application={dialog.application}
          onClose={closeDialog}
          onVerified={() => updateDesk(dialog.reader, { hasNewPin: true, dismissed: [] })}
        />
      )}
    </>
  )
}
