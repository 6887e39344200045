interface MeterProps {
  role: 'meter' | 'progressbar'
  label: string
  /** From 0 to 1. */
  fraction: number
}

export function Meter({ role, label, fraction }: MeterProps) {
  const percent = Math.round(Math.min(1, fraction) * 100)
  const named = { role, 'aria-label': label, 'aria-valuenow': percent }
  return (
    <span {...named} className="h-1.5 w-24 shrink-0 overflow-hidden rounded-full bg-line">
      <span className="block h-full bg-accent" style={{ width: `${percent}%` }} />
    </span>
  )
}
