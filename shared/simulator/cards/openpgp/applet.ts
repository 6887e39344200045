import { concat, startsWith } from '../../../bytes.ts'
import { fromHex, toHex } from '../../../hex.ts'
import { type Request, reply } from '../../request.ts'
import type { Application } from '../../transport.ts'
import { objectsIn, randomBytes } from '../pki/commands.ts'
import { ecKey, publicKeyTemplate, RSA_BYTES } from '../pki/keys.ts'
import { AID, DataObjects, MOST_CHALLENGE_BYTES } from './objects.ts'
import { ADMIN, Passwords, SIGNING, USER } from './passwords.ts'

const KEY_TEMPLATES = { B6: 'signature', B8: 'decryption', A4: 'authentication' } as const
const MOST_SIGNATURES = 0xffffff

const tagOf = ({ p1, p2 }: Request) => toHex(Uint8Array.from(p1 ? [p1, p2] : [p2]))
const answer = (result: Uint8Array | number) => (typeof result === 'number' ? reply(result) : reply(0x9000, result))

/** The OpenPGP application on ISO smart cards, version 3.4. */
export class OpenPgpApplet implements Application {
  readonly #passwords = new Passwords()
  readonly #objects = new DataObjects(this.#passwords)
  #isSelected = false

  reset(): void {
    this.#isSelected = false
    this.#passwords.granted.clear()
  }

  handle(request: Request): Uint8Array {
    if (request.ins === 0xa4) return reply(this.#select(request))
    return answer(this.#isSelected ? this.#run(request) : 0x6d00)
  }

  /** Gives data, or a status word alone. */
  #run(request: Request): Uint8Array | number {
    const { p1, p2, data, ne } = request
    switch (request.ins) {
      case 0xca:
        return data.length > 0 ? 0x6700 : this.#objects.get(tagOf(request))
      case 0xcc:
        return this.#nextCertificate(request)
      case 0xa5:
        return this.#selectData(request)
      case 0xda:
        return this.#objects.put(tagOf(request), data)
      case 0x20:
        return this.#passwords.verify(request)
      case 0x24:
        return this.#passwords.change(request)
      case 0x2c:
        return this.#passwords.unblock(request)
      case 0x2a:
        if (p1 === 0x9e && p2 === 0x9a) return this.#sign(data)
        return p1 === 0x80 && p2 === 0x86 ? this.#decipher(data) : 0x6b00
      case 0x88:
        return p1 || p2 ? 0x6b00 : this.#authenticate(data)
      case 0x47:
        return this.#keyPair(request)
      case 0x84:
        if (p1 || p2) return 0x6b00
        return ne > 0 && ne <= MOST_CHALLENGE_BYTES ? randomBytes(ne) : 0x6700
      default:
        return 0x6d00
    }
  }

  #select({ p1, p2, data }: Request): number {
    if (p1 !== 4 || data.length < 6 || !startsWith(fromHex(AID), data)) return 0x6a82
    if (p2 !== 0 && p2 !== 0x0c) return 0x6b00
    this.#isSelected = true
    this.#objects.occurrence = 0
    return 0x9000
  }

  #selectData({ p1, p2, data }: Request): number {
    if (p1 > 2 || p2 !== 4) return 0x6b00
    if (toHex(data) !== '60045C027F21') return 0x6a80
    this.#objects.occurrence = p1
    return 0x9000
  }

  #nextCertificate(request: Request): Uint8Array | number {
    if (tagOf(request) !== '7F21' || this.#objects.occurrence === 2) return 0x6a88
    this.#objects.occurrence++
    return this.#objects.get('7F21')
  }

  /** The card pads a DigestInfo by PKCS #1. It may take 40% of the modulus. */
  #sign(info: Uint8Array): Uint8Array | number {
    if (!this.#passwords.granted.has(SIGNING)) return 0x6982
    if (info.length === 0 || info.length > RSA_BYTES * 0.4) return 0x6700
    if (this.#objects.signsOncePerPin) this.#passwords.granted.delete(SIGNING)
    this.#objects.signatures = Math.min(this.#objects.signatures + 1, MOST_SIGNATURES)
    const filler = new Uint8Array(RSA_BYTES - info.length - 3).fill(0xff)
    return this.#objects.keys.signature.apply(concat([0, 1], filler, [0], info)) ?? 0x6a80
  }

  /** A padding indicator of 00 comes before the cryptogram. */
  #decipher(data: Uint8Array): Uint8Array | number {
    if (!this.#passwords.granted.has(USER)) return 0x6982
    const block = data[0] === 0 && this.#objects.keys.decryption.apply(data.subarray(1))
    if (!block || !startsWith(block, [0, 2])) return 0x6a80
    const end = block.indexOf(0, 2)
    return end >= 10 ? block.subarray(end + 1) : 0x6a80
  }

  #authenticate(hash: Uint8Array): Uint8Array | number {
    if (!this.#passwords.granted.has(USER)) return 0x6982
    return hash.length === 0 || hash.length > 64 ? 0x6700 : this.#objects.keys.authentication.sign(hash, 'compact')
  }

  #keyPair({ p1, p2, data }: Request): Uint8Array | number {
    if ((p1 !== 0x80 && p1 !== 0x81) || p2 !== 0) return 0x6b00
    const asked = objectsIn(data)
    const name = Object.entries(KEY_TEMPLATES).find(([tag]) => tag in asked)?.[1]
    if (!name) return 0x6a80
    if (p1 === 0x80) {
      if (!this.#passwords.granted.has(ADMIN)) return 0x6982
      if (name !== 'authentication') return 0x6a81
      this.#objects.keys[name] = ecKey()
    }
    return publicKeyTemplate(this.#objects.keys[name])
  }
}
