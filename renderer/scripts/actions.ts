import { showDialog, showTab, useApp } from '../app/store.ts'
import type { Action } from '../palette/action.ts'
import { flash } from '../ui/clipboard.ts'
import { attempt } from '../ui/notices.tsx'
import { closeDoc, filePathOf, forgetRecent, openPath, openScript, revert, save, saveAs } from './files.ts'
import { showPlace } from './follow.ts'
import { inspectLine } from './inspect.ts'
import { newScript } from './open.ts'
import { runScript, stopScript, toggleBreakpoint } from './run.ts'
import { isLocked, isRunning, resultAt, useRun } from './run-store.ts'
import { changeDoc, type Doc, PANELS, type Panel, showDoc, shownDoc, showPanel, useScripts } from './store.ts'

export const KEYS = { run: 'Mod+Enter', step: 'F10', stop: 'Mod+.', save: 'Mod+S', inspect: 'Alt+Enter' }

function inspectCursor(doc: Doc): void {
  const result = resultAt(doc, useScripts.getState().cursor.inRun)
  if (result?.hasExchange) void attempt(inspectLine(result.file, result.line))
  else flash('This line sent nothing in the last run')
}

let lastProblem = -1

function nextProblem({ checked }: Doc): void {
  const problems = checked?.diagnostics ?? []
  lastProblem = problems.length > 0 ? (lastProblem + 1) % problems.length : -1
  const problem = problems[lastProblem]
  if (!problem) return void flash('The script has no problems')
  showPanel('problems')
  void attempt(showPlace(problem, false))
}

/** Also the tab's own menu. */
export function docActions(doc: Doc): Action[] {
  const path = filePathOf(doc)
  const whenIdle: Action[] = [
    { title: 'Remove all breakpoints', run: () => changeDoc(doc.id, { breakpoints: [] }) },
    ...(path ? [{ title: 'Read the script from its file again', run: () => attempt(revert(doc, path)) }] : []),
    { title: 'Close this script', run: () => closeDoc(doc) },
  ]
  return [
    { id: 'script.save', title: 'Save the script', shortcut: KEYS.save, run: () => attempt(save(doc)) },
    { id: 'script.saveAs', title: 'Save the script as…', shortcut: 'Mod+Shift+S', run: () => attempt(saveAs(doc)) },
    { title: 'Give variables and secrets…', run: () => showDialog('script-inputs') },
    {
      id: 'script.breakpoint',
      title: 'Toggle a breakpoint on this line',
      shortcut: 'F9',
      run: () => toggleBreakpoint(doc, useScripts.getState().cursor.line),
    },
    { title: "Inspect this line's result", shortcut: KEYS.inspect, run: () => inspectCursor(doc) },
    { title: 'Go to the next problem', shortcut: 'F8', run: () => nextProblem(doc) },
    ...(isLocked(doc) ? [] : whenIdle),
  ]
}

function runActions(): Action[] {
  const { paused } = useRun.getState().status ?? {}
  const [run, step] = !isRunning()
    ? ['Run', 'Step through']
    : paused
      ? ['Continue', 'Step through']
      : ['Continue', 'Pause']
  return [
    { id: 'script.run', title: `${run} the script`, shortcut: KEYS.run, run: () => runScript(false) },
    { id: 'script.step', title: `${step} the script`, shortcut: KEYS.step, run: () => runScript(true) },
  ]
}

const PANEL_ACTIONS: Action[] = Object.entries(PANELS).map(([panel, title]) => ({
  title: `Show the script's ${title.toLowerCase()}`,
  run: () => showPanel(panel as Panel),
}))

const inTab = (work: () => Promise<void>) => () => {
  showTab('scripts')
  return attempt(work())
}

export function scriptActions(): Action[] {
  const { docs, recent, examples } = useScripts.getState()
  const isInView = useApp.getState().tab === 'scripts'
  const doc = isInView ? shownDoc() : undefined
  const stop = { id: 'script.stop', title: 'Stop the script', shortcut: KEYS.stop, run: () => stopScript() }
  return [
    ...(doc ? [...runActions(), ...docActions(doc), ...PANEL_ACTIONS] : []),
    ...(isRunning() ? [stop] : []),
    { id: 'script.new', title: 'New script', shortcut: 'Alt+N', run: newScript },
    { id: 'script.open', title: 'Open a script…', shortcut: isInView ? 'Mod+O' : undefined, run: inTab(openScript) },
    ...docs.map((each) => ({ title: `Show the script: ${each.path ?? each.name}`, run: () => showDoc(each) })),
    ...recent.map((path) => ({ title: `Open the recent script: ${path}`, run: inTab(() => openPath(path)) })),
    ...examples.map(({ path, about }) => ({ title: `Open the example: ${about}`, run: inTab(() => openPath(path)) })),
    ...(recent.length > 0 ? [{ title: 'Forget the recent scripts', run: () => attempt(forgetRecent()) }] : []),
  ]
}
