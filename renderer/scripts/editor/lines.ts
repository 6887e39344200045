import {
  type ChangeDesc,
  ChangeSet,
  type EditorState,
  type Line,
  StateEffect,
  StateField,
  Text,
} from '@codemirror/state'

// Line numbers across edits.

let joined = { doc: Text.empty, text: '' }

/** Each key asks several times, and a long script takes a while to join. */
export function textOf(doc: Text): string {
  if (doc !== joined.doc) joined = { doc, text: doc.toString() }
  return joined.text
}

/** The one change that turns a text into another, leaving what they share at both ends. */
export function difference(before: string, after: string): { from: number; to: number; insert: string } {
  const most = Math.min(before.length, after.length)
  let from = 0
  while (from < most && before[from] === after[from]) from++
  let end = 0
  while (end < most - from && before.at(-1 - end) === after.at(-1 - end)) end++
  return { from, to: before.length - end, insert: after.slice(from, after.length - end) }
}

/** Where lines are after some changes. One that went with its line break is left out. */
export function movedLines(numbers: number[], changes: ChangeDesc, before: Text, after: Text): number[] {
  const isDeleted = (line: Line) => {
    let deleted = false
    changes.iterChangedRanges((from, to) => {
      deleted ||= from <= line.from && to >= line.to && to - from > line.length
    })
    return deleted
  }
  const kept = numbers.filter((number) => number <= before.lines && !isDeleted(before.line(number)))
  return [...new Set(kept.map((number) => after.lineAt(changes.mapPos(before.line(number).from, 1)).number))]
}

interface Ran {
  run: string
  text: string
}

export const setRan = StateEffect.define<Ran>()

/** The text of the last run, and the edits since. */
export const sinceRun = StateField.define<{ run: string; doc: Text; changes: ChangeDesc } | undefined>({
  create: () => undefined,
  update(since, { effects, changes, docChanged, newDoc }) {
    const ran = effects.find((effect) => effect.is(setRan))?.value as Ran | undefined
    if (ran) {
      const edits = ChangeSet.of(difference(ran.text, textOf(newDoc)), ran.text.length)
      return { run: ran.run, doc: Text.of(ran.text.split('\n')), changes: edits.desc }
    }
    if (!since || !docChanged) return since
    const all = newDoc.eq(since.doc) ? ChangeSet.empty(newDoc.length).desc : since.changes.composeDesc(changes)
    return { ...since, changes: all }
  },
})

/** What has become of a line of the last run. */
export function lineNow(state: EditorState, number: number): Line {
  const { doc = state.doc, changes } = state.field(sinceRun) ?? {}
  const { from } = doc.line(Math.max(1, Math.min(number, doc.lines)))
  return state.doc.lineAt(changes?.mapPos(from, 1) ?? from)
}

/** The number that a line had in the last run, unless it is new or has been edited. */
export function numberInRun(state: EditorState, line: Line): number | undefined {
  const since = state.field(sinceRun)
  const then = since?.doc.lineAt(since.changes.invertedDesc.mapPos(line.from, 1))
  return then?.text === line.text && lineNow(state, then.number).number === line.number ? then.number : undefined
}
