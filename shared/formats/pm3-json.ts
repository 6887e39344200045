import { fromLittleEndian, littleEndian } from '../bytes.ts'
import { BLOCK_BYTES } from '../cards/storage.ts'
import { fromHex, toHex } from '../hex.ts'
import { blockSpan, sectorsIn, trailerSpan } from '../memory/classic/geometry.ts'
import { type Dump, familyOf } from '../memory/dump.ts'
import { bytesAt, hexAt, type Image, unknownImage } from '../memory/image.ts'
import { classicUidLength } from '../memory/uid.ts'
import { PAGE_BYTES } from '../memory/ultralight/models.ts'
import { sparseClassic } from './classic.ts'
import { identityOf, swapped, UID_SIZES } from './identity.ts'
import type { Json } from './json.ts'
import { inPieces, named } from './lines.ts'
import { zeroFilled } from './raw.ts'
import { badFile, type Reading, unlessZeros } from './reading.ts'
import { COUNTERS, extrasOf, SIGNATURE_BYTES, ultralightReading, VERSION_BYTES } from './ultralight.ts'

const CLASSIC_TYPES = ['mfcard', 'mfc v2', 'mfc v3']

/** With a hole for each that is missing. */
function readBlocks(root: Json, bytes: number): (Image | undefined)[] {
  const list = root.at('blocks')
  const blocks: (Image | undefined)[] = []
  for (const name of list.names()) {
    const block = list.at(name)
    if (!/^\d+$/.test(name) || Number(name) > 255) throw block.not('a block from 0 to 255')
    blocks[Number(name)] = block.hex({ sizes: [bytes], unknown: '?' })
  }
  if (blocks.length === 0) throw badFile(`${list.place()} is empty.`)
  return blocks
}

function readClassic(root: Json): Reading {
  const { dump, warnings } = sparseClassic(readBlocks(root, BLOCK_BYTES))
  const card = root.at('Card')
  const uid = card.at('UID').optionalHex(...UID_SIZES) ?? null
  // Older clients copy these fields from block 0 as if every UID had four bytes, and so give the stored SAK too.
  const first = bytesAt(dump.image, blockSpan(0))
  if (first && uid?.length === 8 && dump.image.startsWith(uid) && classicUidLength(first) === 7) {
    return { dump, warnings }
  }
  const atqa = unlessZeros(card.at('ATQA').optionalHex(2))
  const sak = unlessZeros(card.at('SAK').optionalHex(1))
  const facts = {
    uid,
    atqa: atqa && swapped(atqa),
    sak: sak && Number.parseInt(sak, 16) < 0x80 ? sak : undefined,
    ats: unlessZeros(card.at('ATS').optionalHex()?.slice(0, 510)),
    signature: unlessZeros(card.at('SIGNATURE').optionalHex(SIGNATURE_BYTES)),
  }
  return { dump: { ...dump, ...facts }, warnings }
}

function readUltralight(root: Json): Reading {
  const card = root.at('Card')
  const pages = Array.from(readBlocks(root, PAGE_BYTES), (page) => page ?? unknownImage(PAGE_BYTES))
  const counters = COUNTERS.map((counter) => card.at(`Counter${counter}`).optionalHex(3))
  const { dump, warnings } = ultralightReading(pages.join(''), {
    version: card.at('Version').optionalHex(VERSION_BYTES),
    signature: card.at('Signature').optionalHex(SIGNATURE_BYTES),
    counters: counters.some(Boolean) ? counters.map((hex) => fromLittleEndian(fromHex(hex ?? ''))) : [],
    tearing: COUNTERS.map((counter) => card.at(`Tearing${counter}`).optionalHex(1) ?? '00'),
  })
  return { dump: { ...dump, uid: card.at('UID').optionalHex(...UID_SIZES) ?? null }, warnings }
}

export const isPm3Json = (root: Json): boolean => typeof root.at('FileType').value === 'string'

export function readPm3Json(root: Json): Reading {
  const type = root.at('FileType')
  const name = String(type.value).trim()
  if (name === 'mfu') return readUltralight(root)
  if (CLASSIC_TYPES.includes(name)) return readClassic(root)
  throw badFile(`${type.place()} is ${named(name)}: this is no dump of a MIFARE Classic or Ultralight.`)
}

function classicParts(dump: Dump, image: Image) {
  const { uid, atqa, sak } = identityOf(dump)
  const keys = sectorsIn(image).map((sector) => ({
    KeyA: hexAt(image, trailerSpan(sector, 'A')),
    KeyB: hexAt(image, trailerSpan(sector, 'B')),
    AccessConditions: hexAt(image, trailerSpan(sector, 'access')) + hexAt(image, trailerSpan(sector, 'spare')),
  }))
  return {
    FileType: 'mfc v2',
    Card: { UID: uid, ATQA: swapped(atqa), SAK: sak },
    blocks: { ...inPieces(image, BLOCK_BYTES) },
    SectorKeys: { ...keys },
  }
}

function ultralightParts(dump: Dump, image: Image) {
  const { version, signature, counters, tearing } = extrasOf(dump)
  const slots = counters.flatMap((value, counter) => [
    [`Counter${counter}`, toHex(Uint8Array.from(littleEndian(value, 3)))],
    [`Tearing${counter}`, tearing[counter]],
  ])
  const card = { UID: identityOf(dump).uid, Version: version, TBO_0: '0000', TBO_1: '00', Signature: signature }
  return {
    FileType: 'mfu',
    Card: { ...card, ...Object.fromEntries(slots) },
    blocks: { ...inPieces(image, PAGE_BYTES) },
  }
}

/** Unknown blocks become zeros: Proxmark3 stops reading at the first one that is left out. */
export function writePm3Json(dump: Dump): string {
  const parts = (familyOf(dump) === 'classic' ? classicParts : ultralightParts)(dump, zeroFilled(dump.image))
  return `${JSON.stringify({ Created: 'Cardscope', ...parts }, null, 2)}\n`
}
