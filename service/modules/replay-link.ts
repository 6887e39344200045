import {
  FEATURE,
  type Features,
  GET_FEATURES,
  GET_PIN_PROPERTIES,
  GET_PROPERTIES,
  LIST_FEATURES,
  parseFeatures,
} from '../../shared/control/part10.ts'
import { MODIFY_PIN, VERIFY_PIN } from '../../shared/control/pin-pad.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { fromHex, MASK, toHex } from '../../shared/hex.ts'
import { maskedSpans } from '../../shared/mask.ts'
import type { ConnectOptions, ResetKind } from '../../shared/readers.ts'
import type { Replayed, ReplayedCard } from '../../shared/trace/replay/card.ts'
import { Breather } from '../breather.ts'
import type { LinkState, ReaderLink, ReplyMarks } from '../module.ts'
import { controlCode } from './pcsc/constants.ts'

const FEATURE_CALLS = [
  [FEATURE.properties, GET_PROPERTIES],
  [FEATURE.pinProperties, GET_PIN_PROPERTIES],
  [FEATURE.verifyPin, VERIFY_PIN],
  [FEATURE.modifyPin, MODIFY_PIN],
] as const

const noAttributes = () => new CardscopeError('unsupported', "A recording holds none of the reader's attributes.")

/** Plays the part of PC/SC in front of a recorded card. */
export class ReplayLink implements ReaderLink {
  readonly #card: ReplayedCard
  readonly #marks = new WeakMap<Uint8Array, ReplyMarks>()
  #atr: string | null
  /** As the client was last told them. */
  #features: Features = new Map()
  readonly #breather = new Breather()

  constructor(card: ReplayedCard) {
    this.#card = card
    this.#atr = card.atr
  }

  async connect({ share, protocol }: ConnectOptions): Promise<LinkState> {
    const atr = this.#atr ? fromHex(this.#atr) : null
    if (share === 'direct') return { protocol: null, atr }
    if (!atr) throw new CardscopeError('no-card', 'This reader was recorded without a card.')
    const { protocols } = this.#card
    if (protocol === 'any') return { protocol: protocols[0], atr }
    if (protocols.includes(protocol)) return { protocol, atr }
    const advice = `Choose ${protocols[0]}, or allow any protocol.`
    throw new CardscopeError('protocol-mismatch', `The recorded card does not offer ${protocol}.`, advice)
  }

  async reset(_kind: ResetKind, options: ConnectOptions): Promise<LinkState> {
    await this.#letOthersRun()
    this.#atr = this.#card.reset()
    return this.connect(options)
  }

  async disconnect(): Promise<void> {}

  async transmit(command: Uint8Array): Promise<Uint8Array> {
    await this.#letOthersRun()
    return this.#reply(this.#card.transmit(toHex(command)))
  }

  marksOf(reply: Uint8Array): ReplyMarks | undefined {
    return this.#marks.get(reply)
  }

  recordedAids(): string[] {
    return this.#card.selectedAids()
  }

  controlCode(number: number): number {
    return controlCode('linux', number)
  }

  async control(code: number, command: Uint8Array): Promise<Uint8Array> {
    await this.#letOthersRun()
    const isListing = code === this.controlCode(LIST_FEATURES)
    const call = isListing ? GET_FEATURES : FEATURE_CALLS.find(([tag]) => this.#features.get(tag) === code)?.[1]
    const reply = this.#reply(this.#card.control(toHex(command), call?.title))
    if (isListing) this.#features = parseFeatures(reply)
    return reply
  }

  async getAttribute(): Promise<Uint8Array> {
    throw noAttributes()
  }

  async setAttribute(): Promise<void> {
    throw noAttributes()
  }

  // Nobody else can reach a recording, and no call waits for anything.
  async beginTransaction(): Promise<void> {}

  async endTransaction(): Promise<void> {}

  abort(): void {}

  #reply({ response, commandSecrets, responseSecrets }: Replayed): Uint8Array {
    const reply = fromHex(response)
    if (response.includes(MASK) || commandSecrets.length + responseSecrets.length > 0) {
      this.#marks.set(reply, { withheld: maskedSpans(response), commandSecrets, responseSecrets })
    }
    return reply
  }

  async #letOthersRun(): Promise<void> {
    if (this.#breather.isDue) await this.#breather.breathe()
  }
}
