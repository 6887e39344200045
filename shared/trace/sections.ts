import { decodeCommand, decodeResponse } from '../apdu/decode.ts'
import { contextOf } from '../apdu/exchange.ts'
import { decodeAtr } from '../atr/decode.ts'
import { decodeControlCommand, decodeControlReply, operationIn } from '../control/describe.ts'
import type { Field, Span } from '../field.ts'
import { fromHex } from '../hex.ts'
import type { LogEntry } from '../log.ts'
import { maskFields, withoutSecretTags } from '../mask.ts'

/** The fields of an entry's ATR, or of its command and its response, as they may be shown. */
export function sectionsOf(entry: LogEntry, reveal: boolean): [name: string, fields: Field[]][] {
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
