import type { Response } from '../../shared/apdu/response.ts'
import { concat, equal, littleEndian, startsWith } from '../../shared/bytes.ts'
import type { PassThrough, TagSupport } from '../../shared/control/model.ts'
import { simpleEntries } from '../../shared/tlv/simple.ts'
import type { Session } from '../session.ts'

export type Technology = 'mifare' | 'felica'

interface Host {
  readonly session: Session
  readonly support: TagSupport
  send(...parts: ArrayLike<number>[]): Promise<Response>
}

const SESSION = { manage: 0, exchange: 1, protocol: 2 }
const OBJECT = { start: 0x81, end: 0x82, protocol: 0x8f, transceive: 0x95, reply: 0x97, status: 0xc0 }
const ISO_14443_A_LAYER_3 = [0x00, 0x03]
/** Without a timer the reader waits 302 µs, and a tag takes several milliseconds to write. */
const TIMER = [0x5f, 0x46, 4, ...littleEndian(100_000, 4)]

/** Passes a tag's own commands through the reader, each model in its way. */
export class Radio {
  readonly #host: Host
  readonly #withUnverified: boolean
  /** Of a transparent session. */
  #state: 'closed' | 'open' | 'refused' = 'closed'

  constructor(host: Host, withUnverified: boolean) {
    this.#host = host
    this.#withUnverified = withUnverified
  }

  /** While a transparent session lasts, the reader's own READ and UPDATE BINARY may select the tag anew. */
  get isInSession(): boolean {
    return this.#state === 'open'
  }

  /** Whether this reader can pass commands to such a tag. */
  async reaches(technology: Technology): Promise<boolean> {
    return (await this.#way(technology)) !== undefined
  }

  /** Gives nothing if the tag is silent, refuses, or cannot be reached. */
  async exchange(technology: Technology, frame: Uint8Array): Promise<Uint8Array | undefined> {
    const way = await this.#way(technology)
    if (!way) return undefined
    if (way === 'session') {
      return (await this.#session(SESSION.exchange, concat(TIMER, [OBJECT.transceive, frame.length], frame)))?.get(
        OBJECT.reply,
      )
    }
    // InDataExchange would take MIFARE's GET_VERSION, 60, for an authentication.
    const head = way === 'direct' ? [] : technology === 'felica' ? [0xd4, 0x40, 0x01] : [0xd4, 0x42]
    const { data, sw } = await this.#host.send([0xff, 0, 0, 0, head.length + frame.length], head, frame)
    if (sw !== 0x9000) return undefined
    if (way === 'direct') return data
    return startsWith(data, [0xd5, (head[1] ?? 0) + 1, 0]) ? data.subarray(3) : undefined
  }

  async close(): Promise<void> {
    if (!this.isInSession) return
    this.#state = 'closed'
    await this.#session(SESSION.manage, Uint8Array.of(OBJECT.end, 0))
  }

  async #way(technology: Technology): Promise<PassThrough | undefined> {
    const { passThrough, confirmedFor = technology } = this.#host.support
    if (passThrough) return confirmedFor === technology || this.#withUnverified ? passThrough : undefined
    if (this.#state === 'closed') await this.#open(technology)
    if (this.isInSession) return 'session'
    // Every ACS reader takes FeliCa's frames so. Other makers give the same instruction other meanings.
    const isAcs = technology === 'felica' && /\bACS\b/.test(this.#host.session.notes.name)
    return isAcs || this.#withUnverified ? 'direct' : undefined
  }

  async #open(technology: Technology): Promise<void> {
    this.#state = (await this.#session(SESSION.manage, Uint8Array.of(OBJECT.start, 0))) ? 'open' : 'refused'
    if (this.isInSession && technology === 'mifare') {
      await this.#session(SESSION.protocol, Uint8Array.of(OBJECT.protocol, 2, ...ISO_14443_A_LAYER_3))
    }
  }

  /** PC/SC part 3's transparent session. Gives the reply's objects, or nothing if any of ours failed. */
  async #session(action: number, objects: Uint8Array): Promise<Map<number, Uint8Array> | undefined> {
    const { data, sw } = await this.#host.send([0xff, 0xc2, 0, action, objects.length], objects)
    const found = new Map(simpleEntries(data).map(({ tag, value }) => [tag, value]))
    const status = found.get(OBJECT.status)
    return sw === 0x9000 && status && equal(status.subarray(1), [0x90, 0]) ? found : undefined
  }
}
