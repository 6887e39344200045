interface CheckboxProps {
  label: string
  checked: boolean
  disabled?: boolean
  onChange(checked: boolean): void
}

export function Checkbox({ label, onChange, ...state }: CheckboxProps) {
  return (
    <label className="flex items-start gap-2 text-sm">
      <input
        type="checkbox"
        className="mt-0.75 shrink-0"
        onChange={({ target }) => onChange(target.checked)}
        {...state}
      />
      {label}
    </label>
  )
}
