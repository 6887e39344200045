import { summaryOf, type WriteReport } from '../../../shared/memory/reports.ts'
import { Callout } from '../../ui/callout.tsx'
import { type Doc, isEdited } from '../store.ts'
import { Sheet } from './parts.tsx'

export function ReportDialog({ doc, report }: { doc: Doc; report: WriteReport }) {
  const { steps, problem, backup } = report
  const isWhole = !problem && steps.every(({ outcome }) => outcome === 'verified' || outcome === 'unverified')
  return (
    <Sheet title={isWhole ? 'The card is written' : 'The write did not finish'} close="Done">
      {problem && <Callout tone="error" {...problem} />}
      <ul aria-label="Outcome" className="text-base">
        {summaryOf(report).map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
      {isEdited(doc) && <p>The edits that were not written are still in the draft.</p>}
      {backup && (
        <p className="wrap-anywhere text-muted">
          The card as it was before is in <span className="font-mono select-all">{backup}</span>
        </p>
      )}
    </Sheet>
  )
}
