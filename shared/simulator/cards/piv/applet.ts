import { equal, startsWith, utf8 } from '../../../bytes.ts'
import { fromHex, toHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import type { Interface } from '../../card.ts'
import { type Request, reply } from '../../request.ts'
import type { Application } from '../../transport.ts'
import { objectsIn } from '../pki/commands.ts'
import { ecKey, type Key, publicKeyTemplate } from '../pki/keys.ts'
import { AID, issuedKeys, issuedObjects } from './contents.ts'
import { authenticationReply, Management } from './management.ts'
import { PivPins } from './pins.ts'

const TRIPLE_DES = [0x00, 0x03]
const ALGORITHMS = { rsa: 0x07, ec: 0x11 }
const [AUTHENTICATION, ADMINISTRATION, SIGNATURE, KEY_MANAGEMENT, CARD_AUTHENTICATION] = [0x9a, 0x9b, 0x9c, 0x9d, 0x9e]
const DISCOVERY = '7E'
/** Fingerprints, the face, the printed information, the iris and the pairing code. */
const BEHIND_PIN = ['5FC103', '5FC108', '5FC109', '5FC121', '5FC123']
const OPEN_TO_RADIO = [DISCOVERY, '5FC101', '5FC102', '5FC122', '7F61']

const isContainer = (tag: string) => /^5FC1(0[1-35-9A-F]|1.|2[0-3])$/.test(tag)

function operate(slot: number, key: Key, objects: Record<string, Uint8Array>): Uint8Array | undefined {
  const { 81: challenge, 82: response, 85: point } = objects
  if (response?.length !== 0) return undefined
  if (key.type === 'rsa') return challenge && key.apply(challenge)
  if (![AUTHENTICATION, SIGNATURE, CARD_AUTHENTICATION].includes(slot)) return point && key.agree(point)
  return challenge?.length === 32 ? key.sign(challenge, 'der') : undefined
}

/** The card application of SP 800-73-4, part 2. It is the card's only one, so it is selected from the start. */
export class PivApplet implements Application {
  readonly #isContactless: boolean
  readonly #objects = issuedObjects()
  readonly #keys = issuedKeys()
  readonly #pins = new PivPins()
  readonly #management = new Management()
  /** The signature key wants the PIN in the very command before. */
  #hasFreshPin = false

  constructor(link: Interface) {
    this.#isContactless = link === 'contactless'
  }

  reset(): void {
    this.#pins.reset()
    this.#management.reset()
    this.#hasFreshPin = false
  }

  handle(request: Request): Uint8Array {
    const response = this.#run(request)
    this.#hasFreshPin = request.ins === 0x20 && request.data.length > 0 && equal(response, [0x90, 0x00])
    return response
  }

  #run(request: Request): Uint8Array {
    // Without secure messaging there is no virtual contact interface.
    if (this.#isContactless && [0x20, 0x24, 0x2c, 0x47, 0xdb].includes(request.ins)) return reply(0x6a81)
    switch (request.ins) {
      case 0xa4:
        return this.#select(request)
      case 0xcb:
        return this.#getData(request)
      case 0xdb:
        return reply(this.#putData(request))
      case 0x20:
        return reply(this.#pins.verify(request))
      case 0x24:
        return reply(this.#pins.change(request))
      case 0x2c:
        return reply(this.#pins.unblock(request))
      case 0x87:
        return this.#authenticate(request)
      case 0x47:
        return this.#generate(request)
      default:
        return reply(0x6d00)
    }
  }

  #select({ p1, p2, data }: Request): Uint8Array {
    if (p1 !== 4 || p2 !== 0) return reply(0x6a86)
    const aid = fromHex(AID)
    if (data.length < 5 || !startsWith(aid, data)) return reply(0x6a82)
    const authority = encodeTlv('79', encodeTlv('4F', aid.subarray(0, 5)))
    const label = encodeTlv('50', utf8('Cardscope PIV'))
    return reply(0x9000, encodeTlv('61', encodeTlv('4F', aid.subarray(5)), authority, label))
  }

  #getData({ p1, p2, data }: Request): Uint8Array {
    if (p1 !== 0x3f || p2 !== 0xff) return reply(0x6a86)
    const { '5C': list } = objectsIn(data)
    if (!list?.length) return reply(0x6a80)
    const tag = toHex(list)
    const object = this.#objects.get(tag)
    if (!object) return reply(0x6a82)
    const isOpen = this.#isContactless
      ? OPEN_TO_RADIO.includes(tag)
      : this.#pins.isVerified || !BEHIND_PIN.includes(tag)
    return isOpen ? reply(0x9000, encodeTlv(tag === DISCOVERY ? tag : '53', object())) : reply(0x6982)
  }

  #putData({ p1, p2, data }: Request): number {
    if (p1 !== 0x3f || p2 !== 0xff) return 0x6a86
    if (!this.#management.isAuthenticated) return 0x6982
    const { '5C': list, 53: contents, [DISCOVERY]: discovery } = objectsIn(data)
    if (discovery) this.#objects.set(DISCOVERY, () => discovery)
    else if (list && contents && isContainer(toHex(list))) this.#objects.set(toHex(list), () => contents)
    else return 0x6a80
    return 0x9000
  }

  #authenticate({ p1, p2: slot, data }: Request): Uint8Array {
    if (this.#isContactless && slot !== CARD_AUTHENTICATION) return reply(0x6982)
    const objects = objectsIn(data, '7C')
    if (slot === ADMINISTRATION) return TRIPLE_DES.includes(p1) ? this.#management.authenticate(objects) : reply(0x6a86)
    const key = this.#keys.get(slot)
    if (!key || p1 !== ALGORITHMS[key.type]) return reply(0x6a86)
    const isAllowed = slot === SIGNATURE ? this.#hasFreshPin : slot === CARD_AUTHENTICATION || this.#pins.isVerified
    if (!isAllowed) return reply(0x6982)
    const result = operate(slot, key, objects)
    return result ? authenticationReply('82', result) : reply(0x6a80)
  }

  #generate({ p1, p2: slot, data }: Request): Uint8Array {
    if (p1 !== 0 || ![AUTHENTICATION, SIGNATURE, KEY_MANAGEMENT, CARD_AUTHENTICATION].includes(slot))
      return reply(0x6a86)
    if (!this.#management.isAuthenticated) return reply(0x6982)
    const { 80: mechanism } = objectsIn(data, 'AC')
    if (!mechanism || !equal(mechanism, [ALGORITHMS.ec])) return reply(0x6a80)
    const key = ecKey()
    this.#keys.set(slot, key)
    return reply(0x9000, publicKeyTemplate(key))
  }
}
