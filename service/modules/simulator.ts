import { CardscopeError } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import type { CardKind } from '../../shared/simulator/card.ts'
import { cardKind, READER_MODELS, readerModel } from '../../shared/simulator/catalogue.ts'
import { SimulatedSlot } from '../../shared/simulator/slot.ts'
import type { ModuleSnapshot, ReaderLink, ReaderModule } from '../module.ts'
import { SimulatorLink } from './simulator-link.ts'

/** One reader of each model, with its usual card. */
const DEFAULT_SIMULATION = READER_MODELS.map(({ name }) => name)

/** The module `simulator`. Its readers' names all start with "Simulated". */
export class SimulatorModule implements ReaderModule {
  readonly name = 'simulator'
  readonly #slots: SimulatedSlot[] = []
  #report?: (snapshot: ModuleSnapshot) => void

  /** Each reader is given as `MODEL`, `MODEL=CARD` or `MODEL=none`. */
  constructor(readers: readonly string[] = DEFAULT_SIMULATION) {
    for (const reader of readers) this.#plugIn(reader)
  }

  start(report: (snapshot: ModuleSnapshot) => void): void {
    this.#report = report
    this.#publish()
  }

  link(reader: string): ReaderLink {
    return new SimulatorLink(this.#slot(reader))
  }

  stop(): void {
    this.#report = undefined
  }

  /** Puts a card into a reader, in place of any that is there. Null takes it out. */
  setCard(reader: string, kind: CardKind | null): void {
    if (kind) this.#slot(reader).insert(kind)
    else this.#slot(reader).remove()
    this.#publish()
  }

  #plugIn(description: string): void {
    const [modelName = '', cardName] = description.split(/=(.*)/)
    const model = readerModel(modelName)
    const firmware = model.createFirmware()
    const twins = this.#slots.filter(({ name }) => name.startsWith(`Simulated ${model.slots[0]?.name}`)).length
    const slots = model.slots.map((each) => {
      const name = `Simulated ${each.name}${twins ? ` ${twins + 1}` : ''}`
      const slot = new SimulatedSlot({ ...each, name }, model.vendor, firmware)
      if (cardName === undefined && each.defaultCard) slot.insert(cardKind(each.defaultCard))
      return slot
    })
    if (cardName !== undefined && cardName !== 'none') {
      const kind = cardKind(cardName)
      const slot = slots.find((each) => each.interface === kind.interface) ?? slots[0]
      slot?.insert(kind)
    }
    this.#slots.push(...slots)
  }

  #slot(reader: string): SimulatedSlot {
    const slot = this.#slots.find(({ name }) => name === reader)
    if (!slot) throw new CardscopeError('no-reader', `There is no simulated reader "${reader}".`)
    return slot
  }

  #publish(): void {
    this.#report?.({
      status: { state: 'running' },
      slots: this.#slots.map((slot) => ({
        name: slot.name,
        card: slot.card ? { insertion: slot.insertion, atr: toHex(slot.card.atr) } : null,
        simulated: { interface: slot.interface, card: slot.kind?.name ?? null },
      })),
    })
  }
}
