import type { Exchange } from '../../shared/apdu/conversation.ts'
import { isContactless } from '../../shared/atr/contactless.ts'
import { isForCard } from '../../shared/control/carried-apdu.ts'
import { describeControl } from '../../shared/control/describe.ts'
import type { Model, Operation } from '../../shared/control/model.ts'
import {
  FEATURE,
  type Features,
  GET_FEATURES,
  GET_PIN_PROPERTIES,
  GET_PROPERTIES,
  LIST_FEATURES,
  parseFeatures,
  pinPropertyFacts,
  propertyFacts,
  usbIdIn,
} from '../../shared/control/part10.ts'
import type { Fact } from '../../shared/control/read-message.ts'
import { CardscopeError, hasCode } from '../../shared/errors.ts'
import { fromHex } from '../../shared/hex.ts'
import type { ExchangeEntry } from '../../shared/log.ts'
import type { ConnectOptions } from '../../shared/readers.ts'
import { grouped } from '../../shared/text.ts'
import type { Session } from '../session.ts'
import { escapeCure } from './cures.ts'

const DIRECT: ConnectOptions = { share: 'direct', protocol: 'any' }

/** The function numbers of an escape: Windows' and acsccid's, and libccid's. On Windows, 1 powers the card. */
const ESCAPE_FUNCTIONS = { win32: [3500], linux: [3500, 1], darwin: [3500, 1] }

const MOST_ESCAPE_BYTES = 65_535

/** An ACR122U with a SAM slot shows this ATR in place of any tag's, and runs T=0. */
const NO_SAM = '3B00'

/** The driver or the reader has turned a call down; the connection is intact. */
const wasTurnedDown = (error: unknown): error is CardscopeError => hasCode(error, 'unsupported', 'link-failed')

export const unlessTurnedDown = (error: unknown) => (wasTurnedDown(error) ? undefined : Promise.reject(error))

export const replyOf = ({ response }: Exchange): Uint8Array => fromHex(response ?? '')

/** The way to a reader itself, with or without a card. It uses the session's connection where there is one. */
export class ReaderPort {
  readonly session: Session
  /** Is called before anything goes to the card itself, and throws if it is not the one that is meant. */
  guardCard = (): void => {}
  /** The connection to leave behind. */
  #found?: ConnectOptions
  #features?: Features
  #properties?: Fact[]
  #forbidden?: CardscopeError

  constructor(session: Session) {
    this.session = session
    this.#found = session.options
  }

