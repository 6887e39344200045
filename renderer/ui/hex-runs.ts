import type { Field, Span } from '../../shared/field.ts'
import type { HexScan, TextRange } from '../../shared/hex.ts'
import { roleColour } from './colours.ts'

export interface Run {
  start: number
  text: string
  className: string
}

const hide = (text: string) => text.replace(/\S/g, '*')

/** Cuts typed hex into coloured runs. Each character keeps its place, so that the runs can lie under the caret. */
export function hexRuns(text: string, scan: HexScan, fields: Field[], secrets: Span[]): Run[] {
  const { ranges, error } = scan
  // A span may reach past the bytes read so far, into half a byte or a mistake.
  const inText = ({ offset, length }: Span): TextRange => ({
    start: ranges[offset]?.start ?? ranges.at(-1)?.end ?? 0,
    end: ranges[offset + length - 1]?.end ?? text.length,
  })

  let shown = ''
  for (const { start, end } of secrets.map(inText))
    shown += text.slice(shown.length, start) + hide(text.slice(start, end))
  shown += text.slice(shown.length)

  const marks = fields
    .filter(({ length }) => length > 0)
    .map((field) => ({ ...inText(field), className: field.warning ? 'text-error' : roleColour(field.role) }))
  if (error && !error.unfinished) marks.push({ ...error, className: 'rounded-xs bg-error text-on-accent' })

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
