import { concat, utf8, xor } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import type { CardKind, ContactCard } from '../../card.ts'
import { overTransport } from '../../transport.ts'
import { CardManager } from './card-manager.ts'

const LOADED = 0x01

function globalPlatform(): ContactCard {
  // An AID that starts with F needs no registration.
  const aid = concat([0xf0], utf8('SPECIMEN'))
  const manager = new CardManager([{ aid, state: LOADED, modules: [concat(aid, [0x01])] }])
  // T=1, with a name as issuer data.
  const atr = concat(fromHex('3B 8B 81 31 FE 45 80 59'), utf8('GP sample'))
  return { interface: 'contact', atr: concat(atr, [xor(atr.subarray(1))]), ...overTransport(manager, 'blocks') }
}

export const GP_CARDS: CardKind[] = [
  {
    name: 'globalplatform',
    title: 'GlobalPlatform card with test keys',
    group: 'GlobalPlatform',
    interface: 'contact',
    create: globalPlatform,
  },
]