  /** Leaves the session as it was: on Windows a direct connection keeps every other program out. */
  async close(): Promise<void> {
    const { session } = this
    if (this.#found?.share === 'direct') await session.connect(this.#found).catch(() => session.disconnect())
    else if (session.options !== this.#found) await session.disconnect()
  }

  keepConnection(): void {
    this.#found = this.session.options
  }

  async reachReader(): Promise<void> {
    const { session } = this
    if (session.options) return
    await session.connect(DIRECT).catch((error) => {
      // On Windows a direct connection is exclusive, so any program that has the card open rules it out.
      if (session.platform !== 'win32' || !hasCode(error, 'in-use') || session.reportedAtr === null) throw error
      return session.connect()
    })
  }

  connectDirectly(): Promise<void> {
    return this.session.connect(DIRECT)
  }

  async reachCard(): Promise<void> {
    this.guardCard()
    await this.#connectShared()
  }

  async features(): Promise<Features> {
    this.#features ??= parseFeatures(await this.#list(this.session.controlCode(LIST_FEATURES), GET_FEATURES))
    return this.#features
  }

  /** Also notes the USB id, where the driver gives it. */
  async properties(): Promise<Fact[]> {
    const features = await this.features()
    this.#properties ??= features.has(FEATURE.properties)
      ? propertyFacts(await this.#list(features.get(FEATURE.properties), GET_PROPERTIES))
      : pinPropertyFacts(await this.#list(features.get(FEATURE.pinProperties), GET_PIN_PROPERTIES))
    this.session.notes.usbId = usbIdIn(this.#properties)
    return this.#properties
  }

  /** One of part 10's calls. */
  async control(
    code: number,
    operation: Operation,
    command: Uint8Array = new Uint8Array(),
    waitMs?: number,
  ): Promise<ExchangeEntry> {
    await this.reachReader()
    const { table } = this.session.notes
    return this.session.callControl(code, command, (reply) => describeControl(table, operation, command, reply), waitMs)
  }

  /** Sends an escape once. Only one that `isHarmless` may be tried under a second code after it could have arrived. */
  async escape(command: Uint8Array, isHarmless = false): Promise<ExchangeEntry> {
    if (command.length === 0 || command.length > MOST_ESCAPE_BYTES) {
      throw new CardscopeError('bad-request', `An escape command has 1 to ${grouped(MOST_ESCAPE_BYTES)} bytes.`)
    }
    if (this.#forbidden) throw this.#forbidden
    const { notes, platform } = this.session
    notes.escapeCode ??= (await this.features()).get(FEATURE.escape)
    if (notes.escapeCode !== undefined) {
      return this.#escapeBy(notes.escapeCode, command).catch((error) => Promise.reject(this.#explainRejection(error)))
    }
    const refusals: CardscopeError[] = []
    for (const number of ESCAPE_FUNCTIONS[platform]) {
      const code = this.session.controlCode(number)
      try {
        const exchange = await this.#escapeBy(code, command)
        notes.escapeCode = code
        return exchange
      } catch (error) {
        if (!wasTurnedDown(error)) throw error
        refusals.push(error)
        if (!isHarmless && error.code !== 'unsupported') break
      }
    }
    this.#forbidden = this.#explainRefusal(refusals, isHarmless)
    throw this.#forbidden
  }

  /** Sends a model's command by its route. */
  async send({ route }: Operation, command: Uint8Array, isHarmless = false): Promise<Exchange> {
    const atr = this.session.reportedAtr
    const hasTag = atr !== null && (atr === NO_SAM || isContactless(fromHex(atr)))
    if (route !== 'card' && !(route === 'either' && hasTag)) return this.escape(command, isHarmless)
    await (route === 'card' || isForCard(command) ? this.reachCard() : this.#connectShared())
    return this.session.notes.describe(command, replyOf(await this.session.send(command)))
  }

  async #connectShared(): Promise<void> {
    if (!this.session.options || this.session.options.share === 'direct') await this.session.connect()
  }

  /** A driver that knows nothing of part 10 lists nothing. */
  async #list(code: number | undefined, operation: Operation): Promise<Uint8Array> {
    await this.reachReader()
    const exchange = code === undefined ? undefined : await this.control(code, operation).catch(unlessTurnedDown)
    return exchange ? replyOf(exchange) : new Uint8Array()
  }

  async #escapeBy(code: number, command: Uint8Array): Promise<ExchangeEntry> {
    await this.reachReader()
    if (isForCard(command)) {
      this.guardCard()
      this.session.requireSameCard()
    }
    return this.session.callControl(code, command, (reply) => this.session.notes.describe(command, reply))
  }

  #explainRejection(error: unknown): unknown {
    if (!wasTurnedDown(error)) return error
    const advice =
      'The driver allows escapes, so check the bytes, and that the reader is the model that you take it for.'
    return new CardscopeError('link-failed', `The reader rejected the escape command${detailOf(error)}.`, advice)
  }

  #explainRefusal(refusals: CardscopeError[], isHarmless: boolean): CardscopeError {
    const { platform, notes } = this.session
    const cure = escapeCure(platform, notes.usbId ?? likelyUsbId(notes.recognised.model))
    const [first, second] = refusals
    // libccid knows no 3500, and fails its own code. Elsewhere a refusal looks the same as the reader's.
    if (first?.code === 'unsupported' && (platform === 'win32' || second?.code === 'link-failed')) {
      return new CardscopeError(
        'escape-forbidden',
        'The driver does not allow escape commands.',
        platform === 'linux' ? `${cure} "cardscope doctor" prints the commands for this machine.` : cure,
      )
    }
    const message = `The driver lists no escape feature, and the escape command failed${detailOf(refusals.at(-1))}.`
    // The other code says that nothing was sent, and this command may have arrived.
    return new CardscopeError(
      isHarmless ? 'escape-forbidden' : 'link-failed',
      message,
      `If it is a CCID driver, it may forbid escapes. ${cure}`,
    )
  }
}

/** Of a model with several ids, only the vendor is certain. */
const likelyUsbId = ({ usbIds = [] }: Model) => (usbIds.length > 1 ? usbIds[0]?.replace(/:.*/, ':xxxx') : usbIds[0])

/** PC/SC's own result, which stands in brackets in the message. */
const detailOf = (error?: CardscopeError) => / \(SCard.*\)/.exec(error?.message ?? '')?.[0] ?? ''

export async function withPort<T>(session: Session, task: (port: ReaderPort) => Promise<T>): Promise<T> {
  const port = new ReaderPort(session)
  try {
    return await task(port)
  } finally {
    await port.close()
  }
}
