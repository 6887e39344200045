import { BLOCK_BYTES } from '../cards/storage.ts'
import { spaced } from '../hex.ts'
import { type Dump, familyOf } from '../memory/dump.ts'
import { isKnown } from '../memory/image.ts'
import { PAGE_BYTES } from '../memory/ultralight/models.ts'
import { pagesIn } from '../memory/ultralight/protection.ts'
import { blocksIn } from './classic.ts'
import { CLASSIC_DEVICE, CLASSIC_TYPES, FILE_TYPE, ULTRALIGHT_DEVICE, ULTRALIGHT_TYPES } from './flipper-chips.ts'
import { identityOf } from './identity.ts'
import { inPieces, joinLines } from './lines.ts'
import { zeroFilled } from './raw.ts'
import { extrasOf } from './ultralight.ts'

/** Flipper calls an NTAG210 or 212 by the Ultralight of its size. */
function ultralightType({ chip, image }: Dump): string | undefined {
  const sized = Object.entries(ULTRALIGHT_TYPES).filter(([, { pages }]) => pages === pagesIn(image))
  return (sized.find(([, type]) => type.chip === chip) ?? sized[0])?.[0]
}

export const flipperHolds = (dump: Dump): boolean =>
  familyOf(dump) === 'classic' || (familyOf(dump) === 'ultralight' && ultralightType(dump) !== undefined)

/** Flipper has no 2K, so that becomes the first half of a 4K. */
function classicLines(dump: Dump): string[] {
  const [type, chip] = Object.entries(CLASSIC_TYPES).find(([, each]) => each === dump.chip) ?? ['4K', 'classic-4k']
  const blocks = inPieces(dump.image.padEnd(blocksIn(chip) * BLOCK_BYTES * 2, '?'), BLOCK_BYTES)
  return [
    `Mifare Classic type: ${type}`,
    'Data format version: 2',
    ...blocks.map((hex, block) => `Block ${block}: ${spaced(hex)}`),
  ]
}

function ultralightLines(dump: Dump): string[] {
  const { version, signature, counters, tearing } = extrasOf(dump)
  const pages = inPieces(dump.image, PAGE_BYTES)
  const firstUnknown = pages.findIndex((page) => !isKnown(page))
  return [
    'Data format version: 2',
    `${ULTRALIGHT_DEVICE} type: ${ultralightType(dump)}`,
    `Signature: ${spaced(signature)}`,
    `Mifare version: ${spaced(version)}`,
    ...counters.flatMap((value, counter) => [
      `Counter ${counter}: ${value}`,
      `Tearing ${counter}: ${tearing[counter]}`,
    ]),
    `Pages total: ${pages.length}`,
    `Pages read: ${firstUnknown < 0 ? pages.length : firstUnknown}`,
    ...pages.map((hex, page) => `Page ${page}: ${spaced(zeroFilled(hex))}`),
    'Failed authentication attempts: 0',
  ]
}

/** The firmware looks for each field only after the one before, so their order is fixed. */
export function writeFlipper(dump: Dump): string {
  const { uid, atqa, sak } = identityOf(dump)
  const isClassic = familyOf(dump) === 'classic'
  return joinLines([
    `Filetype: ${FILE_TYPE}`,
    'Version: 4',
    `Device type: ${isClassic ? CLASSIC_DEVICE : ULTRALIGHT_DEVICE}`,
    `UID: ${spaced(uid)}`,
    `ATQA: ${spaced(atqa)}`,
    `SAK: ${sak}`,
    ...(isClassic ? classicLines(dump) : ultralightLines(dump)),
  ])
}
