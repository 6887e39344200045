import { spaced } from '../../shared/hex.ts'
import { visible } from '../../shared/text.ts'

/** More than a row can show. */
const MOST_CHARACTERS = 240
/** What stays in view before a match that lies far into a long value. */
const LEAD = 12

function patternFor(query: string, isHex?: boolean): RegExp | undefined {
  const digits = query.replace(/[\s:]/g, '')
  const text = isHex ? (/^([\dA-F]{2})+$/i.test(digits) ? digits : '') : query.trim()
  if (!text) return undefined
  return new RegExp(isHex ? `(${spaced(text)}|^${text}$)` : `(${text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')})`, 'i')
}

/** A card's text, with its control characters spelt out and `query` marked in it. */
export function Marked({ text, query, isHex }: { text: string; query: string; isHex?: boolean }) {
  const pattern = patternFor(query, isHex)
  const at = pattern && isHex ? text.search(pattern) : -1
  const shown = visible(at > LEAD * 2 ? `… ${text.slice(at - LEAD)}` : text).slice(0, MOST_CHARACTERS)
  if (!pattern) return shown
  return shown.split(pattern).map((part, index) =>
    index % 2 === 0 ? (
      part
    ) : (
      <mark key={index} className="rounded-xs bg-lit text-ink underline decoration-warning underline-offset-2">
        {part}
      </mark>
    ),
  )
}
