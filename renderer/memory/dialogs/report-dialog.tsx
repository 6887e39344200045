import { isWritten, summaryOf, type WriteReport } from '../../../shared/memory/reports.ts'
import { secretName, secretSpan } from '../../../shared/memory/ultralight/protection.ts'
import { Button } from '../../ui/button.tsx'
import { Callout, toneOf } from '../../ui/callout.tsx'
import { cardLabel } from '../card.ts'
import { addKeys, useUnkeptKeys } from '../keys.ts'
import { type Doc, isEdited } from '../store.ts'
import { Sheet, useFailure } from './parts.tsx'

export function ReportDialog({ doc, report }: { doc: Doc; report: WriteReport }) {
  const { steps, problem, backup, dump } = report
  const isWhole = !problem && steps.every(({ outcome }) => isWritten(outcome))
  const sent = steps.filter(({ outcome }) => outcome !== 'untouched' && outcome !== 'refused')
  const unkept = useUnkeptKeys(dump, sent)
  const secret = secretSpan(dump)
  const [failure, guarded] = useFailure()
  return (
    <Sheet title={isWhole ? 'The card is written' : 'The write did not finish'} close="Done">
      {problem && <Callout tone={toneOf(problem)} {...problem} />}
      <ul aria-label="Outcome" className="text-base">
        {summaryOf(report).map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
      {unkept.length > 0 && (
        <Callout
          tone="warning"
          message="The card's new keys were not kept, and the backup has only the old ones."
          advice="Without them, their sectors stay shut once this dump is closed."
        >
          <Button look="link" onClick={() => guarded(() => addKeys(cardLabel(dump), unkept))}>
            Keep the keys
          </Button>
        </Callout>
      )}
      {sent.some(({ offset }) => offset === secret?.offset) && (
        <Callout
          tone="warning"
          message={`The new ${secretName(dump)} is not in the backup. Note it down, or export this dump.`}
        />
      )}
      {failure && <Callout tone="error" {...failure} />}
      {isEdited(doc) && <p>The edits that were not written are still in the draft.</p>}
      {backup && (
        <p className="wrap-anywhere text-muted">
          The card as it was before is in <span className="font-mono select-all">{backup}</span>
        </p>
      )}
    </Sheet>
  )
}
