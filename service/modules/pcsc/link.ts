import { setTimeout as sleep } from 'node:timers/promises'
import type { RunCommand } from '../../../shared/apdu/run.ts'
import { CardscopeError, hasCode, type Reply } from '../../../shared/errors.ts'
import type { ConnectOptions, ResetKind } from '../../../shared/readers.ts'
import type { LinkState, OnReply, ReaderLink } from '../../module.ts'
import { controlCode, DISPOSITION, type Platform, PROTOCOL, SHARE } from './constants.ts'
import { packRun, unpackReplies } from './packing.ts'
import type { Binding, Calls, CardState, Helper, StartHelper } from './protocol.ts'

export interface PcscOptions {
  binding: Binding
  platform: Platform
  startHelper: StartHelper
  /** How long a card or a reader may take over one command. */
  timeoutMs: number
}

/** Calls that involve no work by the card wait only on other programs. */
const HOUSEKEEPING_TIMEOUT_MS = 15_000
const BUSY_RETRY_DELAYS_MS = [50, 150, 300]
/** Windows resets a card that sits in a transaction for five seconds with no call. */
const KEEP_ALIVE_MS = 2000

const toLinkState = ({ protocol, atr }: CardState): LinkState => ({
  protocol: protocol === PROTOCOL['T=0'] ? 'T=0' : protocol === PROTOCOL['T=1'] ? 'T=1' : null,
  atr,
})

/**
 * Drives one reader through a helper process of its own.
 * A native call cannot be interrupted, but a process can be killed, and no other reader notices.
 */
export class PcscLink implements ReaderLink {
  readonly #address: Uint8Array
  readonly #options: PcscOptions
  #helper?: Helper
  /** Those who wait for a reply, in the order of their calls. */
  #waiting: { resolve(value: unknown): void; reject(error: unknown): void; timer: NodeJS.Timeout }[] = []
  /** For the run under way. */
  #onReply?: OnReply
  #keepAlive?: NodeJS.Timeout
  /** Why the last helper was stopped. */
  #stopped?: CardscopeError

  constructor(address: Uint8Array, options: PcscOptions) {
    this.#address = address
    this.#options = options
  }

  async connect(options: ConnectOptions): Promise<LinkState> {
    this.#helper ??= this.#startHelper()
    const share = SHARE[options.share]
    try {
      return await this.#connectWhenFree(share, this.#protocols(options))
    } catch (error) {
      // Some cards fail when they are offered both protocols.
      if (!hasCode(error, 'card-mute') || options.protocol !== 'any') throw error
      return this.#connectWhenFree(share, PROTOCOL['T=0']).catch(() => Promise.reject(error))
    }
  }

