import { concat, toNumber, word } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import type { CardKind, ContactlessCard } from '../../card.ts'
import { type Application, overTransport } from '../../transport.ts'
import { type Cells, exampleLink, known, padded } from '../memory.ts'
import { kindsIn } from '../tag.ts'
import { Desfire } from './desfire.ts'
import { IsoFiles } from './iso-files.ts'

const NDEF_APPLICATION = 'D2760000850101'
const CONTAINER = 0xe103

const DESFIRE_ATS = '06 75 77 81 02 80'
/** With no historical bytes. */
const PLAIN_ATS = '05 78 80 70 02'

const card = (uid: Uint8Array, ats: string, application: Application): ContactlessCard => ({
  interface: 'contactless',
  identity: { type: 'A', uid, ats: fromHex(ats) },
  ...overTransport(application, 'blocks'),
})

/** The tag keeps to what its own capability container says. Without files it has no NDEF application. */
export function type4Card(uid: Uint8Array, contents: { id: number; cells: Cells }[], ats = PLAIN_ATS): ContactlessCard {
  const container = contents.find(({ id }) => id === CONTAINER)?.cells ?? []
  const limit = (at: number) => toNumber(known(container.slice(at, at + 2)) ?? new Uint8Array()) || 0xff
  // The two access bytes end the NDEF file's control TLV, which is longer for a large file.
  const [read, write] = container.slice(container[7] === 0x06 ? 15 : 13)
  const files = contents.map((file) =>
    file.id === CONTAINER
      ? { ...file, isReadable: true, isWritable: false }
      : { ...file, isReadable: !read, isWritable: write === 0 },
  )
  const folders = files.length > 0 ? [{ name: fromHex(NDEF_APPLICATION), files }] : []
  // However small MLe claims to be, the container's own 15 bytes can be read at once.
  return card(uid, ats, new IsoFiles(folders, { mle: Math.max(limit(3), 15), mlc: limit(5) }))
}

function type4(): ContactlessCard {
  const message = exampleLink('type4')
  return type4Card(fromHex('045C1D00046B80'), [
    // Mapping 2.0, MLe 59, MLc 52, and the file E104 of 2,048 bytes, free to read and write.
    { id: CONTAINER, cells: [...fromHex('000F 20 003B 0034 04 06 E104 0800 00 00')] },
    { id: 0xe104, cells: [...padded(concat(word(message.length), message), 2048)] },
  ])
}

export const desfireCard = (uid: Uint8Array): ContactlessCard => card(uid, DESFIRE_ATS, new Desfire(uid))

const kind = kindsIn('Type 4')

export const TYPE4_CARDS: CardKind[] = [
  kind('type4', 'NFC Forum Type 4 tag with a link', type4),
  kind('desfire', 'MIFARE DESFire EV1 4K, blank', () => desfireCard(fromHex('045C1DDE5F6B80'))),
]
