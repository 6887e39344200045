import type { Exchange } from '../shared/apdu/conversation.ts'
import { Emitter } from '../shared/emitter.ts'
import { type EventEntry, type ExchangeEntry, LogBuffer, type LogEntry, sizeOf } from '../shared/log.ts'
import type { ReaderId } from '../shared/readers.ts'

/** A page is small enough for the UI to take in within a frame or two. */
const PAGE_ENTRIES = 2000
const PAGE_BYTES = 500_000

/** Every exchange and event of every reader, in the order in which they ended. */
export class Log {
  readonly added = new Emitter<LogEntry>()
  /** False where nobody will read the log back, so that a long run does not fill the memory. */
  keepsEntries = true
  #buffer = new LogBuffer()
  #lastId = 0

  addExchange(exchange: Omit<ExchangeEntry, 'id'>): ExchangeEntry {
    return this.adopt({ ...exchange }, exchange.kind, exchange.reader, exchange.time, exchange.duration)
  }

  /** The same with no copy, which counts in a long run: `exchange` itself becomes the entry. */
  adopt(
    exchange: Exchange,
    kind: ExchangeEntry['kind'],
    reader: ReaderId,
    time: number,
    duration: number,
  ): ExchangeEntry {
    const entry = exchange as ExchangeEntry
    entry.id = ++this.#lastId
    entry.kind = kind
    entry.time = time
    entry.reader = reader
    entry.duration = duration
    return this.#add(entry)
  }

  addEvent(reader: ReaderId, meaning: string, atr: string | null): EventEntry {
    return this.#add({ id: ++this.#lastId, kind: 'event', time: Date.now(), reader, meaning, atr })
  }

  /** All that it still holds, oldest first. */
  get entries(): readonly LogEntry[] {
    return this.#buffer.entries
  }

  read(after: number): { entries: LogEntry[]; more: boolean } {
    const all = this.#buffer.entries
    const start = Math.max(0, after + 1 - (all[0]?.id ?? 0))
    const entries: LogEntry[] = []
    let bytes = 0
    for (const entry of all.slice(start, start + PAGE_ENTRIES)) {
      entries.push(entry)
      bytes += sizeOf(entry)
      if (bytes > PAGE_BYTES) break
    }
    return { entries, more: start + entries.length < all.length }
  }

  clear(): void {
    this.#buffer = new LogBuffer()
  }

  #add<Entry extends LogEntry>(entry: Entry): Entry {
    if (this.keepsEntries) this.#buffer.add(entry)
    this.added.emit(entry)
    return entry
  }
}
