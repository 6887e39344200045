import type { Place } from '../../shared/script/types.ts'
import { fileOf, type RunStatus, type RunUpdate } from '../../shared/script/workbench.ts'
import { useApp } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { SERVER_LOST } from '../bridge/socket-bridge.ts'
import { flash } from '../ui/clipboard.ts'
import { attempt } from '../ui/notices.tsx'
import { docAt } from './files.ts'
import { inspectLine } from './inspect.ts'
import { fileInRun, isRunning, joining, noRun, type RunState, useRun } from './run-store.ts'
import { addDoc, changeDoc, type Doc, isEdited, shownDoc, showPanel, useScripts } from './store.ts'
import { summaryOf } from './summary.ts'

// Keeps the page in step with the service's run.

/** The run that this page has asked for, until the service tells of it. */
let expected: { run: string; doc: Doc } | undefined

export const expectRun = (run: string, doc: Doc): void => {
  expected = { run, doc }
}

/** An included file runs as it is on disk, so results would not fit one with edits. */
function join(main: Doc, { id, files }: RunStatus): void {
  changeDoc(main.id, joining(main, id))
  const included = files.filter((file) => file !== fileOf(main))
  for (const doc of useScripts.getState().docs) {
    if (included.includes(fileOf(doc)) && !isEdited(doc)) changeDoc(doc.id, joining(doc, id))
  }
  useRun.setState(noRun())
}

/** Shows a place of the last run, or of the shown script's check. An included file is opened for it. */
export async function showPlace(place: Place, inRun: boolean, takesFocus = true): Promise<void> {
  const { status } = useRun.getState()
  const shown = shownDoc()
  let doc = useScripts.getState().docs.find((each) => inRun && fileInRun(each) === place.file)
  if (!inRun && shown && fileOf(shown) === place.file) doc = shown
  if (!doc) {
    doc = await docAt(place.file)
    if (inRun && status && !isEdited(doc)) changeDoc(doc.id, joining(doc, status.id))
  }
  useScripts.setState({
    shown: doc.id,
    jump: { doc: doc.id, line: place.line, column: place.column, inRun, takesFocus },
  })
}

/** Where a run that has ended went wrong. */
function faultOf({ status, output }: RunState): Place | undefined {
  const summary = status?.end && 'summary' in status.end ? status.end.summary : undefined
  if (summary?.outcome === 'error') return summary.problem?.place
  return summary?.outcome === 'failed' ? output.lines.find(({ kind }) => kind === 'failure')?.place : undefined
}

/** The run whose first pause has shown the variables. From then on the choice is the user's. */
let pausedRun: string | undefined

function choosePanel({ status, output }: RunState, before: RunState): void {
  const hasOutput = output.lines.length > 0
  if (status?.end) {
    if (hasOutput || summaryOf(status).tone !== 'passed') showPanel('output')
  } else if (status?.id !== pausedRun) {
    if (status?.paused) {
      pausedRun = status.id
      showPanel('variables')
    } else if (hasOutput && before.output.lines.length === 0) showPanel('output')
  }
}

function apply({ status, lines, output }: RunUpdate): void {
  const before = useRun.getState()
  for (const result of lines) {
    const file = before.results.get(result.file) ?? new Map()
    before.results.set(result.file, file.set(result.line, result))
  }
  useRun.setState({ status, output: output ?? before.output })
  const fault = faultOf(useRun.getState())
  const place = status.paused?.place ?? fault
  if (place) void attempt(showPlace(place, true, false))
  choosePanel(useRun.getState(), before)
  if (!status.end) return
  if (useApp.getState().tab !== 'scripts') flash(`${status.name}: ${summaryOf(status).text}`)
  else if (fault) void attempt(inspectLine(fault.file, fault.line))
}

export function receiveRun(update: RunUpdate): void {
  const { status } = update
  if (status.id === expected?.run) {
    join(expected.doc, status)
    expected = undefined
  } else if (status.id !== useRun.getState().status?.id) {
    // Another page began it.
    return void attempt(findRun())
  }
  apply(update)
}

/** Nobody can tell whether the run goes on, until `findRun` does. Meanwhile its text can be edited. */
export function loseRun(): void {
  const { status } = useRun.getState()
  if (!status || !isRunning()) return
  const lost = { paused: undefined, question: undefined, isStopping: false, end: { problem: SERVER_LOST } }
  useRun.setState({ status: { ...status, ...lost } })
}

/** Takes up a run that began before this page was loaded, or went on while it was cut off. */
export async function findRun(): Promise<void> {
  const run = await call('script.current', {})
  const isKnown = run && run.status.id === useRun.getState().status?.id
  if (isKnown) return apply(run)
  useRun.setState(noRun())
  if (!run || run.status.end) return
  const { source, status, breakpoints } = run
  const doc =
    useScripts.getState().docs.find((each) => fileOf(each) === fileOf(source) && each.text === source.text) ??
    addDoc({ ...source, saved: source.text, version: null })
  changeDoc(doc.id, { breakpoints: breakpoints[fileOf(doc)] ?? [] })
  useScripts.setState({ shown: doc.id })
  join(doc, status)
  apply(run)
}
