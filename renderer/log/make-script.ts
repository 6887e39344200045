import { CardscopeError, tried } from '../../shared/errors.ts'
import { scriptFromLog } from '../../shared/script/from-log.ts'
import { useApp } from '../app/store.ts'
import { openScriptText } from '../scripts/open.ts'
import { notify } from '../ui/notices.tsx'
import { fileStem } from './export.ts'
import { selectedEntries } from './selection.ts'

function openAsScript(): void {
  const entries = selectedEntries()
  if (entries.every(({ kind }) => kind === 'event')) {
    const advice = 'Click a line of the log, and Shift-click another. Ctrl+A there selects them all.'
    throw new CardscopeError('bad-request', 'No command is selected in the log.', advice)
  }
  openScriptText(`${fileStem()}.apdu`, scriptFromLog(entries, { reveal: useApp.getState().reveal }))
}

/** The selected commands, with their replies as expectations. */
export function makeScript(): void {
  const { problem } = tried(openAsScript)
  if (problem) notify(problem)
}
