import { concat, utf8, xor } from '../../bytes.ts'
import { fromHex } from '../../hex.ts'
import { encodeTlv } from '../../tlv/parse.ts'
import type { CardKind } from '../card.ts'
import { overTransport } from '../transport.ts'
import { FileSystem } from './file-system.ts'
import type { Access, Directory, RecordFile, TransparentFile } from './files.ts'
import { padded } from './memory.ts'
import { Pin } from './pin.ts'

/** An AID that starts with F needs no registration. */
const AID = concat([0xf0], utf8('CARDSCOPE'))

function transparent(id: number, sfi: number, read: Access, write: Access, data: Uint8Array): TransparentFile {
  return { kind: 'transparent', id, sfi, read, write, data }
}

function records(id: number, sfi: number, write: Access, size: number, contents: Uint8Array[]): RecordFile {
  return { kind: 'records', id, sfi, read: 'always', write, records: contents.map((each) => padded(each, size)) }
}

function files(): Directory {
  const application = encodeTlv(
    '61',
    encodeTlv('4F', AID),
    encodeTlv('50', utf8('Cardscope demo')),
    encodeTlv('51', fromHex('3F00 5000')),
  )
  const counting = Uint8Array.from({ length: 600 }, (_, index) => index)
  const holder = concat(encodeTlv('5F20', utf8('SPECIMEN/TEST')), encodeTlv('5A', fromHex('9999000011112222')))
  return {
    kind: 'directory',
    id: 0x3f00,
    children: [
      records(0x2f00, 30, 'never', 40, [application]),
      {
        kind: 'directory',
        id: 0x5000,
        name: AID,
        children: [
          transparent(0x5001, 1, 'always', 'always', utf8('Hello from a simulated card.')),
          records(0x5002, 2, 'pin', 16, ['First record', 'Second record', 'Third record'].map(utf8)),
          transparent(0x5003, 3, 'pin', 'pin', holder),
          transparent(0x5004, 4, 'always', 'pin', counting),
        ],
      },
    ],
  }
}

const software = (transport: 'T=0' | 'blocks') =>
  overTransport(new FileSystem(files(), new Pin(utf8('1234'), 3), new Pin(utf8('12345678'), 10)), transport)

/** Compact TLV: the card's capabilities (extended lengths unless T=0), and its name as issuer data. */
const historical = (extended: boolean) =>
  concat([0x80, 0x73, 0xf6, 0x21, extended ? 0x40 : 0x00, 0x59], utf8('Cardscope'))

const withChecksum = (atr: Uint8Array) => concat(atr, [xor(atr.subarray(1))])

const GROUP = 'ISO 7816-4'

export const ISO7816_CARDS: CardKind[] = [
  {
    name: 'iso7816-t0',
    title: 'ISO 7816-4 card, T=0',
    group: GROUP,
    interface: 'contact',
    create: () => ({
      interface: 'contact',
      atr: concat(fromHex('3B 5F 95 00'), historical(false)),
      ...software('T=0'),
    }),
  },
  {
    name: 'iso7816-t1',
    title: 'ISO 7816-4 card, T=1',
    group: GROUP,
    interface: 'contact',
    create: () => ({
      interface: 'contact',
      atr: withChecksum(concat(fromHex('3B DF 96 FF 81 B1 FE 45 1F C7'), historical(true))),
      ...software('blocks'),
    }),
  },
  {
    name: 'iso14443a',
    title: 'ISO 14443-4 type A card',
    group: GROUP,
    interface: 'contactless',
    create: () => ({
      interface: 'contactless',
      identity: {
        type: 'A',
        uid: fromHex('04 5C 1D 7A 32 6B 80'),
        ats: concat(fromHex('14 78 77 81 02'), historical(true)),
      },
      ...software('blocks'),
    }),
  },
  {
    name: 'iso14443b',
    title: 'ISO 14443-4 type B card',
    group: GROUP,
    interface: 'contactless',
    create: () => ({
      interface: 'contactless',
      identity: {
        type: 'B',
        uid: fromHex('5C 1D 7A 32'),
        applicationData: fromHex('00 00 00 00'),
        protocolInfo: fromHex('33 81 81'),
      },
      ...software('blocks'),
    }),
  },
]
