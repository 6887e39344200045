import type { Span } from '../../field.ts'
import { hexByte } from '../../hex.ts'
import { clip, maskedSpans, maskHex, mergeSpans } from '../../mask.ts'
import type { TraceExchange } from '../types.ts'
import type { Turn } from './recorded-cards.ts'
import { continues, fits, isGetResponse, isWrongLe, joinedResponse, type Pair, parsed, swOf } from './turns.ts'

/** A reply; or, with none, why it did not come. */
export type Answer = Pick<TraceExchange, 'response' | 'problem' | 'responseSecrets'>

/** How to begin a turn: with one of its recorded exchanges, or with so many bytes of its data. */
type Opening = { at: number } | { bytes: number; isLast?: boolean }

const READ_BINARY = 0xb0
const WRONG_LENGTH = 0x6700
const ALL = [256, 65_536]

const isGsm = (command: string) => command.startsWith('A0')

/** The exchanges in which the command itself was sent: more than one where the card wanted another Le. */
export function attemptsOf({ wire }: Turn): TraceExchange[] {
  const taken = wire.findIndex((each) => !isWrongLe(each))
  return taken < 0 ? wire : wire.slice(0, taken + 1)
}

export const dataBytes = ({ wire }: Turn): number => Math.max(0, (joinedResponse(wire)?.length ?? 0) / 2 - 2)

/** Within their bytes, whatever a request has said. */
export const secretsIn = (hex: string, spans: readonly Span[] = []) =>
  mergeSpans(clip(spans, { offset: 0, length: hex.length / 2 }))

/** Where the secrets of the turn's command are in the client's, whose Lc may have another size. */
export function secretsOfCommand({ wire: [recorded] }: Turn, command: string): Span[] {
  if (!recorded.commandSecrets || isGetResponse(command)) return []
  const [from = 0, to = from] = [recorded.command, command].map((hex) => parsed(hex).dataSpan?.offset)
  const moved = recorded.commandSecrets.map(({ offset, length }) =>
    offset >= from ? { offset: offset + to - from, length } : { offset, length: length + Math.max(0, to - from) },
  )
  return secretsIn(command, moved)
}

/** Where the secrets are in the joined response. */
function secretsOfResponse({ wire }: Turn): Span[] {
  if (!wire.some(({ responseSecrets }) => responseSecrets)) return []
  const masked = wire.map(({ command, response, responseSecrets }) => ({
    command,
    response: response && maskHex(response, secretsIn(response, responseSecrets)),
  }))
  return maskedSpans(joinedResponse(masked) ?? '')
}

/** For a command that differs from the turn's in Le or channel at most. Nothing if the recording cannot tell. */
export function openingFor(turn: Turn, command: string): Opening | undefined {
  const attempts = attemptsOf(turn)
  const { ins, expected: asked } = parsed(command)
  const exact = attempts.findIndex((each) => fits(each.command, command))
  const at = exact >= 0 ? exact : attempts.findIndex((each) => parsed(each.command).expected === asked)
  if (at >= 0) return { at }

  const last = attempts.at(-1) as TraceExchange
  const size = dataBytes(turn)
  const isPartOfFile = ins === READ_BINARY && asked && asked < size && swOf(joinedResponse(turn.wire)) === 0x9000
  if (isPartOfFile) return { bytes: asked, isLast: true }
  // The card has named the only length that it takes.
  if (isWrongLe(turn.wire[0])) return asked === (swOf(turn.wire[0].response) & 0xff || 256) ? undefined : { at: 0 }
  if ((last.response?.length ?? 0) <= 4) return swOf(last.response) === WRONG_LENGTH ? undefined : { at: 0 }
  if (asked === undefined) return { bytes: 0 }
  // A card that gave just what was asked for may have had more.
  const isAllThereIs = parsed(last.command).expected !== size
  return isAllThereIs || ALL.includes(asked) ? { bytes: asked } : undefined
}

/** Hands out one turn's reply: as recorded while the client asks as recorded, and else in the pieces that it asks for. */
export class Delivery {
  readonly turn: Turn
  readonly #response: string | null
  readonly #given: Pair[] = []
  /** The recorded exchange that comes next, unless the client has gone its own way. */
  #next?: number
  /** How many characters of the response are out. */
  #done = 0

  constructor(turn: Turn) {
    this.turn = turn
    this.#response = joinedResponse(turn.wire)
  }

  /** Nothing for a command that is no part of this turn. */
  answer(command: string): Answer | undefined {
    const answer = this.#answer(command)
    if (answer) this.#given.push({ command, response: answer.response })
    return answer
  }

  /** A client that was written for T=0 fetches the data even when it has come with the reply. */
  again(command: string): Answer | undefined {
    const [only, another] = this.#given
    if (!isGetResponse(command) || another || (only?.response?.length ?? 0) <= 4) return undefined
    this.#done = 0
    const answer = this.#fetched(command)
    if (answer) this.#given.push({ command, response: answer.response })
    return answer
  }

  #answer(command: string): Answer | undefined {
    const recorded = this.#next === undefined ? undefined : this.turn.wire[this.#next]
    if (recorded && fits(recorded.command, command)) return this.#recorded(this.#next as number)
    const isFirst = this.#given.length === 0
    if (!isFirst && !continues(this.#given, command)) return undefined
    if (!isFirst && isGetResponse(command) && !isGetResponse(this.turn.wire[0].command)) return this.#fetched(command)
    const opening = this.#done > 0 ? undefined : openingFor(this.turn, command)
    if (!opening) return isFirst || !isGetResponse(command) ? undefined : this.#fetched(command)
    return 'at' in opening ? this.#recorded(opening.at) : this.#piece(opening.bytes, opening.isLast)
  }

  #recorded(at: number): Answer {
    const exchange = this.turn.wire[at] as TraceExchange
    this.#next = at + 1
    if (!isWrongLe(exchange)) this.#done += Math.max(0, (exchange.response?.length ?? 0) - 4)
    return exchange
  }

  #fetched(command: string): Answer | undefined {
    const { wire } = this.turn
    if (this.#response === null) return wire.at(-1)
    const left = (this.#response.length - 4 - this.#done) / 2
    const asked = parsed(command).expected ?? 256
    // The recording stops where the client wants more.
    if (left <= 0 && (this.#next === undefined || this.#next >= wire.length)) return undefined
    // A GSM SIM gives what is asked for and forgets the rest, so the recording may hold only the start.
    if (isGsm(command) && asked > left && asked < 256) return undefined
    return this.#piece(asked, isGsm(command))
  }

  #piece(bytes: number, isLast = false): Answer {
    const response = this.#response ?? ''
    const data = response.slice(0, -4).slice(this.#done, this.#done + bytes * 2)
    const responseSecrets = clip(secretsOfResponse(this.turn), { offset: this.#done / 2, length: data.length / 2 })
    this.#next = undefined
    this.#done += data.length
    const left = (response.length - 4 - this.#done) / 2
    if (isLast || left <= 0) return { response: data + response.slice(-4), responseSecrets }
    const more = (isGsm(this.turn.wire[0].command) ? '9F' : '61') + hexByte(Math.min(left, 256))
    return { response: data + more, responseSecrets }
  }
}
