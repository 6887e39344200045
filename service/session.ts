import {
  type ChainingOptions,
  isPostponed,
  requireStatus,
  transmitChained,
  transmitToReader,
} from '../shared/apdu/chaining.ts'
import { checkCommand } from '../shared/apdu/command.ts'
import { Conversation, describeJoined, type Exchange } from '../shared/apdu/conversation.ts'
import { mayGoOn, type RunCommand, wireRun } from '../shared/apdu/run.ts'
import { type Secrecy, withSecrecy, withWithheld } from '../shared/apdu/secrecy.ts'
import { storageFamily } from '../shared/atr/storage-cards.ts'
import { ReaderNotes } from '../shared/control/notes.ts'
import { CardscopeError, hasCode, toProblem } from '../shared/errors.ts'
import { fromHex, hexNumber, toHex } from '../shared/hex.ts'
import type { Channel, Protocol } from '../shared/link.ts'
import type { ExchangeEntry, SendResult } from '../shared/log.ts'
import { type ConnectOptions, DEFAULT_CONNECTION, type ReaderId, type ResetKind } from '../shared/readers.ts'
import type { Log } from './log.ts'
import type { LinkState, OnReply, ReaderLink } from './module.ts'
import type { Platform } from './modules/pcsc/constants.ts'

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

type Describe = (reply: Uint8Array | null) => Exchange

interface Connection {
  options: ConnectOptions
  protocol: Protocol | null
  atr: Uint8Array | null
  conversation: Conversation
}

/** Times one exchange, in milliseconds. */
interface Clock {
  time: number
  started: number
  duration?: number
}

/** With a `duration`, for an exchange that has just ended. */
const startClock = (duration?: number): Clock => ({
  time: Date.now() - Math.round(duration ?? 0),
  started: performance.now(),
  duration,
})

function stopClock(clock: Clock): void {
  clock.duration ??= performance.now() - clock.started
}

const resultOf = (command: Uint8Array, response: Uint8Array, wire: ExchangeEntry[]): SendResult => ({
  ...describeJoined(command, response, wire),
  wire,
})

