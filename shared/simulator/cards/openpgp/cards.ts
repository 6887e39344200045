import { concat, xor } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import type { CardKind } from '../../card.ts'
import { overTransport } from '../../transport.ts'
import { withCommandChaining } from '../pki/commands.ts'
import { OpenPgpApplet } from './applet.ts'
import { HISTORICAL } from './objects.ts'

/** PERFORM SECURITY OPERATION, INTERNAL AUTHENTICATE and PUT DATA. */
const CHAINABLE = [0x2a, 0x88, 0xda]

export const OPENPGP_CARDS: CardKind[] = [
  {
    name: 'openpgp',
    title: 'OpenPGP card 3.4',
    group: 'PIV and OpenPGP',
    interface: 'contact',
    create() {
      const checked = fromHex(`DA 96 FF 81 B1 FE 45 1F C7 ${HISTORICAL}`)
      return {
        interface: 'contact',
        atr: concat([0x3b], checked, [xor(checked)]),
        ...overTransport(withCommandChaining(new OpenPgpApplet(), CHAINABLE), 'blocks'),
      }
    },
  },
]
