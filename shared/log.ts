import type { Exchange } from './apdu/conversation.ts'
import type { Problem } from './errors.ts'
import type { ReaderId } from './readers.ts'

interface Stamp {
  /** Rises by one with each entry. */
  id: number
  /** When it began, in milliseconds since 1970. */
  time: number
  reader: ReaderId
}

/** Bytes that crossed the wire: to the card, or to the reader itself. */
export interface ExchangeEntry extends Stamp, Exchange {
  kind: 'apdu' | 'control'
  /** In milliseconds. */
  duration: number
  problem?: Problem
}

/** A card or a reader came or went, or a card was reset. */
export interface EventEntry extends Stamp {
  kind: 'event'
  meaning: string
  atr: string | null
}

export type LogEntry = ExchangeEntry | EventEntry

/** The outcome of sending one APDU: the joined response, and each real exchange behind it. */
export interface SendResult extends Exchange {
  response: string
  wire: ExchangeEntry[]
}

export const MAX_LOG_ENTRIES = 200_000
const MAX_LOG_BYTES = 64 * 1024 * 1024

/** The newest entries, within both limits. The service and the screen each keep one. */
export class LogBuffer<Entry extends LogEntry = LogEntry> {
  entries: Entry[] = []
  /** How many older entries had to go. */
  dropped = 0
  #bytes = 0

  add(entry: Entry): void {
    this.entries.push(entry)
    this.#bytes += sizeOf(entry)
    if (this.entries.length <= MAX_LOG_ENTRIES && this.#bytes <= MAX_LOG_BYTES) return
    // A tenth at a time, so that a full log does not copy itself for each entry.
    const excess = Math.ceil(this.entries.length / 10)
    for (const old of this.entries.slice(0, excess)) this.#bytes -= sizeOf(old)
    this.entries = this.entries.slice(excess)
    this.dropped += excess
  }
}

/** The bytes that crossed the wire. */
export const sizeOf = (entry: LogEntry): number =>
  entry.kind === 'event' ? 0 : (entry.command.length + (entry.response?.length ?? 0)) / 2
