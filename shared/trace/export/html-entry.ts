import { fieldLines } from '../../field-text.ts'
import { spaced } from '../../hex.ts'
import type { LogEntry } from '../../log.ts'
import { duration } from '../../text.ts'
import { sectionsOf } from '../sections.ts'
import { escaped } from './html-page.ts'
import { type Line, OUTCOME_LABELS } from './line.ts'

export const fieldsHtml = (entry: LogEntry, reveal: boolean): string =>
  sectionsOf(entry, reveal)
    .filter(([, fields]) => fields.length > 0)
    .map(([name, fields]) => `<small>${name}</small><pre>${fieldLines(fields).map(escaped).join('\n')}</pre>`)
    .join('')

const small = (text: string) => (text ? `<small>${escaped(text)}</small>` : '')

const bytes = (lead: string, hex: string | null) =>
  hex === null ? '' : `<code><span class="muted">${lead}</span> ${escaped(spaced(hex)) || '(no data)'}</code>`

function resultHtml({ outcome, sw, result }: Line): string {
  if (!outcome) return ''
  return `<b class="${outcome}">${sw ? `${spaced(sw)} · ` : ''}${OUTCOME_LABELS[outcome]}</b>${small(result)}`
}

/** One row, which opens to show `fields` if there are any. */
export function entryHtml(number: number, entry: LogEntry, line: Line, reader: string, fields: string): string {
  const cells = [
    String(number),
    line.time.replace(/^.*T|Z$/g, '') + small(line.duration ? duration(line.duration) : ''),
    escaped(entry.meaning) + small(reader),
    bytes('ATR', line.atr) + bytes('&gt;', line.command) + bytes('&lt;', line.response),
    resultHtml(line),
  ]
  const row = cells.map((cell) => `<span>${cell}</span>`).join('')
  const attributes = `class="entry${entry.kind === 'event' ? ' event' : ''}" id="n${number}"`
  return fields
    ? `<details ${attributes}><summary class="row">${row}</summary><div class="fields">${fields}</div></details>\n`
    : `<div ${attributes}><div class="row">${row}</div></div>\n`
}
