import { concat, littleEndian, utf8, word } from '../../../bytes.ts'
import { fromHex, hexByte, toHex } from '../../../hex.ts'
import type { CardKind, ContactlessCard } from '../../card.ts'
import { exampleLink } from '../memory.ts'
import { kindsIn } from '../tag.ts'
import { desfireCard } from '../type4/cards.ts'

/** A native command's code and then its data, in hex. */
type Step = string

const COMMIT = 'C7'

const writing = (code: string, file: number, data: Uint8Array): Step =>
  `${code} ${hexByte(file)} 000000 ${toHex(concat(littleEndian(data.length, 3), data))}`
const write = (file: number, data: Uint8Array) => writing('3D', file, data)
const append = (file: number, ...records: string[]) =>
  records.flatMap((text) => [writing('3B', file, utf8(text)), COMMIT])

/** Files are made free to all, filled, and then given the rights that they keep. */
function issuing(): Step[] {
  const link = exampleLink('desfire')
  return [
    'CA 010000 0F 21 10E1 D2760000850101',
    `CA 015CF5 0F A3 015C ${toHex(utf8('Specimen ticket'))}`,
    // Its files are listed only for its master key.
    'CA 025CF5 0D 42',

    '5A 010000',
    'CD 01 03E1 00 EEEE 0F0000',
    write(1, fromHex('000F 20 003B 0034 04 06 E104 0080 00 00')),
    '5F 01 00 00E0',
    'CD 02 04E1 00 E0EE 800000',
    write(2, concat(word(link.length), link)),

    '5A 015CF5',
    'CD 00 0001 00 EEEE 200000',
    write(0, utf8('SPECIMEN/TEST')),
    '5F 00 00 10E1',
    'CB 01 0101 00 E0EE 100000',
    write(1, utf8('Zones 1 to 3')),
    // From 0 to 10,000, with 1,250 in it. Keys change it, but anyone may read it.
    'CC 02 03 2011 00000000 10270000 E2040000 02',
    'C1 03 0301 00 EEEE 100000 040000',
    ...append(3, 'Top-up 1000', 'Top-up 500'),
    '5F 03 00 20E2',
    'C0 04 0401 00 E0EE 180000 040000',
    ...append(4, 'Trip 1: Test Square', 'Trip 2: Sample Street', 'Trip 3: Specimen Park', 'Trip 4: Example Road'),
    'CD 05 0501 03 2011 400000',
    'CC 06 03 2011 00000000 64000000 0A000000 00',

    '5A 025CF5',
    'CD 00 01 0010 100000',
  ]
}

function demo(): ContactlessCard {
  const card = desfireCard(fromHex('045C1DDE606B80'))
  for (const step of issuing()) {
    const [code = 0, ...data] = fromHex(step)
    const answer = toHex(card.process(concat([0x90, code, 0, 0], data.length > 0 ? [data.length, ...data] : [], [0])))
    if (answer !== '9100') throw new Error(`The simulated DESFire answered ${answer} to ${step}.`)
  }
  card.reset()
  return card
}

export const DESFIRE_CARDS: CardKind[] = [
  kindsIn('Type 4')('desfire-demo', 'MIFARE DESFire EV1 4K with three applications', demo),
]
