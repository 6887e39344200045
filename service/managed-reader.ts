import { Emitter } from '../shared/emitter.ts'
import { CardscopeError } from '../shared/errors.ts'
import type { CardInfo, ReaderEvent, ReaderId, ReaderInfo, SlotInfo } from '../shared/readers.ts'
import type { Log } from './log.ts'
import type { ReaderLink } from './module.ts'
import { Session } from './session.ts'

export type Task<T> = (session: Session) => Promise<T>

/** A reader reserved for one user, such as a script. */
export interface Attachment {
  run<T>(task: Task<T>): Promise<T>
  /** Fires when the attachment ends: by `detach`, or because the reader or its module went away. */
  readonly signal: AbortSignal
  /** `staysConnected` is for a user who goes on by hand: PC/SC powers down a card that nobody is connected to. */
  detach(staysConnected?: boolean): Promise<void>
}

export interface ReaderContext {
  log: Log
  announce(event: ReaderEvent): void
  chosenModel?(reader: ReaderId): string | undefined
  changed(): void
}

/** pcscd looks at a reader every 400 ms, so it knows of a removal within this time. */
const DEPARTURE_WAIT_MS = 1000
const GOODBYE_WAIT_MS = 500

const CARD_REMOVED = new CardscopeError(
  'card-removed',
  'The card was removed.',
  'A command under way may or may not have run; it was not sent again.',
)
const CANCELLED = new CardscopeError(
  'cancelled',
  'Stopped waiting for the reader.',
  'The card may still run the command. PC/SC then resets it, so its selection and any PIN are lost.',
)

/** Numbers insertions across all readers and modules, so that none is ever taken for an earlier one. */
let insertions = 0

/** One reader's state, its queue and its attachment. */
export class ManagedReader {
  readonly #id: ReaderId
  readonly #context: ReaderContext
  readonly #session: Session
  readonly #departed = new Emitter<CardscopeError>()
  #slot: SlotInfo
  #card: CardInfo | null = null
  #queue: Promise<unknown> = Promise.resolve()
  #waiting = 0
  /** Aborted to stop the task under way and those in the queue now. */
  #round = new AbortController()
  /** What the task under way was queued under. */
  #running?: { signals: AbortSignal[]; removals: number }
  #removals = 0
  #attachment?: { owner: string; controller: AbortController }
  #gone?: CardscopeError

  constructor(id: ReaderId, link: ReaderLink, context: ReaderContext) {
    this.#id = id
    this.#context = context
    this.#slot = { name: id.name, card: null }
    this.#session = new Session(link, {
      id,
      log: context.log,
      whyStop: (withCard) => this.#whyStop(withCard),
      atr: () => this.#card?.atr ?? null,
      departure: () => this.#departure(),
      chosenModel: () => context.chosenModel?.(id),
      changed: context.changed,
    })
  }

  get info(): ReaderInfo {
    const { options, protocol, notes } = this.#session
    const connection = options ? { share: options.share, protocol } : null
    const attachedBy = this.#attachment?.owner ?? null
    return { ...this.#slot, ...this.#id, card: this.#card, connection, attachedBy, table: notes.table }
  }

  /** Takes the module's latest word on this reader. */
  update(slot: SlotInfo): void {
    const isSameCard = slot.card?.insertion === this.#slot.card?.insertion
    this.#slot = slot
    if (this.#card && !isSameCard) this.#removeCard(CARD_REMOVED)
    if (!slot.card) return
    this.#card = { insertion: this.#card?.insertion ?? ++insertions, atr: slot.card.atr }
    if (!isSameCard) this.#context.announce({ event: 'card-inserted', ...this.#id, atr: slot.card.atr })
  }

  async run<T>(task: Task<T>): Promise<T> {
    this.#requireFree()
    return this.#enqueue(task)
  }

  attach(owner: string): Attachment {
    this.#requireFree()
    const controller = new AbortController()
    const { signal } = controller
    this.#attachment = { owner, controller }
    this.#context.changed()
    return {
      signal,
      run: (task) => this.#enqueue(task, signal),
      detach: async (staysConnected = false) => {
        if (signal.aborted) return
        controller.abort(new CardscopeError('detached', `${this.#id.name} is no longer attached.`))
        // The next user must not inherit an exclusive connection.
        const released = this.#append(async () => staysConnected || this.#session.disconnect())
        this.#attachment = undefined
        this.#context.changed()
        await released
      },
    }
  }

  /** Fails the task under way and those behind it. */
  cancel(): void {
    if (this.#waiting === 0) return
    this.#stopTasks(CANCELLED)
    this.#session.abort(CANCELLED)
  }

  /** Lets go of the card politely, unless the reader hangs: pcscd resets a card whose client just vanishes. */
  async release(): Promise<void> {
    this.#stopTasks(CANCELLED)
    let timer: NodeJS.Timeout | undefined
    const patience = new Promise((resolve) => {
      timer = setTimeout(resolve, GOODBYE_WAIT_MS)
    })
    await Promise.race([this.#append(() => this.#session.disconnect()), patience])
    clearTimeout(timer)
  }

  /** The reader has gone for good. */
  remove(reason: CardscopeError): void {
    this.#gone = reason
    this.#stopTasks(reason)
    this.#session.abort(reason)
    this.#attachment?.controller.abort(reason)
    if (this.#card) this.#removeCard(reason)
  }

  #removeCard(reason: CardscopeError): void {
    this.#card = null
    this.#removals++
    // A direct connection is to the reader, and stays.
    if (this.#session.options?.share !== 'direct') {
      this.#session.lose(reason)
      void this.#append(() => this.#session.release())
    }
    this.#departed.emit(reason)
    this.#context.announce({ event: 'card-removed', ...this.#id, atr: null })
  }

  #departure(): Promise<CardscopeError | undefined> {
    if (this.#gone || !this.#session.options) return Promise.resolve(this.#gone ?? CARD_REMOVED)
    if (this.#session.options.share === 'direct') return Promise.resolve(undefined)
    return new Promise((resolve) => {
      const finish = (reason?: CardscopeError) => {
        clearTimeout(timer)
        unsubscribe()
        resolve(reason)
      }
      const timer = setTimeout(finish, DEPARTURE_WAIT_MS)
      const unsubscribe = this.#departed.subscribe(finish)
    })
  }

  #requireFree(): void {
    if (!this.#attachment) return
    const message = `${this.#id.name} is reserved by ${this.#attachment.owner}.`
    throw new CardscopeError('reader-attached', message, 'Wait until that has finished, or cancel it.')
  }

  #stopTasks(reason: CardscopeError): void {
    this.#round.abort(reason)
    this.#round = new AbortController()
  }

  /** What was queued for one card must not reach the next, so a task is bound to the card that is there now. */
  #enqueue<T>(task: Task<T>, ...signals: AbortSignal[]): Promise<T> {
    const terms = { signals: [...signals, this.#round.signal], removals: this.#removals }
    return this.#append(async () => {
      for (const signal of terms.signals) signal.throwIfAborted()
      this.#running = terms
      return task(this.#session)
    })
  }

  #whyStop(withCard: boolean): CardscopeError | undefined {
    const stopped = this.#running?.signals.find(({ aborted }) => aborted)
    if (stopped) return stopped.reason
    return withCard && this.#running?.removals !== this.#removals ? CARD_REMOVED : undefined
  }

  #append<T>(step: () => Promise<T>): Promise<T> {
    this.#waiting++
    const result = this.#queue.then(step).finally(() => this.#waiting--)
    this.#queue = result.catch(() => {})
    return result
  }
}
