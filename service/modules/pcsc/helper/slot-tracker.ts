import { equal } from '../../../../shared/bytes.ts'
import { hexByte, toHex } from '../../../../shared/hex.ts'
import { visible } from '../../../../shared/text.ts'
import { STATE } from '../constants.ts'
import type { WatchedSlot } from '../protocol.ts'
import type { StateAnswer } from './structs.ts'

/** A reader's name for people. Bytes that are not text are spelled out, so that two names never merge. */
export function displayName(address: Uint8Array, character: 1 | 2): string {
  try {
    return visible(new TextDecoder(character === 2 ? 'utf-16le' : 'utf-8', { fatal: true }).decode(address))
  } catch {
    return visible(
      Array.from(address, (byte) => (byte < 0x80 ? String.fromCharCode(byte) : `\\x${hexByte(byte)}`)).join(''),
    )
  }
}

/** Turns the states that PC/SC reports for one reader into a slot. */
export class SlotTracker {
  readonly address: Uint8Array
  readonly #name: string
  #atr: Uint8Array = new Uint8Array()
  #insertion = 0
  /** As PC/SC last gave it, without the "changed" bit. */
  state: number = STATE.unaware

  constructor(address: Uint8Array, character: 1 | 2) {
    this.address = address
    this.#name = displayName(address, character)
  }

  update({ state, atr }: StateAnswer): void {
    // The top half counts insertions and removals, and is the only trace of a quick swap.
    // macOS has no counter, so there another ATR has to mean another card.
    const counter = state >>> 16
    const hasOtherAtr = atr.length > 0 && !equal(atr, this.#atr)
    const isSwapped = counter !== this.state >>> 16 || (counter === 0 && hasOtherAtr)
    const isNewCard = !(this.state & STATE.present) || isSwapped
    if (state & STATE.present && isNewCard) this.#insertion++
    // The ATR is blank for a moment during a reset.
    if (isNewCard || atr.length > 0) this.#atr = atr
    this.state = (state & ~STATE.changed) >>> 0
  }

  /** PC/SC has answered for this reader, and knows it. */
  get isThere(): boolean {
    return this.state !== STATE.unaware && !(this.state & STATE.unknown)
  }

  get slot(): WatchedSlot {
    const atr = this.state & STATE.mute || this.#atr.length === 0 ? null : toHex(this.#atr)
    return {
      name: this.#name,
      address: this.address,
      card: this.state & STATE.present ? { insertion: this.#insertion, atr } : null,
      exclusive: (this.state & STATE.exclusive) !== 0,
    }
  }
}
