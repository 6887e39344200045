import { equal } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import { reply } from '../../request.ts'
import { randomBytes } from '../pki/commands.ts'
import { tripleDes } from '../triple-des.ts'

const BLOCK_BYTES = 8

const enciphered = (block: Uint8Array) =>
  tripleDes('encrypt', fromHex('0102030405060708'.repeat(3)), new Uint8Array(BLOCK_BYTES), block)

export const authenticationReply = (tag: string, value: Uint8Array): Uint8Array =>
  reply(0x9000, encodeTlv('7C', encodeTlv(tag, value)))

/** External and mutual authentication with the administration key 9B (SP 800-73-4, part 2, A.1 and A.2). */
export class Management {
  isAuthenticated = false
  /** What the next step has to bring. It gets one attempt. */
  #awaited?: { tag: string; value: Uint8Array }

  reset(): void {
    this.isAuthenticated = false
    this.#awaited = undefined
  }

  authenticate(objects: Record<string, Uint8Array>): Uint8Array {
    const awaited = this.#awaited
    this.reset()
    const { 80: witness, 81: challenge, 82: response } = objects
    const nonce = randomBytes(BLOCK_BYTES)
    if (witness?.length === 0) {
      this.#awaited = { tag: '80', value: nonce }
      return authenticationReply('80', enciphered(nonce))
    }
    if (!witness && challenge?.length === 0) {
      this.#awaited = { tag: '82', value: enciphered(nonce) }
      return authenticationReply('81', nonce)
    }
    if (witness ? challenge?.length !== BLOCK_BYTES : !response) return reply(0x6a80)
    if (!awaited || !equal(awaited.value, objects[awaited.tag] ?? [])) return reply(0x6982)
    this.isAuthenticated = true
    return witness && challenge ? authenticationReply('82', enciphered(challenge)) : reply(0x9000)
  }
}
