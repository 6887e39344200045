import { isForCard } from '../../control/carried-apdu.ts'
import { GET_FEATURES, GET_PIN_PROPERTIES, GET_PROPERTIES } from '../../control/part10.ts'
import { MODIFY_PIN, VERIFY_PIN } from '../../control/pin-pad.ts'
import { CardscopeError } from '../../errors.ts'
import type { Span } from '../../field.ts'
import { fromHex } from '../../hex.ts'
import type { Protocol } from '../../link.ts'
import { type Answer, Delivery, secretsIn, secretsOfCommand } from './delivery.ts'
import { cardCommand, hasSucceeded, Layout, selectKind } from './files.ts'
import { noAnswer, type Question } from './no-answer.ts'
import { protocolsOf, type RecordedCard, standInAtr, type Turn } from './recorded-cards.ts'
import { Selection } from './selection.ts'
import { Shelf } from './shelf.ts'
import { essenceOf, isGetResponse } from './turns.ts'

const PIN_CALLS = [VERIFY_PIN.title, MODIFY_PIN.title]
const PART_10_CALLS = [GET_FEATURES.title, GET_PIN_PROPERTIES.title, GET_PROPERTIES.title, ...PIN_CALLS]
const ESCAPE = 'Escape'

/** The log has no control codes. Part 10's calls are known by their names, and all others count as escapes. */
const callNamed = (meaning = '') => PART_10_CALLS.find((title) => meaning.startsWith(title)) ?? ESCAPE

/** A response, and what the recording marks as secret in the exchange. */
export interface Replayed {
  response: string
  commandSecrets: Span[]
  responseSecrets: Span[]
}

function replayed({ response, problem, responseSecrets }: Answer, turn: Turn | undefined, command: string): Replayed {
  if (response !== null) {
    const commandSecrets = turn ? secretsOfCommand(turn, command) : []
    return { response, commandSecrets, responseSecrets: responseSecrets ? secretsIn(response, responseSecrets) : [] }
  }
  if (problem) throw CardscopeError.from(problem)
  throw new CardscopeError('link-failed', 'No response came to this command when it was recorded.')
}

/** A card, and its reader, that answer from a recording. Bytes are in hex, with ** where the recording masks them. */
export class ReplayedCard {
  /** Null for a reader that was recorded without a card. */
  readonly atr: string | null
  readonly hasStandInAtr: boolean
  readonly protocols: [Protocol, ...Protocol[]]
  readonly #turns: readonly Turn[]
  readonly #shelf = new Shelf()
  readonly #selection: Selection
  /** Turns whose data was fetched, by how they began. */
  readonly #fetched = new Map<string, Turn>()
  #delivery?: { current: Delivery; beginning: string }
  /** The index of the turn after the one that has last answered. */
  #following = 0

  constructor(recorded: RecordedCard) {
    const { atr, turns } = recorded
    this.protocols = protocolsOf(recorded)
    this.hasStandInAtr = !atr && turns.some(({ wire }) => wire[0].kind === 'apdu')
    this.atr = this.hasStandInAtr ? standInAtr(this.protocols[0]) : atr
    this.#turns = turns
    const layout = new Layout(turns)
    this.#selection = new Selection(layout)
    const selection = new Selection(layout)
    for (const turn of turns) this.#file(turn, selection)
  }

