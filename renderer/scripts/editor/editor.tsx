import type { EditorState, StateEffect } from '@codemirror/state'
import { EditorView } from '@codemirror/view'
import { useEffect, useRef } from 'react'
import { useApp } from '../../app/store.ts'
import { resultAt, useRun } from '../run-store.ts'
import { docWith, useScripts } from '../store.ts'
import { bind, tellCursor } from './bind.ts'
import { resultText } from './result-element.ts'
import { createState } from './state.ts'

/** The undo history, the cursor and the scroll position of scripts that are out of view. */
const parked = new Map<number, { state: EditorState; scrollTo: StateEffect<unknown> }>()

/** The results are in a gutter, which screen readers do not see. */
function SpokenResult({ id }: { id: number }) {
  const line = useScripts(({ cursor }) => cursor.inRun)
  const reveal = useApp((state) => state.reveal)
  const doc = docWith(id)
  const result = useRun((run) => doc && (run.status?.end || run.status?.paused) && resultAt(doc, line, run))
  return (
    <p aria-live="polite" className="sr-only">
      {result && resultText(result, reveal)}
    </p>
  )
}

export function Editor({ id }: { id: number }) {
  const host = useRef<HTMLDivElement>(null)

  useEffect(() => {
    const doc = docWith(id)
    if (!host.current || !doc) return
    // In a shadow root CodeMirror adopts its style sheet. Elsewhere it adds a style element, which the policy refuses.
    const root = host.current.shadowRoot ?? host.current.attachShadow({ mode: 'open' })
    const view = new EditorView({
      ...(parked.get(id) ?? { state: createState(doc) }),
      root,
      parent: root,
      dispatchTransactions(transactions) {
        view.update(transactions)
        tellCursor(view)
      },
    })
    const unbind = bind(view, id)
    // A menu that has chosen this script first gives the focus back to its button.
    const timer = setTimeout(() => document.querySelector('[role=dialog]') ?? view.focus())
    return () => {
      clearTimeout(timer)
      unbind()
      parked.set(id, { state: view.state, scrollTo: view.scrollSnapshot() })
      for (const each of parked.keys()) if (!docWith(each)) parked.delete(each)
      view.destroy()
    }
  }, [id])

  return (
    <div className="relative min-h-0 flex-1">
      <div ref={host} className="h-full" />
      <SpokenResult id={id} />
    </div>
  )
}
