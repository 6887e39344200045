import { parseAtr } from '../../atr/parse.ts'
import { fromHex, MASK } from '../../hex.ts'
import type { Protocol } from '../../link.ts'
import type { TraceEvent, TraceExchange } from '../types.ts'
import { endsInStatus, isWellFormed, MAX_APDU_BYTES, seemsWholeCommand, seemsWholeResponse } from './shapes.ts'
import type { LogLine } from './text.ts'
import { answer, fail, isAtr, type Transcript } from './transcript.ts'

const cutOffIn = ({ number }: LogLine, lost: string): string =>
  `The file is cut off in line ${number}: ${lost} is left out.`

export const mayBeCutOff = ({ number }: LogLine): string =>
  `The file may be cut off: its last line, ${number}, has no line end.`

function isWholeAtr(hex: string): boolean {
  const { missing, historical, needsTck, tck } = parseAtr(fromHex(hex))
  return !missing && historical.length === historical.announced && (!needsTck || tck !== undefined)
}

/**
 * Pairs the commands and responses of one thread of a text log.
 * Hex that is undefined could not be read: it is reported, and its partner is never given to another.
 */
export class Lane {
  reader = ''
  time: number | null = null
  readonly #transcript: Transcript
  /** The command that waits for its response. One that could not be read has no exchange. */
  #waiting?: { exchange?: TraceExchange; number: number }
  /** The last exchange whose response has no status word, and how many such there were. */
  #odd?: { exchange: TraceExchange; line: LogLine; total: number }

  constructor(transcript: Transcript) {
    this.#transcript = transcript
  }

  get isWaiting(): boolean {
    return this.#waiting !== undefined
  }

  get exchange(): TraceExchange | undefined {
    return this.#waiting?.exchange
  }

  command(hex: string | undefined, line: LogLine, kind: TraceExchange['kind'] = 'apdu'): TraceExchange | undefined {
    const fits = hex !== undefined && hex.length <= MAX_APDU_BYTES * 2 && (hex !== '' || kind === 'control')
    const isGood = fits && (line.isWhole || seemsWholeCommand(hex))
    if (!isGood) this.skip(line, 'its command')
    this.#waiting = { exchange: isGood ? this.#transcript.begin(this, hex, kind) : undefined, number: line.number }
    return this.#waiting.exchange
  }

  /** An APDU's empty response is none. */
  response(hex: string | undefined, line: LogLine, duration: number | null = null): void {
    const waiting = this.#waiting
    this.#waiting = undefined
    if (hex && seemsWholeResponse(hex)) line.isWhole = true
    // Two bytes such as 61 2E can be a status word or the start of a template, so they stay under a warning.
    const mayBeWhole = line.isWhole || (hex?.length === 4 && endsInStatus(hex) && !hex.startsWith('6F'))
    if (hex === undefined || hex.length > MAX_APDU_BYTES * 2 || !mayBeWhole) this.skip(line, 'its response')
    else if (!waiting) this.#transcript.warn(`Line ${line.number} has a response with no command, which is left out.`)
    else if ((this.#transcript.gaps.findLast((gap) => gap < line.number) ?? 0) > waiting.number) {
      this.#transcript.warn(`Lines are missing before line ${line.number}, so its response is left out.`)
    } else if (waiting.exchange && (hex || waiting.exchange.kind === 'control')) {
      answer(waiting.exchange, hex, this.time)
      waiting.exchange.duration ??= duration
    }
  }

  /** For a format that has no length and no end mark: only the status word shows that a response is whole. */
  unmeasuredResponse(hex: string | undefined, line: LogLine, duration?: number | null): void {
    const { exchange } = this
    this.response(hex, line, duration)
    if (!exchange?.response || endsInStatus(exchange.response) || exchange.response.endsWith(MASK)) return
    // A reader's own commands, and a tag's, may be answered without one.
    if (exchange.kind !== 'apdu' || exchange.command.startsWith('FF') || !isWellFormed(exchange.command)) return
    this.#warnOfOdd()
    this.#odd = { exchange, line, total: (this.#odd?.total ?? 0) + 1 }
  }

  #warnOfOdd(): void {
    const number = this.#odd?.line.number
    if (number) this.#transcript.warn(`The response in line ${number} has no status word, so it may not be whole.`)
  }

  /** The command that waits gets no response. */
  close(reason?: string): void {
    if (this.exchange && reason !== undefined) fail(this.exchange, reason)
    this.#waiting = undefined
  }

  /** A card starts afresh. */
  atr(meaning: string, hex: string | undefined, line: LogLine, protocol?: Protocol): TraceEvent | undefined {
    if (isAtr(hex) && isWholeAtr(hex)) line.isWhole = true
    if (isAtr(hex) && line.isWhole) return this.#transcript.event(this, meaning, hex, protocol)
    this.skip(line, 'its ATR')
    return undefined
  }

  skip(line: LogLine, lost: string): void {
    if (line.isWhole) this.#transcript.warn(`Line ${line.number} is damaged: ${lost} is left out.`)
    else this.#transcript.cutOff(cutOffIn(line, lost))
  }

  /** For the end of the file. */
  end(): void {
    const odd = this.#odd
    // An editor gives a line end even to a line that was cut off.
    if (odd?.total === 1 && odd.exchange === this.#transcript.records.at(-1)) {
      Object.assign(odd.exchange, { response: null, duration: null })
      this.#transcript.cutOff(cutOffIn(odd.line, 'its response'))
    } else this.#warnOfOdd()
    if (!this.exchange) return
    const place = `line ${this.#waiting?.number}`
    this.#transcript.cutOff(`The file may be cut off: it ends before the response to the command in ${place}.`)
  }
}
