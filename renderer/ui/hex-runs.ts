import type { Field, Span } from '../../shared/field.ts'
import type { HexScan, TextRange } from '../../shared/hex.ts'
import { roleColour } from './colours.ts'

export interface Run {
  start: number
  text: string
  className: string
}

/** Where some bytes stand in the typed text. A span that reaches past the bytes read so far takes the rest of it. */
export function rangeOf(text: string, { ranges }: HexScan, { offset, length }: Span): TextRange {
  return {
    start: ranges[offset]?.start ?? ranges.at(-1)?.end ?? 0,
    end: ranges[offset + length - 1]?.end ?? text.length,
  }
}

/** Cuts typed hex into coloured runs. Each character keeps its place, so that the runs can lie under the caret. */
export function hexRuns(text: string, scan: HexScan, fields: Field[], hidden: TextRange[]): Run[] {
  let shown = ''
  for (const { start, end } of hidden)
    shown += text.slice(shown.length, start) + text.slice(start, end).replace(/\S/g, '*')
  shown += text.slice(shown.length)

  const marks = fields
    .filter(({ length }) => length > 0)
    .map((field) => ({
      ...rangeOf(text, scan, field),
      className: field.warning ? 'text-error' : roleColour(field.role),
    }))
  if (scan.error && !scan.error.unfinished)
    marks.push({ ...scan.error, className: 'rounded-xs bg-error text-on-accent' })

  const runs: Run[] = []
  let position = 0
  const add = (end: number, className: string) => {
    if (end > position) runs.push({ start: position, text: shown.slice(position, end), className })
    position = Math.max(position, end)
  }
  for (const { start, end, className } of marks) {
    add(start, '')
    add(end, className)
  }
  add(text.length, '')
  return runs
}
