import { concat, utf8, xor } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import type { CardKind } from '../../card.ts'
import { overTransport } from '../../transport.ts'
import { FileSystem } from '../file-system.ts'
import type { Access, Directory, TransparentFile } from '../files.ts'
import { padded } from '../memory.ts'
import { Pin } from '../pin.ts'
import { integer } from '../pki/authority.ts'
import { publicFiles } from './contents.ts'

/** Directory files leave room for more entries. */
const DIRECTORY_BYTES = 512
/** Selection by name, path and identifier, with no short identifiers; data units of one byte; no extended lengths. */
const CAPABILITIES = 'F0 21 00'

const file = (id: number, read: Access, write: Access, data: Uint8Array): TransparentFile => ({
  kind: 'transparent',
  id,
  sfi: 0,
  read,
  write,
  data,
  showsAccess: true,
})

function files(): Directory {
  const name = concat(fromHex('A0 00 00 00 63'), utf8('PKCS-15'))
  const listing = encodeTlv(
    '61',
    encodeTlv('4F', name),
    encodeTlv('50', utf8('SPECIMEN token')),
    encodeTlv('51', fromHex('3F00 5015')),
  )
  const information = concat(encodeTlv('47', fromHex(CAPABILITIES)), encodeTlv('7F66', integer(1, 5), integer(1, 2)))
  const open = Object.entries(publicFiles()).map(([key, data]) => {
    const id = Number(key)
    return file(id, 'always', 'pin', id >> 8 === 0x44 || id === 0x5031 ? padded(data, DIRECTORY_BYTES) : data)
  })
  const keys = [0x4b01, 0x4b02, 0x4b03].map((id) => ({
    ...file(id, 'never', 'never', new Uint8Array(32)),
    isInternal: true,
  }))
  const note = file(0x4602, 'pin', 'pin', utf8('Only for the holder of the PIN.'))
  return {
    kind: 'directory',
    id: 0x3f00,
    children: [
      file(0x2f00, 'always', 'never', listing),
      file(0x2f01, 'always', 'never', information),
      { kind: 'directory', id: 0x5015, name, children: [...open, note, ...keys] },
    ],
  }
}

export const PKCS15_CARDS: CardKind[] = [
  {
    name: 'pkcs15',
    title: 'PKCS#15 token',
    group: 'ISO 7816-4',
    interface: 'contact',
    create() {
      // Its card service data: selection by name, and objects in EF.DIR and EF.ATR, which are transparent.
      const checked = concat(fromHex(`DF 96 FF 81 B1 FE 45 1F C7 80 31 F8 73 ${CAPABILITIES} 57`), utf8('PKCS-15'))
      const pin = new Pin(concat(utf8('1234'), fromHex('FF FF FF FF')), 3)
      const software = overTransport(new FileSystem(files(), pin, new Pin(utf8('12345678'), 10)), 'blocks')
      return { interface: 'contact', atr: concat([0x3b], checked, [xor(checked)]), ...software }
    },
  },
]
