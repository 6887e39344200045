import { MASK } from '../../hex.ts'
import { attemptsOf, dataBytes, openingFor } from './delivery.ts'
import type { Turn } from './recorded-cards.ts'
import type { Place } from './selection.ts'
import { fits, maskedLike } from './turns.ts'

/** The turns of one scope whose commands are the same, Le included. */
export interface Queue {
  scope: string
  essence: string
  /** Where the first was recorded. */
  place: Place
  turns: [Turn, ...Turn[]]
  /** Those before this have been used. */
  at: number
}

/** The recorded turns, filed by scope and command. */
export class Shelf {
  readonly #queues = new Map<string, Queue[]>()
  /** Which bytes are masked, once for each way that occurs. */
  readonly #masks = new Set<string>()
  /** A turn is filed under several scopes, but is used only once. */
  readonly #used = new Set<Turn>()

  add(turn: Turn, scopes: readonly string[], essence: string, place: Place): void {
    if (essence.includes(MASK)) this.#masks.add(essence.replace(/[^*]/g, '.'))
    const commandsOf = (each: Turn) => attemptsOf(each).reduce((text, { command }) => text + command, '')
    const commands = commandsOf(turn)
    for (const scope of scopes) {
      const queues = this.#queues.get(`${scope} ${essence}`)
      const queue = queues?.find(({ turns }) => commandsOf(turns[0]) === commands)
      const added: Queue = { scope, essence, place, turns: [turn], at: 0 }
      if (queue) queue.turns.push(turn)
      else if (queues) queues.push(added)
      else this.#queues.set(`${scope} ${essence}`, [added])
    }
  }

  *queues(): Generator<Queue> {
    for (const queues of this.#queues.values()) yield* queues
  }

  /** The turn that answers a command: the next that has not been used, or else the last again. */
  take(scopes: readonly string[], essence: string, command: string): Turn | undefined {
    // With its Lc masked, a command is filed whole.
    const forms = [essence, command]
    const keys = new Set(forms)
    for (const mask of this.#masks) {
      for (const form of forms) if (form.length === mask.length) keys.add(maskedLike(form, mask))
    }
    for (const scope of scopes) {
      const queues = [...keys].flatMap((key) => this.#queues.get(`${scope} ${key}`) ?? [])
      const [best] = queues
        .flatMap((queue) => this.#offer(queue, command))
        .sort((a, b) => a.rank - b.rank || a.order - b.order)
      if (!best) continue
      this.#used.add(best.turn)
      return best.turn
    }
    return undefined
  }

  #offer(queue: Queue, command: string): { turn: Turn; rank: number; order: number }[] {
    const { turns } = queue
    while (queue.at < turns.length - 1 && this.#used.has(turns[queue.at] as Turn)) queue.at++
    const turn = turns[queue.at] as Turn
    const isExact = attemptsOf(turn).some((each) => fits(each.command, command))
    if (!isExact && !openingFor(turn, command)) return []
    const isUsed = this.#used.has(turn)
    // A refusal may have been for its Le alone, so with another Le it is the last resort.
    const [fresh, used] = isExact ? [0, 2] : dataBytes(turn) > 0 ? [1, 3] : [4, 5]
    return [{ turn, rank: isUsed ? used : fresh, order: isUsed ? -turn.index : turn.index }]
  }
}
