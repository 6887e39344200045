import { openLogAsScript } from '../scripts/open.ts'
import { attempt, notify } from '../ui/notices.tsx'
import { fileStem } from './export.ts'
import { selectedEntries } from './selection.ts'

export function makeScript(): void {
  const entries = selectedEntries()
  if (entries.some(({ kind }) => kind !== 'event')) return void attempt(openLogAsScript(`${fileStem()}.apdu`, entries))
  const advice = 'Click a line of the log, and Shift-click another. Ctrl+A there selects them all.'
  notify({ code: 'bad-request', message: 'No command is selected in the log.', advice })
}
