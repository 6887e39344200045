import { ChevronDown, ChevronUp, Copy, Ellipsis, FileCode, FolderOpen, Trash2 } from 'lucide-react'
import { PathDialog } from '../files/path-dialog.tsx'
import { Button } from '../ui/button.tsx'
import { EmptyState } from '../ui/empty-state.tsx'
import { Menu } from '../ui/menu.tsx'
import { attempt } from '../ui/notices.tsx'
import { fileActions } from './actions.ts'
import { CompareControls, CompareView } from './compare/compare-view.tsx'
import { useComparison } from './compare/store.ts'
import { LogDialogs } from './dialogs.tsx'
import { FileFacts } from './file-facts.tsx'
import { Filters } from './filters.tsx'
import { foldLog, useLogFold } from './fold.ts'
import { LogTable } from './log-table.tsx'
import { makeScript } from './make-script.ts'
import { openLog } from './open.ts'
import { useRecording } from './recording.ts'
import { RecordingChip } from './recording-chip.tsx'
import { NO_FILTER } from './rows.ts'
import { copyLog } from './selection.ts'
import { SourceBar } from './source-bar.tsx'
import { clearLog, setFilter, useLog, useShownSource } from './store.ts'

/** A narrow log leaves these to its menu. */
const WIDE_ONLY = '@max-2xl:hidden'

function Header() {
  const { shown, selection, isComparing } = useLog()
  const { rows, file } = useShownSource()
  const { isFolded } = useLogFold()
  const { recording } = useRecording()
  return (
    <div className="flex h-9 shrink-0 items-center gap-1.5 bg-panel pr-1.5 pl-4">
      <h2 className="caption mr-1">Log</h2>
      {isFolded && recording ? (
        <RecordingChip recording={recording} />
      ) : isComparing ? (
        <CompareControls />
      ) : (
        <Filters />
      )}
      <span className={`flex text-muted ${isFolded && recording ? 'ml-auto' : ''}`}>
        {!isComparing && (
          <>
            <Button
              look="quiet"
              icon={FileCode}
              title="Make a script from the selected lines"
              className={WIDE_ONLY}
              disabled={!selection}
              onClick={makeScript}
            />
            <Button
              look="quiet"
              icon={Copy}
              title="Copy the lines shown"
              className={WIDE_ONLY}
              disabled={shown.length === 0}
              onClick={() => copyLog('shown')}
            />
            <Button
              look="quiet"
              icon={Trash2}
              title="Clear the log"
              disabled={rows.length === 0 || Boolean(file)}
              onClick={clearLog}
            />
          </>
        )}
        <Button look="quiet" icon={FolderOpen} title="Open a log…" onClick={() => attempt(openLog())} />
        <Menu
          button={<Button look="quiet" icon={Ellipsis} title="Save, record, replay or compare" />}
          items={fileActions().map(({ title, run }) => ({ label: title, run }))}
        />
        <Button
          look="quiet"
          icon={isFolded ? ChevronUp : ChevronDown}
          title={isFolded ? 'Expand the log' : 'Collapse the log'}
          onClick={() => foldLog(!isFolded)}
        />
      </span>
    </div>
  )
}

function Lines() {
  const { shown } = useLog()
  const source = useShownSource()
  return (
    <>
      {source.file && <FileFacts source={source} file={source.file} />}
      <div className="min-h-0 flex-1">
        {shown.length > 0 ? (
          <LogTable key={source.id} />
        ) : source.rows.length > 0 ? (
          <EmptyState title="No line matches" text="Every word must match, and masked bytes never do.">
            <Button onClick={() => setFilter(NO_FILTER)}>Show everything</Button>
          </EmptyState>
        ) : source.file ? (
          <EmptyState title="The file has no lines" text="Nothing had happened when it was written. Open another." />
        ) : (
          <EmptyState
            title="The log is empty"
            text="Every exchange with a card appears here, exactly as it crossed the wire. Drop a recording or another tool's log on the window to open it."
          />
        )}
      </div>
    </>
  )
}

export function LogPane() {
  const { isFolded } = useLogFold()
  const isComparing = useLog((state) => state.isComparing)
  const sides = useComparison((state) => state.sides)
  return (
    <section aria-label="Log" className="@container flex h-full flex-col">
      <Header />
      {!isFolded && (
        <>
          <SourceBar />
          <div className="flex min-h-0 flex-1 flex-col border-t">
            {isComparing && sides ? <CompareView sides={sides} /> : <Lines />}
          </div>
        </>
      )}
      <LogDialogs />
      <PathDialog />
    </section>
  )
}
