import { type EditorState, StateEffect, StateField } from '@codemirror/state'
import { type BlockInfo, Decoration, EditorView, GutterMarker, gutter, lineNumbers } from '@codemirror/view'
import type { LineResult } from '../../../shared/script/workbench.ts'
import { numberInRun } from './lines.ts'
import { resultElement } from './result-element.ts'

/** What the editor shows besides the text. */
export interface Marks {
  breakpoints: number[]
  pausedAt?: number
  /** By the lines of the last run. */
  results?: Map<number, LineResult>
  reveal: boolean
  isLocked: boolean
}

export const setMarks = StateEffect.define<Marks>()

export const marks = StateField.define<Marks>({
  create: () => ({ breakpoints: [], reveal: false, isLocked: false }),
  update: (value, { effects }) => effects.findLast((effect) => effect.is(setMarks))?.value ?? value,
})

class Sign extends GutterMarker {
  constructor(elementClass: string) {
    super()
    this.elementClass = elementClass
  }

  override eq(other: Sign): boolean {
    return other.elementClass === this.elementClass
  }
}

class ResultMarker extends GutterMarker {
  readonly #result: LineResult
  readonly #reveal: boolean

  constructor(result: LineResult, reveal: boolean) {
    super()
    this.#result = result
    this.#reveal = reveal
  }

  override eq(other: ResultMarker): boolean {
    return other.#result === this.#result && other.#reveal === this.#reveal
  }

  override toDOM(): Node {
    return resultElement(this.#result, this.#reveal)
  }
}

function resultOf(state: EditorState, { from }: BlockInfo): LineResult | undefined {
  return state.field(marks).results?.get(numberInRun(state, state.doc.lineAt(from)) ?? 0)
}

const pausedLine = EditorView.decorations.compute([marks], (state) => {
  const { pausedAt = Number.POSITIVE_INFINITY } = state.field(marks)
  if (pausedAt > state.doc.lines) return Decoration.none
  return Decoration.set(Decoration.line({ class: 'cm-paused' }).range(state.doc.line(pausedAt).from))
})

/** Breakpoints and line numbers before the text, and results after it. */
export function gutters(on: { breakpoint(line: number): void; result(result: LineResult): void }) {
  const lineMarkerChange = ({ state, startState }: { state: EditorState; startState: EditorState }) =>
    state.field(marks) !== startState.field(marks)
  const domEventHandlers = {
    mousedown(view: EditorView, { from }: BlockInfo, event: Event) {
      if ((event as MouseEvent).button !== 0) return false
      on.breakpoint(view.state.doc.lineAt(from).number)
      view.focus()
      return true
    },
  }
  return [
    marks,
    pausedLine,
    gutter({
      class: 'cm-breakpoints',
      lineMarker({ state }, { from }) {
        const { breakpoints, pausedAt } = state.field(marks)
        const { number } = state.doc.lineAt(from)
        const names = [breakpoints.includes(number) && 'cm-breakpoint', pausedAt === number && 'cm-next']
        return names.some(Boolean) ? new Sign(names.filter(Boolean).join(' ')) : null
      },
      lineMarkerChange,
      domEventHandlers,
    }),
    lineNumbers({ domEventHandlers }),
    gutter({
      class: 'cm-results',
      side: 'after',
      lineMarker({ state }, block) {
        const result = resultOf(state, block)
        return result ? new ResultMarker(result, state.field(marks).reveal) : null
      },
      lineMarkerChange,
      domEventHandlers: {
        // Not `click`: a loop replaces the marker between the press and the release.
        mousedown({ state }, block) {
          const result = resultOf(state, block)
          if (result?.hasExchange) on.result(result)
          return true
        },
      },
    }),
    EditorView.editorAttributes.compute([marks], (state) => ({ class: state.field(marks).results ? 'cm-ran' : '' })),
  ]
}
