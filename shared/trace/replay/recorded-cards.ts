import { offeredProtocols, parseAtr } from '../../atr/parse.ts'
import { concat, utf8, xor } from '../../bytes.ts'
import { fromHex, toHex } from '../../hex.ts'
import type { Protocol } from '../../link.ts'
import type { Trace, TraceEvent, TraceExchange } from '../types.ts'
import { awaitsGetResponse, continues, isWrongLe } from './turns.ts'

export interface Turn {
  /** Its place among the card's turns. */
  index: number
  wire: [TraceExchange, ...TraceExchange[]]
  /** The card was reset just before it, and gave this ATR if that is known. */
  reset?: { atr: string | null }
}

/** All that a trace holds of one card in one reader; or of a reader alone. */
export interface RecordedCard {
  reader: string
  /** Null where the trace tells none. */
  atr: string | null
  protocol?: Protocol
  turns: Turn[]
}

/** A card may answer a warm reset with another ATR; any other new ATR is another card. */
const isReset = ({ meaning }: TraceEvent) => /reset/i.test(meaning)

class ReaderHistory {
  readonly cards: RecordedCard[]
  #card: RecordedCard
  #reset: Turn['reset']

  constructor(reader: string) {
    this.#card = { reader, atr: null, turns: [] }
    this.cards = [this.#card]
  }

  addEvent(event: TraceEvent): void {
    const { reader, atr, protocol } = event
    if (atr && this.#card.atr && atr !== this.#card.atr && !isReset(event)) {
      const known = this.cards.find((card) => card.atr === atr)
      this.#card = known ?? { reader, atr, turns: [] }
      if (!known) this.cards.push(this.#card)
    }
    if (atr || isReset(event)) this.#reset = { atr }
    this.#card.atr ??= atr
    this.#card.protocol ??= protocol
  }

  addExchange(exchange: TraceExchange): void {
    const { turns } = this.#card
    const last = turns.at(-1)?.wire
    // The log tells of a reset from outside before the command that ran into it.
    const reset = exchange.problem?.code === 'card-reset' ? undefined : this.#reset
    if (reset) this.#reset = undefined
    const isApdu = exchange.kind === 'apdu' && last?.[0].kind === 'apdu'
    if (isApdu && !reset && continues(last, exchange.command)) last.push(exchange)
    else turns.push({ index: turns.length, wire: [exchange], reset })
  }
}

/** The cards that were used; or, if none was, those that were only seen. */
export function recordedCards({ records }: Trace): RecordedCard[] {
  const readers = new Map<string, ReaderHistory>()
  for (const record of records) {
    const history = readers.get(record.reader) ?? new ReaderHistory(record.reader)
    readers.set(record.reader, history)
    if (record.kind === 'event') history.addEvent(record)
    else history.addExchange(record)
  }
  const cards = [...readers.values()].flatMap((history) => history.cards)
  const used = cards.filter(({ turns }) => turns.length > 0)
  return used.length > 0 ? used : cards.filter(({ atr }) => atr)
}

/** The protocols that a client may ask for. The one that the recording most likely used comes first. */
export function protocolsOf({ atr, protocol, turns }: RecordedCard): [Protocol, ...Protocol[]] {
  const apdus = turns.flatMap(({ wire: [first] }) => (first.kind === 'apdu' ? first : []))
  // Some T=1 cards answer 61xx too, but T=0 has no extended lengths.
  const showsT0 =
    apdus.some((each) => isWrongLe(each) || awaitsGetResponse(each.command, each.response)) &&
    !apdus.some(({ command }) => command.length >= 14 && command.startsWith('00', 8))
  const likely: Protocol[] = showsT0 ? ['T=0', 'T=1'] : ['T=1', 'T=0']
  const offered = atr ? offeredProtocols(parseAtr(fromHex(atr))).map((number) => `T=${number}`) : likely
  const possible = likely.filter((each) => offered.includes(each))
  const first = protocol ?? possible[0] ?? 'T=1'
  return [first, ...possible.filter((each) => each !== first)]
}

const LABEL = utf8('Stand-in ATR')

/** The least that ISO 7816-3 asks for, with historical bytes that say what it is. Only T=1 has a checksum. */
export function standInAtr(protocol: Protocol): string {
  if (protocol === 'T=0') return toHex(concat([0x3b, LABEL.length], LABEL))
  const body = concat([0x80 | LABEL.length, 0x01], LABEL)
  return toHex(concat([0x3b], body, [xor(body)]))
}
