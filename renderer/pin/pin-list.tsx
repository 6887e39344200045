import { useId } from 'react'
import { describeStatus, graveRisk, type PinReport } from '../../shared/pin/status.ts'
import { visible } from '../../shared/text.ts'

function colourOf({ state, tries }: PinReport): string {
  if (state === 'unverified') return graveRisk(tries) ? 'text-warning' : 'text-ink'
  return { verified: 'text-ok', blocked: 'text-error', unavailable: 'text-muted' }[state]
}

interface PinListProps {
  reports: PinReport[]
  chosen?: PinReport
  isBusy: boolean
  onChoose(id: string): void
}

/** Each PIN with its tries left. */
export function PinList({ reports, chosen, isBusy, onChoose }: PinListProps) {
  const name = useId()
  return (
    <fieldset aria-label="PINs" disabled={isBusy} className="min-w-0 divide-y rounded-md border">
      {reports.map((report) => (
        <label key={report.pin.id} className="flex items-center gap-2 px-2.5 py-1.5 text-sm hover:bg-hover">
          <input
            type="radio"
            name={name}
            checked={report === chosen}
            onChange={() => onChoose(report.pin.id)}
            className="shrink-0 accent-accent focus-visible:outline-offset-1"
          />
          <span className="flex-1 font-medium wrap-anywhere">{visible(report.pin.label)}</span>
          <span className={`max-w-3/5 text-right ${colourOf(report)}`}>{describeStatus(report)}</span>
        </label>
      ))}
    </fieldset>
  )
}
