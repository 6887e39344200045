import { covers, type Field, isBitPattern, isPlainObject, type Span, walk } from './field.ts'
import { MASK } from './hex.ts'

/** Where a field's `value` lies: at its end, after any tag and length. */
function valueSpan({ offset, length, value }: Field): Span {
  const size = isBitPattern(value) ? length : value.length / 2
  return { offset: offset + length - size, length: size }
}

export const secretSpans = (fields: readonly Field[]): Span[] =>
  [...walk(fields)].filter((each) => each.secret).map(valueSpan)

/** The parts of `spans` inside `window`, counted from its start. */
export function clip(spans: readonly Span[], window: Span): Span[] {
  return spans.flatMap(({ offset, length }) => {
    const start = Math.max(offset, window.offset)
    const end = Math.min(offset + length, window.offset + window.length)
    return start < end ? { offset: start - window.offset, length: end - start } : []
  })
}

/** The same bytes, as spans that are in order and do not overlap. */
export function mergeSpans(spans: readonly Span[]): Span[] {
  const merged: Span[] = []
  for (const { offset, length } of spans.toSorted((a, b) => a.offset - b.offset)) {
    const last = merged.at(-1)
    if (last && offset <= last.offset + last.length) last.length = Math.max(last.length, offset + length - last.offset)
    else if (length > 0) merged.push({ offset, length })
  }
  return merged
}

/** Where unspaced hex has `**`. */
export const maskedSpans = (hex: string): Span[] =>
  Array.from(hex.matchAll(/\*+/g), (run) => ({ offset: run.index / 2, length: run[0].length / 2 }))

/** Hides spans of unspaced hex. They must be in order, and not overlap. */
export function maskHex(hex: string, spans: readonly Span[] = []): string {
  let masked = ''
  for (const { offset, length } of spans) masked += hex.slice(masked.length, offset * 2) + MASK.repeat(length)
  return masked + hex.slice(masked.length)
}

/** Hides the spans in every field that shows them, the fields around a secret included. */
export function maskFields(fields: readonly Field[], spans = secretSpans(fields)): Field[] {
  return fields.map((each) => {
    const span = valueSpan(each)
    const hidden = clip(spans, span)
    if (hidden.length === 0) return each
    const value = isBitPattern(each.value) ? MASK : maskHex(each.value, hidden)
    if (!each.children) return { ...each, value, explanation: 'Masked', secret: true }
    // Its explanation, and which parts it has, would tell what it holds.
    if (isPlainObject(each)) return { ...each, value, explanation: 'Masked', secret: true, children: undefined }
    const inside = hidden.map(({ offset, length }) => ({ offset: offset + span.offset, length }))
    return { ...each, value, children: maskFields(each.children, inside) }
  })
}

/** A secret may happen to read as TLV, and then its tags and lengths would tell some of its bytes. */
export const withoutSecretTags = (fields: readonly Field[], secrets: readonly Span[]): Field[] =>
  fields.map(({ children, ...rest }) => {
    const tells = children?.some(({ tag, offset }) => tag && secrets.some((span) => covers(span, offset)))
    return children && !tells ? { ...rest, children: withoutSecretTags(children, secrets) } : rest
  })
