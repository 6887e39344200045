import { CircleStop } from 'lucide-react'
import type { RecordingState } from '../../shared/trace/requests.ts'
import { Badge } from '../ui/badge.tsx'
import { Button } from '../ui/button.tsx'
import { stopRecording } from './recording.ts'

export function RecordingChip({ recording: { path, name, reveal } }: { recording: RecordingState }) {
  return (
    <div role="status" aria-label="Recording" className="flex min-w-32 items-center gap-1.5 text-sm">
      <span aria-hidden className="size-2 shrink-0 rounded-full bg-error" />
      <span title={path} className="truncate">
        <span className="text-muted">Recording to</span> {name}
      </span>
      {reveal && (
        <Badge tone="warning" title="PINs, keys and card numbers go into the file as they are">
          Unmasked
        </Badge>
      )}
      <Button look="quiet" icon={CircleStop} title="Stop recording" aria-label="Stop recording" onClick={stopRecording}>
        Stop
      </Button>
    </div>
  )
}
