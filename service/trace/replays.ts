import type { Input } from '../../shared/contract.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { MAX_LOG_ENTRIES } from '../../shared/log.ts'
import { grouped } from '../../shared/text.ts'
import { EXPORT_FORMATS } from '../../shared/trace/export/index.ts'
import { readRecording } from '../../shared/trace/recording.ts'
import type { Trace, TraceRecord } from '../../shared/trace/types.ts'
import type { ReaderManager } from '../manager.ts'
import { replayModuleOf } from '../modules/replay.ts'

/** Turns the live log, or a log that the page has opened, into readers. */
export class Replays {
  readonly #manager: ReaderManager
  /** Only the newest, so that a page which goes away halfway leaves little behind. */
  #upload?: { id: string; records: TraceRecord[] }

  constructor(manager: ReaderManager) {
    this.#manager = manager
  }

  receive({ upload, offset, records }: Input<'replay.send'>): void {
    if (offset === 0) this.#upload = { id: upload, records: [] }
    const received = this.#received(upload, offset)
    if (offset + records.length > MAX_LOG_ENTRIES) {
      const message = `The app replays at most ${grouped(MAX_LOG_ENTRIES)} lines.`
      throw new CardscopeError('bad-request', message, 'Give the file to --replay.')
    }
    for (const record of records) received.push(record as TraceRecord)
  }

  addReceived({ upload, size, title }: Input<'replay.add'>): Promise<string[]> {
    const records = this.#received(upload, size)
    this.#upload = undefined
    return this.#add({ format: title, hasDates: false, records, warnings: [] }, title)
  }

  addLog(): Promise<string[]> {
    // What a replay has answered is no card's word.
    const entries = this.#manager.log.entries.filter(({ reader }) => reader.module !== 'replay')
    // By way of a recording, so that it answers just as its saved file would. The text stays in memory.
    const text = [...EXPORT_FORMATS.recording.write(entries, { reveal: true })].join('')
    return this.#add(readRecording(text), 'this session')
  }

  async remove(name: string): Promise<void> {
    const module = await replayModuleOf(this.#manager)
    module.remove(name)
  }

  async #add(trace: Trace, title: string): Promise<string[]> {
    const module = await replayModuleOf(this.#manager)
    return module.add(trace, title)
  }

  #received(id: string, size: number): TraceRecord[] {
    if (this.#upload?.id === id && this.#upload.records.length === size) return this.#upload.records
    throw new CardscopeError('bad-request', 'A part of the log did not arrive.', 'Replay it again.')
  }
}
