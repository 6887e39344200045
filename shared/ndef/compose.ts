import { CardscopeError } from '../errors.ts'
import { parseHex } from '../hex.ts'
import { textMessage, uriMessage } from './encode.ts'
import { INSIDE, parseNdef, readPayload } from './parse.ts'
import { kindOf } from './record.ts'

export const MESSAGE_KINDS = { text: 'Text', uri: 'URI', hex: 'NDEF in hex' } as const
export type MessageKind = keyof typeof MESSAGE_KINDS

/** The message for what a user has typed. Throws if there is none. */
export function composeMessage(kind: MessageKind, typed: string): Uint8Array {
  if (typed.trim() === '') throw new CardscopeError('bad-request', 'The message is empty.')
  if (kind !== 'hex') return kind === 'text' ? textMessage(typed) : uriMessage(typed.trim())
  const bytes = parseHex(typed)
  const { records, warnings } = parseNdef(bytes)
  // Bytes go out as written, so a payload is held against them only in the two kinds that can also be typed.
  const excused = records
    .filter((record) => !Object.hasOwn(MESSAGE_KINDS, kindOf(record) ?? ''))
    .map((record) => readPayload(record).problem)
  const fault = warnings.find((warning) => !warning.startsWith(INSIDE) && !excused.includes(warning))
  if (fault) throw new CardscopeError('bad-request', `The bytes are not an NDEF message. ${fault}`)
  return bytes
}
