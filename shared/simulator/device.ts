import { Emitter } from '../emitter.ts'
import { type CardKind, fits } from './card.ts'
import { cardKind, readerModel } from './catalogue.ts'
import type { Firmware, ReaderModel } from './reader.ts'
import { SimulatedSlot } from './slot.ts'

/** Only the first `=` counts: a file's name may have more. */
export function splitDescription(description: string): [model: string, card?: string] {
  const [model = '', card] = description.split(/=(.*)/)
  return [model, card]
}

/** One simulated reader: its firmware and its slots. */
export class SimulatedDevice {
  readonly model: ReaderModel
  readonly firmware: Firmware
  readonly slots: SimulatedSlot[]
  /** Fires when the firmware has changed what it shows, or which cards it sees. */
  readonly changed = new Emitter<void>()
  readonly #desk: object

  /** `description` is `MODEL`, `MODEL=CARD` or `MODEL=none`. `neighbours` are the readers already on the desk. */
  constructor(description: string, neighbours: readonly SimulatedDevice[] = []) {
    const [modelName, cardName] = splitDescription(description)
    this.model = readerModel(modelName)
    this.#desk = neighbours[0] ? neighbours[0].#desk : {}
    this.firmware = this.model.createFirmware({ desk: this.#desk, changed: () => this.#refresh() })
    const suffix = freeSuffix(this.model, neighbours)
    this.slots = this.model.slots.map(
      (slot) => new SimulatedSlot({ ...slot, name: slotName(slot.name, suffix) }, this.model.vendor, this.firmware),
    )
    this.#insertFirstCards(cardName)
  }

  /** Puts a card into the first slot that it fits. */
  insert(kind: CardKind): void {
    const slot = this.slots.find((each) => fits(kind, each.interface)) ?? this.slots[0]
    slot?.insert(kind)
  }

  #insertFirstCards(cardName?: string): void {
    if (cardName === undefined) {
      for (const [index, { defaultCard }] of this.model.slots.entries()) {
        if (defaultCard) this.slots[index]?.insert(cardKind(defaultCard))
      }
    } else if (cardName !== 'none') this.insert(cardKind(cardName))
  }

  #refresh(): void {
    for (const slot of this.slots) slot.refresh()
    this.changed.emit()
  }
}

const slotName = (name: string, suffix: number) => `Simulated ${name}${suffix > 1 ? ` ${suffix}` : ''}`

function freeSuffix({ slots: [first] }: ReaderModel, neighbours: readonly SimulatedDevice[]): number {
  let suffix = 1
  while (neighbours.some(({ slots }) => slots[0]?.name === slotName(first?.name ?? '', suffix))) suffix++
  return suffix
}
