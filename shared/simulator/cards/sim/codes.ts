import { pinBlock } from '../../../cards/pins.ts'
import type { Request } from '../../request.ts'
import { Pin } from '../pin.ts'
import type { Condition } from './tree.ts'

const BLOCK_BYTES = 8
const PIN_TRIES = 3
const PUK_TRIES = 10
const INS = { verify: 0x20, change: 0x24, disable: 0x26, enable: 0x28, unblock: 0x2c }

export const PIN_INSTRUCTIONS = Object.values(INS)

/** Four to eight digits, then FF. */
const isWellFormed = (block: Uint8Array) => /^\d{4,8}\xff*$/.test(String.fromCharCode(...block))

/** A PIN with the key that unblocks it. It answers with a UICC's status words. */
export class Code {
  readonly #pin: Pin
  readonly #puk: Pin
  readonly #mayBeDisabled: boolean
  isEnabled: boolean

  constructor(pin: string, puk: string, state: 'enabled' | 'disabled' | 'always enabled') {
    this.#pin = new Pin(pinBlock(pin, 'padded'), PIN_TRIES)
    this.#puk = new Pin(pinBlock(puk, 'padded'), PUK_TRIES)
    this.#mayBeDisabled = state !== 'always enabled'
    this.isEnabled = state !== 'disabled'
  }

  get tries(): number {
    return this.#pin.tries
  }

  get pukTries(): number {
    return this.#puk.tries
  }

  get isSatisfied(): boolean {
    return this.#pin.verified || (!this.isEnabled && this.tries > 0)
  }

  reset(): void {
    this.#pin.verified = false
  }

  handle({ ins, data }: Request): number {
    if (data.length === 0 && ins === INS.verify) return 0x63c0 | this.tries
    if (data.length === 0 && ins === INS.unblock) return 0x63c0 | this.pukTries
    const takesNewPin = ins === INS.change || ins === INS.unblock
    if (data.length !== BLOCK_BYTES * (takesNewPin ? 2 : 1)) return 0x6700
    const [attempt, next] = [data.subarray(0, BLOCK_BYTES), data.subarray(BLOCK_BYTES)]
    if (takesNewPin && !isWellFormed(next)) return 0x6a80
    if (ins !== INS.unblock && this.isEnabled === (ins === INS.enable)) return 0x6985
    if (ins === INS.disable && !this.#mayBeDisabled) return 0x6985

    const sw = (ins === INS.unblock ? this.#puk : this.#pin).check(attempt)
    if (sw !== 0x9000) return sw
    if (takesNewPin) this.#pin.renew(next)
    this.#pin.verified = true
    this.isEnabled = ins !== INS.disable
    return sw
  }
}

/** The two PINs that both kinds of card have. */
export class Codes {
  readonly pin1: Code
  readonly pin2 = new Code('5678', '87654321', 'always enabled')

  constructor(first: 'enabled' | 'disabled') {
    this.pin1 = new Code('1234', '12345678', first)
  }

  allow(condition: Condition): boolean {
    return condition === 'always' || (condition !== 'admin' && this[condition].isSatisfied)
  }

  reset(): void {
    this.pin1.reset()
    this.pin2.reset()
  }
}
