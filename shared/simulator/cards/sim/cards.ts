import { concat, utf8, xor } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import type { CardKind, CardSoftware, ContactCard } from '../../card.ts'
import { GsmSim } from './gsm.ts'
import { Uicc } from './uicc.ts'

const GROUP = 'SIM'

const contact = (atr: Uint8Array, software: CardSoftware): ContactCard => ({
  interface: 'contact',
  atr,
  reset: () => software.reset(),
  process: (command) => software.process(command),
})

/** T=0, then T=15 for clock stop and the three voltages. The historical bytes offer EF.DIR and four channels. */
function uiccAtr(): Uint8Array {
  const atr = concat(fromHex('3B 9F 96 80 1F C7 80 31 E0 73 FE 21 13 57'), utf8('SimUICC'))
  return concat(atr, [xor(atr.subarray(1))])
}

export const SIM_CARDS: CardKind[] = [
  {
    name: 'usim',
    title: 'UICC with USIM and ISIM',
    group: GROUP,
    interface: 'contact',
    create: () => contact(uiccAtr(), new Uicc()),
  },
  {
    name: 'gsm-sim',
    title: 'GSM SIM',
    group: GROUP,
    interface: 'contact',
    create: () => contact(concat(fromHex('3B 1D 11'), utf8('Cardscope GSM')), new GsmSim()),
  },
]