  /** Each once, and none that the recording masks. */
  selectedAids(): string[] {
    const aids = this.#turns.flatMap((turn) => {
      const [{ kind, command, commandSecrets }] = turn.wire
      const asked = kind === 'apdu' && !commandSecrets?.length ? cardCommand(command) : undefined
      return asked?.ins === 0xa4 && asked.p1 === 4 && /^[\dA-F]+$/.test(asked.data) && hasSucceeded(turn)
        ? asked.data
        : []
    })
    return [...new Set(aids)]
  }

  /** Gives the ATR: the one of the recorded reset, if that is what comes next. */
  reset(): string | null {
    this.#selection.reset()
    this.#delivery = undefined
    return this.#turns[this.#following]?.reset?.atr ?? this.atr
  }

  transmit(command: string): Replayed {
    const answer = this.#delivery?.current.answer(command) ?? this.#begin(command)
    if (answer.response === null && answer.problem?.code === 'card-reset') this.reset()
    return replayed(answer, this.#delivery?.current.turn, command)
  }

  /** `call` is the title of one of part 10's operations; none for an escape. */
  control(command: string, call = ESCAPE): Replayed {
    const question = controlQuestion(command, call, this.#selection)
    const turn = this.#take(question)
    if (turn) return replayed(turn.wire[0], turn, command)
    if (call === ESCAPE || PIN_CALLS.includes(call)) throw CardscopeError.from(noAnswer(question, this.#shelf))
    throw new CardscopeError('unsupported', `The recording has no answer to "${call}".`)
  }

  #file(turn: Turn, selection: Selection): void {
    const [{ kind, command, meaning }, second] = turn.wire
    if (turn.reset) selection.reset()
    const question =
      kind === 'apdu' ? cardQuestion(command, selection) : controlQuestion(command, callNamed(meaning), selection)
    this.#shelf.add(turn, question.scopes, withAnyPdolData(question.essence), question.place)
    if (second && isGetResponse(second.command)) this.#fetched.set(beginningOf(question, turn), turn)
    if (kind === 'apdu') selection.advance(turn, cardCommand(command))
  }

  #take({ scopes, essence, command }: Question): Turn | undefined {
    const turn = this.#shelf.take(scopes, essence, command)
    if (turn) this.#following = turn.index + 1
    return turn
  }

  #begin(command: string): Answer {
    const question = cardQuestion(command, this.#selection)
    const following = this.#following
    const turn = this.#take(question)
    const current = turn && new Delivery(turn)
    const answer = current ? current.answer(command) : this.#fetchedOtherwise(command)
    if (!answer) throw CardscopeError.from(noAnswer(question, this.#shelf))
    if (!current) return answer

    const asked = cardCommand(command)
    // A client that repeats a log's commands has none for its resets. It shows that one is due by starting over.
    const startsOver = ['application', 'absolute'].includes(selectKind(asked) ?? '')
    if (turn.reset && turn.index === following && following > 0 && startsOver) this.#selection.reset()
    this.#selection.advance(turn, asked)
    this.#delivery = { current, beginning: beginningOf(question, turn) }
    return answer
  }

  /** For a GET RESPONSE that the recorded turn lacks. The same command may have had one at another time. */
  #fetchedOtherwise(command: string): Answer | undefined {
    const delivery = this.#delivery
    if (!delivery || !isGetResponse(command)) return undefined
    const other = delivery.current.turn.wire.length === 1 && this.#fetched.get(delivery.beginning)
    if (!other) return delivery.current.again(command)
    delivery.current = new Delivery(other)
    delivery.current.answer(other.wire[0].command)
    return delivery.current.answer(command)
  }
}

/** GET PROCESSING OPTIONS carries the date and a random number, so no client could repeat it byte for byte. */
const withAnyPdolData = (essence: string) => essence.replace(/(?<=^80A80000:83..).+/, (data) => '*'.repeat(data.length))

const beginningOf = ({ scopes, essence }: Question, { wire }: Turn) => `${scopes[0]} ${essence} ${wire[0].response}`

function cardQuestion(command: string, selection: Selection): Question {
  const asked = cardCommand(command)
  const scopes = selection.scopes(command, asked)
  return { kind: 'apdu', command, essence: essenceOf(command), scopes, place: selection.placeOf(asked) }
}

function controlQuestion(command: string, call: string, selection: Selection): Question {
  const place = selection.placeOf({ cla: 0 })
  const reachesCard = PIN_CALLS.includes(call) || (call === ESCAPE && isForCard(fromHex(command)))
  return {
    kind: 'control',
    command,
    essence: command,
    scopes: [reachesCard ? `${call} in ${place.application}` : call],
    place,
  }
}
