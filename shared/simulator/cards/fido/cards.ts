import { fromHex } from '../../../hex.ts'
import type { CardKind, ContactlessCard } from '../../card.ts'
import { overTransport } from '../../transport.ts'
import { kindsIn } from '../tag.ts'
import { Authenticator } from './authenticator.ts'

const securityKey = (uid: string, hasCtap2: boolean): ContactlessCard => ({
  interface: 'contactless',
  identity: { type: 'A', uid: fromHex(uid), ats: fromHex('05 78 80 70 02') },
  ...overTransport(new Authenticator(hasCtap2), 'blocks'),
})

const kind = kindsIn('FIDO')

export const FIDO_CARDS: CardKind[] = [
  kind('fido2', 'FIDO2 security key', () => securityKey('045C1DF1D26B80', true)),
  kind('fido-u2f', 'FIDO U2F security key', () => securityKey('045C1DF1D16B80', false)),
]
