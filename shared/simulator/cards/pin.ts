import { equal } from '../../bytes.ts'

/** A secret with a retry counter that survives a reset. */
export class Pin {
  #value: Uint8Array
  readonly #limit: number
  #tries: number
  verified = false

  constructor(value: Uint8Array, tries: number) {
    this.#value = value
    this.#limit = tries
    this.#tries = tries
  }

  get length(): number {
    return this.#value.length
  }

  get tries(): number {
    return this.#tries
  }

  /** The status word for VERIFY without data. */
  status(): number {
    if (this.verified) return 0x9000
    return this.#tries === 0 ? 0x6983 : 0x63c0 | this.#tries
  }

  check(attempt: Uint8Array): number {
    if (this.#tries === 0) return 0x6983
    this.verified = equal(attempt, this.#value)
    this.#tries = this.verified ? this.#limit : this.#tries - 1
    return this.verified ? 0x9000 : 0x63c0 | this.#tries
  }

  /** Restores the tries, with a new value if one is given. */
  renew(value = this.#value): void {
    this.#value = value.slice()
    this.#tries = this.#limit
    this.verified = false
  }
}
