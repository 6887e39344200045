import { CardscopeError } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import type { CardKind } from '../../shared/simulator/card.ts'
import { cardKind } from '../../shared/simulator/catalogue.ts'
import { SimulatedDevice } from '../../shared/simulator/device.ts'
import type { SimulatedSlot } from '../../shared/simulator/slot.ts'
import type { ModuleSnapshot, ReaderLink, ReaderModule } from '../module.ts'
import { SimulatorLink } from './simulator-link.ts'

/** One contactless and one contact reader, each with its usual card. */
const DEFAULT_SIMULATION = ['acr1251u', 'cloud2700r']

/** The module `simulator`. Its readers' names all start with "Simulated". */
export class SimulatorModule implements ReaderModule {
  readonly name = 'simulator'
  readonly devices: SimulatedDevice[] = []
  #report?: (snapshot: ModuleSnapshot) => void

  /** Each reader is given as `MODEL`, `MODEL=CARD` or `MODEL=none`. */
  constructor(readers: readonly string[] = DEFAULT_SIMULATION) {
    for (const reader of readers) this.plugIn(reader)
  }

  start(report: (snapshot: ModuleSnapshot) => void): void {
    this.#report = report
    this.#publish()
  }

  link(reader: string): ReaderLink {
    const { slot, device } = this.#find(reader)
    return new SimulatorLink(slot, device.model.usbId)
  }

  stop(): void {
    this.#report = undefined
  }

  /** Puts a card into a reader, in place of any that is there. Null takes it out. */
  setCard(reader: string, kind: CardKind | null): void {
    const { slot } = this.#find(reader)
    if (kind) slot.insert(kind)
    else slot.remove()
    this.#publish()
  }

  /** A card that has been in this reader, as one made from a dump; or else a built-in one. */
  cardNamed(reader: string, name: string): CardKind {
    return this.#find(reader).slot.earlierCard(name) ?? cardKind(name)
  }

  /** Adds a reader, and gives the names of its slots. */
  plugIn(description: string): string[] {
    const device = new SimulatedDevice(description, this.devices)
    device.changed.subscribe(() => this.#publish())
    this.devices.push(device)
    this.#publish()
    return device.slots.map(({ name }) => name)
  }

  /** Takes away the reader that has this slot. */
  unplug(reader: string): void {
    this.devices.splice(this.devices.indexOf(this.#find(reader).device), 1)
    this.#publish()
  }

  /** Types on a PIN pad; null is its Cancel key. */
  enterPin(reader: string, digits: string | null): void {
    const { keypad } = this.#find(reader).device.firmware
    if (!keypad) throw new CardscopeError('bad-request', `${reader} has no PIN pad.`)
    keypad.enter(digits)
  }

  #find(reader: string): { device: SimulatedDevice; slot: SimulatedSlot } {
    for (const device of this.devices) {
      const slot = device.slots.find(({ name }) => name === reader)
      if (slot) return { device, slot }
    }
    throw new CardscopeError('no-reader', `There is no simulated reader "${reader}".`)
  }

  #publish(): void {
    this.#report?.({
      status: { state: 'running' },
      slots: this.devices
        .flatMap(({ slots }) => slots)
        .map((slot) => ({
          name: slot.name,
          card: slot.card ? { insertion: slot.insertion, atr: toHex(slot.card.atr) } : null,
          simulated: { interface: slot.interface, card: slot.kind?.name ?? null, signals: slot.firmware.signals?.() },
        })),
    })
  }
}
