import type { ServiceEvent } from '../../shared/contract.ts'
import { useRecording } from './recording.ts'

/** Takes what concerns the recording from the service's events, and leaves the rest. */
export function receiveTraceEvent(event: ServiceEvent): void {
  if (event.type === 'recording') useRecording.setState({ recording: event.recording })
}
