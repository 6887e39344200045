import { LoaderCircle } from 'lucide-react'
import type { ReaderId } from '../../shared/readers.ts'
import { Button } from '../ui/button.tsx'
import { Meter } from '../ui/meter.tsx'
import { cancel } from './store.ts'

export function JobBar({ job, reader }: { job: { text: string; fraction?: number }; reader: ReaderId }) {
  return (
    <div className="flex h-7 min-w-0 flex-1 items-center gap-3 text-sm">
      {job.fraction === undefined ? (
        <LoaderCircle role="progressbar" aria-label="Progress" className="size-3.5 shrink-0 animate-spin" />
      ) : (
        <Meter role="progressbar" label="Progress" fraction={job.fraction} />
      )}
      <span className="flex-1 truncate">{job.text}</span>
      <Button onClick={() => cancel(reader)}>Cancel</Button>
    </div>
  )
}
