import { CardscopeError } from '../../shared/errors.ts'
import { ReplayedCard } from '../../shared/trace/replay/card.ts'
import { recordedCards } from '../../shared/trace/replay/recorded-cards.ts'
import type { Trace } from '../../shared/trace/types.ts'
import type { ReaderManager } from '../manager.ts'
import type { ModuleSnapshot, ReaderLink, ReaderModule } from '../module.ts'
import { ReplayLink } from './replay-link.ts'

/** Each card is a reader, and a log of a production line may have seen thousands. */
const MOST_CARDS = 64

/** The module `replay`, which offers traces as cards. Its readers' names all start with "Replay". */
class ReplayModule implements ReaderModule {
  readonly name = 'replay'
  readonly #cards = new Map<string, ReplayedCard>()
  #report?: (snapshot: ModuleSnapshot) => void

  start(report: (snapshot: ModuleSnapshot) => void): void {
    this.#report = report
    this.#publish()
  }

  link(reader: string): ReaderLink {
    return new ReplayLink(this.#find(reader))
  }

  stop(): void {
    this.#report = undefined
  }

  /** Adds a reader for each card in the trace, and gives their names. `title` is usually the name of the file. */
  add(trace: Trace, title: string): string[] {
    const recorded = recordedCards(trace)
    if (recorded.length === 0) throw new CardscopeError('bad-file', `${title} holds no command and no ATR to replay.`)
    if (recorded.length > MOST_CARDS) {
      const message = `${title} holds ${recorded.length} different cards, and at most ${MOST_CARDS} can be replayed.`
      throw new CardscopeError('bad-file', message, 'Cut out the part that matters.')
    }
    const names = recorded.map((each) => {
      const card = new ReplayedCard(each)
      // The recorded name stays, since a reader's model is recognised by it.
      const rest = `of ${title}${card.hasStandInAtr ? ' (stand-in ATR)' : ''}${each.reader && `: ${each.reader}`}`
      let name = `Replay ${rest}`
      for (let number = 2; this.#cards.has(name); number++) name = `Replay ${number} ${rest}`
      this.#cards.set(name, card)
      return name
    })
    this.#publish()
    return names
  }

  /** Takes one reader away. */
  remove(reader: string): void {
    this.#find(reader)
    this.#cards.delete(reader)
    this.#publish()
  }

  #find(reader: string): ReplayedCard {
    const card = this.#cards.get(reader)
    if (!card) throw new CardscopeError('no-reader', `There is no replayed reader "${reader}".`)
    return card
  }

  #publish(): void {
    const slots = [...this.#cards].map(([name, { atr }]) => ({ name, card: atr ? { insertion: 1, atr } : null }))
    this.#report?.({ status: { state: 'running' }, slots })
  }
}

const modules = new WeakMap<ReaderManager, Promise<ReplayModule>>()

/** The manager's replay module, which is registered when it is first asked for. */
export function replayModuleOf(manager: ReaderManager): Promise<ReplayModule> {
  const known = modules.get(manager)
  if (known) return known
  const module = new ReplayModule()
  const registered = manager.register(module).then(() => module)
  modules.set(manager, registered)
  return registered
}
