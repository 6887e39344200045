import type { Progress } from '../../shared/memory/reports.ts'
import type { ReaderId } from '../../shared/readers.ts'
import { cancel } from '../readers/store.ts'
import { Button } from '../ui/button.tsx'
import { Meter } from '../ui/meter.tsx'

export function JobBar({ job, reader }: { job: Progress; reader: ReaderId }) {
  return (
    <div className="flex h-7 min-w-0 flex-1 items-center gap-3 text-sm">
      <Meter role="progressbar" label="Progress" fraction={job.fraction} />
      <span className="flex-1 truncate">{job.text}</span>
      <Button onClick={() => cancel(reader)}>Cancel</Button>
    </div>
  )
}
