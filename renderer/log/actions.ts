import type { Action } from '../palette/actions.ts'
import { foldLog, useLogFold } from './fold.ts'
import { LOG_SEARCH_ID } from './log-pane.tsx'
import { LOG_TABLE_ID } from './log-table.tsx'
import { clearLog, copyLog } from './store.ts'

function focusInLog(id: string): void {
  foldLog(false)
  // The palette has to close first.
  setTimeout(() => document.getElementById(id)?.focus())
}

export function logActions(): Action[] {
  const { isFolded } = useLogFold.getState()
  return [
    { title: 'Search the log', shortcut: 'Mod+F', run: () => focusInLog(LOG_SEARCH_ID) },
    { title: 'Go to the log', shortcut: 'Alt+L', run: () => focusInLog(LOG_TABLE_ID) },
    { title: 'Copy the log', run: () => copyLog('shown') },
    { title: 'Clear the log', run: clearLog },
    { title: `${isFolded ? 'Expand' : 'Collapse'} the log`, run: () => foldLog(!isFolded) },
  ]
}
