import { CardscopeError } from '../shared/errors.ts'
import { type ReaderId, readerKey } from '../shared/readers.ts'
import { windDown } from './wind-down.ts'

/** At most one long job for each reader, which can be asked to stop between two commands. */
export class StoppableJobs {
  readonly #activity: string
  readonly #reason: CardscopeError
  readonly #jobs = new Map<string, { controller: AbortController; done: Promise<unknown> }>()

  /** `activity` completes "The reader is already…". A job that is stopped gets `reason` from its signal. */
  constructor(activity: string, reason: CardscopeError) {
    this.#activity = activity
    this.#reason = reason
  }

  async run<T>(reader: ReaderId, start: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const key = readerKey(reader)
    if (this.#jobs.has(key)) throw new CardscopeError('reader-attached', `${reader.name} is already ${this.#activity}.`)
    const controller = new AbortController()
    const done = start(controller.signal)
    this.#jobs.set(key, { controller, done })
    return done.finally(() => this.#jobs.delete(key))
  }

  /** False if the reader has no job, or it has been asked already. */
  stop(reader: ReaderId): boolean {
    const controller = this.#jobs.get(readerKey(reader))?.controller
    if (!controller || controller.signal.aborted) return false
    controller.abort(this.#reason)
    return true
  }

  async stopAll(): Promise<void> {
    const jobs = [...this.#jobs.values()]
    for (const { controller } of jobs) controller.abort(this.#reason)
    await windDown(jobs.map(({ done }) => done))
  }
}
