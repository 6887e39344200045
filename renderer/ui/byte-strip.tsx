import type { Field } from '../../shared/field.ts'
import { spaced } from '../../shared/hex.ts'
import { roleColour } from './colours.ts'

const MOST_BYTES = 16
const MOST_FIELDS = 40

/** A message's bytes in a row, each group under its name. */
export function ByteStrip({ fields, label }: { fields: Field[]; label: string }) {
  return (
    <ul aria-label={label} className="flex flex-wrap gap-x-1.5 gap-y-2">
      {fields.slice(0, MOST_FIELDS).map((field) => (
        <li
          key={`${field.offset} ${field.label}`}
          title={field.warning ?? field.explanation}
          className={`min-w-7 border-t-2 border-current/40 pt-0.5 pr-1 ${field.warning ? 'text-error' : roleColour(field.role)}`}
        >
          <span className="block text-xs font-medium">{field.label}</span>
          <span className="font-mono">
            {spaced(field.value.slice(0, MOST_BYTES * 2)) || 'missing'}
            {field.value.length > MOST_BYTES * 2 && ' …'}
          </span>
        </li>
      ))}
    </ul>
  )
}
