import { concat, startsWith, word, xor } from '../../bytes.ts'
import type { Answer, ContactlessCard, RadioIdentity } from '../card.ts'
import type { PoweredCard } from '../reader.ts'
import { reply } from '../request.ts'

// How ACS's contactless readers show a card. The numbers are sections of the ACR1251U API manual 1.08.

/** Their one answer to whatever goes wrong. */
export const failed = (): Uint8Array => reply(0x6300)

/** A tag's answer, as the response to a pseudo-APDU. */
export function statusFor(answer?: Answer): Uint8Array {
  if (answer instanceof Uint8Array) return reply(0x9000, answer)
  return answer === 'ack' ? reply(0x9000) : failed()
}

/** 5.2.1.1: the PC/SC workgroup's identifier, the card's standard, and its name. */
const storageCard = (standard: number, name: number) =>
  concat([0x80, 0x4f, 0x0c, 0xa0, 0x00, 0x00, 0x03, 0x06, standard], word(name), [0, 0, 0, 0])

function historicalBytes(identity: RadioIdentity): Uint8Array {
  if (identity.type === 'A-3') return storageCard(0x03, identity.cardName)
  if (identity.type === 'FeliCa') return storageCard(0x11, 0x003b)
  if (identity.type === 'B') return concat(identity.applicationData, identity.protocolInfo, [0x00])
  const t0 = identity.ats[1] ?? 0
  return identity.ats.subarray(2 + [0x10, 0x20, 0x40].filter((flag) => t0 & flag).length)
}

/** 5.2.1.2 */
function makeAtr(identity: RadioIdentity): Uint8Array {
  const historical = historicalBytes(identity).subarray(0, 15)
  const body = concat([0x80 | historical.length, 0x80, 0x01], historical)
  return concat([0x3b], body, [xor(body)])
}

/** 5.3.1 */
export function getData(command: Uint8Array, identity?: RadioIdentity): Uint8Array {
  if (!identity || command.length !== 5) return failed()
  const [, , p1, p2, le] = command
  const value = p1 === 0 ? identity.uid : p1 === 1 && identity.type === 'A' ? identity.ats : undefined
  if (!value || p2 !== 0) return reply(0x6a81)
  if (le && le < value.length) return reply(0x6c00 | value.length)
  return reply(le && le > value.length ? 0x6282 : 0x9000, value)
}

/** Class FF is the reader's own, and never reaches the card. */
export function presentCard(card: ContactlessCard, pseudoApdu: (command: Uint8Array) => Uint8Array): PoweredCard {
  return {
    atr: makeAtr(card.identity),
    reset: () => card.reset(),
    process: (command) => (command[0] === 0xff ? pseudoApdu(command) : card.process(command)),
  }
}

/** Both forms of the PICC operating parameter have type A in bit 0 and type B in bit 1, but FeliCa in different bits. */
export const isPolledFor = ({ identity }: ContactlessCard, parameter: number, felicaBits = 0x18): boolean =>
  Boolean(parameter & { A: 0x01, 'A-3': 0x01, B: 0x02, FeliCa: felicaBits }[identity.type])

/** The data of `FF 00 00 00 Lc data`. */
export const directPayload = (command: Uint8Array): Uint8Array | undefined =>
  startsWith(command, [0xff, 0x00, 0x00, 0x00, command.length - 5]) ? command.subarray(5) : undefined
