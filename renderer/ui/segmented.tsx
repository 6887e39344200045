import { ToggleGroup } from 'radix-ui'

interface SegmentedProps<Value extends string> {
  label: string
  value: Value
  choices: Record<Value, string>
  onChange(value: Value): void
}

/** One choice out of a few, all in view. */
export function Segmented<Value extends string>({ label, value, choices, onChange }: SegmentedProps<Value>) {
  return (
    <ToggleGroup.Root
      type="single"
      aria-label={label}
      value={value}
      onValueChange={(chosen) => chosen && onChange(chosen as Value)}
      className="inline-flex h-7 shrink-0 rounded-md bg-hover p-0.5"
    >
      {(Object.keys(choices) as Value[]).map((choice) => (
        <ToggleGroup.Item
          key={choice}
          value={choice}
          className="rounded border border-transparent px-2 text-sm font-medium text-muted hover:text-ink aria-checked:border-edge aria-checked:bg-raised aria-checked:text-ink"
        >
          {choices[choice]}
        </ToggleGroup.Item>
      ))}
    </ToggleGroup.Root>
  )
}
