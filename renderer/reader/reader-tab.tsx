import { History, Unplug } from 'lucide-react'
import { useEffect, useRef, useState } from 'react'
import { modelOf } from '../../shared/control/catalogue.ts'
import { isMild, type ReaderPanel } from '../../shared/control/panel.ts'
import { distinct, isInputError, type Problem } from '../../shared/errors.ts'
import { type ReaderInfo, readerKey } from '../../shared/readers.ts'
import { showDialog } from '../app/store.ts'
import { inspect } from '../inspector/store.ts'
import { isReplay } from '../readers/names.ts'
import { useSelectedReader } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Callout } from '../ui/callout.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { Segmented } from '../ui/segmented.tsx'
import { Columns } from './box.tsx'
import { DetailsPage } from './details-page.tsx'
import { GroupView } from './group-view.tsx'
import { firstOf, groupsOf, inTwoColumns, PAGES, type PageId, pagesOf } from './pages.ts'
import { PinPage, SimulatedKeypad } from './pin-page.tsx'
import { ReaderBar } from './reader-bar.tsx'
import { chooseModel, followCard, openPanel, usePage, usePanel } from './store.ts'
import { TransferBox } from './transfer-box.tsx'

/** Reads the reader once as the tab opens. */
function useOpenPanel({ module, name, card, exclusive }: ReaderInfo): void {
  useEffect(() => {
    inspect(null)
    void openPanel({ module, name })
  }, [module, name])

  const insertion = card?.insertion
  const situation = `${insertion} ${Boolean(exclusive)}`
  const last = useRef(situation)
  useEffect(() => {
    if (situation !== last.current) void followCard({ module, name }, insertion !== undefined)
    last.current = situation
  }, [module, name, insertion, situation])
}

const askDoctor = (
  <Button look="link" onClick={() => showDialog('doctor')}>
    Run the doctor
  </Button>
)

function Trouble({ reader, problem, isChosen }: { reader: ReaderInfo; problem: Problem; isChosen: boolean }) {
  if (isMild(problem)) return <Callout tone="warning" {...problem} />
  const isOfLink = !isInputError(problem.code)
  return (
    <Callout tone="error" {...problem}>
      {isOfLink && isChosen && (
        <Button look="link" onClick={() => chooseModel(reader, null)}>
          Have the model recognised again
        </Button>
      )}
      {isOfLink && askDoctor}
    </Callout>
  )
}

function Page({ reader, panel, page }: { reader: ReaderInfo; panel: ReaderPanel; page: PageId }) {
  if (page === 'details') return <DetailsPage panel={panel} />
  if (page === 'pin') return <PinPage reader={reader} actions={panel.pinActions} />
  const columns = inTwoColumns(groupsOf(panel).filter((group) => group.page === page))
  const [left, right] = columns.map((groups) =>
    groups.map((group) => <GroupView key={group.title} reader={reader} group={group} />),
  )
  return (
    <>
      {page === 'peer' && <TransferBox reader={reader} />}
      <Columns left={left} right={right} />
    </>
  )
}

function Panel({ reader }: { reader: ReaderInfo }) {
  useOpenPanel(reader)
  const { panel, problem, failure } = usePanel(reader)
  const wanted = usePage((state) => state.page)
  const pages = panel ? pagesOf(panel) : []
  const page = wanted && pages.includes(wanted) ? wanted : firstOf(pages)
  const note = panel && modelOf(panel.table.model).note
  const prompt = reader.simulated?.signals?.prompt
  const troubles = [problem, ...(panel?.problems ?? []), failure?.group ? undefined : failure?.problem]
  return (
    <>
      {/* The lights stay in view while the settings scroll. */}
      <div className="sticky top-0 z-10 flex flex-col gap-1.5 bg-page px-4 py-1.5">
        <ReaderBar reader={reader} />
        {prompt && <SimulatedKeypad reader={reader} prompt={prompt} />}
      </div>
      <div className="flex flex-col gap-2 px-4">
        {distinct(troubles).map((each) => (
          <Trouble key={each.message} reader={reader} problem={each} isChosen={panel?.recognisedBy === 'user'} />
        ))}
        {note && (
          <Callout tone="warning" message={note}>
            <Button look="link" onClick={() => openPanel(reader, true)}>
              Read the firmware and the settings anyway
            </Button>
          </Callout>
        )}
        {panel?.recognisedBy === null && panel.pinActions.length === 0 && (
          <p className="text-sm text-muted">
            Cardscope has no table for this reader. If it is a known model under another name, choose that above. The
            Console sends any escape command to it.
          </p>
        )}
        {!panel && !problem && <p className="text-sm text-muted">Reading the settings…</p>}
        {page && pages.length > 1 && (
          <div>
            <Segmented
              label="Part of the reader"
              value={page}
              choices={Object.fromEntries(pages.map((id) => [id, PAGES[id]])) as Record<PageId, string>}
              onChange={(page) => usePage.setState({ page })}
            />
          </div>
        )}
        <div>{panel && page && <Page reader={reader} panel={panel} page={page} />}</div>
      </div>
    </>
  )
}

/** Reading the settings would use up recorded answers, or find none, so it waits to be asked. */
function ReplayedPanel({ reader }: { reader: ReaderInfo }) {
  const [isWanted, setWanted] = useState(false)
  if (isWanted) return <Panel reader={reader} />
  return (
    <EmptyState
      icon={History}
      title="This reader is a replay"
      text="It has settings only if its log holds the commands that read them."
    >
      <Button onClick={() => setWanted(true)}>Ask the replay for them</Button>
    </EmptyState>
  )
}

export function ReaderTab() {
  const reader = useSelectedReader()
  if (reader && isReplay(reader)) return <ReplayedPanel key={readerKey(reader)} reader={reader} />
  if (reader) return <Panel key={readerKey(reader)} reader={reader} />
  return (
    <EmptyState icon={Unplug} title="The reader is not there" text="It is unplugged, or PC/SC has stopped.">
      {askDoctor}
    </EmptyState>
  )
}
