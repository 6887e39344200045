import { concat, utf8 } from '../../../bytes.ts'
import { toHex } from '../../../hex.ts'
import type { Request } from '../../request.ts'
import { Pin } from '../pin.ts'

const PIN = 0x80
const PUK = 0x81

/** Six to eight digits, filled up with FF. The PUK may be any eight bytes. */
const isWellFormed = (block: Uint8Array) => block.length === 8 && /^(3\d){6,8}(FF)*$/.test(toHex(block))

/** The commands of SP 800-73-4, part 2, 3.2.1 to 3.2.3. Each gives a status word. A malformed PIN costs no try. */
export class PivPins {
  readonly #pin = new Pin(concat(utf8('123456'), [0xff, 0xff]), 3)
  readonly #puk = new Pin(utf8('12345678'), 3)

  get isVerified(): boolean {
    return this.#pin.verified
  }

  reset(): void {
    this.#pin.verified = false
  }

  verify({ p1, p2, data }: Request): number {
    if (p1 !== 0 && p1 !== 0xff) return 0x6a86
    if (p2 !== PIN) return 0x6a88
    if (p1 === 0 && data.length === 0) return this.#pin.status()
    if (p1 === 0) return isWellFormed(data) ? this.#pin.check(data) : 0x6a80
    if (data.length > 0) return 0x6a80
    this.reset()
    return 0x9000
  }

  change({ p1, p2, data }: Request): number {
    if (p1 !== 0) return 0x6a86
    if (p2 !== PIN && p2 !== PUK) return 0x6a88
    const [current, next] = [data.subarray(0, 8), data.subarray(8)]
    if (p2 === PIN ? !(isWellFormed(current) && isWellFormed(next)) : data.length !== 16) return 0x6a80
    const secret = p2 === PIN ? this.#pin : this.#puk
    const sw = secret.check(current)
    if (sw !== 0x9000) return sw
    secret.renew(next)
    secret.verified = true
    return sw
  }

  unblock({ p1, p2, data }: Request): number {
    if (p1 !== 0) return 0x6a86
    if (p2 !== PIN) return 0x6a88
    if (!isWellFormed(data.subarray(8))) return 0x6a80
    const sw = this.#puk.check(data.subarray(0, 8))
    if (sw === 0x9000) this.#pin.renew(data.subarray(8))
    else this.reset()
    return sw
  }
}
