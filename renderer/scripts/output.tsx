import { TriangleAlert } from 'lucide-react'
import { useEffect, useRef } from 'react'
import type { Problem } from '../../shared/errors.ts'
import type { Failure, Place } from '../../shared/script/types.ts'
import type { OutputLine } from '../../shared/script/workbench.ts'
import { count, visible } from '../../shared/text.ts'
import { Callout, toneOf } from '../ui/callout.tsx'
import { Hint, MaskHint, PlaceRow } from './place-row.tsx'
import { ToneIcon } from './run-progress.tsx'
import { showsRun, useRun } from './run-store.ts'
import type { Doc } from './store.ts'

const ICONS = {
  echo: undefined,
  warning: <TriangleAlert aria-label="Warning" className="size-3.5 text-warning" />,
  passed: <ToneIcon tone="passed" />,
  failure: <ToneIcon tone="failed" />,
}

function FailureText({ failure, test }: { failure: Failure; test?: string }) {
  const { message, expected, actual, meaning, hint } = failure
  return (
    <>
      <span className="font-medium">{test === undefined ? message : `${test}: ${message}`}</span>
      {expected !== undefined && (
        <span className="grid grid-cols-[auto_1fr] gap-x-3">
          <span className="text-muted">Expected</span>
          <span className="font-mono">{expected}</span>
          <span className="text-muted">Actual</span>
          <span>
            <span className="mr-2 font-mono">{actual}</span> {meaning}
          </span>
        </span>
      )}
      {hint && <span className="block text-muted">{hint}</span>}
    </>
  )
}

function LineText({ line }: { line: OutputLine }) {
  if (line.kind === 'failure') return <FailureText {...line} />
  if (line.kind === 'echo') return <span className="font-mono whitespace-pre-wrap">{visible(line.text)}</span>
  return line.kind === 'passed' ? `Passed: ${line.text}` : line.text
}

const textsOf = (line: OutputLine): (string | undefined)[] =>
  line.kind === 'failure' ? [line.failure.message, line.failure.expected, line.failure.actual] : [line.text]

function Ending({ doc, problem }: { doc: Doc; problem: Problem & { place?: Place } }) {
  const { place, message, advice } = problem
  if (!place) return <Callout tone={toneOf(problem)} message={message} advice={advice} className="m-2" />
  return (
    <ul>
      <PlaceRow
        doc={doc}
        place={place}
        inRun
        icon={<ToneIcon tone={toneOf(problem) === 'note' ? 'stopped' : 'error'} />}
      >
        <span className="font-medium">{message}</span> <span className="text-muted">{advice}</span>
      </PlaceRow>
    </ul>
  )
}

export function Output({ doc }: { doc: Doc }) {
  const { lines, dropped } = useRun((state) => state.output)
  const end = useRun(({ status }) => status?.end)
  const isShown = useRun((run) => showsRun(doc, run))
  const problem = end && ('problem' in end ? end.problem : end.summary.problem)
  const box = useRef<HTMLDivElement>(null)

  // It follows the run; and at the end shows the first failure, unless the run broke off.
  useEffect(() => {
    const failure = end && !problem ? lines.findIndex(({ kind }) => kind === 'failure') : -1
    const row = box.current?.querySelectorAll('li')[failure]
    if (row) row.scrollIntoView({ block: 'nearest' })
    else box.current?.scrollIntoView({ block: 'end' })
  }, [lines, end, problem])

  if (!isShown || (lines.length === 0 && !problem))
    return <Hint>Echoes, warnings, tests and failures of a run show here.</Hint>
  return (
    <div ref={box} className="py-0.5">
      {dropped > 0 && <Hint>{count(dropped, 'earlier line')} not kept.</Hint>}
      <ul>
        {lines.map((line) => (
          <PlaceRow key={line.id} doc={doc} place={line.place} inRun icon={ICONS[line.kind]}>
            <LineText line={line} />
          </PlaceRow>
        ))}
      </ul>
      <MaskHint texts={lines.flatMap(textsOf)} />
      {problem && <Ending doc={doc} problem={problem} />}
    </div>
  )
}
