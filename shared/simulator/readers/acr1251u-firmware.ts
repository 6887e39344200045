import { concat, startsWith, utf8 } from '../../bytes.ts'
import type { ContactlessCard, Interface, SimulatedCard } from '../card.ts'
import type { Firmware, PoweredCard, Surroundings } from '../reader.ts'
import type { Signals } from '../signals.ts'
import { Acr122Commands } from './acr122-commands.ts'
import { PeerCommands } from './acr1251u-peer.ts'
import { directPayload, isPolledFor, presentCard, statusFor } from './contactless.ts'
import { CARD_BEEP_MS, GREEN, Indicators, RED } from './indicators.ts'
import { MifareCommands } from './mifare-commands.ts'
import { TransparentSession } from './transparent-session.ts'

// Written from ACS's ACR1251U API manual, version 1.08; the numbers are its sections.

/** One byte of settings. A value is rejected if it sets a reserved bit that the default leaves clear. */
interface Register {
  value: number
  reserved: number
}

/** What differs between models and firmware versions. */
export interface Edition {
  version: string
  /** The behaviour byte is that of 5.7.8, which selects the LED's colour, rather than that of 5.7.6. */
  selectsColour: boolean
  defaultPolling: number
  hasPeerToPeer: boolean
  /** Any tag's own commands get through, directly or in a transparent session; otherwise only FeliCa's do. */
  isTransparent?: boolean
}

const SAM_LED = 0x01
const POLLING_LED = 0x02
const ACTIVATION_LED = 0x04
const CARD_BEEP = 0x08
const SELECT_GREEN = 0x40
const SELECT_RED = 0x80
const AUTOMATIC_POLLING = 0x01
const FELICA_TYPES = 0x0c

const framed = (data?: ArrayLike<number>) => data && concat([0xe1, 0x00, 0x00, 0x00, data.length], data)

/** No data reads the register; one byte writes it. Both answer with its value. */
function access(register: Register, data: Uint8Array): number[] | undefined {
  const [value = register.value] = data
  if (data.length > 1 || value & register.reserved) return undefined
  register.value = value
  return [value]
}

export class Acr1251uFirmware implements Firmware {
  readonly #edition: Edition
  readonly #surroundings: Surroundings
  readonly #indicators = new Indicators()
  readonly #compatible: Acr122Commands
  readonly #mifare = new MifareCommands('multi-block')
  readonly #session = new TransparentSession()
  readonly #peer?: PeerCommands
  readonly #behaviour: Register
  readonly #polling: Register
  readonly #tagTypes: Register = { value: 0x1f, reserved: 0xe0 }
  readonly #occupied = { contact: false, contactless: false }
  #inField?: ContactlessCard

  constructor(edition: Edition, surroundings: Surroundings) {
    this.#edition = edition
    this.#surroundings = surroundings
    this.#compatible = new Acr122Commands(edition.version, this.#indicators)
    if (edition.hasPeerToPeer) this.#peer = new PeerCommands(surroundings.desk, () => this.#update())
    this.#behaviour = edition.selectsColour ? { value: 0x7f, reserved: 0x00 } : { value: 0x8f, reserved: 0x70 }
    this.#polling = { value: edition.defaultPolling, reserved: 0x40 }
    this.#indicators.showStatus(this.#status())
  }

  present(card: ContactlessCard): PoweredCard {
    return presentCard(card, (command) => this.#pseudoApdu(command, card))
  }

  sees(card: SimulatedCard): boolean {
    if (card.interface === 'contact') return true
    return this.#isPolling() && isPolledFor(card, this.#tagTypes.value, FELICA_TYPES) && this.#compatible.pollsFor(card)
  }

  cardInField(card: ContactlessCard | undefined): void {
    this.#inField = card
    this.#session.end()
  }

  cardMoved(slot: Interface, isPresent: boolean): void {
    this.#occupied[slot] = isPresent
    if (slot === 'contactless' && this.#behaviour.value & CARD_BEEP) this.#indicators.beep(CARD_BEEP_MS)
    this.#update()
  }

  escape(command: Uint8Array): ReturnType<Firmware['escape']> {
    if (command[0] === 0xff) return this.#pseudoApdu(command, this.#occupied.contactless ? this.#inField : undefined)
    const [, , , code = 0, length] = command
    const data = command.subarray(5)
    if (!startsWith(command, [0xe0, 0x00, 0x00]) || length !== data.length) return undefined
    if (code >= 0x40) return this.#peer?.run(code, data).then(framed)
    const answer = this.#peripheral(code, data)
    if (answer && data.length > 0) this.#update()
    return framed(answer)
  }

  signals(): Signals {
    return this.#indicators.signals()
  }

  /** 5.3 to 5.6, and 5.9 */
  #pseudoApdu(command: Uint8Array, card?: ContactlessCard): Uint8Array {
    const frame = directPayload(command)
    if (frame) return this.#passThrough(frame, card)
    if (command[1] === 0xc2 && this.#edition.isTransparent) return this.#session.run(command, card)
    const response = this.#mifare.run(command, card) ?? this.#compatible.run(command, card)
    // Only instruction 00 can change anything.
    if (command[1] === 0x00) this.#update()
    return response
  }

  /** 5.6 */
  #passThrough(frame: Uint8Array, card?: ContactlessCard): Uint8Array {
    const isPassed = frame.length > 0 && (this.#edition.isTransparent || card?.identity.type === 'FeliCa')
    return statusFor(isPassed ? card?.tag?.exchange(frame) : undefined)
  }

  /** 5.7 */
  #peripheral(code: number, data: Uint8Array): ArrayLike<number> | undefined {
    switch (code) {
      case 0x18:
        return data.length === 0 ? utf8(this.#edition.version) : undefined
      case 0x20:
        return access(this.#tagTypes, data)
      case 0x21:
        return access(this.#behaviour, data)
      case 0x23:
        return access(this.#polling, data)
      case 0x28:
        if (data.length > 1) return undefined
        if (data[0] !== undefined) this.#indicators.beep(data[0] * 10)
        return [0x00]
      case 0x29: {
        const leds = { value: this.#indicators.leds, reserved: 0xfc }
        const answer = access(leds, data)
        this.#indicators.leds = leds.value
        return answer
      }
      default:
        return undefined
    }
  }

  #isPolling(): boolean {
    if (this.#peer?.readsCards === false) return false
    return Boolean(this.#polling.value & AUTOMATIC_POLLING) && this.#compatible.isPolling
  }

  /** The first layout names no colours, so red for polling and green for a card are invented. */
  #status(): number {
    const enabled = (bit: number) => Boolean(this.#behaviour.value & bit)
    const { contact, contactless } = this.#occupied
    const active = contactless && enabled(ACTIVATION_LED)
    const searching = !contactless && this.#isPolling() && enabled(POLLING_LED)
    if (!this.#edition.selectsColour)
      return (searching ? RED : 0) | (active || (contact && enabled(SAM_LED)) ? GREEN : 0)
    return active || searching ? (enabled(SELECT_RED) ? RED : 0) | (enabled(SELECT_GREEN) ? GREEN : 0) : 0
  }

  #update(): void {
    this.#indicators.showStatus(this.#status())
    this.#surroundings.changed()
  }
}
