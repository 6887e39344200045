import { decodeCommand, decodeResponse } from '../../apdu/decode.ts'
import { contextOf } from '../../apdu/exchange.ts'
import { decodeAtr } from '../../atr/decode.ts'
import { decodeControlCommand, decodeControlReply, operationIn } from '../../control/describe.ts'
import type { Field, Span } from '../../field.ts'
import { fieldLines } from '../../field-text.ts'
import { fromHex, spaced } from '../../hex.ts'
import type { LogEntry } from '../../log.ts'
import { maskFields, withoutSecretTags } from '../../mask.ts'
import { duration } from '../../text.ts'
import { escaped } from './html-page.ts'
import { type Line, OUTCOME_LABELS } from './line.ts'

function sectionsOf(entry: LogEntry, reveal: boolean): [name: string, fields: Field[]][] {
  if (entry.kind === 'event') return entry.atr ? [['ATR', decodeAtr(fromHex(entry.atr)).fields]] : []
  const [command, response] = [fromHex(entry.command), fromHex(entry.response ?? '')]
  const operation = operationIn(entry)
  const [asked, answered] =
    entry.kind === 'apdu' && !entry.control
      ? [decodeCommand(command, entry), decodeResponse(response, contextOf(entry))]
      : [decodeControlCommand(operation, command), decodeControlReply(operation, response)]
  const shown = (fields: Field[], secrets: Span[] = []) =>
    reveal && !entry.redacted ? fields : maskFields(withoutSecretTags(fields, secrets), secrets)
  return [
    ['Command', shown(asked.fields, entry.commandSecrets)],
    ['Response', entry.response ? shown(answered.fields, entry.responseSecrets) : []],
  ]
}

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
