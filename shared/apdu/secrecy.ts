import type { Span } from '../field.ts'
import { fromHex, toHex } from '../hex.ts'
import { mergeSpans } from '../mask.ts'
import { parseCommand } from './command.ts'
import type { Exchange } from './conversation.ts'
import { instructionOf } from './instructions.ts'

/** Secrets that only the sender of a command knows of. */
export interface Secrecy {
  bytes: Uint8Array
  secrets?: Span[]
  isReplySecret?: boolean
}

const HEADER_BYTES = 5

/** Where the secrets lie in a command that went out for this one: itself, its form for T=0, or a GET RESPONSE. */
function spansIn(sent: string, { bytes, secrets = [] }: Secrecy): Span[] {
  const last = secrets.at(-1)
  const written = toHex(bytes)
  if (!last || sent.slice(0, 8) !== written.slice(0, 8)) return []
  if (sent.startsWith(written.slice(0, (last.offset + last.length) * 2))) return secrets
  const inHeader = secrets.filter(({ offset, length }) => offset + length < HEADER_BYTES)
  return [...inHeader, { offset: HEADER_BYTES - 1, length: sent.length / 2 - HEADER_BYTES + 1 }]
}

/** A meaning can repeat a command's bytes, or say what they stand for. */
function bareMeaning({ command, control }: Exchange, [first]: Span[]): string {
  if (control) return control.operation ?? 'Escape'
  return (first && first.offset > 1 && instructionOf(parseCommand(fromHex(command)))?.name) || 'Command'
}

const sizeOf = (spans: readonly Span[]) => spans.reduce((size, { length }) => size + length, 0)

export function withSecrecy<T extends Exchange>(exchange: T, secrecy: Secrecy): T {
  const { command, response, control, commandSecrets: known = [], responseSecrets = [] } = exchange
  const commandSecrets = mergeSpans([...known, ...spansIn(command, secrecy)])
  const dataBytes = (response?.length ?? 0) / 2 - (control ? 0 : 2)
  return {
    ...exchange,
    commandSecrets,
    responseSecrets: secrecy.isReplySecret && dataBytes > 0 ? [{ offset: 0, length: dataBytes }] : responseSecrets,
    meaning: sizeOf(commandSecrets) > sizeOf(known) ? bareMeaning(exchange, commandSecrets) : exchange.meaning,
  }
}

/** For a reply with zeros in place of bytes that are not known. */
export const withWithheld = <T extends Exchange>(exchange: T, spans: readonly Span[]): T => ({
  ...exchange,
  responseSecrets: mergeSpans([...(exchange.responseSecrets ?? []), ...spans]),
  redacted: true,
})
