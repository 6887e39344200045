import { requireStatus } from '../shared/apdu/chaining.ts'
import type { Exchange } from '../shared/apdu/conversation.ts'
import { mayGoOn, type RunCommand } from '../shared/apdu/run.ts'
import { type Secrecy, withSecrecy, withWithheld } from '../shared/apdu/secrecy.ts'
import { CardscopeError, hasCode, toProblem } from '../shared/errors.ts'
import { fromHex } from '../shared/hex.ts'
import type { ExchangeEntry } from '../shared/log.ts'
import { mergeSpans } from '../shared/mask.ts'
import type { ReaderId } from '../shared/readers.ts'
import type { Log } from './log.ts'
import type { OnReply, ReaderLink, ReplyMarks } from './module.ts'

type Kind = ExchangeEntry['kind']

export type Describe = (reply: Uint8Array | null) => Exchange

/** Makes a call on the link, and draws the consequences of its failure. */
type Attempt = <T>(operation: () => Promise<T>, kind?: Kind) => Promise<T>

/** One exchange, and its line of the log. */
export interface Crossing {
  reply: Uint8Array
  entry: ExchangeEntry
}

const MAY_HAVE_RUN = 'The command may or may not have run; it was not sent again.'

function withMarks(exchange: Exchange, { withheld, commandSecrets, responseSecrets }: ReplyMarks): Exchange {
  const marked = withSecrecy(exchange, { bytes: fromHex(exchange.command), secrets: commandSecrets })
  marked.responseSecrets = mergeSpans([...(exchange.responseSecrets ?? []), ...responseSecrets])
  return withheld.length > 0 ? withWithheld(marked, withheld) : marked
}

/** Puts all that crosses one reader's link into the log, whether it succeeds or not. */
export class Wire {
  /** What is masked beyond what the bytes themselves show to be secret. */
  secrecy?: Secrecy
  /** Some reply has had zeros for bytes that the module does not know. */
  hasWithheld = false
  readonly #link: ReaderLink
  readonly #reader: ReaderId
  readonly #log: Log
  readonly #attempt: Attempt

  constructor(link: ReaderLink, reader: ReaderId, log: Log, attempt: Attempt) {
    this.#link = link
    this.#reader = reader
    this.#log = log
    this.#attempt = attempt
  }

  /** `took` is the time in milliseconds of an exchange that has been made already. */
  async cross(kind: Kind, operation: () => Promise<Uint8Array>, describe: Describe, took?: number): Promise<Crossing> {
    const time = Date.now() - Math.round(took ?? 0)
    const started = performance.now()
    let duration = 0
    let received: Uint8Array | null = null
    try {
      const reply = await this.#attempt(async () => {
        received = await operation().finally(() => {
          duration = took ?? performance.now() - started
        })
        if (kind === 'apdu' && received.length === 0) requireStatus(received)
        return received
      }, kind)
      const marks = this.#link.marksOf?.(reply)
      this.hasWithheld ||= Boolean(marks?.withheld.length)
      const exchange = marks ? withMarks(describe(reply), marks) : describe(reply)
      return { reply, entry: this.#add(kind, time, duration, exchange) }
    } catch (thrown) {
      const error = this.#reworded(thrown)
      this.#add(kind, time, duration, Object.assign(describe(received), { problem: toProblem(error) }))
      throw error
    }
  }

  /**
   * Hands a run of commands to the link. `onDone` hears of each reply after which the next may follow.
   * One that needs a closer look ends the run, and is given.
   */
  async crossAll(
    run: readonly RunCommand[],
    transmit: (onReply: OnReply) => Promise<void>,
    describe: (command: Uint8Array, reply: Uint8Array | null) => Exchange,
    onDone: (crossing: Crossing) => void,
  ): Promise<Crossing | undefined> {
    let index = 0
    let lastHeard = performance.now()
    let open: { outcome: Promise<Uint8Array>; took: number } | undefined
    await transmit((reply, took) => {
      const command = run[index] as RunCommand
      lastHeard = performance.now()
      if (!mayGoOn(command, reply)) open = { outcome: Promise.resolve(reply), took }
      else {
        index++
        onDone({ reply, entry: this.#add('apdu', Date.now() - Math.round(took), took, describe(command.bytes, reply)) })
      }
    }).catch((error) => {
      // With every reply in, the failure belongs to no command, and the next call meets it.
      if (index < run.length) open ??= { outcome: Promise.reject(error), took: performance.now() - lastHeard }
    })
    if (!open) return undefined
    const { outcome, took } = open
    const { bytes } = run[index] as RunCommand
    return this.cross(
      'apdu',
      () => outcome,
      (reply) => describe(bytes, reply),
      took,
    )
  }

  #reworded(error: unknown): unknown {
    if (hasCode(error, 'no-service', 'no-reader')) return new CardscopeError(error.code, error.message, MAY_HAVE_RUN)
    // Where a recording has no answer it quotes the header, and the data of a SELECT.
    const { bytes, secrets: [first] = [] } = this.secrecy ?? {}
    const isQuoted = first && this.#link.marksOf && (first.offset < 5 || bytes?.[1] === 0xa4)
    if (!isQuoted || !hasCode(error, 'unsupported', 'no-status-word')) return error
    return new CardscopeError(error.code, 'The recording has no answer to this command, which holds a secret.')
  }

  #add(kind: Kind, time: number, duration: number, exchange: Exchange): ExchangeEntry {
    const shown = this.secrecy ? withSecrecy(exchange, this.secrecy) : exchange
    return this.#log.adopt(shown, kind, this.#reader, time, Math.round(duration * 1000) / 1000)
  }
}
