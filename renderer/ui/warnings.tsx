import { Callout } from './callout.tsx'

const MOST_WARNINGS = 5

export function Warnings({ warnings }: { warnings: string[] }) {
  const more = warnings.length - MOST_WARNINGS
  return (
    <>
      {[...new Set(warnings.slice(0, MOST_WARNINGS))].map((warning) => (
        <Callout key={warning} tone="warning" message={warning} />
      ))}
      {more > 0 && <p className="text-sm text-muted">{more} more are marked in the inspector.</p>}
    </>
  )
}
