import { type ChainingOptions, isPostponed, transmitChained, transmitToReader } from '../shared/apdu/chaining.ts'
import { checkCommand } from '../shared/apdu/command.ts'
import { Conversation, describeJoined } from '../shared/apdu/conversation.ts'
import { type RunCommand, wireRun } from '../shared/apdu/run.ts'
import { type Secrecy, withSecrecy } from '../shared/apdu/secrecy.ts'
import { storageFamily } from '../shared/atr/storage-cards.ts'
import { ReaderNotes } from '../shared/control/notes.ts'
import { CardscopeError, hasCode } from '../shared/errors.ts'
import { fromHex, hexNumber, toHex } from '../shared/hex.ts'
import type { Channel, Protocol } from '../shared/link.ts'
import type { ExchangeEntry, SendResult } from '../shared/log.ts'
import { type ConnectOptions, DEFAULT_CONNECTION, type ReaderId, type ResetKind } from '../shared/readers.ts'
import type { Log } from './log.ts'
import type { LinkState, ReaderLink } from './module.ts'
import type { Platform } from './modules/pcsc/constants.ts'
import { type Crossing, type Describe, Wire } from './wire.ts'

/** What a session needs from the reader that it belongs to. */
export interface SessionOwner {
  id: ReaderId
  log: Log
  /** Why the task under way must stop, if it must. `withCard` counts the card's removal too. */
  whyStop(withCard: boolean): CardscopeError | undefined
  /** The ATR that the module last reported. */
  atr(): string | null
  /** Waits a moment for news that the card or the reader has gone, and gives that as an error. */
  departure(): Promise<CardscopeError | undefined>
  /** The reader model that the user has named. */
  chosenModel?(): string | undefined
  changed(): void
}

export interface SendOptions extends ChainingOptions {
  /** Send exactly these bytes, once. */
  raw?: boolean
}

interface Connection {
  options: ConnectOptions
  protocol: Protocol | null
  atr: Uint8Array | null
  conversation: Conversation
}

const resultOf = (command: Uint8Array, response: Uint8Array, wire: ExchangeEntry[]): SendResult =>
  Object.assign(describeJoined(command, response, wire), { wire })

/** The same for a command that crossed as it was written and took no other, with no second look at its bytes. */
function resultOfOne(entry: ExchangeEntry): SendResult {
  const { command, response, meaning, selected, continues, partial, commandSecrets = [], responseSecrets = [] } = entry
  return {
    command,
    response: response ?? '',
    meaning,
    selected,
    continues,
    partial,
    commandSecrets,
    responseSecrets,
    wire: [entry],
  }
}

const NOT_CONNECTED = new CardscopeError('not-connected', 'There is no connection to the card.', 'Connect first.')

/** After any of these the handle is dead, or the card is not the one we knew. */
const endsConnection = (error: unknown): error is CardscopeError =>
  hasCode(
    error,
    'card-removed',
    'card-reset',
    'no-card',
    'no-reader',
    'no-service',
    'timeout',
    'cancelled',
    'helper-stopped',
  )

/**
 * The connection to one reader, recording all that crosses it.
 * It never reconnects by itself: what follows a reset or a removal could reach another card, or a locked one.
 */
