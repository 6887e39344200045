import { CardscopeError } from '../../shared/errors.ts'
import type { CardInfo, ConnectOptions, ReaderId, ResetKind } from '../../shared/readers.ts'
import { type ReaderPort, withPort } from '../control/port.ts'
import type { Attachment } from '../managed-reader.ts'
import type { ReaderManager } from '../manager.ts'
import type { Session } from '../session.ts'

const CARD_CHANGED = new CardscopeError(
  'card-removed',
  'The card was removed or changed.',
  'A script goes on with another card only after "wait card".',
)

/** One reader for the length of a run. It keeps to one card, and holds it in a transaction from step to step. */
export class Station {
  readonly id: ReaderId
  readonly #manager: ReaderManager
  readonly #attachment: Attachment
  readonly #connection: ConnectOptions
  /** The card that the script is for. */
  #insertion?: number
  /** After the first connection there is no second: the card may have been reset, or be another one. */
  #hasConnected = false
  #held?: { session: Session; release(): Promise<unknown> }

  constructor(manager: ReaderManager, { module, name }: ReaderId, owner: string, connection: ConnectOptions) {
    this.id = { module, name }
    this.#manager = manager
    this.#connection = connection
    this.#insertion = this.card?.insertion
    this.#attachment = manager.attach(this.id, owner)
  }

  get card(): CardInfo | null {
    return this.#manager.reader(this.id).card
  }

  /** Fires when the reader goes away. */
  get signal(): AbortSignal {
    return this.#attachment.signal
  }

  /** The session, connected and in its transaction. */
  async hold(): Promise<Session> {
    return (
      this.#held?.session ??
      new Promise((resolve, reject) => {
        const task: Promise<unknown> = this.#attachment.run(async (session) => {
          await this.#connect(session)
          const kept = (done: (value?: unknown) => void) => {
            this.#held = { session, release: () => Promise.all([done(), task]) }
            resolve(session)
          }
          return session.transaction(() => new Promise(kept))
        })
        task.catch(reject)
      })
    )
  }

  /** Ends the transaction, so that other programs are not kept waiting for a person. */
  async letGo(): Promise<void> {
    const held = this.#held
    this.#held = undefined
    await held?.release()
  }

  /** For work with the reader itself. That needs no card, and must not reach one that has been swapped in. */
  withPort<T>(task: (port: ReaderPort) => Promise<T>): Promise<T> {
    const run = (session: Session) =>
      withPort(session, (port) => {
        port.guardCard = () => {
          if (this.card && !this.hasOwnCard()) throw CARD_CHANGED
        }
        return task(port)
      })
    return this.#held ? run(this.#held.session) : this.#attachment.run(run)
  }

  async reset(kind: ResetKind): Promise<Uint8Array | null> {
    await this.letGo()
    return this.#attachment.run(async (session) => {
      this.#requireSameCard()
      this.#hasConnected = true
      await session.reset(kind, this.#connection)
      return session.atr
    })
  }

  /** Takes the card that is there now as the script's card. */
  adoptCard(): void {
    const insertion = this.card?.insertion
    if (insertion !== this.#insertion) this.#hasConnected = false
    this.#insertion = insertion
  }

  hasOwnCard(): boolean {
    return this.card !== null && this.card.insertion === this.#insertion
  }

  async close(staysConnected?: boolean): Promise<void> {
    await this.letGo()
    await this.#attachment.detach(staysConnected)
  }

  #requireSameCard(): void {
    if (this.#insertion === undefined && !this.card) {
      throw new CardscopeError('no-card', `There is no card in "${this.id.name}".`, 'Insert one, or use "wait card".')
    }
    if (!this.hasOwnCard()) throw CARD_CHANGED
  }

  async #connect(session: Session): Promise<void> {
    this.#requireSameCard()
    if (!this.#hasConnected) await session.connect(this.#connection)
    this.#hasConnected = true
  }
}
