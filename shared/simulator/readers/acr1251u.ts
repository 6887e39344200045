import { concat, equal, utf8, xor } from '../../bytes.ts'
import type { ContactlessCard, RadioIdentity } from '../card.ts'
import type { PoweredCard, ReaderModel } from '../reader.ts'
import { reply } from '../request.ts'

// Written from ACS's ACR1251U API manual, version 1.08; the numbers are its sections.

const FIRMWARE = utf8('ACR1251U_V204.0')

function historicalBytes(identity: RadioIdentity): Uint8Array {
  if (identity.type === 'B') return concat(identity.applicationData, identity.protocolInfo, [0x00])
  const t0 = identity.ats[1] ?? 0
  return identity.ats.subarray(2 + [0x10, 0x20, 0x40].filter((flag) => t0 & flag).length)
}

/** 5.2.1.2 */
function makeAtr(identity: RadioIdentity): Uint8Array {
  const historical = historicalBytes(identity)
  const body = concat([0x80 | historical.length, 0x80, 0x01], historical)
  return concat([0x3b], body, [xor(body)])
}

/** 5.3.1 */
function getData(identity: RadioIdentity, [, , p1, p2, le]: Uint8Array): Uint8Array {
  const value = p1 === 0 ? identity.uid : p1 === 1 && identity.type === 'A' ? identity.ats : undefined
  if (!value || p2 !== 0) return reply(0x6a81)
  if (le && le < value.length) return reply(0x6c00 | value.length)
  return reply(le && le > value.length ? 0x6282 : 0x9000, value)
}

function present(card: ContactlessCard): PoweredCard {
  return {
    atr: makeAtr(card.identity),
    reset: card.reset,
    process(command) {
      if (command[0] !== 0xff) return card.process(command)
      return command[1] === 0xca && command.length === 5 ? getData(card.identity, command) : reply(0x6300)
    },
  }
}

export const acr1251u: ReaderModel = {
  name: 'acr1251u',
  title: 'ACS ACR1251U',
  vendor: 'ACS',
  slots: [
    { name: 'ACS ACR1251U PICC', interface: 'contactless', defaultCard: 'iso14443a' },
    { name: 'ACS ACR1251U SAM', interface: 'contact' },
  ],
  createFirmware: () => ({
    present,
    // 5.7.1
    escape: (command) =>
      equal(command, [0xe0, 0, 0, 0x18, 0]) ? concat([0xe1, 0, 0, 0, FIRMWARE.length], FIRMWARE) : undefined,
  }),
}
