import { CircleAlert, TriangleAlert } from 'lucide-react'
import { grouped } from '../../shared/text.ts'
import { showDialog } from '../app/store.ts'
import { Button } from '../ui/button.tsx'
import { Output } from './output.tsx'
import { Hint, MaskHint, PlaceRow } from './place-row.tsx'
import { ToneIcon } from './run-progress.tsx'
import { showsRun, tookPart, useRun } from './run-store.ts'
import { type Doc, PANELS, type Panel, showPanel, useScripts } from './store.ts'
import { summaryOf } from './summary.ts'

const PROBLEM_ICONS = {
  error: <CircleAlert aria-label="Error" className="size-3.5 text-error" />,
  warning: <TriangleAlert aria-label="Warning" className="size-3.5 text-warning" />,
}

function Problems({ doc }: { doc: Doc }) {
  const { diagnostics = [], errors = 0, warnings = 0, secretNames = [] } = doc.checked ?? {}
  const more = errors + warnings - diagnostics.length
  if (diagnostics.length === 0) return <Hint>No problems. The script is checked as you type.</Hint>
  return (
    <>
      <ul>
        {diagnostics.map((each) => (
          <PlaceRow key={JSON.stringify(each)} doc={doc} place={each} inRun={false} icon={PROBLEM_ICONS[each.severity]}>
            {each.message}
          </PlaceRow>
        ))}
      </ul>
      {more > 0 && <Hint>And {grouped(more)} more.</Hint>}
      {secretNames.length > 0 && (
        <Button look="link" className="mx-3 mb-1" onClick={() => showDialog('script-inputs')}>
          Give the secrets…
        </Button>
      )}
    </>
  )
}

function Variables() {
  const paused = useRun(({ status }) => status?.paused)
  if (!paused) return <Hint>Variables show here while a run is paused. Set a breakpoint, or use Step.</Hint>
  const variables = Object.entries(paused.variables)
  if (variables.length === 0) return <Hint>No variable has a value yet.</Hint>
  return (
    <>
      <dl className="grid grid-cols-[auto_1fr] gap-x-4 px-3 py-1 font-mono">
        {variables.map(([name, value]) => (
          <div key={name} className="contents">
            <dt className="text-key">{name}</dt>
            <dd className="wrap-anywhere">{value}</dd>
          </div>
        ))}
      </dl>
      <MaskHint texts={Object.values(paused.variables)} />
    </>
  )
}

function Summary({ doc }: { doc: Doc }) {
  const status = useRun((run) => (showsRun(doc, run) ? run.status : undefined))
  const { tone, text, details } = status ? summaryOf(status) : { tone: undefined, text: '', details: '' }
  const about = status && (tookPart(doc) ? doc.ran?.text !== doc.text && 'before your edits' : status.name)
  const words = [about, details].filter(Boolean).join(': ')
  return (
    <p className="ml-auto flex min-w-0 items-center gap-1.5 pl-2 whitespace-nowrap" title={words}>
      {tone && <ToneIcon tone={tone} />}
      <span role="status" className="font-medium">
        {text}
      </span>
      <span className="truncate text-muted tabular-nums">{words}</span>
    </p>
  )
}

/** Under the editor: how the run stands, and one of three lists. */
export function BottomPanel({ doc }: { doc: Doc }) {
  const panel = useScripts((state) => state.panel)
  const { errors = 0, warnings = 0 } = doc.checked ?? {}
  return (
    <div className="flex max-h-[45%] shrink-0 flex-col border-t text-sm">
      <div className="flex h-7.5 shrink-0 items-center gap-0.5 bg-panel pr-3 pl-1.5">
        {(Object.keys(PANELS) as Panel[]).map((each) => (
          <Button
            key={each}
            look="quiet"
            aria-pressed={panel === each}
            className="text-muted"
            onClick={() => showPanel(panel === each ? null : each)}
          >
            {PANELS[each]}
            {each === 'problems' && errors + warnings > 0 && (
              <span className="flex items-center gap-0.5 text-ink tabular-nums">
                {PROBLEM_ICONS[errors > 0 ? 'error' : 'warning']}
                {grouped(errors + warnings)}
              </span>
            )}
          </Button>
        ))}
        <Summary doc={doc} />
      </div>
      {panel && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        <section aria-label={PANELS[panel]} tabIndex={0} key={panel} className="min-h-0 overflow-y-auto border-t">
          {panel === 'output' ? <Output doc={doc} /> : panel === 'problems' ? <Problems doc={doc} /> : <Variables />}
        </section>
      )}
    </div>
  )
}
