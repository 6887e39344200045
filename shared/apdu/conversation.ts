import { concat, equal } from '../bytes.ts'
import { CardNumbers } from '../cards/card-numbers.ts'
import type { Selected } from '../cards/dialect.ts'
import { Selections } from '../cards/selections.ts'
import type { StorageFamily } from '../cards/storage.ts'
import type { TableId } from '../control/model.ts'
import type { Span } from '../field.ts'
import { toHex } from '../hex.ts'
import { clip, mergeSpans } from '../mask.ts'
import { hasMore } from './chaining.ts'
import { commandMeaning } from './instructions.ts'
import { offsetOf } from './iso-instructions.ts'
import { parseResponse } from './response.ts'
import { applicationSecrets, commandSecrets, replySecrets } from './secrets.ts'
import type { Status } from './status.ts'

/** How a reply went. It has `sw` only if it ends in a status word of the card's. */
export type Verdict = Status & { sw?: string }

/** A command and its reply in hex, with what is needed to show them. */
export interface Exchange {
  command: string
  /** Null where no reply came. */
  response: string | null
  meaning: string
  /** For GET RESPONSE, the header of the command whose reply it fetches. */
  continues?: string
  /** The data is one piece of a longer reply. */
  partial?: true
  /** The application that the command went to, or that it selected. */
  selected?: Selected
  commandSecrets?: Span[]
  responseSecrets?: Span[]
  /** It comes from a file that masks its secrets. Zeros stand in for them, so they are never revealed. */
  redacted?: true
  /** For a command to the reader itself, whose reply need not end in a status word. */
  control?: {
    table: TableId
    /** The title of the operation, if the table has it. */
    operation?: string
    verdict?: Verdict
  }
}

interface Reading {
  bytes: Uint8Array
  selected?: Selected
  hex: string
  meaning: string
  secrets: Span[]
}

const NOTHING = new Uint8Array()
const MAX_REMEMBERED_BYTES = 65_536

const after = (before: Uint8Array, data: Uint8Array) => (before.length > 0 ? concat(before, data) : data)

/** Follows the exchanges with one card, because a GET RESPONSE means nothing without the command before it. */
export class Conversation {
  readonly #storage?: StorageFamily
  readonly #selections = new Selections()
  readonly #numbers = new CardNumbers()
  #unfinished?: { command: Uint8Array; data: Uint8Array }
  /** A file as far as it has been read in a row, and the offset at which that ended. */
  #file?: { data: Uint8Array; end: number }
  /** Long runs repeat their commands. */
  #last?: Reading

  constructor(storage?: StorageFamily) {
    this.#storage = storage
  }

  describe(command: Uint8Array, reply: Uint8Array | null): Exchange {
    const earlier = command[1] === 0xc0 ? this.#unfinished : undefined
    const origin = earlier?.command ?? command
    const { data, sw } = (reply && parseResponse(reply)) ?? { data: NOTHING, sw: 0 }
    const before = earlier?.data ?? NOTHING
    // A card number may straddle two pieces, so secrets are looked for in all that has come so far.
    const joined = after(before, data)
    const continued = hasMore(sw, origin[0] ?? 0)
    const retried = earlier && (sw >> 8 === 0x6c || sw === 0x6e00)
    this.#unfinished =
      (continued || retried) && joined.length <= MAX_REMEMBERED_BYTES ? { command: origin, data: joined } : undefined

    const selected = this.#selections.follow(origin, joined, sw)
    const { hex, meaning, secrets } = this.#read(command, selected)
    const asked = this.#numbers.withKnown(command, secrets)
    const exchange: Exchange = { command: hex, response: reply && toHex(reply), meaning }
    const read = after(this.#readBefore(origin, joined, continued || sw >> 8 === 0x6c), joined)
    const found = this.#replySecrets(read, origin, selected)
    const answered = found.length > 0 ? clip(found, { offset: read.length - data.length, length: data.length }) : found
    if (selected) exchange.selected = selected
    if (earlier) exchange.continues = toHex(origin.subarray(0, 4))
    if (data.length > 0 && (continued || before.length > 0)) exchange.partial = true
    if (asked.length > 0) exchange.commandSecrets = asked
    if (answered.length > 0) exchange.responseSecrets = answered
    return exchange
  }

  #read(command: Uint8Array, selected?: Selected): Reading {
    if (!this.#last || this.#last.selected !== selected || !equal(this.#last.bytes, command)) {
      const bytes = Uint8Array.from(command)
      const [meaning, secrets] = [commandMeaning(bytes, selected), commandSecrets(bytes, selected)]
      this.#last = { bytes, selected, hex: toHex(bytes), meaning, secrets }
    }
    return this.#last
  }

  #replySecrets(data: Uint8Array, command: Uint8Array, selected?: Selected): Span[] {
    const general = replySecrets(data, command, this.#storage)
    const found = selected ? mergeSpans([...general, ...applicationSecrets(data, command, selected)]) : general
    if (selected?.application === 'emv') this.#numbers.learn(data, found)
    return this.#numbers.withKnown(data, found)
  }

  /** What earlier READ BINARY commands gave of the same file, if this one carries on where they ended. */
  #readBefore([cla, ins, p1 = 0, p2 = 0]: Uint8Array, data: Uint8Array, isUnfinished: boolean): Uint8Array {
    const isRead = ins === 0xb0 && cla !== 0xff
    const offset = offsetOf({ p1, p2 })
    const before = isRead && this.#file?.end === offset ? this.#file.data : NOTHING
    if (isUnfinished) return before
    const isWorthKeeping = isRead && before.length + data.length <= MAX_REMEMBERED_BYTES
    this.#file = isWorthKeeping ? { data: concat(before, data), end: offset + data.length } : undefined
    return before
  }
}

/** Describes a command with its joined response, from the exchanges that it took. */
export function describeJoined(
  command: Uint8Array,
  response: Uint8Array,
  wire: readonly Exchange[],
): Exchange & { response: string } {
  const responseSecrets: Span[] = []
  let before = 0
  for (const piece of wire) {
    // Data that came with 6Cxx was asked for again, and is not part of the joined response.
    if (piece !== wire.at(-1) && piece.response?.slice(-4, -2) === '6C') continue
    for (const { offset, length } of piece.responseSecrets ?? [])
      responseSecrets.push({ offset: before + offset, length })
    before += (piece.response?.length ?? 4) / 2 - 2
  }
  const [first] = wire
  const selected = wire.at(-1)?.selected
  const isAsSent = first && toHex(command).startsWith(first.command)
  const isWhole = !first?.continues && !hasMore(parseResponse(response)?.sw ?? 0, command[0] ?? 0)
  return {
    command: toHex(command),
    response: toHex(response),
    // What masks more of the command also keeps it out of the meaning.
    meaning: isAsSent && first.commandSecrets?.length ? first.meaning : commandMeaning(command, selected),
    ...(selected && { selected }),
    continues: first?.continues,
    partial: isWhole ? undefined : first?.partial,
    commandSecrets: mergeSpans([
      ...commandSecrets(command, selected),
      ...(isAsSent ? (first?.commandSecrets ?? []) : []),
    ]),
    responseSecrets,
    ...(wire.some(({ redacted }) => redacted) && { redacted: true }),
  }
}
