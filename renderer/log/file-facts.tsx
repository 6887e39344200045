import { TriangleAlert } from 'lucide-react'
import { count, grouped } from '../../shared/text.ts'
import { Button } from '../ui/button.tsx'
import { attempt } from '../ui/notices.tsx'
import { startComparison } from './compare/store.ts'
import { replay } from './replay.ts'
import type { LogFile, Source } from './sources.ts'

function warningsOf({ trace, exchanges, events }: LogFile): string[] {
  const [kept, all] = [trace.records.length, exchanges + events]
  const cut = `Only the first ${grouped(kept)} of ${grouped(all)} lines are open here. "cardscope trace show" and --replay take them all.`
  return [...new Set([...(kept < all ? [cut] : []), ...trace.warnings])]
}

/** What kind of file is in view, and what is wrong with it. */
export function FileFacts({ source, file }: { source: Source; file: LogFile }) {
  const { trace, exchanges, events } = file
  const warnings = warningsOf(file)
  return (
    <section aria-label="About the file" className="shrink-0 border-b text-sm">
      <div className="flex h-7 items-center gap-3 pr-3 pl-4">
        <p className="flex-1 truncate">
          <span className="font-medium">{trace.format}</span>
          <span className="text-muted">
            , {count(exchanges, 'exchange')}
            {events > 0 && `, ${count(events, 'event')}`}
            {warnings.length > 1 && `, ${count(warnings.length, 'warning')}`}
          </span>
        </p>
        {exchanges > 0 && (
          <Button look="link" onClick={() => attempt(replay(source))}>
            Replay as a card
          </Button>
        )}
        <Button look="link" onClick={startComparison}>
          Compare
        </Button>
      </div>
      {warnings.length > 0 && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
        <ul aria-label="Warnings" tabIndex={0} className="max-h-14 overflow-y-auto bg-warning-wash px-4 py-1">
          {warnings.map((warning) => (
            <li key={warning} className="flex gap-1.5 wrap-anywhere">
              <TriangleAlert aria-hidden className="mt-0.5 size-3.5 shrink-0 text-warning" />
              {warning}
            </li>
          ))}
        </ul>
      )}
    </section>
  )
}
