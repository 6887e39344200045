import { realpathSync } from 'node:fs'
import { basename, resolve } from 'node:path'
import type { Input } from '../../shared/contract.ts'
import { CardscopeError, tried } from '../../shared/errors.ts'
import type { RecordingState } from '../../shared/trace/requests.ts'
import type { ServiceContext } from '../context.ts'
import { Recorder } from './recorder.ts'

const realPath = (path: string) => tried(() => realpathSync.native(path)).value ?? path

/** The app's one recording, which belongs to the service so that it outlasts the page. */
export class Recordings {
  readonly #context: ServiceContext
  #current?: { recorder: Recorder; state: RecordingState }

  constructor(context: ServiceContext) {
    this.#context = context
  }

  get state(): RecordingState | null {
    return this.#current?.state ?? null
  }

  start({ path: given, reveal }: Input<'recording.start'>): void {
    if (this.state) {
      throw new CardscopeError('bad-request', `The log is being recorded to ${this.state.name}.`, 'Stop that first.')
    }
    const path = resolve(given)
    const recorder = new Recorder(this.#context.manager, path, {
      reveal,
      withEarlier: true,
      onFailure: (problem) => {
        this.#set(undefined)
        this.#context.notify(problem)
      },
    })
    this.#set({ recorder, state: { path, name: basename(path), reveal } })
  }

  stop(): void {
    this.#current?.recorder.stop()
    if (this.#current) this.#set(undefined)
  }

  /** Writes the log as it is now, and gives the number of its entries. */
  save({ path: given, reveal }: Input<'recording.save'>): number {
    const path = resolve(given)
    if (this.state && realPath(path) === realPath(this.state.path)) {
      throw new CardscopeError('bad-request', `The log is being recorded to ${path} already.`, 'Choose another name.')
    }
    return new Recorder(this.#context.manager, path, { reveal, withEarlier: true, isSnapshot: true }).entries
  }

  #set(current?: { recorder: Recorder; state: RecordingState }): void {
    this.#current = current
    this.#context.events.emit({ type: 'recording', recording: this.state })
  }
}
