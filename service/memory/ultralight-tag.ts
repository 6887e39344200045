import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto'
import { MIFARE } from '../../shared/apdu/tag-commands.ts'
import { concat, equal } from '../../shared/bytes.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { PAGE_BYTES } from '../../shared/memory/ultralight/models.ts'
import { swapKeyOrder } from '../../shared/memory/ultralight/password.ts'
import type { TagPort } from './port.ts'

const READ_BYTES = 16

export const CANNOT_PASS = "This reader is not known to pass a tag's own commands"

const rotated = (bytes: Uint8Array) => concat(bytes.subarray(1), bytes.subarray(0, 1))

function tripleDes(
  create: typeof createCipheriv | typeof createDecipheriv,
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Uint8Array {
  return create('des-ede-cbc', key, iv).setAutoPadding(false).update(data)
}

/** An Ultralight or NTAG through a PC/SC reader. After any refusal it is selected again, and unlocked if it was. */
export class UltralightTag {
  readonly #port: TagPort
  /** The password or key that the tag has accepted, and is sure to accept again. */
  #secret?: Uint8Array
  #isUnlocked = false
  #readBytes = READ_BYTES
  #hasRead = false

  constructor(port: TagPort) {
    this.#port = port
  }

  get isUnlocked(): boolean {
    return this.#isUnlocked
  }

  /** For before it is overwritten: presenting it after that could use up the tag's last try. */
  forgetSecret(): void {
    this.#secret = undefined
  }

  /** One of the tag's own commands, whose reply has this length. */
  async ask(frame: number[], length: number): Promise<Uint8Array | undefined> {
    const reply = await this.#port.radio.exchange('mifare', Uint8Array.from(frame))
    return reply?.length === length ? reply : this.#refused()
  }

  /** Four pages, or from some readers one. Only the first is sure to be the page asked for: a read wraps round. */
  async read(page: number): Promise<Uint8Array | undefined> {
    if (await this.#staysInSession()) return this.ask([MIFARE.read, page], READ_BYTES)
    const data = await this.#port.readBinary(page, this.#readBytes)
    if (data && data.length % PAGE_BYTES === 0) {
      this.#hasRead = true
      return data
    }
    await this.#refused()
    if (this.#hasRead || page > 0 || this.#readBytes === PAGE_BYTES) return undefined
    this.#readBytes = PAGE_BYTES
    return this.read(page)
  }

  /** Says whether the tag took it, where that can be told. */
  async write(page: number, data: Uint8Array): Promise<boolean | undefined> {
    if (await this.#staysInSession()) {
      // The tag's answer has four bits and no checksum, which readers report in different ways.
      await this.#port.radio.exchange('mifare', concat([MIFARE.writePage, page], data))
      return undefined
    }
    return (await this.#port.updateBinary(page, data)) || Boolean(await this.#refused())
  }

  /** Presents a password or key once. Gives the tag's PACK, no bytes for a key, or nothing if it is wrong. */
  async unlock(secret: Uint8Array): Promise<Uint8Array | undefined> {
    if (!(await this.#port.radio.reaches('mifare'))) {
      const advice =
        'Use an ACR122U, an ACR1252U or a reader with transparent sessions, or allow unverified commands (--unverified).'
      throw new CardscopeError('unsupported', `${CANNOT_PASS}, so it cannot present a password or key.`, advice)
    }
    this.forgetSecret()
    const answer =
      secret.length === PAGE_BYTES
        ? await this.ask([MIFARE.passwordAuth, ...secret], 2)
        : await this.#proveKey(swapKeyOrder(secret))
    if (answer) this.#secret = secret
    this.#isUnlocked = Boolean(answer)
    return answer
  }

  /** Only an Ultralight C answers the first step of its authentication, which presents nothing and is not counted. */
  async isUltralightC(): Promise<boolean> {
    const challenge = await this.ask([MIFARE.authenticateC, 0], 9)
    if (challenge) await this.lock()
    return challenge?.[0] === MIFARE.nextFrame
  }

  /** Leaves the tag as it would be for the next program: locked. */
  async lock(): Promise<void> {
    this.forgetSecret()
    await this.#refused()
  }

  /** The Ultralight C's three-pass authentication: each side deciphers the other's random number, and returns it rotated. */
  async #proveKey(key: Uint8Array): Promise<Uint8Array | undefined> {
    const challenge = (await this.ask([MIFARE.authenticateC, 0], 9))?.subarray(1)
    if (!challenge) return undefined
    const theirs = tripleDes(createDecipheriv, key, new Uint8Array(8), challenge)
    const ours = randomBytes(8)
    const token = tripleDes(createCipheriv, key, challenge, concat(ours, rotated(theirs)))
    const proof = (await this.ask([MIFARE.nextFrame, ...token], 9))?.subarray(1)
    return proof && equal(tripleDes(createDecipheriv, key, token.subarray(8), proof), rotated(ours))
      ? new Uint8Array()
      : undefined
  }

  /** Ending a transparent session may end the authentication made in it. */
  async #staysInSession(): Promise<boolean> {
    if (!this.#isUnlocked) await this.#port.radio.close()
    return this.#port.radio.isInSession
  }

  async #refused(): Promise<undefined> {
    this.#isUnlocked = false
    await this.#port.reselect()
    if (this.#secret) await this.unlock(this.#secret)
    return undefined
  }
}