const MAY_HAVE_RUN = 'The command may or may not have run; it was not sent again.'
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
  #connection?: Connection
  /** Why there is no connection. */
  #loss = NOT_CONNECTED
  /** The link still has a handle, even if the connection is lost. */
  #open = false
  #inTransaction = false
  #secrecy?: Secrecy

  constructor(link: ReaderLink, owner: SessionOwner) {
    this.#link = link
    this.#owner = owner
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
  transmit(command: Uint8Array): Promise<Uint8Array> {
    return this.#transmit(command, [])
  }

  /** Sends an APDU and, unless raw, all the exchanges that it takes to finish it. */
  async send(command: Uint8Array, options: SendOptions = {}): Promise<SendResult> {
    checkCommand(command, options.raw ?? false)
    this.#cardConnection()
    return this.transaction(() => this.#finish(command, options, []))
  }

  /**
   * As `send`, for the first command and for as many after it as cross to the driver with it. None follows a reply
   * that is not the expected one.
   */
  async sendRun(commands: readonly RunCommand[], onResult: (result: SendResult) => void): Promise<void> {
    const { protocol, conversation } = this.#cardConnection()
    const run = wireRun(commands, protocol, (bytes) => this.notes.isOwn(bytes))
    let index = 0
    const current = () => commands[index] as RunCommand
    if (!this.#link.transmitRun || run.length < 2)
      return onResult(await this.send(current().bytes, { raw: current().raw }))

    const describe: Describe = (reply) => conversation.describe((run[index] as RunCommand).bytes, reply)
    let clock = startClock()
    let unfinished: Uint8Array | undefined
    const onReply: OnReply = (reply, duration) => {
      if (mayGoOn(run[index] as RunCommand, reply)) {
        const entry = this.#log('apdu', startClock(duration), describe(reply))
        onResult(resultOf(current().bytes, reply, [entry]))
        index++
        clock = startClock()
      } else [unfinished, clock] = [reply, startClock(duration)]
    }
    await this.transaction(async () => {
      const sent = this.#link.transmitRun?.(run, onReply)
      const hasFailed = await sent?.then(() => false).catch(() => true)
      if (!unfinished && !(hasFailed && index < run.length)) return this.#attempt(async () => sent)
      // What is left of this command goes the usual way: into the log with its failure, or on to its GET RESPONSE.
      const wire: ExchangeEntry[] = []
      const outcome = async () => unfinished ?? ((await sent) as never)
      const reply = await this.#record('apdu', outcome, describe, wire, clock)
      onResult(await this.#finish(current().bytes, { raw: current().raw }, wire, reply))
    })
  }

  /** Masks more of what `task` sends and receives than its bytes alone would show to be secret. */
  async withSecrecy<T>(secrecy: Secrecy, task: () => Promise<T>): Promise<T> {
    this.#secrecy = secrecy
    return task().finally(() => {
      this.#secrecy = undefined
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
    const wire: ExchangeEntry[] = []
    await this.#record('control', () => this.#link.control(code, command, leastTimeoutMs), describe, wire)
    return wire[0] as ExchangeEntry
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

  /** `first` is the reply to the first exchange, where that has been made already. */
  async #finish(
    command: Uint8Array,
    { raw, ...chaining }: SendOptions,
    wire: ExchangeEntry[],
    first?: Uint8Array,
  ): Promise<SendResult> {
    const replies = first ? [first] : []
    const channel: Channel = {
      protocol: this.protocol,
      transmit: async (bytes) => replies.pop() ?? this.#transmit(bytes, wire),
    }
    const isOwn = this.notes.isOwn(command)
    const response = await (raw
      ? channel.transmit(command)
      : isOwn
        ? transmitToReader(channel, command)
        : transmitChained(channel, command, chaining))
    const own = isOwn && !isPostponed(response) ? this.notes.describe(command, response) : undefined
    const result = { ...resultOf(command, response, wire), ...own, response: toHex(response) }
    return this.#secrecy ? withSecrecy(result, this.#secrecy) : result
  }

  async #transmit(command: Uint8Array, wire: ExchangeEntry[]): Promise<Uint8Array> {
    const { conversation } = this.#cardConnection()
    const describe: Describe = (reply) => {
      const exchange = conversation.describe(command, reply)
      return this.notes.isOwn(command) && !isPostponed(reply) ? this.notes.describe(command, reply) : exchange
    }
    return this.#record('apdu', () => this.#link.transmit(command), describe, wire)
  }

  async #record(
    kind: ExchangeEntry['kind'],
    operation: () => Promise<Uint8Array>,
    describe: Describe,
    wire: ExchangeEntry[],
    clock = startClock(),
  ): Promise<Uint8Array> {
    let reply: Uint8Array | null = null
    let failure: Pick<ExchangeEntry, 'problem'> = {}
    try {
      return await this.#attempt(async () => {
        reply = await operation().finally(() => stopClock(clock))
        if (kind === 'apdu' && reply.length === 0) requireStatus(reply)
        return reply
      }, kind)
    } catch (thrown) {
      const error = hasCode(thrown, 'no-service', 'no-reader')
        ? new CardscopeError(thrown.code, thrown.message, MAY_HAVE_RUN)
        : thrown
      failure = { problem: toProblem(error) }
      throw error
    } finally {
      const exchange = { ...describe(reply), ...failure }
      const withheld = reply ? this.#link.withheld?.(reply) : undefined
      wire.push(this.#log(kind, clock, withheld?.length ? withWithheld(exchange, withheld) : exchange))
    }
  }

  #log(kind: ExchangeEntry['kind'], { time, duration = 0 }: Clock, exchange: Exchange): ExchangeEntry {
    const { id: reader, log } = this.#owner
    const shown = this.#secrecy ? withSecrecy(exchange, this.#secrecy) : exchange
    return log.addExchange({ kind, time, reader, duration: Math.round(duration * 1000) / 1000, ...shown })
  }
}
