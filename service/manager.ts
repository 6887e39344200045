import { Emitter } from '../shared/emitter.ts'
import { CardscopeError } from '../shared/errors.ts'
import type { CardInfo, ModuleInfo, ModuleStatus, ReaderEvent, ReaderId, ReaderInfo } from '../shared/readers.ts'
import { Log } from './log.ts'
import { type Attachment, ManagedReader, type ReaderContext, type Task } from './managed-reader.ts'
import type { ModuleSnapshot, ReaderModule } from './module.ts'

interface Registration {
  module: ReaderModule
  status: ModuleStatus
  readers: Map<string, ManagedReader>
  /** Lets `register` return. */
  started(): void
}

const EVENT_NAMES: Record<ReaderEvent['event'], string> = {
  'reader-added': 'Reader added',
  'reader-removed': 'Reader removed',
  'card-inserted': 'Card inserted',
  'card-removed': 'Card removed',
}

/** Merges the readers of all modules, and gives each one queue. */
export class ReaderManager {
  readonly log = new Log()
  /** Readers and cards as they come and go, starting with those that a module finds when it is registered. */
  readonly events = new Emitter<ReaderEvent>()
  /** Fires whenever `modules()` or `readers()` may answer differently. */
  readonly changed = new Emitter<void>()
  /** Tells which model the user has named for a reader, in place of the one that it is recognised as. */
  chosenModel: (reader: ReaderId) => string | undefined = () => undefined
  readonly #registrations = new Map<string, Registration>()
  readonly #context: ReaderContext = {
    log: this.log,
    chosenModel: (reader) => this.chosenModel(reader),
    changed: () => this.changed.emit(),
    announce: (event) => {
      this.log.addEvent({ module: event.module, name: event.name }, EVENT_NAMES[event.event], event.atr)
      this.events.emit(event)
    },
  }

  /** Starts a module, and gives its status once it has looked for readers. An unavailable module keeps trying. */
  async register(module: ReaderModule): Promise<ModuleStatus> {
    if (this.#registrations.has(module.name)) {
      throw new CardscopeError('bad-request', `A module named "${module.name}" is already registered.`)
    }
    const registration: Registration = { module, status: { state: 'starting' }, readers: new Map(), started: () => {} }
    this.#registrations.set(module.name, registration)
    await new Promise<void>((resolve) => {
      registration.started = resolve
      this.changed.emit()
      module.start((snapshot) => this.#apply(registration, snapshot))
    })
    return registration.status
  }

  /** Stops a module, and detaches and removes its readers. */
  async unregister(name: string): Promise<void> {
    const registration = this.#registrations.get(name)
    if (!registration) return
    await Promise.all([...registration.readers.values()].map((reader) => reader.release()))
    registration.module.stop()
    const problem = { code: 'detached', message: `The module "${name}" was stopped.` } as const
    this.#apply(registration, { status: { state: 'unavailable', problem }, slots: [] })
    this.#registrations.delete(name)
    this.changed.emit()
  }

  async close(): Promise<void> {
    await Promise.all([...this.#registrations.keys()].map((name) => this.unregister(name)))
  }

  modules(): ModuleInfo[] {
    return [...this.#registrations].map(([name, { status }]) => ({ name, ...status }))
  }

  readers(): ReaderInfo[] {
    return [...this.#registrations.values()].flatMap(({ readers }) => [...readers.values()].map(({ info }) => info))
  }

  reader(id: ReaderId): ReaderInfo {
    return this.#find(id).info
  }

  /** The card in the reader, which must be the one that the user saw, if they saw one. */
  cardSeen(id: ReaderId, insertion: number | null): CardInfo | null {
    const { card } = this.reader(id)
    if (insertion === null || insertion === card?.insertion) return card
    throw new CardscopeError('card-removed', 'The card was removed or changed.', 'Nothing was sent.')
  }

  /** Runs a task when the reader's earlier ones have finished. Fails if someone has attached the reader. */
  async run<T>(id: ReaderId, task: Task<T>): Promise<T> {
    return this.#find(id).run(task)
  }

  /** Reserves a reader. `owner` is shown to those who find it taken. */
  attach(id: ReaderId, owner: string): Attachment {
    return this.#find(id).attach(owner)
  }

  cancel(id: ReaderId): void {
    this.#find(id).cancel()
  }

  #find({ module, name }: ReaderId): ManagedReader {
    const registration = this.#registrations.get(module)
    const reader = registration?.readers.get(name)
    if (!reader) throw whyMissing(name, registration?.status)
    return reader
  }

  #apply(registration: Registration, { status, slots }: ModuleSnapshot): void {
    const { module, readers } = registration
    registration.status = status
    for (const [name, reader] of readers) {
      if (slots.some((slot) => slot.name === name)) continue
      readers.delete(name)
      reader.remove(whyMissing(name, status))
      this.#context.announce({ event: 'reader-removed', module: module.name, name, atr: null })
    }
    for (const slot of slots) {
      const id = { module: module.name, name: slot.name }
      let reader = readers.get(slot.name)
      if (!reader) {
        reader = new ManagedReader(id, module.link(slot.name), this.#context)
        readers.set(slot.name, reader)
        this.#context.announce({ event: 'reader-added', ...id, atr: null })
      }
      reader.update(slot)
    }
    registration.started()
    this.changed.emit()
  }
}

function whyMissing(name: string, status?: ModuleStatus): CardscopeError {
  if (status?.state === 'unavailable' && status.problem) return CardscopeError.from(status.problem)
  return new CardscopeError('no-reader', `The reader "${name}" is not connected.`, 'Plug it in again.')
}
