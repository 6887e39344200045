import { isPostponed } from '../apdu/chaining.ts'
import { Conversation, type Exchange } from '../apdu/conversation.ts'
import { withSecrecy } from '../apdu/secrecy.ts'
import { storageFamily } from '../atr/storage-cards.ts'
import { MODELS } from '../control/catalogue.ts'
import { describeControl, findOperation, operationIn } from '../control/describe.ts'
import { ReaderNotes } from '../control/notes.ts'
import type { Span } from '../field.ts'
import { fromHex, MASK } from '../hex.ts'
import type { LogEntry } from '../log.ts'
import { maskedSpans, maskHex, mergeSpans } from '../mask.ts'
import type { ReaderId } from '../readers.ts'
import type { Trace, TraceExchange } from './types.ts'

// A LogEntry has no null, so a time or a duration that the file does not tell is 0.
// A time that `isDate` turns down is an offset from the trace's own start.

export { isDate } from './recording-time.ts'

export const TRACE_MODULE = 'trace'

/** Stands for an offset of 0, which would read as unknown. */
const AT_THE_START = Number.EPSILON

/** As "+12.345" seconds, or empty if the time is unknown. For a time that is no date. */
export const offsetText = (time: number): string => (time > 0 ? `+${(time / 1000).toFixed(3)}` : '')

export const knownDuration = (entry: LogEntry): number | null => (entry.kind !== 'event' && entry.duration) || null

/** What is known of one reader and its card. */
interface Place {
  id: ReaderId
  notes: ReaderNotes
  conversation: Conversation
}

/** The spans that the file masks together with the others, in order and not overlapping. */
function withMasked(hex: string, found: readonly Span[] = [], told: readonly Span[] = []): Span[] {
  return mergeSpans([...maskedSpans(hex), ...found, ...told])
}

function describe(record: TraceExchange, { notes, conversation }: Place): Exchange {
  const command = fromHex(record.command)
  const reply = record.response === null ? null : fromHex(record.response)
  if (record.kind === 'apdu') {
    const exchange = conversation.describe(command, reply)
    if (!record.table && (!notes.isOwn(command) || isPostponed(reply))) return exchange
  }
  const { meaning } = record
  // A later release may have recorded a model that this one does not know.
  const table = record.table && MODELS.some(({ id }) => id === record.table?.model) ? record.table : notes.table
  // Part 10's calls are told apart by their control codes, so only their names say which they were.
  const control = { table, operation: meaning?.split(':')[0] }
  const named = operationIn({ command: '', response: null, meaning: '', control })
  const exchange = describeControl(table, named ?? findOperation(table, command), command, reply)
  return meaning ? { ...exchange, meaning } : exchange
}

function described(record: TraceExchange, place: Place): Exchange {
  const exchange = describe(record, place)
  const isRedacted = record.command.includes(MASK) || record.response?.includes(MASK)
  if (!isRedacted && !record.commandSecrets && !record.responseSecrets) return exchange
  const secrets = withMasked(record.command, exchange.commandSecrets, record.commandSecrets)
  // The meaning may repeat bytes that only the file knows to be secret.
  const knowsMore = maskHex(exchange.command, secrets) !== maskHex(exchange.command, exchange.commandSecrets)
  return {
    ...(knowsMore ? withSecrecy(exchange, { bytes: fromHex(record.command), secrets }) : exchange),
    commandSecrets: secrets,
    responseSecrets: withMasked(record.response ?? '', exchange.responseSecrets, record.responseSecrets),
    ...(isRedacted && { redacted: true }),
  }
}

/** The trace as the live log would have held it, with the same meanings and the same secrets. */
export function* entriesOf({ records }: Trace): Generator<LogEntry> {
  const places = new Map<string, Place>()
  let id = 0
  for (const record of records) {
    const name = record.reader
    const place = places.get(name) ?? {
      id: { module: TRACE_MODULE, name },
      notes: new ReaderNotes(() => ({ name })),
      conversation: new Conversation(),
    }
    places.set(name, place)
    id++
    const time = record.time === 0 ? AT_THE_START : (record.time ?? 0)
    if (record.kind === 'event') {
      if (record.atr) place.conversation = new Conversation(storageFamily(fromHex(record.atr)))
      yield { id, kind: 'event', time, reader: place.id, meaning: record.meaning, atr: record.atr }
    } else {
      const { kind, duration, problem } = record
      const entry = { id, kind, time, reader: place.id, duration: duration ?? 0, ...described(record, place) }
      yield problem ? { ...entry, problem } : entry
    }
  }
}
