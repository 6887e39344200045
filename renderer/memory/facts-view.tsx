import { useEffect } from 'react'
import { Fact } from '../card/atr-view.tsx'
import { inspect } from '../inspector/store.ts'
import { Callout, toneOf } from '../ui/callout.tsx'
import type { Doc } from './store.ts'
import { viewOf } from './view.ts'

export function FactsView({ doc }: { doc: Doc }) {
  const { title, facts, warnings } = viewOf(doc.draft)
  useEffect(() => inspect(null), [])
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
    <section aria-label="Facts" tabIndex={0} className="flex h-full flex-col gap-2 overflow-y-auto px-3.5 py-2.5">
      {doc.problem && <Callout tone={toneOf(doc.problem)} {...doc.problem} />}
      {[...new Set(warnings)].map((warning) => (
        <Callout key={warning} tone="warning" message={warning} />
      ))}
      <dl className="*:first:border-0">
        {[['Chip', title], ...facts, ...doc.notes.map((note) => ['Note', note])].map(([label = '', value]) => (
          <Fact key={label + value} label={label}>
            {value}
          </Fact>
        ))}
      </dl>
    </section>
  )
}
