import { utf8 } from '../bytes.ts'
import { CardscopeError, hasCode } from '../errors.ts'
import type { FamilyId } from '../memory/chips.ts'
import { type Dump, familyOf, titleOf } from '../memory/dump.ts'
import { grouped } from '../text.ts'
import { writeCardscope } from './cardscope.ts'
import { flipperHolds, writeFlipper } from './flipper-write.ts'
import { withUid } from './identity.ts'
import { lossWarnings } from './losses.ts'
import { writeMct } from './mct.ts'
import { writePm3Bin } from './pm3-bin.ts'
import { writeEml } from './pm3-eml.ts'
import { writePm3Json } from './pm3-json.ts'
import { rawBytes, zeroFilled } from './raw.ts'
import { badFile } from './reading.ts'
import { readByContent } from './recognise.ts'

export type FormatId = 'raw' | 'pm3-bin' | 'pm3-eml' | 'pm3-json' | 'flipper' | 'mct' | 'cardscope' | 'metrodroid'

export interface DumpFormat {
  title: string
  /** With the dot. The first is the usual one. */
  extensions: string[]
  /** Absent from a format that is only read. */
  writer?: { holds(dump: Dump): boolean; write(dump: Dump): Uint8Array | string }
}

export const MAX_DUMP_BYTES = 4 * 1024 * 1024

const of =
  (...families: FamilyId[]) =>
  (dump: Dump) =>
    families.includes(familyOf(dump))
const mifare = of('classic', 'ultralight')

/** Of two with the same extension, a file's name picks the first that can hold the card. */
export const DUMP_FORMATS: Record<FormatId, DumpFormat> = {
  raw: {
    title: 'Raw memory',
    extensions: ['.bin', '.mfd', '.dmp', '.dump', '.mfc', '.raw'],
    writer: { holds: mifare, write: ({ image }) => rawBytes(image) },
  },
  'pm3-bin': {
    title: 'Proxmark3 Ultralight binary',
    extensions: ['.bin'],
    writer: { holds: of('ultralight'), write: writePm3Bin },
  },
  'pm3-eml': { title: 'Proxmark3 EML', extensions: ['.eml'], writer: { holds: mifare, write: writeEml } },
  'pm3-json': { title: 'Proxmark3 JSON', extensions: ['.json'], writer: { holds: mifare, write: writePm3Json } },
  flipper: { title: 'Flipper Zero', extensions: ['.nfc'], writer: { holds: flipperHolds, write: writeFlipper } },
  mct: {
    title: 'MIFARE Classic Tool',
    extensions: ['.mct', '.txt'],
    writer: { holds: of('classic'), write: writeMct },
  },
  cardscope: {
    title: 'Cardscope',
    extensions: ['.cardscope', '.json'],
    writer: { holds: () => true, write: writeCardscope },
  },
  metrodroid: { title: 'Metrodroid', extensions: ['.json'] },
}

export const FORMAT_IDS = Object.keys(DUMP_FORMATS) as FormatId[]

/** Tells the format by the content alone. */
export function readDump(bytes: Uint8Array): { dump: Dump; format: FormatId; warnings: string[] } {
  if (bytes.length > MAX_DUMP_BYTES) {
    throw badFile(`The file has more than ${grouped(MAX_DUMP_BYTES)} bytes, which is too large for a dump.`)
  }
  const [format, reading] = readByContent(bytes)
  const { dump, warnings } = format === 'cardscope' ? reading : withUid(reading)
  const present = Object.entries(dump).filter(([, value]) => value !== undefined)
  return { dump: Object.fromEntries(present) as unknown as Dump, format, warnings }
}

/** The formats that the dump can be written in. */
export const formatsFor = (dump: Dump): FormatId[] => FORMAT_IDS.filter((id) => DUMP_FORMATS[id].writer?.holds(dump))

const extensionsFor = (dump: Dump) => [...new Set(formatsFor(dump).flatMap((id) => DUMP_FORMATS[id].extensions))]

function cannotWrite(dump: Dump, format: FormatId): CardscopeError {
  const { title, writer } = DUMP_FORMATS[format]
  const message = `The format "${title}" ${writer ? `cannot hold this ${titleOf(dump)}` : 'can only be read'}.`
  return new CardscopeError('bad-request', message, `Use one of: ${extensionsFor(dump).join(', ')}.`)
}

/** The warnings say what the file does not keep. */
export function writeDump(dump: Dump, format: FormatId): { bytes: Uint8Array; warnings: string[] } {
  const { title, writer } = DUMP_FORMATS[format]
  if (!writer?.holds(dump)) throw cannotWrite(dump, format)
  const content = writer.write(dump)
  const bytes = typeof content === 'string' ? utf8(content) : content
  const name = `The format "${title}"`
  try {
    return { bytes, warnings: lossWarnings(dump, readDump(bytes).dump, name) }
  } catch (error) {
    // Bare memory can look like something else, as when its capability container overstates its size.
    if (!hasCode(error, 'bad-file')) throw error
    const bare = { chip: dump.chip, uid: dump.uid, image: zeroFilled(dump.image) }
    const warning = `Cardscope will not open this file again, and will say: ${error.message}`
    return { bytes, warnings: [...lossWarnings(dump, bare, name), warning] }
  }
}

export function formatForName(fileName: string, dump: Dump): FormatId {
  const matches = FORMAT_IDS.filter((id) =>
    DUMP_FORMATS[id].extensions.some((end) => fileName.toLowerCase().endsWith(end)),
  )
  const format = matches.find((id) => formatsFor(dump).includes(id))
  if (format) return format
  if (matches[0]) throw cannotWrite(dump, matches[0])
  throw new CardscopeError(
    'bad-request',
    `The name "${fileName}" does not tell the format: end it with one of ${extensionsFor(dump).join(', ')}.`,
  )
}
