import { Ban, CircleCheck, CirclePause, CircleX, LoaderCircle, type LucideIcon } from 'lucide-react'
import { showTab } from '../app/store.ts'
import { Button } from '../ui/button.tsx'
import { stopScript } from './run.ts'
import { useRun } from './run-store.ts'
import { progressOf, type RunTone, summaryOf } from './summary.ts'

const ICONS: Record<RunTone, [LucideIcon, string]> = {
  running: [LoaderCircle, 'animate-spin'],
  paused: [CirclePause, 'text-warning'],
  passed: [CircleCheck, 'text-ok'],
  failed: [CircleX, 'text-error'],
  error: [CircleX, 'text-error'],
  stopped: [Ban, 'text-muted'],
}

export function ToneIcon({ tone, className = '' }: { tone: RunTone; className?: string }) {
  const [Icon, look] = ICONS[tone]
  return <Icon aria-hidden className={`size-3.5 shrink-0 ${look} ${className}`} />
}

/** For the status bar. */
export function RunProgress() {
  const status = useRun((state) => state.status)
  if (!status || status.end) return null
  const { tone } = summaryOf(status)
  return (
    <span className="flex min-w-0 items-center gap-1.5 text-ink">
      <ToneIcon tone={tone} />
      <button type="button" className="truncate hover:underline" onClick={() => showTab('scripts')}>
        {status.name} {tone === 'paused' && 'is paused '}on {status.reader.name}
      </button>
      <span className="tabular-nums">{progressOf(status)}</span>
      <Button look="link" onClick={() => stopScript(true)}>
        Cancel
      </Button>
    </span>
  )
}
