import type { ApplicationId } from '../cards/dialect.ts'
import { CardscopeError, hasCode, type Problem, toProblem } from '../errors.ts'
import { spaced, toHex } from '../hex.ts'
import type { SendResult } from '../log.ts'
import { effectOf } from './harmless.ts'
import { noReply, type Reply, replyOf } from './reply.ts'

/** The card, as an exploration reaches it. */
export interface CardPort {
  atr: Uint8Array
  /** It has no answer to what was not recorded. */
  isRecording?: boolean
  /** What a recording has selected, which no directory need list. */
  recordedAids?: readonly string[]
  /** Sends a command with all the exchanges that it takes. */
  send(command: Uint8Array): Promise<SendResult>
  /** How many exchanges there have been, those that failed included. */
  exchanges(): number
  signal?: AbortSignal
}

/** Ends the whole exploration, where any other error ends only one application's. */
export class Halt extends Error {
  readonly problem: Problem

  constructor(cause: unknown) {
    super('The exploration has ended.')
    this.problem = toProblem(cause)
  }
}

/** A card that has crashed fails every command, and each failure takes a second to tell from a removal. */
const MOST_FAILURES_IN_A_ROW = 3
/** In one application. Each costs a thousand exchanges. */
const MOST_ENDLESS_REPLIES = 3

/** Sends an exploration's commands, and turns the failures that it can live with into replies. */
export class Asker {
  readonly #port: CardPort
  readonly #hasConsent: boolean
  #failures = 0
  #endlessReplies = 0
  /** An application has been selected by name since the last one was given up, so the card itself works. */
  #hasSelected = false
  #application?: ApplicationId
  #lastSelect?: { command: string; reply: Reply }

  constructor(port: CardPort, hasConsent: boolean) {
    this.#port = port
    this.#hasConsent = hasConsent
  }

  async send(command: Uint8Array): Promise<Reply> {
    const effect = effectOf(command, this.#application)
    if (effect === 'unknown' || (effect === 'counts' && !this.#hasConsent)) {
      throw new CardscopeError(
        'internal',
        `${spaced(command.subarray(0, 4))} is not known to be harmless, and was not sent.`,
      )
    }
    // Two modules may both start at the MF.
    const hex = toHex(command)
    if (this.#lastSelect?.command === hex) return this.#lastSelect.reply
    const reply = await this.#exchange(command)
    if (reply.sw !== 0) this.#application = reply.selected?.application
    if (reply.ok && hex.startsWith('00A404')) [this.#hasSelected, this.#endlessReplies] = [true, 0]
    this.#lastSelect = /^..A400..023F00/.test(hex) ? { command: hex, reply } : undefined
    return reply
  }

  async #exchange(command: Uint8Array): Promise<Reply> {
    const { signal, isRecording } = this.#port
    if (signal?.aborted) throw new Halt(signal.reason)
    try {
      const reply = replyOf(await this.#port.send(command))
      this.#failures = 0
      return reply
    } catch (error) {
      if (isRecording && hasCode(error, 'unsupported')) return noReply('Not in the recording', true)
      if (hasCode(error, 'endless-reply') && ++this.#endlessReplies < MOST_ENDLESS_REPLIES)
        return noReply(error.message)
      if (hasCode(error, 'endless-reply') && this.#hasSelected) {
        ;[this.#hasSelected, this.#endlessReplies] = [false, 0]
        throw new Error(`It gave ${MOST_ENDLESS_REPLIES} replies without end.`)
      }
      const isPassing = hasCode(error, 'link-failed', 'no-status-word')
      if (isPassing && (isRecording || ++this.#failures < MOST_FAILURES_IN_A_ROW)) return noReply(error.message)
      throw new Halt(error)
    }
  }
}
