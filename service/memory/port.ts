import { requireStatus, transmitChained } from '../../shared/apdu/chaining.ts'
import type { Response } from '../../shared/apdu/response.ts'
import { concat } from '../../shared/bytes.ts'
import type { TagSupport } from '../../shared/control/model.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import type { Progress } from '../../shared/memory/reports.ts'
import { Breather } from '../breather.ts'
import type { Session } from '../session.ts'
import { Radio } from './radio.ts'

export interface JobOptions {
  /** Stops the job between two commands, so that it can still say how far it came. */
  signal?: AbortSignal
  onProgress?(progress: Progress): void
  /** Lets a tag's own commands take a way through the reader that its manual does not confirm. */
  withUnverified?: boolean
}

export const OK = 0x9000

/** A reader answers these to a command that it lacks, and 63 00 or 69 82 to one that the tag refused. */
export const isUnknownCommand = (sw: number): boolean => [0x6700, 0x6800, 0x6a81, 0x6b00, 0x6d00, 0x6e00].includes(sw)

export const swapped = (): CardscopeError =>
  new CardscopeError('card-removed', 'Another card has taken the place of the first.', 'Put the first one back.')

export const fellSilent = (): CardscopeError =>
  new CardscopeError('card-removed', 'The card no longer answers.', 'Hold it still on the reader.')

/** The way to one tag, by the commands of PC/SC part 3. */
export class TagPort {
  readonly session: Session
  readonly support: TagSupport
  readonly radio: Radio
  /** What the user should know of this reader or tag. */
  readonly notes = new Set<string>()
  /** Null if the reader does not tell. */
  uid: string | null = null
  readonly #options: JobOptions
  readonly #breather = new Breather()

  constructor(session: Session, options: JobOptions) {
    this.session = session
    this.support = session.notes.recognised.model.tags ?? {}
    this.radio = new Radio(this, options.withUnverified ?? false)
    this.#options = options
  }

  /** Reports progress, and throws if the job is to stop. */
  checkpoint(progress: Progress): void {
    this.#options.onProgress?.(progress)
    this.#options.signal?.throwIfAborted()
  }

  async send(...parts: ArrayLike<number>[]): Promise<Response> {
    if (this.#breather.isDue) await this.#breather.breathe()
    return requireStatus(await transmitChained(this.session, concat(...parts)))
  }

  async askUid(): Promise<string | null> {
    const { data, sw } = await this.send([0xff, 0xca, 0, 0, 0])
    return sw === OK && data.length > 0 ? toHex(data) : null
  }

  /** PC/SC may not notice that one tag has quickly taken the place of another. */
  async requireSameTag(): Promise<void> {
    const uid = await this.askUid()
    if (uid === this.uid) return
    throw uid ? swapped() : fellSilent()
  }

  /** A MIFARE tag that has refused anything stays silent until it is selected again. */
  async reselect(): Promise<void> {
    await this.radio.close()
    await this.session.reset('warm')
    await this.requireSameTag()
  }

  /** Gives nothing if refused. */
  async readBinary(address: number, length: number): Promise<Uint8Array | undefined> {
    const { data, sw } = await this.send([0xff, 0xb0, 0, address, length])
    return sw === OK && data.length > 0 ? data : undefined
  }

  async updateBinary(address: number, data: Uint8Array): Promise<boolean> {
    return (await this.send([0xff, 0xd6, 0, address, data.length], data)).sw === OK
  }
}
