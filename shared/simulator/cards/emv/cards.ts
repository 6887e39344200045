import { concat, utf8, xor } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import type { CardKind, Interface, SimulatedCard } from '../../card.ts'
import { overTransport } from '../../transport.ts'
import { type Listing, PaymentChip } from './chip.ts'
import type { Profile } from './profile.ts'
import { amex, maestro, mastercard, visa } from './schemes.ts'

interface Build {
  profiles(through: Interface): Profile[]
  listing?: Listing
  /** Of its contacts. */
  protocol?: 'T=0' | 'T=1'
}

/** The two basic ATRs of Book 1, 8.2. */
function atrFor(protocol: Build['protocol']): Uint8Array {
  const historical = utf8('EMV TEST')
  if (protocol === 'T=0') return concat(fromHex('3B 68 00 00'), historical)
  const checked = concat(fromHex('E8 00 00 81 31 FE 45'), historical)
  return concat([0x3b], checked, [xor(checked)])
}

function card({ profiles, listing = 'flat', protocol = 'T=0' }: Build, through: Interface): SimulatedCard {
  const chip = new PaymentChip(profiles(through), through, listing)
  if (through === 'contact') {
    return { interface: through, atr: atrFor(protocol), ...overTransport(chip, protocol === 'T=0' ? 'T=0' : 'blocks') }
  }
  const ats = concat(fromHex('0D 78 80 70 02'), utf8('EMV TEST'))
  return {
    interface: through,
    identity: { type: 'A', uid: fromHex('5C1DE301'), ats },
    ...overTransport(chip, 'blocks'),
  }
}

const kind = (name: string, title: string, build: Build): CardKind => ({
  name,
  title,
  group: 'Payment',
  interface: 'contact',
  isDual: true,
  create: (through = 'contact') => card(build, through),
})

export const EMV_CARDS: CardKind[] = [
  kind('emv', 'EMV card, Visa', { profiles: (through) => [visa(through)] }),
  kind('emv-mastercard', 'EMV card, Mastercard', { profiles: (through) => [mastercard(through)], protocol: 'T=1' }),
  kind('emv-two-apps', 'EMV card with two applications', {
    profiles: (through) => [mastercard(through), maestro(through)],
    listing: 'nested',
  }),
  kind('emv-unknown-tag', 'EMV card with an unknown PDOL tag', { profiles: () => [amex()] }),
  kind('emv-no-directory', 'EMV card without a directory', {
    profiles: (through) => [
      { ...visa(through), aid: 'A000000003101001', label: 'VISA CREDIT TEST' },
      { ...visa(through, '4012888888881881'), aid: 'A000000003101002', label: 'VISA DEBIT TEST', priority: 2 },
    ],
    listing: 'none',
  }),
  kind('emv-blocked', 'EMV card with a blocked application', {
    profiles: (through) => [{ ...mastercard(through), isBlocked: true }, maestro(through)],
  }),
]
