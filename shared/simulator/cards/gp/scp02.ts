import { concat, equal, word } from '../../../bytes.ts'
import type { Request } from '../../request.ts'
import { tripleDes } from '../triple-des.ts'

const ZERO = new Uint8Array(8)
const C_MAC = 0x01
const C_DECRYPTION = 0x02

/** ISO 9797-1, method 2. */
const pad = (data: Uint8Array) => concat(data, [0x80], new Uint8Array(7 - (data.length % 8)))

function unpad(data: Uint8Array): Uint8Array | undefined {
  const end = data.findLastIndex((byte) => byte !== 0)
  return data[end] === 0x80 && data.length - end <= 8 ? data.subarray(0, end) : undefined
}

/** Triple DES with both halves alike is single DES. */
const firstHalf = (key: Uint8Array) => concat(key.subarray(0, 8), key.subarray(0, 8))
const lastBlock = (key: Uint8Array, iv: Uint8Array, data: Uint8Array) => tripleDes('encrypt', key, iv, data).slice(-8)

/** Single DES for all blocks but the last. */
function retailMac(key: Uint8Array, iv: Uint8Array, data: Uint8Array): Uint8Array {
  const blocks = pad(data)
  const chained = blocks.length > 8 ? lastBlock(firstHalf(key), iv, blocks.subarray(0, -8)) : iv
  return lastBlock(key, chained, blocks.subarray(-8))
}

/** The card's side of one session of SCP02 with i=55 (GlobalPlatform Card Specification, appendix E). */
export class Scp02 {
  /** What INITIALIZE UPDATE answers after the key information. */
  readonly proof: Uint8Array
  readonly #encKey: Uint8Array
  readonly #macKey: Uint8Array
  readonly #hostCryptogram: Uint8Array
  #icv: Uint8Array = ZERO
  /** Set once the host has authenticated. */
  #level?: number

  constructor(key: Uint8Array, aid: Uint8Array, counter: number, hostChallenge: Uint8Array) {
    const derive = (use: number) =>
      tripleDes('encrypt', key, ZERO, concat(word(use), word(counter), new Uint8Array(12)))
    this.#encKey = derive(0x0182)
    this.#macKey = derive(0x0101)
    const challenge = concat(word(counter), retailMac(this.#macKey, ZERO, aid).subarray(0, 6))
    this.proof = concat(challenge, lastBlock(this.#encKey, ZERO, pad(concat(hostChallenge, challenge))))
    this.#hostCryptogram = lastBlock(this.#encKey, ZERO, pad(concat(challenge, hostChallenge)))
  }

  get isOpen(): boolean {
    return this.#level !== undefined
  }

  /** Gives the status word of EXTERNAL AUTHENTICATE. */
  authenticate(request: Request): number {
    if (![0, C_MAC, C_MAC | C_DECRYPTION].includes(request.p1) || request.p2) return 0x6a86
    if (request.data.length !== 16) return 0x6700
    const cryptogram = request.data.subarray(0, 8)
    if (!equal(cryptogram, this.#hostCryptogram)) return 0x6300
    if (!this.#hasRightMac(request, cryptogram)) return 0x6982
    this.#level = request.p1
    return 0x9000
  }

  /** A command's plain data, or nothing if it is not protected as agreed. */
  unwrap(request: Request): Uint8Array | undefined {
    const { cla, data } = request
    if (cla !== 0x84) return this.#level === 0 ? data : undefined
    if (!this.isOpen || data.length < 8) return undefined
    const body = data.subarray(0, -8)
    const isEncrypted = (this.#level ?? 0) & C_DECRYPTION && body.length > 0
    if (isEncrypted && body.length % 8) return undefined
    const plain = isEncrypted ? unpad(tripleDes('decrypt', this.#encKey, ZERO, body)) : body
    return plain && this.#hasRightMac(request, plain) ? plain : undefined
  }

  #hasRightMac({ cla, ins, p1, p2, data }: Request, plain: Uint8Array): boolean {
    const mac = retailMac(this.#macKey, this.#icv, concat([cla, ins, p1, p2, plain.length + 8], plain))
    this.#icv = lastBlock(firstHalf(this.#macKey), ZERO, mac)
    return equal(mac, data.subarray(-8))
  }
}
