import { CardscopeError } from '../errors.ts'
import type { CardKind, Interface, SimulatedCard } from './card.ts'
import type { Firmware, PoweredCard, SlotModel } from './reader.ts'

/** One slot of a simulated reader. */
export class SimulatedSlot {
  readonly name: string
  readonly vendor: string
  readonly interface: Interface
  readonly firmware: Firmware
  card?: PoweredCard
  kind?: CardKind
  insertion = 0
  /** A card that is put back is the same card: its files and its PIN counter are as it left. */
  readonly #wallet = new Map<CardKind, SimulatedCard>()

  constructor(model: SlotModel, vendor: string, firmware: Firmware) {
    this.name = model.name
    this.interface = model.interface
    this.vendor = vendor
    this.firmware = firmware
  }

  insert(kind: CardKind): void {
    const card = this.#wallet.get(kind) ?? kind.create()
    const powered = card.interface === 'contact' ? card : this.firmware.present?.(card)
    if (card.interface !== this.interface || !powered) {
      const message = `"${kind.name}" is a ${kind.interface} card, and ${this.name} takes ${this.interface} cards.`
      throw new CardscopeError('bad-request', message)
    }
    this.#wallet.set(kind, card)
    powered.reset()
    this.card = powered
    this.kind = kind
    this.insertion++
  }

  remove(): void {
    this.card = undefined
    this.kind = undefined
  }
}
