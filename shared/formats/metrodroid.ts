import { BLOCK_BYTES } from '../cards/storage.ts'
import type { ChipId } from '../memory/chips.ts'
import { firstBlock, LAST_SECTOR, TRAILER } from '../memory/classic/geometry.ts'
import { byteCount, hexAt, type Image, isZeros, patched, unknownImage } from '../memory/image.ts'
import { MOST_PAGES, PAGE_BYTES } from '../memory/ultralight/models.ts'
import { sparseClassic } from './classic.ts'
import { UID_SIZES } from './identity.ts'
import type { Json } from './json.ts'
import { badFile, type Reading } from './reading.ts'
import { ultralightReading } from './ultralight.ts'

const MODELS = new Map<unknown, ChipId>([
  ['mf0icu1', 'ultralight'],
  ['mf0icu2', 'ultralight-c'],
  ['ev1_mf0ul11', 'ultralight-ev1-48'],
  ['ev1_mf0ul21', 'ultralight-ev1-128'],
  ['ntag213', 'ntag213'],
  ['ntag215', 'ntag215'],
  ['ntag216', 'ntag216'],
])

function listOf(list: Json, most: number): Json[] {
  const items = list.items()
  if (items.length === 0 || items.length > most) throw list.not(`a list of 1 to ${most} entries`)
  return items
}

/** A read that the card refused leaves nothing, or the one byte of the refusal. */
function rowOf(row: Json, bytes: number): Image {
  const hex = row.optionalHex(bytes, 1) ?? ''
  return byteCount(hex) === bytes ? hex : unknownImage(bytes)
}

/** The trailer is as the card gave it, with zeros for hidden keys. Those that opened the sector stand beside it. */
function withKeys(trailer: Image, sector: Json): Image {
  return (['A', 'B'] as const).reduce((block, type) => {
    const span = TRAILER[type]
    const key = sector.at(`key${type}`).optionalHex(span.length)
    return key || isZeros(hexAt(block, span)) ? patched(block, span.offset, key ?? unknownImage(span.length)) : block
  }, trailer)
}

function readSector(sector: Json, number: number): Image[] {
  const size = firstBlock(number + 1) - firstBlock(number)
  const list = sector.at('blocks')
  if (list.exists && list.items().length > size) throw list.not(`a list of ${size} blocks`)
  const blocks = Array.from({ length: size }, (_, block) => rowOf(list.at(block), BLOCK_BYTES))
  return blocks.map((block, index) => (index === size - 1 ? withKeys(block, sector) : block))
}

function readMemory(root: Json): Reading {
  const classic = root.at('mifareClassic')
  if (classic.exists) return sparseClassic(listOf(classic.at('sectors'), LAST_SECTOR + 1).flatMap(readSector))
  const ultralight = root.at('mifareUltralight')
  if (!ultralight.exists) throw badFile('This is a Metrodroid file, but not of a MIFARE Classic or Ultralight.')
  const pages = listOf(ultralight.at('pages'), MOST_PAGES).map((page) => rowOf(page.at('data'), PAGE_BYTES))
  return ultralightReading(pages.join(''), {}, MODELS.get(ultralight.at('cardModel').value))
}

export const isMetrodroid = (root: Json): boolean => root.at('tagId').exists

export function readMetrodroid(root: Json): Reading {
  const { dump, warnings } = readMemory(root)
  return { dump: { ...dump, uid: root.at('tagId').optionalHex(...UID_SIZES) ?? null }, warnings }
}