  async reset(kind: ResetKind, options: ConnectOptions): Promise<LinkState> {
    return toLinkState(await this.#call('reconnect', SHARE[options.share], this.#protocols(options), DISPOSITION[kind]))
  }

  disconnect(): Promise<void> {
    clearInterval(this.#keepAlive)
    return this.#call('disconnect')
  }

  transmit(command: Uint8Array): Promise<Uint8Array> {
    return this.#callWithin(this.#options.timeoutMs, 'transmit', command)
  }

  transmitRun(commands: readonly RunCommand[], onReply: OnReply): Promise<void> {
    this.#onReply = onReply
    return this.#callWithin(this.#options.timeoutMs, 'transmitRun', packRun(commands))
  }

  get platform(): Platform {
    return this.#options.platform
  }

  controlCode(number: number): number {
    return controlCode(this.#options.platform, number)
  }

  control(code: number, command: Uint8Array, leastTimeoutMs = 0): Promise<Uint8Array> {
    return this.#callWithin(Math.max(this.#options.timeoutMs, leastTimeoutMs), 'control', code, command)
  }

  getAttribute(id: number): Promise<Uint8Array> {
    return this.#call('getAttribute', id)
  }

  setAttribute(id: number, value: Uint8Array): Promise<void> {
    return this.#call('setAttribute', id, value)
  }

  async beginTransaction(): Promise<void> {
    await this.#call('beginTransaction')
    if (this.#options.platform !== 'win32') return
    this.#keepAlive = setInterval(() => {
      // The next real call meets the same failure, and reports it.
      if (this.#waiting.length === 0) this.#call('touch').catch(() => {})
    }, KEEP_ALIVE_MS)
  }

  endTransaction(): Promise<void> {
    clearInterval(this.#keepAlive)
    return this.#call('endTransaction')
  }

  abort(reason: CardscopeError): void {
    clearInterval(this.#keepAlive)
    this.#helper?.kill()
    this.#helper = undefined
    this.#stopped = reason
    for (const { reject } of this.#waiting.splice(0)) reject(reason)
  }

  #protocols({ share, protocol }: ConnectOptions): number {
    if (share !== 'direct') return PROTOCOL[protocol]
    // With no card, Windows and pcsc-lite want no protocol, and macOS refuses that.
    return this.#options.platform === 'darwin' ? PROTOCOL.any : 0
  }

  /** Other programs often hold a card for a moment just after it is inserted. */
  async #connectWhenFree(share: number, protocols: number): Promise<LinkState> {
    for (let attempt = 0; ; attempt++) {
      try {
        return toLinkState(await this.#call('connect', this.#address, share, protocols))
      } catch (error) {
        const delay = BUSY_RETRY_DELAYS_MS[attempt]
        if (!hasCode(error, 'in-use') || delay === undefined) throw error
        await sleep(delay)
      }
    }
  }

  #startHelper(): Helper {
    return this.#options.startHelper([this.#options.binding, 'drive'], {
      message: (message) => {
        if (ArrayBuffer.isView(message)) return this.#takeReplies(message)
        const reply = message as Reply
        const caller = this.#waiting.shift()
        if (reply.ok) return caller?.resolve(reply.value)
        const error = CardscopeError.from(reply.problem)
        caller?.reject(error)
        // The pcsclite addon keeps its dead context for good, so start afresh.
        if (error.code === 'no-service') this.abort(error)
      },
      exit: () => {
        const advice = 'The card may have run the command; it was not sent again. The next command starts a new helper.'
        this.abort(new CardscopeError('helper-stopped', 'The helper process for this reader stopped.', advice))
      },
    })
  }

  #takeReplies(packed: Uint8Array): void {
    // The time-out is for one command, not for the run.
    this.#waiting[0]?.timer.refresh()
    if (this.#onReply) unpackReplies(packed, this.#onReply)
  }

  #call<Method extends keyof Calls>(method: Method, ...args: Parameters<Calls[Method]>) {
    return this.#callWithin(Math.min(this.#options.timeoutMs, HOUSEKEEPING_TIMEOUT_MS), method, ...args)
  }

  async #callWithin<Method extends keyof Calls>(
    timeoutMs: number,
    method: Method,
    ...args: Parameters<Calls[Method]>
  ): Promise<Awaited<ReturnType<Calls[Method]>>> {
    const helper = this.#helper
    if (!helper) throw this.#stopped
    const isCardWork = method === 'transmit' || method === 'transmitRun' || method === 'control'
    const timer = setTimeout(() => this.abort(timedOut(timeoutMs, isCardWork)), timeoutMs)
    try {
      const value = await new Promise((resolve, reject) => {
        this.#waiting.push({ resolve, reject, timer })
        helper.send({ method, args })
      })
      return value as Awaited<ReturnType<Calls[Method]>>
    } finally {
      clearTimeout(timer)
    }
  }
}

function timedOut(timeoutMs: number, isCardWork: boolean): CardscopeError {
  const advice = isCardWork
    ? 'The card may still run the command. PC/SC then resets it, so its selection and any PIN are lost.'
    : 'Another program may be holding the card in a transaction, or the reader may hang.'
  return new CardscopeError('timeout', `The reader did not answer within ${timeoutMs / 1000} s.`, advice)
}
