import { LoaderCircle, Search, Settings, Stethoscope } from 'lucide-react'
import { type ModuleInfo, type ReaderId, readerKey } from '../../shared/readers.ts'
import { count } from '../../shared/text.ts'
import { deskOf, useExplorer } from '../explorer/store.ts'
import { useBenches } from '../memory/bench.ts'
import { shortcutLabel } from '../palette/actions.ts'
import { cancel, usePcscModule, useReaders } from '../readers/store.ts'
import { RunProgress } from '../scripts/run-progress.tsx'
import { Button } from '../ui/button.tsx'
import { useFlash } from '../ui/clipboard.ts'
import { Dot } from '../ui/dot.tsx'
import { RevealButton } from './reveal-button.tsx'
import { showDialog } from './store.ts'

const TROUBLES: Record<string, string> = {
  'no-library': 'not installed',
  'no-service': 'not running',
  'permission-denied': 'permission denied',
  'version-mismatch': 'version mismatch',
  timeout: 'not answering',
}

function ServiceState({ module }: { module?: ModuleInfo }) {
  const state = module?.state ?? 'off'
  const text = state === 'unavailable' ? (TROUBLES[module?.problem?.code ?? ''] ?? state) : state
  return (
    <span role="status" className="flex items-center gap-1.5">
      <Dot tone={state === 'running' ? 'ok' : state === 'unavailable' ? 'warning' : 'off'} />
      PC/SC: {text}
      {module && module.name !== 'system' && ` (${module.name})`}
    </span>
  )
}

function Progress({ reader }: { reader: ReaderId }) {
  const fraction = useBenches((all) => all[readerKey(reader)]?.job?.fraction)
  const commands = useExplorer((state) => deskOf(reader, state).job?.commands)
  if (commands) return <span className="tabular-nums">{count(commands, 'command')}</span>
  return fraction === undefined ? null : <span className="tabular-nums">{Math.round(fraction * 100)}%</span>
}

export function StatusBar() {
  const pcsc = usePcscModule()
  const jobs = useReaders((state) => state.slowJobs)
  const flash = useFlash((state) => state.text)
  return (
    <footer className="flex h-7 shrink-0 items-center gap-4 border-t bg-panel pr-1 pl-3 text-sm whitespace-nowrap text-muted">
      <ServiceState module={pcsc} />
      <Button look="quiet" icon={Stethoscope} className="-ml-2" onClick={() => showDialog('doctor')}>
        Doctor
      </Button>
      {jobs.map((job) => (
        <span key={job.id} className="flex min-w-0 items-center gap-1.5 text-ink">
          <LoaderCircle aria-hidden className="size-3.5 shrink-0 animate-spin" />
          <span className="truncate">
            {job.label} on {job.reader.name}
          </span>
          <Progress reader={job.reader} />
          <Button look="link" onClick={() => cancel(job.reader)}>
            Cancel
          </Button>
        </span>
      ))}
      <RunProgress />
      <span role="status">{flash}</span>
      <span className="ml-auto flex">
        <RevealButton />
        <Button look="quiet" icon={Search} onClick={() => showDialog('palette')}>
          Commands <kbd className="font-sans text-xs">{shortcutLabel('Mod+K')}</kbd>
        </Button>
        <Button look="quiet" icon={Settings} title="Settings" onClick={() => showDialog('settings')} />
      </span>
    </footer>
  )
}
