import {
  accessSync,
  closeSync,
  constants,
  fsyncSync,
  ftruncateSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import type { Dispose } from '../../shared/emitter.ts'
import { CardscopeError, type Problem, tried } from '../../shared/errors.ts'
import type { Protocol } from '../../shared/link.ts'
import type { LogEntry } from '../../shared/log.ts'
import { type ReaderId, readerKey } from '../../shared/readers.ts'
import { count } from '../../shared/text.ts'
import { RECORDING_END, recordingHeader, recordingLines } from '../../shared/trace/recording-write.ts'
import { causeOf } from '../file-errors.ts'
import type { ReaderManager } from '../manager.ts'

/** Even a masked recording tells much about a card. */
export const RECORDING_MODE = 0o600

interface RecorderOptions {
  reveal: boolean
  /** Starts with all that the log holds. Otherwise it starts with the cards that are there now. */
  withEarlier?: boolean
  /** Ends the file after its start, and records nothing more. */
  isSnapshot?: boolean
  /** Hears once that the file can take no more. The recorder has stopped by then. */
  onFailure?(problem: Problem): void
}

/** Appends each entry of the log to a file before the program goes on, so that a crash loses nothing. */
export class Recorder {
  readonly path: string
  /** How many have been written. */
  entries = 0
  readonly #manager: ReaderManager
  readonly #options: RecorderOptions
  /** The readers whose present card's protocol need not be looked for again. */
  readonly #settled = new Set<string>()
  #file?: number
  /** The bytes of whole entries. */
  #size = 0
  #previous?: ReaderId
  #unsubscribe?: Dispose

  /** Replaces the file, and starts. Throws if it cannot, and an old file is then as it was. */
  constructor(manager: ReaderManager, path: string, options: RecorderOptions) {
    this.path = path
    this.#manager = manager
    this.#options = options
    let draft: string | undefined
    try {
      // A device or a pipe is written to, and a link keeps leading to the file.
      const old = tried(() => statSync(path)).value?.isFile() ? realpathSync(path) : undefined
      if (old) accessSync(old, constants.W_OK)
      draft = old && join(dirname(old), `.cardscope-${process.pid}-${Date.now()}.tmp`)
      const file = openSync(draft ?? path, draft ? 'wx' : 'w', RECORDING_MODE)
      this.#file = file
      this.#append(recordingHeader(options.reveal))
      this.#writeStart()
      if (options.isSnapshot) this.#append(RECORDING_END)
      if (old && draft) {
        fsyncSync(file)
        renameSync(draft, old)
      }
    } catch (error) {
      const leftOver = this.#file === undefined ? undefined : draft
      this.#close()
      if (leftOver) tried(() => rmSync(leftOver))
      throw new CardscopeError('bad-file', `${path} could not be written: ${causeOf(error)}.`)
    }
    if (options.isSnapshot) this.#close()
    else this.#follow()
  }

  #follow(): void {
    this.#unsubscribe = this.#manager.log.added.subscribe((entry) => {
      this.#guarded(() => this.#write(entry, this.#newProtocol(entry)))
    })
  }

  /** Marks the recording as finished. Does nothing a second time. */
  stop(): void {
    this.#guarded(() => this.#append(RECORDING_END))
    this.#close()
  }

  #writeStart(): void {
    const known = new Set<string>()
    for (const entry of this.#options.withEarlier ? this.#manager.log.entries : []) {
      this.#write(entry)
      if (entry.kind === 'event' && entry.atr) known.add(readerKey(entry.reader))
    }
    for (const { module, name, card } of this.#manager.readers()) {
      const reader = { module, name }
      if (!card || known.has(readerKey(reader))) continue
      this.#write({ id: 0, kind: 'event', time: Date.now(), reader, meaning: 'Card present', atr: card.atr })
    }
  }

  /** The log does not hold the protocol, so it is looked up at a card's first command. */
  #newProtocol({ kind, reader }: LogEntry): Protocol | undefined {
    const key = readerKey(reader)
    if (kind === 'event') this.#settled.delete(key)
    if (kind !== 'apdu' || this.#settled.has(key)) return undefined
    this.#settled.add(key)
    return tried(() => this.#manager.reader(reader)).value?.connection?.protocol ?? undefined
  }

  #write(entry: LogEntry, protocol?: Protocol): void {
    this.#append(recordingLines(entry, this.#options.reveal, this.#previous, protocol))
    this.#previous = entry.reader
    this.entries++
  }

  /** The text is ASCII, so its characters count as bytes. */
  #append(text: string): void {
    for (let done = 0; done < text.length; ) done += writeSync(this.#file as number, text.slice(done))
    this.#size += text.length
  }

  /** A failure must not reach the exchange that is being logged. */
  #guarded(write: () => void): void {
    const file = this.#file
    if (file === undefined) return
    try {
      write()
    } catch (error) {
      tried(() => ftruncateSync(file, this.#size))
      this.#close()
      this.#options.onFailure?.({
        code: 'bad-file',
        message: `Recording to ${this.path} has stopped: ${causeOf(error)}.`,
        advice: `The file holds the first ${count(this.entries, 'entry', 'entries')}, and can be opened.`,
      })
    }
  }

  #close(): void {
    const file = this.#file
    this.#file = undefined
    this.#unsubscribe?.()
    if (file !== undefined) tried(() => closeSync(file))
  }
}
