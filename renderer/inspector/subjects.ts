import type { Exchange } from '../../shared/apdu/conversation.ts'
import { decodeCommand, decodeResponse } from '../../shared/apdu/decode.ts'
import { contextOf } from '../../shared/apdu/exchange.ts'
import { decodeAts } from '../../shared/atr/contactless.ts'
import { decodeAtr } from '../../shared/atr/decode.ts'
import { decodeControlCommand, decodeControlReply, operationIn } from '../../shared/control/describe.ts'
import type { Decoded, Span } from '../../shared/field.ts'
import { fromHex } from '../../shared/hex.ts'
import type { LogEntry } from '../../shared/log.ts'
import { secretSpans } from '../../shared/mask.ts'
import { duration } from '../../shared/text.ts'
import { knownDuration } from '../../shared/trace/entries.ts'
import type { Section, Subject } from './store.ts'

/** `secrets` are known from the conversation; without them, the decoder's own findings count. */
export function section(name: string, hex: string, decode: (bytes: Uint8Array) => Decoded, secrets?: Span[]): Section {
  const { fields } = decode(fromHex(hex))
  return { name, hex, fields, secrets: secrets ?? secretSpans(fields) }
}

export function cardSubject(title: string, note: string | undefined, atr: string | null, ats?: string | null): Subject {
  const sections = [atr && section('ATR', atr, decodeAtr), ats && section('ATS', ats, decodeAts)]
  return { title, note, sections: sections.filter((each) => typeof each === 'object' && each !== null) }
}

function decodersFor(exchange: Exchange, isApdu: boolean): Record<'command' | 'reply', (bytes: Uint8Array) => Decoded> {
  if (isApdu && !exchange.control) {
    const context = contextOf(exchange)
    return { command: (bytes) => decodeCommand(bytes, context), reply: (bytes) => decodeResponse(bytes, context) }
  }
  const operation = operationIn(exchange)
  return {
    command: (bytes) => decodeControlCommand(operation, bytes),
    reply: (bytes) => decodeControlReply(operation, bytes),
  }
}

export function exchangeSubject(exchange: Exchange, note: string, isApdu = true): Subject {
  const { command, response, commandSecrets = [], responseSecrets = [] } = exchange
  const decode = decodersFor(exchange, isApdu)
  const sections = command ? [section('Command', command, decode.command, commandSecrets)] : []
  if (response) sections.push(section('Response', response, decode.reply, responseSecrets))
  return {
    title: exchange.meaning,
    note,
    sections: sections.map((each) => ({ ...each, isRedacted: exchange.redacted })),
  }
}

export function entrySubject(entry: LogEntry): Subject {
  if (entry.kind === 'event') return cardSubject(entry.meaning, entry.reader.name, entry.atr)
  const took = knownDuration(entry)
  const note = [entry.reader.name, took && duration(took)].filter(Boolean).join(', ')
  return { ...exchangeSubject(entry, note, entry.kind === 'apdu'), problem: entry.problem }
}