export class Session implements Channel {
  readonly notes = new ReaderNotes(() => ({ name: this.#owner.id.name, chosen: this.#owner.chosenModel?.() }))
  readonly #link: ReaderLink
  readonly #owner: SessionOwner
  readonly #wire: Wire
  #connection?: Connection
  /** Why there is no connection. */
  #loss = NOT_CONNECTED
  /** The link still has a handle, even if the connection is lost. */
  #open = false
  #inTransaction = false

  constructor(link: ReaderLink, owner: SessionOwner) {
    this.#link = link
    this.#owner = owner
    this.#wire = new Wire(link, owner.id, owner.log, (operation, kind) => this.#attempt(operation, kind))
  }

  get protocol(): Protocol | null {
    return this.#connection?.protocol ?? null
  }

  get atr(): Uint8Array | null {
    return this.#connection?.atr ?? null
  }

  /** The ATR in hex as the module last saw it, connected or not. */
  get reportedAtr(): string | null {
    return this.#owner.atr()
  }

  /** The card is a recording that masks its secrets. */
  get isRedacted(): boolean {
    return this.#wire.hasWithheld
  }

  /** Only where the card is a recording. */
  get recordedAids(): string[] | undefined {
    return this.#link.recordedAids?.()
  }

  get platform(): Platform {
    return this.#link.platform ?? 'linux'
  }

  /** How the session is connected, if it is. */
  get options(): ConnectOptions | undefined {
    return this.#connection?.options
  }

  /** Does nothing if already connected this way. */
  async connect(options = DEFAULT_CONNECTION): Promise<void> {
    if (this.options?.share === options.share && this.options.protocol === options.protocol) return
    const withCard = options.share !== 'direct'
    this.#checkWanted(withCard)
    await this.disconnect()
    this.#checkWanted(withCard)
    const state = await this.#link.connect(options)
    this.#open = true
    // Connecting takes time, and the card that has answered may be a newer one than the task is for.
    if (this.#owner.whyStop(withCard)) await this.release()
    this.#checkWanted(withCard)
    this.#adopt(options, state)
  }

  async disconnect(): Promise<void> {
    this.lose(NOT_CONNECTED)
    await this.release()
  }

  /** A reset is also the moment to change protocol, so it takes the options to go on with. */
  async reset(kind: ResetKind, options = this.options ?? DEFAULT_CONNECTION): Promise<void> {
    if (options.share === 'direct') {
      throw new CardscopeError(
        'bad-request',
        'A direct connection cannot reset the card.',
        'Connect shared or exclusive.',
      )
    }
    if (this.options?.share !== options.share) await this.connect({ ...options, protocol: 'any' })
    try {
      const state = await this.#call(() => this.#link.reset(kind, options))
      this.#checkWanted(true)
      this.#adopt(options, state)
    } catch (error) {
      // The card may have been reset all the same, so nothing known about it still holds.
      await this.disconnect()
      throw error
    }
    this.#owner.log.addEvent(this.#owner.id, kind === 'warm' ? 'Warm reset' : 'Cold reset', this.atr && toHex(this.atr))
  }

  /** One exchange, exactly as given. */
  async transmit(command: Uint8Array): Promise<Uint8Array> {
    return (await this.#transmit(command)).reply
  }

  /** Sends an APDU and, unless raw, all the exchanges that it takes to finish it. */
  async send(command: Uint8Array, options: SendOptions = {}): Promise<SendResult> {
    checkCommand(command, options.raw ?? false)
    this.#cardConnection()
    return this.transaction(() => this.#finish(command, options))
  }

  /**
   * As `send`, for the first command and for as many after it as cross to the driver with it. None follows a reply
   * that is not the expected one.
   */
  async sendRun(commands: readonly RunCommand[], onResult: (result: SendResult) => void): Promise<void> {
    const { protocol, conversation } = this.#cardConnection()
    const transmitRun = this.#link.transmitRun?.bind(this.#link)
    const run = transmitRun ? wireRun(commands, protocol, (bytes) => this.notes.isOwn(bytes)) : []
    let index = 0
    const finish = (first?: Crossing) => {
      const { bytes, raw } = commands[index] as RunCommand
      return first ? this.#finish(bytes, { raw }, first) : this.send(bytes, { raw })
    }
    if (!transmitRun || run.length < 2) return onResult(await finish())
    await this.transaction(async () => {
      const unfinished = await this.#wire.crossAll(
        run,
        (onReply) => transmitRun(run, onReply),
        (command, reply) => conversation.describe(command, reply),
        ({ reply, entry }) => {
          const { bytes } = commands[index] as RunCommand
          onResult(bytes === run[index++]?.bytes ? resultOfOne(entry) : resultOf(bytes, reply, [entry]))
        },
      )
      if (unfinished) onResult(await finish(unfinished))
    })
  }

  /** Masks more of what `task` sends and receives than its bytes alone would show to be secret. */
  async withSecrecy<T>(secrecy: Secrecy, task: () => Promise<T>): Promise<T> {
    this.#wire.secrecy = secrecy
    return task().finally(() => {
      this.#wire.secrecy = undefined
    })
  }

  /** Keeps other programs away from the card while `task` runs. Do not wait for the user inside it. */
  async transaction<T>(task: () => Promise<T>): Promise<T> {
    if (this.#inTransaction) return task()
    await this.#call(() => this.#link.beginTransaction())
    this.#inTransaction = true
    try {
      return await task()
    } finally {
      this.#inTransaction = false
      // A failure here must not hide the task's result; the next call reports a lost card.
      if (this.#connection) await this.#attempt(() => this.#link.endTransaction()).catch(() => {})
    }
  }

  controlCode(number: number): number {
    return this.#link.controlCode(number)
  }

  async control(code: number, command: Uint8Array): Promise<Uint8Array> {
    const meaning = `Control ${hexNumber(code, 8)}`
    const describe = (reply: Uint8Array | null) => ({
      command: toHex(command),
      response: reply && toHex(reply),
      meaning,
    })
    return fromHex((await this.callControl(code, command, describe)).response ?? '')
  }

  /** A control call that the caller describes. Gives its line of the log. */
  async callControl(
    code: number,
    command: Uint8Array,
    describe: Describe,
    leastTimeoutMs?: number,
  ): Promise<ExchangeEntry> {
    this.#anyConnection()
    return (await this.#wire.cross('control', () => this.#link.control(code, command, leastTimeoutMs), describe)).entry
  }

  /** Throws if the card has left since the task was queued, which a direct connection would not notice. */
  requireSameCard(): void {
    this.#checkWanted(true)
  }

  getAttribute(id: number): Promise<Uint8Array> {
    return this.#call(() => this.#link.getAttribute(id), 'control')
  }

  setAttribute(id: number, value: Uint8Array): Promise<void> {
    return this.#call(() => this.#link.setAttribute(id, value))
  }

  /** Marks the connection as lost; calls fail with `reason` until the next `connect`. */
  lose(reason: CardscopeError): void {
    this.#loss = reason
    if (!this.#connection) return
    this.#connection = undefined
    this.#owner.changed()
  }

  /** Closes the handle of a lost connection. */
  async release(): Promise<void> {
    if (this.#connection || !this.#open) return
    this.#open = false
    // A handle whose card or service has gone fails to close, and is gone all the same.
    await this.#link.disconnect().catch(() => {})
  }

  /** Stops at once, even in the middle of a call. */
  abort(reason: CardscopeError): void {
    this.lose(reason)
    this.#open = false
    this.#link.abort(reason)
  }

  #adopt(options: ConnectOptions, { protocol, atr: given }: LinkState): void {
    const reported = this.#owner.atr()
    const atr = given ?? (reported ? fromHex(reported) : null)
    const storage = atr ? storageFamily(atr) : undefined
    this.#connection = { options, protocol, atr, conversation: new Conversation(storage) }
    this.#owner.changed()
  }

  #checkWanted(withCard: boolean): void {
    const reason = this.#owner.whyStop(withCard)
    if (reason) throw reason
  }

  #anyConnection(): Connection {
    this.#checkWanted(false)
    if (!this.#connection) throw this.#loss
    return this.#connection
  }

  #cardConnection(): Connection {
    const connection = this.#anyConnection()
    if (connection.options.share !== 'direct') return connection
    throw new CardscopeError('bad-request', 'A direct connection carries no APDUs.', 'Connect shared or exclusive.')
  }

  async #call<T>(operation: () => Promise<T>, kind?: ExchangeEntry['kind']): Promise<T> {
    this.#anyConnection()
    return this.#attempt(operation, kind)
  }

  async #attempt<T>(operation: () => Promise<T>, kind: ExchangeEntry['kind'] = 'apdu'): Promise<T> {
    try {
      return await operation()
    } catch (failure) {
      // A driver often reports a pulled card as a plain failure, a moment before the module sees it go.
      const mayBePulled = kind === 'apdu' && hasCode(failure, 'link-failed', 'no-status-word')
      const error = (mayBePulled && (await this.#owner.departure())) || failure
      if (hasCode(error, 'card-reset')) this.#owner.log.addEvent(this.#owner.id, 'Reset from outside', null)
      if (endsConnection(error)) {
        this.lose(error)
        await this.release()
      }
      throw error
    }
  }

  /** `first` is the first exchange, where that has been made already. */
  async #finish(command: Uint8Array, { raw, ...chaining }: SendOptions, first?: Crossing): Promise<SendResult> {
    const wire: ExchangeEntry[] = []
    const transmit = async (bytes: Uint8Array) => {
      const { reply, entry } = (wire.length === 0 && first) || (await this.#transmit(bytes))
      wire.push(entry)
      return reply
    }
    const channel: Channel = { protocol: this.protocol, transmit }
    const isOwn = this.notes.isOwn(command)
    const chained = () => (isOwn ? transmitToReader(channel, command) : transmitChained(channel, command, chaining))
    const response = await (raw ? transmit(command) : chained())
    const result = resultOf(command, response, wire)
    if (isOwn && !isPostponed(response)) Object.assign(result, this.notes.describe(command, response))
    return this.#wire.secrecy ? withSecrecy(result, this.#wire.secrecy) : result
  }

  async #transmit(command: Uint8Array): Promise<Crossing> {
    const { conversation } = this.#cardConnection()
    const describe: Describe = (reply) => {
      const exchange = conversation.describe(command, reply)
      return this.notes.isOwn(command) && !isPostponed(reply) ? this.notes.describe(command, reply) : exchange
    }
    return this.#wire.cross('apdu', () => this.#link.transmit(command), describe)
  }
}
