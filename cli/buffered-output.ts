import { once } from 'node:events'
import { setImmediate as nextTurn } from 'node:timers/promises'

const FULL_CHARACTERS = 64 * 1024
/** Too short for a person to notice. */
const HOLD_MS = 20

const stalled = () => [process.stdout, process.stderr].find((stream) => stream.writableNeedDrain)

/** Standard output for very many lines: a write for each would cost more than making them. */
export class BufferedOutput {
  #text = ''
  #timer?: NodeJS.Timeout

  /** The caller has made the line harmless. */
  write(line: string): void {
    this.#text += `${line}\n`
    if (this.#text.length >= FULL_CHARACTERS) this.flush()
    else this.#timer ??= setTimeout(() => this.flush(), HOLD_MS)
  }

  flush(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.#text) process.stdout.write(this.#text)
    this.#text = ''
  }

  /** Whoever reads the output or the messages is slower than we are, and the lines pile up in memory. */
  get isBehind(): boolean {
    return stalled() !== undefined
  }

  /** Also lets signals and other events in. A `signal` ends the wait. */
  async caughtUp(signal?: AbortSignal): Promise<void> {
    const stream = stalled()
    // If the stream has failed, its own listener ends the program.
    await (stream && !signal?.aborted ? once(stream, 'drain', { signal }).catch(() => {}) : nextTurn())
  }
}
