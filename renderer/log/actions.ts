import type { Action } from '../palette/action.ts'
import { isReplay } from '../readers/names.ts'
import { removeReplay, useReaders } from '../readers/store.ts'
import { attempt } from '../ui/notices.tsx'
import { compareAgain, goToDifference } from './compare/result.ts'
import {
  COMPARISON_ID,
  closeComparison,
  showComparison,
  startComparison,
  toggleSame,
  useComparison,
} from './compare/store.ts'
import { showLogDialog } from './dialogs.tsx'
import { LOG_SEARCH_ID } from './filters.tsx'
import { foldLog, useLogFold } from './fold.ts'
import { LOG_TABLE_ID } from './log-table.tsx'
import { makeScript } from './make-script.ts'
import { closeLog, openLog } from './open.ts'
import { stopRecording, useRecording } from './recording.ts'
import { replay } from './replay.ts'
import { copyLog } from './selection.ts'
import { allSources } from './sources.ts'
import { clearLog, shownSource, showSource, useLog } from './store.ts'

function focusInLog(id: string): void {
  foldLog(false)
  // The palette has to close first.
  setTimeout(() => document.getElementById(id)?.focus())
}

const inLog = (task: () => void) => () => {
  foldLog(false)
  task()
}

function searchLog(): void {
  useLog.setState({ isComparing: false })
  focusInLog(LOG_SEARCH_ID)
}

/** Those of the log's own menu. */
export function fileActions(): Action[] {
  const source = shownSource()
  const hasLines = source.rows.length > 0 && !useLog.getState().isComparing
  const ofLines: Action[] = [
    { title: 'Export the log…', run: () => showLogDialog('export') },
    { title: 'Copy the log', run: () => copyLog('shown') },
    { title: 'Make a script from the selected lines', run: makeScript },
    { title: 'Replay the log as a card', run: () => attempt(replay(source)) },
  ]
  return [
    { id: 'log.open', title: 'Open a log…', shortcut: 'Alt+O', run: () => attempt(openLog()) },
    { title: 'Save the session…', run: () => showLogDialog('save') },
    useRecording.getState().recording
      ? { title: 'Stop recording', run: stopRecording }
      : { title: 'Record to a file…', run: () => showLogDialog('record') },
    ...(hasLines ? ofLines : []),
    { title: 'Compare two logs', run: startComparison },
  ]
}

function comparisonActions(): Action[] {
  const { sides, hidesSame } = useComparison.getState()
  if (!sides) return []
  const close = { title: 'Close the comparison', run: closeComparison }
  if (!useLog.getState().isComparing) return [{ title: 'Show the comparison', run: inLog(showComparison) }, close]
  return [
    { title: 'Go to the next difference', shortcut: 'F7', run: inLog(() => goToDifference(1)) },
    { title: 'Go to the previous difference', shortcut: 'Shift+F7', run: inLog(() => goToDifference(-1)) },
    { title: hidesSame ? 'Show what is the same, too' : 'Show only differences', run: toggleSame },
    { title: 'Compare again', run: compareAgain },
    close,
  ]
}

function sourceActions(): Action[] {
  const sources = allSources()
  if (sources.length === 1) return []
  return sources.flatMap((source) => [
    { title: `Show the log: ${source.name}`, run: inLog(() => showSource(source.id)) },
    ...(source.file ? [{ title: `Close the log: ${source.name}`, run: () => closeLog(source) }] : []),
  ])
}

export function logActions(): Action[] {
  const { isFolded } = useLogFold.getState()
  const { isComparing } = useLog.getState()
  const replays = useReaders.getState().readers.filter(isReplay)
  return [
    { title: 'Search the log', shortcut: 'Mod+F', run: searchLog },
    { title: 'Go to the log', shortcut: 'Alt+L', run: () => focusInLog(isComparing ? COMPARISON_ID : LOG_TABLE_ID) },
    ...fileActions(),
    ...sourceActions(),
    ...comparisonActions(),
    ...replays.map((reader) => ({ title: `Remove ${reader.name}`, run: () => removeReplay(reader) })),
    // Lines that are out of view are not cleared by a slip.
    ...(isComparing || shownSource().file ? [] : [{ title: 'Clear the log', run: clearLog }]),
    { title: `${isFolded ? 'Expand' : 'Collapse'} the log`, run: () => foldLog(!isFolded) },
  ]
}
