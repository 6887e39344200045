import type { LogEntry } from '../../shared/log.ts'
import { useReaders } from '../readers/store.ts'
import { openLogAsScript } from '../scripts/open.ts'
import { attempt } from '../ui/notices.tsx'
import { turnsOf } from './store.ts'

/** The selected reader's commands, with their replies as expectations. */
export function scriptFromTurns(): Promise<void> {
  const turns = turnsOf(useReaders.getState().selected).toReversed()
  const entries = turns.flatMap((turn): LogEntry[] => ('event' in turn ? [turn.entry] : (turn.wire ?? [])))
  return attempt(openLogAsScript('Console.apdu', entries))
}
