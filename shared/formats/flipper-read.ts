import { BLOCK_BYTES } from '../cards/storage.ts'
import { blockSpan, dataBlocks, sectorsIn, trailerBlock, trailerSpan } from '../memory/classic/geometry.ts'
import { hexAt, type Image, isZeros, patched, unknownImage } from '../memory/image.ts'
import { MOST_PAGES, PAGE_BYTES } from '../memory/ultralight/models.ts'
import { blocksIn } from './classic.ts'
import { CLASSIC_DEVICE, CLASSIC_TYPES, FILE_TYPE, ULTRALIGHT_DEVICE, ULTRALIGHT_TYPES } from './flipper-chips.ts'
import { FlipperFields } from './flipper-fields.ts'
import { swapped, UID_SIZES } from './identity.ts'
import { type Line, named } from './lines.ts'
import { badFile, type Reading } from './reading.ts'
import { COUNTERS, SIGNATURE_BYTES, ultralightReading, VERSION_BYTES } from './ultralight.ts'

const LATEST_VERSION = 4

const unsupported = (fields: FlipperFields, name: string) =>
  badFile(
    `${fields.place(name)} is ${named(fields.text(name))}, which Cardscope cannot open.`,
    'Of Flipper files, it opens those of MIFARE Classic, Ultralight and NTAG cards.',
  )

/** Data format 1 has zeros for what was not read, and a bit for each sector whose key is known. */
function withoutPlaceholders(memory: Image, fields: FlipperFields): Image {
  const mapOf = (key: string) => BigInt(`0x${fields.hex(`Key ${key} map`, { sizes: [8] })}`)
  const maps = { A: mapOf('A'), B: mapOf('B') }
  const spans = sectorsIn(memory).flatMap((sector) => {
    const lacking = (['A', 'B'] as const).filter((key) => ((maps[key] >> BigInt(sector)) & 1n) === 0n)
    const shut = lacking.length === 2 ? [...dataBlocks(sector), trailerBlock(sector)].map(blockSpan) : []
    return [...lacking.map((key) => trailerSpan(sector, key)), ...shut.filter((span) => isZeros(hexAt(memory, span)))]
  })
  return spans.reduce((image, { offset, length }) => patched(image, offset, unknownImage(length)), memory)
}

function readClassic(fields: FlipperFields): Reading {
  const chip = fields.choice('Mifare Classic type', CLASSIC_TYPES)
  if (!chip) throw unsupported(fields, 'Mifare Classic type')
  const memory = fields.rows('Block', blocksIn(chip), BLOCK_BYTES).join('')
  const image = fields.has('Key A map') ? withoutPlaceholders(memory, fields) : memory
  return { dump: { chip, uid: null, image }, warnings: [] }
}

function readUltralight(fields: FlipperFields, typeField: string): Reading {
  const type = fields.choice(typeField, ULTRALIGHT_TYPES)
  if (!type) throw unsupported(fields, typeField)
  const extras = {
    signature: fields.hex('Signature', { sizes: [SIGNATURE_BYTES] }),
    version: fields.hex('Mifare version', { sizes: [VERSION_BYTES] }),
    counters: COUNTERS.map((counter) => fields.number(`Counter ${counter}`, 0xffffff)),
    tearing: COUNTERS.map((counter) => fields.hex(`Tearing ${counter}`, { sizes: [1] })),
  }
  const total = fields.number('Pages total', MOST_PAGES)
  const read = fields.has('Pages read') ? fields.number('Pages read', MOST_PAGES) : total
  const pages = fields.rows('Page', total, PAGE_BYTES).fill(unknownImage(PAGE_BYTES), read)
  return ultralightReading(pages.join(''), extras, type.chip)
}

export const isFlipper = ([first]: Line[]): boolean => /^filetype *:/i.test(first?.text ?? '')

export function readFlipper(lines: Line[]): Reading {
  // Flipper's other files repeat names, so their kind is judged before the rest is read.
  const head = new FlipperFields(lines.slice(0, 1))
  if (lines.length > 1 && !head.choice('Filetype', { [FILE_TYPE]: true })) throw unsupported(head, 'Filetype')
  const fields = new FlipperFields(lines)
  const version = fields.number('Version', 255)
  if (version > LATEST_VERSION) {
    throw badFile(
      `${fields.place('Version')} is ${version}, and Cardscope knows Flipper files up to ${LATEST_VERSION}.`,
    )
  }
  // Before version 4, the device type is the model.
  const isFamily = fields.choice('Device type', { [ULTRALIGHT_DEVICE]: true })
  const { dump, warnings } = fields.choice('Device type', { [CLASSIC_DEVICE]: true })
    ? readClassic(fields)
    : readUltralight(fields, isFamily ? `${ULTRALIGHT_DEVICE} type` : 'Device type')
  const atqa = fields.hex('ATQA', { sizes: [2] })
  const identity = {
    uid: fields.hex('UID', { sizes: UID_SIZES }),
    atqa: version < 3 ? swapped(atqa) : atqa,
    sak: fields.hex('SAK', { sizes: [1] }),
  }
  return { dump: { ...dump, ...identity }, warnings }
}
