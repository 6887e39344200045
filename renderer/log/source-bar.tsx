import { Activity, Columns2, FileText, type LucideIcon, X } from 'lucide-react'
import { useEffect, useRef } from 'react'
import { grouped } from '../../shared/text.ts'
import { Button } from '../ui/button.tsx'
import { Meter } from '../ui/meter.tsx'
import { closeComparison, showComparison, useComparison } from './compare/store.ts'
import { LOG_TABLE_ID } from './log-table.tsx'
import { closeLog } from './open.ts'
import { useProgress } from './progress.ts'
import { useRecording } from './recording.ts'
import { RecordingChip } from './recording-chip.tsx'
import { LIVE, useSources } from './sources.ts'
import { showSource, useLog } from './store.ts'

interface ChoiceProps {
  icon: LucideIcon
  name: string
  note?: string
  isCurrent: boolean
  onShow(): void
  onClose?(): void
}

function Choice({ icon, name, note, isCurrent, onShow, onClose }: ChoiceProps) {
  const item = useRef<HTMLLIElement>(null)
  useEffect(() => void (isCurrent && item.current?.scrollIntoView({ block: 'nearest' })), [isCurrent])
  function close() {
    onClose?.()
    // The button goes with its log, and must not take the keyboard's place in the page with it.
    setTimeout(() => document.getElementById(LOG_TABLE_ID)?.focus())
  }
  return (
    <li
      ref={item}
      className={`flex max-w-52 rounded-md ${onClose ? 'min-w-24' : ''} ${isCurrent ? 'shrink-0 bg-chosen font-medium' : 'text-muted'}`}
    >
      <Button
        look="quiet"
        icon={icon}
        title={name}
        aria-current={isCurrent}
        onClick={onShow}
        className="shrink! grow hover:bg-transparent!"
      >
        <span className="truncate">{name}</span>{' '}
        {note && <span className="text-xs font-normal text-muted tabular-nums">{note}</span>}
      </Button>
      {onClose && (
        <Button look="quiet" icon={X} title={`Close ${name}`} onClick={close} className="-ml-1 px-0! text-muted" />
      )}
    </li>
  )
}

/** The logs that are open, and the recording. It is there only while there is more than the live log. */
export function SourceBar() {
  const { live, files } = useSources()
  const { work } = useProgress()
  const { source, isComparing } = useLog()
  const hasComparison = useComparison((state) => Boolean(state.sides))
  const { recording } = useRecording()
  const hasChoice = files.length > 0 || hasComparison
  if (!hasChoice && !recording && !work) return null
  const isCurrent = (id: number) => !isComparing && source === id
  return (
    <div className="flex shrink-0 flex-wrap items-center justify-between gap-x-3 bg-panel pr-1.5 pb-1 pl-2.5 *:not-[ul]:pl-1.5">
      {hasChoice && (
        <ul aria-label="Open logs" className="flex max-w-full gap-0.5 overflow-x-auto">
          <Choice
            icon={Activity}
            name={live.name}
            note={grouped(live.rows.length)}
            isCurrent={isCurrent(LIVE)}
            onShow={() => showSource(LIVE)}
          />
          {files.map((file) => (
            <Choice
              key={file.id}
              icon={FileText}
              name={file.name}
              isCurrent={isCurrent(file.id)}
              onShow={() => showSource(file.id)}
              onClose={() => closeLog(file)}
            />
          ))}
          {hasComparison && (
            <Choice
              icon={Columns2}
              name="Comparison"
              isCurrent={isComparing}
              onShow={showComparison}
              onClose={closeComparison}
            />
          )}
        </ul>
      )}
      {work && (
        <p className="flex h-6 min-w-0 items-center gap-2 text-sm text-muted">
          <span className="truncate">{work.label}…</span>
          <Meter role="progressbar" label={work.label} fraction={work.fraction} />
        </p>
      )}
      {recording && <RecordingChip recording={recording} />}
    </div>
  )
}
