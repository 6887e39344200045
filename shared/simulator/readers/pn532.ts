import { concat, equal, word } from '../../bytes.ts'
import type { Answer, ContactlessCard, RadioIdentity, Tag } from '../card.ts'
import { sendMifare } from './mifare-commands.ts'

const SUCCESS = 0x00
const TIMEOUT = 0x01
const CRC_ERROR = 0x02
const BAD_FRAME = 0x13
const NOT_AUTHENTICATED = 0x14
const WRONG_CONTEXT = 0x27

/** IC 32, version 1.4, with ISO 14443 A and B and ISO 18092: what nfcpy's tests give for an ACR122U. */
const VERSION = [0x32, 0x01, 0x04, 0x07]

/** What InListPassiveTarget tells of a card, if `search` finds it. Type B names a family, 00 for all. */
function targetData(identity: RadioIdentity, search: Uint8Array, tag?: Tag): Uint8Array | undefined {
  if (identity.type === 'FeliCa') {
    // At 212 or 424 kbit/s, with a Polling command that lacks its length byte.
    const isPolling = (search[0] === 1 || search[0] === 2) && search[1] === 0x00
    const answer = isPolling && tag?.exchange(concat([search.length], search.subarray(1)))
    return answer instanceof Uint8Array ? answer : undefined
  }
  if (!equal(search, identity.type === 'B' ? [0x03, 0x00] : [0x00])) return undefined
  const { uid } = identity
  if (identity.type === 'B') return concat([0x50], uid, identity.applicationData, identity.protocolInfo, [0x01, 0x01])
  if (identity.type === 'A-3') return concat(word(identity.atqa), [identity.sak, uid.length], uid)
  // ATQA gives the UID's size in bits 7 and 6; SAK 20 announces ISO 14443-4.
  const size = (uid.length - 4) / 3
  return concat([0x00, (size << 6) | 0x04, 0x20, uid.length], uid, identity.ats)
}

/** The status byte, and the tag's frame if it sent one. `ack` and `nak` are the statuses for those answers. */
const outcome = (answer: Answer, ack: number, nak: number): ArrayLike<number> =>
  answer instanceof Uint8Array ? concat([SUCCESS], answer) : [{ ack, nak, silence: TIMEOUT }[answer]]

/** InDataExchange takes 60 and 61 for a MIFARE Classic's authentication, so GET_VERSION cannot pass. */
function exchangeWithTag(tag: Tag, frame: Uint8Array): ArrayLike<number> {
  if (frame[0] !== 0x60 && frame[0] !== 0x61) return outcome(sendMifare(tag, frame), SUCCESS, BAD_FRAME)
  return [frame.length === 12 && sendMifare(tag, frame) === 'ack' ? SUCCESS : NOT_AUTHENTICATED]
}

/** The ACR122U's radio chip, as far as the simulated cards need it. */
export class Pn532 {
  isFieldOn = true
  /** The card that has been activated, by polling or by the host. */
  target?: ContactlessCard
  #inField?: ContactlessCard

  cardInField(card: ContactlessCard | undefined): void {
    this.#inField = card
    this.target = undefined
  }

  activate(): void {
    this.target = this.#inField
  }

  /** Gives nothing for a command that is malformed or not simulated. */
  run(frame: Uint8Array): Uint8Array | undefined {
    const [direction, code = 0] = frame
    const answer = direction === 0xd4 ? this.#answer(code, frame.subarray(2)) : undefined
    return answer && concat([0xd5, code + 1], answer)
  }

  #answer(code: number, data: Uint8Array): ArrayLike<number> | undefined {
    if (code === 0x02) return data.length === 0 ? VERSION : undefined
    if (data.length === 0) return undefined
    if (code === 0x32) return this.#switchField(data)
    if (code === 0x4a) return this.#list(data)
    if (code === 0x40) return this.#exchange(data)
    return code === 0x42 ? this.#passThrough(data) : undefined
  }

  /** RFConfiguration, item 1. Bit 1 is collision avoidance, which changes nothing here. */
  #switchField(data: Uint8Array): ArrayLike<number> | undefined {
    const [item, value = 0] = data
    if (data.length !== 2 || item !== 0x01 || value > 3) return undefined
    this.isFieldOn = Boolean(value & 1)
    if (!this.isFieldOn) this.target = undefined
    return []
  }

  /** InListPassiveTarget, which turns the field on. */
  #list(data: Uint8Array): ArrayLike<number> | undefined {
    const [most, modulation] = data
    if ((most !== 1 && most !== 2) || modulation === undefined || modulation > 4) return undefined
    const card = this.#inField
    this.isFieldOn = true
    const found = card && targetData(card.identity, data.subarray(1), card.tag)
    if (!found) return [0]
    card.reset()
    this.activate()
    return concat([1, 1], found)
  }

  /** InDataExchange: the chip adds the block protocol. */
  #exchange(data: Uint8Array): ArrayLike<number> {
    if (data[0] !== 1 || !this.target) return [WRONG_CONTEXT]
    const { tag, identity } = this.target
    if (tag && identity.type === 'FeliCa') return this.#passThrough(data.subarray(1))
    if (tag) return exchangeWithTag(tag, data.subarray(1))
    return concat([SUCCESS], this.target.process(data.subarray(1)))
  }

  /** InCommunicateThru: the host adds it. An ISO 14443-4 card answers a plain I-block, and ignores the rest. */
  #passThrough(block: Uint8Array): ArrayLike<number> {
    // An answer of four bits has no CRC, so the chip reports an error even for a write that worked.
    if (this.target?.tag) return outcome(this.target.tag.exchange(block), CRC_ERROR, CRC_ERROR)
    const [pcb] = block
    if (!this.target || (pcb !== 0x02 && pcb !== 0x03)) return [TIMEOUT]
    return concat([SUCCESS, pcb], this.target.process(block.subarray(1)))
  }
}
