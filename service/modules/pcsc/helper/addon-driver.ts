import { CardscopeError } from '../../../../shared/errors.ts'
import { DISPOSITION, RECEIVE_BYTES } from '../constants.ts'
import type { CardState, Driver } from '../protocol.ts'
import { type Addon, type AddonReader, type Callback, fromAddon } from './addon.ts'

const noAttributes = () =>
  new CardscopeError('unsupported', 'The module "pcsclite" cannot reach attributes.', 'Use the module "system".')

/** One card handle on the `pcsclite` addon. */
export class AddonDriver implements Driver {
  readonly #addon: Addon
  /** Made once and kept: the addon's destructor crashes on a reader that was never watched. */
  #reader?: AddonReader
  #protocol = 0

  constructor(addon: Addon) {
    this.#addon = addon
  }

  connect(address: Uint8Array, share: number, protocols: number): Promise<CardState> {
    this.#reader ??= new this.#addon.CardReader(Buffer.from(address).toString())
    return this.#connect(share, protocols)
  }

  /** The addon has no reconnect; leaving with a reset and coming back does the same. */
  async reconnect(share: number, protocols: number, disposition: number): Promise<CardState> {
    await this.#call<void>((reader, done) => reader._disconnect(disposition, done))
    return this.#connect(share, protocols)
  }

  disconnect(): Promise<void> {
    return this.#call((reader, done) => reader._disconnect(DISPOSITION.leave, done))
  }

  async transmit(command: Uint8Array): Promise<Uint8Array> {
    const bytes = Buffer.from(command)
    return new Uint8Array(
      await this.#call<Buffer>((reader, done) => reader._transmit(bytes, RECEIVE_BYTES, this.#protocol, done)),
    )
  }

  async control(code: number, command: Uint8Array): Promise<Uint8Array> {
    // The addon reads its input from another thread without holding on to it; one buffer for both keeps it alive.
    const buffer = Buffer.concat([command], command.length + RECEIVE_BYTES)
    const output = buffer.subarray(command.length)
    const length = await this.#call<number>((reader, done) =>
      reader._control(buffer.subarray(0, command.length), code, output, done),
    )
    return new Uint8Array(output.subarray(0, length))
  }

  getAttribute(): never {
    throw noAttributes()
  }

  setAttribute(): never {
    throw noAttributes()
  }

  // The addon has no transactions. Only an exclusive connection keeps other programs out.
  beginTransaction(): void {}

  endTransaction(): void {}

  touch(): void {}

  async #connect(share: number, protocols: number): Promise<CardState> {
    this.#protocol = await this.#call<number>((reader, done) => reader._connect(share, protocols, done))
    return { protocol: this.#protocol, atr: null }
  }

  #call<T>(start: (reader: AddonReader, done: Callback<T>) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (!this.#reader) throw new CardscopeError('not-connected', 'There is no connection to the reader.')
      start(this.#reader, (error, value) => (error ? reject(fromAddon(error)) : resolve(value)))
    })
  }
}
