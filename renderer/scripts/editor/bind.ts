import { setDiagnostics } from '@codemirror/lint'
import type { EditorState, Line } from '@codemirror/state'
import { EditorView } from '@codemirror/view'
import { fileOf } from '../../../shared/script/workbench.ts'
import { useApp } from '../../app/store.ts'
import { fileInRun, isLocked, useRun } from '../run-store.ts'
import { type Doc, docWith, type Jump, useScripts } from '../store.ts'
import { difference, lineNow, numberInRun, setRan, sinceRun, textOf } from './lines.ts'
import { setMarks } from './marks.ts'
import { fromFile } from './state.ts'

const lineOf = ({ doc }: EditorState, number: number): Line => doc.line(Math.max(1, Math.min(number, doc.lines)))

const offsetIn = ({ from, to }: Line, column: number): number => Math.min(from + Math.max(0, column - 1), to)

function showMarks(view: EditorView, doc: Doc): void {
  const { status, results } = useRun.getState()
  const file = fileInRun(doc)
  const place = status?.paused?.place
  const marks = setMarks.of({
    breakpoints: doc.breakpoints,
    pausedAt: place && place.file === file ? place.line : undefined,
    results: file === undefined ? undefined : (results.get(file) ?? new Map()),
    reveal: useApp.getState().reveal,
    isLocked: isLocked(doc),
  })
  const ran = doc.ran && doc.ran.run !== view.state.field(sinceRun)?.run ? [setRan.of(doc.ran)] : []
  view.dispatch({ effects: [marks, ...ran] })
}

function showProblems(view: EditorView, doc: Doc): void {
  const own = doc.checked?.diagnostics.filter(({ file }) => file === fileOf(doc)) ?? []
  const diagnostics = own.map(({ line: number, column, length, severity, message }) => {
    const line = lineOf(view.state, number)
    return { from: offsetIn(line, column), to: offsetIn(line, column + length), severity, message }
  })
  view.dispatch(setDiagnostics(view.state, diagnostics))
}

function jumpTo(view: EditorView, { line, column, inRun, takesFocus }: Jump): void {
  const anchor = offsetIn((inRun ? lineNow : lineOf)(view.state, line), column)
  view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { yMargin: 40 }) })
  if (takesFocus) view.focus()
}

export function tellCursor({ state }: EditorView): void {
  const line = state.doc.lineAt(state.selection.main.head)
  const cursor = { line: line.number, inRun: numberInRun(state, line) }
  const told = useScripts.getState().cursor
  if (told.line !== cursor.line || told.inRun !== cursor.inRun) useScripts.setState({ cursor })
}

/** Keeps a view in step with the stores, until the function that it gives is called. */
export function bind(view: EditorView, id: number): () => void {
  let last: Doc | undefined
  let isDue = false
  let isBound = true

  function update(): void {
    isDue = false
    const doc = docWith(id)
    if (!doc || !isBound) return
    const shown = textOf(view.state.doc)
    if (shown !== doc.text) view.dispatch({ changes: difference(shown, doc.text), annotations: fromFile.of(true) })
    showMarks(view, doc)
    if (doc.checked !== last?.checked && doc.checked?.text === doc.text) showProblems(view, doc)
    last = doc
    const { jump } = useScripts.getState()
    if (jump?.doc !== id) return
    useScripts.setState({ jump: undefined })
    jumpTo(view, jump)
  }

  // Never at once: the store may be changing because the view is, and a view cannot be updated within its update.
  function schedule(): void {
    if (!isDue) queueMicrotask(update)
    isDue = true
  }

  const stops = [useScripts, useRun, useApp].map((store) => store.subscribe(schedule))
  schedule()
  return () => {
    isBound = false
    for (const stop of stops) stop()
  }
}
