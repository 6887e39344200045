import { utf8 } from '../../../bytes.ts'
import type { Request } from '../../request.ts'
import { Pin } from '../pin.ts'

/** PW1 has two references with one value and one counter. */
export const [SIGNING, USER, ADMIN] = [0x81, 0x82, 0x83]
export const LONGEST = 127
const TRIES = 3

const fits = (password: Uint8Array, shortest: number) => password.length >= shortest && password.length <= LONGEST
const shortestOf = (reference: number) => (reference === ADMIN ? 8 : 6)

/** PW1, PW3 and the resetting code (OpenPGP card 3.4, 7.2.2 to 7.2.4). Each command gives a status word. */
export class Passwords {
  readonly #user = new Pin(utf8('123456'), TRIES)
  readonly #admin = new Pin(utf8('12345678'), TRIES)
  #resettingCode?: Pin
  readonly granted = new Set<number>()

  get tries(): number[] {
    return [this.#user.tries, this.#resettingCode?.tries ?? 0, this.#admin.tries]
  }

  verify({ p1, p2, data }: Request): number {
    if ((p1 !== 0 && p1 !== 0xff) || ![SIGNING, USER, ADMIN].includes(p2)) return 0x6b00
    if (p1 === 0xff) {
      if (data.length > 0) return 0x6700
      this.granted.delete(p2)
      return 0x9000
    }
    if (data.length === 0) return this.granted.has(p2) ? 0x9000 : 0x63c0 | this.#of(p2).tries
    if (!fits(data, shortestOf(p2))) return 0x6a80
    const sw = this.#check(p2, data)
    if (sw === 0x9000) this.granted.add(p2)
    return sw
  }

  /** Nothing marks where the old password ends: the card knows its length. */
  change({ p1, p2, data }: Request): number {
    if (p1 !== 0 || (p2 !== SIGNING && p2 !== ADMIN)) return 0x6b00
    const password = this.#of(p2)
    const next = data.subarray(password.length)
    if (!fits(next, shortestOf(p2))) return 0x6a80
    const sw = this.#check(p2, data.subarray(0, password.length))
    if (sw === 0x9000) this.#renew(p2, next)
    return sw
  }

  unblock({ p1, p2, data }: Request): number {
    if ((p1 !== 0 && p1 !== 2) || p2 !== SIGNING) return 0x6b00
    const code = p1 === 0 ? this.#resettingCode : undefined
    if (p1 === 0 && !code) return 0x6983
    if (p1 === 2 && !this.granted.has(ADMIN)) return 0x6982
    const next = data.subarray(code?.length)
    if (!fits(next, shortestOf(SIGNING))) return 0x6a80
    const sw = code?.check(data.subarray(0, code.length)) ?? 0x9000
    if (sw === 0x9000) this.#renew(SIGNING, next)
    return sw
  }

  /** An empty one removes it. */
  setResettingCode(code: Uint8Array): number {
    if (code.length > 0 && !fits(code, 8)) return 0x6a80
    this.#resettingCode = code.length > 0 ? new Pin(code, TRIES) : undefined
    return 0x9000
  }

  #of(reference: number): Pin {
    return reference === ADMIN ? this.#admin : this.#user
  }

  #check(reference: number, attempt: Uint8Array): number {
    const sw = this.#of(reference).check(attempt)
    if (sw !== 0x9000) this.#revoke(reference)
    return sw
  }

  #renew(reference: number, value: Uint8Array): void {
    this.#of(reference).renew(value)
    this.#revoke(reference)
  }

  #revoke(reference: number): void {
    for (const each of reference === ADMIN ? [ADMIN] : [SIGNING, USER]) this.granted.delete(each)
  }
}
