import { type Field, isBitPattern } from '../../shared/field.ts'
import { displayValue } from '../../shared/field-text.ts'
import { flatten } from '../inspector/tree.ts'

const MOST_ROWS = 200

/** Every field on one line, for reading at a glance. Single bits are left to the inspector. */
export function Outline({ fields }: { fields: Field[] }) {
  const nodes = flatten(fields).filter(({ field }) => field.length > 0 && !isBitPattern(field.value))
  return (
    <ul aria-label="Outline" className="text-sm">
      {nodes.slice(0, MOST_ROWS).map(({ id, field, depth }) => (
        <li key={id} className="grid grid-cols-[minmax(0,2fr)_minmax(0,3fr)] gap-3 border-t py-1">
          <span className="font-medium" style={{ paddingLeft: Math.min(depth, 8) * 12 }}>
            {field.tag && <span className="mr-1.5 font-mono text-header">{field.tag}</span>}
            {field.label}
          </span>
          <span className="line-clamp-3 wrap-anywhere">
            <span className="mr-2 font-mono">{displayValue(field).slice(0, 300)}</span>
            <span className="text-muted">{field.explanation?.slice(0, 300)}</span>
          </span>
        </li>
      ))}
      {nodes.length > MOST_ROWS && <li className="border-t py-1 text-muted">The rest is in the inspector.</li>}
    </ul>
  )
}
