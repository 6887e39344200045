import { DISPOSITION } from '../constants.ts'
import { PcscError } from '../errors.ts'
import type { CardState, Driver } from '../protocol.ts'
import type { PcscApi } from './api.ts'

/** What a transmit needs. It holds in every thread of the process. */
export interface CardHandle {
  card: bigint
  protocol: number
}

/** One card handle on the system's library. Each connection has a new context, so none outlives a service restart. */
export class SystemDriver implements Driver {
  readonly #api: PcscApi
  #context = 0n
  #card = 0n
  #protocol = 0

  constructor(api: PcscApi) {
    this.#api = api
  }

  get handle(): CardHandle {
    return { card: this.#card, protocol: this.#protocol || this.#api.abi.rawProtocol }
  }

  connect(address: Uint8Array, share: number, protocols: number): CardState {
    this.#context = this.#api.establishContext()
    try {
      const { card, protocol } = this.#api.connect(this.#context, address, share, protocols)
      this.#card = card
      return this.#adopt(protocol)
    } catch (error) {
      unlessRefused(() => this.#api.releaseContext(this.#context))
      throw error
    }
  }

  reconnect(share: number, protocols: number, disposition: number): CardState {
    return this.#adopt(this.#api.reconnect(this.#card, share, protocols, disposition))
  }

  disconnect(): void {
    try {
      this.#api.disconnect(this.#card, DISPOSITION.leave)
    } finally {
      unlessRefused(() => this.#api.releaseContext(this.#context))
    }
  }

  transmit(command: Uint8Array): Uint8Array {
    const { card, protocol } = this.handle
    return this.#api.transmit(card, protocol, command)
  }

  control(code: number, command: Uint8Array): Uint8Array {
    return this.#api.control(this.#card, code, command)
  }

  getAttribute(id: number): Uint8Array {
    return this.#api.getAttribute(this.#card, id)
  }

  setAttribute(id: number, value: Uint8Array): void {
    this.#api.setAttribute(this.#card, id, value)
  }

  beginTransaction(): void {
    this.#api.beginTransaction(this.#card)
  }

  endTransaction(): void {
    this.#api.endTransaction(this.#card, DISPOSITION.leave)
  }

  touch(): void {
    this.#api.status(this.#card)
  }

  #adopt(protocol: number): CardState {
    this.#protocol = protocol
    // A direct connection may have no card to ask.
    const atr = unlessRefused(() => this.#api.status(this.#card))
    return { protocol, atr: atr?.length ? atr : null }
  }
}

function unlessRefused<T>(call: () => T): T | undefined {
  try {
    return call()
  } catch (error) {
    if (error instanceof PcscError) return undefined
    throw error
  }
}
