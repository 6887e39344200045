import { CardscopeError } from '../errors.ts'
import type { CardKind, Interface, SimulatedCard } from './card.ts'
import type { Firmware, PoweredCard, SlotModel } from './reader.ts'

/** One slot of a simulated reader. */
export class SimulatedSlot {
  readonly name: string
  readonly vendor: string
  readonly interface: Interface
  readonly firmware: Firmware
  /** The card that the reader sees. */
  card?: PoweredCard
  /** The card that lies there, seen or not. */
  kind?: CardKind
  insertion = 0
  /** A card that is put back is the same card: its files and its PIN counter are as it left. */
  readonly #wallet = new WeakMap<CardKind, SimulatedCard>()
  readonly #kinds = new Map<string, CardKind>()
  #held?: { card: SimulatedCard; powered: PoweredCard }

  constructor(model: SlotModel, vendor: string, firmware: Firmware) {
    this.name = model.name
    this.interface = model.interface
    this.vendor = vendor
    this.firmware = firmware
  }

  insert(kind: CardKind): void {
    const card = this.#wallet.get(kind) ?? kind.create(this.interface)
    const powered = card.interface === 'contact' ? (this.firmware.drive?.(card) ?? card) : this.firmware.present?.(card)
    if (card.interface !== this.interface || !powered) {
      const message = `"${kind.name}" is a ${kind.interface} card, and ${this.name} takes ${this.interface} cards.`
      throw new CardscopeError('bad-request', message)
    }
    this.remove()
    this.#wallet.set(kind, card)
    this.#kinds.set(kind.name, kind)
    this.#held = { card, powered }
    this.kind = kind
    if (card.interface === 'contactless') this.firmware.cardInField?.(card)
    this.refresh()
  }

  /** The last card of this name that has been in the slot. */
  earlierCard(name: string): CardKind | undefined {
    return this.#kinds.get(name)
  }

  remove(): void {
    this.#held = undefined
    this.kind = undefined
    if (this.interface === 'contactless') this.firmware.cardInField?.(undefined)
    this.refresh()
  }

  /** A setting of the reader can hide the card, or bring it back as a new insertion. */
  refresh(): void {
    const held = this.#held
    const seen = held && this.firmware.sees?.(held.card) !== false ? held.powered : undefined
    if (seen === this.card) return
    this.card = seen
    seen?.reset()
    if (seen) this.insertion++
    this.firmware.cardMoved?.(this.interface, Boolean(seen))
  }
}
