import { concat, xor } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import type { CardKind, Interface } from '../../card.ts'
import { overTransport } from '../../transport.ts'
import { withCommandChaining } from '../pki/commands.ts'
import { PivApplet } from './applet.ts'

/** GENERAL AUTHENTICATE, PUT DATA and GENERATE ASYMMETRIC KEY PAIR. */
const CHAINABLE = [0x87, 0xdb, 0x47]
/** Compact TLV: the AID of the application that is selected from the start, and the card's capabilities. */
const HISTORICAL = '80 F9 A00000030800001000 73 C0 21 C0'
const GROUP = 'PIV and OpenPGP'

const software = (link: Interface) => overTransport(withCommandChaining(new PivApplet(link), CHAINABLE), 'blocks')

export const PIV_CARDS: CardKind[] = [
  {
    name: 'piv',
    title: 'PIV card',
    group: GROUP,
    interface: 'contact',
    create() {
      const checked = fromHex(`DF 96 FF 81 B1 FE 45 1F C7 ${HISTORICAL}`)
      return { interface: 'contact', atr: concat([0x3b], checked, [xor(checked)]), ...software('contact') }
    },
  },
  {
    name: 'piv-contactless',
    title: 'PIV card, contactless',
    group: GROUP,
    interface: 'contactless',
    create: () => ({
      interface: 'contactless',
      identity: { type: 'A', uid: fromHex('04 5C 1D 7A 32 9A 80'), ats: fromHex(`14 78 77 81 02 ${HISTORICAL}`) },
      ...software('contactless'),
    }),
  },
]
