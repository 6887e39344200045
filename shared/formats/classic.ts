import { xor } from '../bytes.ts'
import { BLOCK_BYTES } from '../cards/storage.ts'
import { toHex } from '../hex.ts'
import { CHIPS, type ChipId } from '../memory/chips.ts'
import { blockSpan } from '../memory/classic/geometry.ts'
import type { Dump } from '../memory/dump.ts'
import { byteCount, bytesAt, type Image, isZeros, unknownImage } from '../memory/image.ts'
import { classicUidLength } from '../memory/uid.ts'
import { count, grouped } from '../text.ts'
import type { Reading } from './reading.ts'

// How each size answers a reader, by NXP's AN10833. The ATQA is that of a 4-byte UID.
const ANSWERS = {
  'classic-mini': { sak: '09', atqa: 0x04 },
  'classic-1k': { sak: '08', atqa: 0x04 },
  'classic-2k': { sak: '08', atqa: 0x04 },
  'classic-4k': { sak: '18', atqa: 0x02 },
} satisfies Partial<Record<ChipId, { sak: string; atqa: number }>>

export type ClassicId = keyof typeof ANSWERS

const CLASSIC_IDS = Object.keys(ANSWERS) as ClassicId[]
const DOUBLE_UID = 0x40

export const blocksIn = (chip: ClassicId): number => (CHIPS[chip].size ?? 0) / BLOCK_BYTES

export const classicWithSize = (bytes: number): ClassicId | undefined =>
  CLASSIC_IDS.find((chip) => CHIPS[chip].size === bytes)

/** What a chip answers with a UID of so many bytes. The ATQA has its high byte first. */
export function classicAnswers(chip: ClassicId, uidBytes: number): { atqa: string; sak: string } {
  const { atqa, sak } = ANSWERS[chip]
  return { atqa: toHex(Uint8Array.of(0, uidBytes === 7 ? atqa | DOUBLE_UID : atqa)), sak }
}

/** The chip whose SAK and ATQA are in block 0. Only a hint: makers store what they like there, such as 88 for 08. */
export function claimedClassic(image: Image): ClassicId | undefined {
  const block = bytesAt(image, blockSpan(0))
  if (!block) return undefined
  const length = classicUidLength(block)
  if (length === 4 && xor(block.subarray(0, 5)) !== 0) return undefined
  const [sak = 0, low = 0, high = 0] = block.subarray(length === 4 ? 5 : 7)
  const stored = toHex(Uint8Array.of(high, low, sak & 0x7f))
  return CLASSIC_IDS.find((chip) => {
    const answers = classicAnswers(chip, length)
    return answers.atqa + answers.sak === stored
  })
}

/** A file that has every block of a chip. */
export function wholeClassic(chip: ClassicId, image: Image): Reading {
  const claimed = claimedClassic(image)
  const inner = claimed ?? 'classic-1k'
  const end = blocksIn(inner) * BLOCK_BYTES * 2
  // No trailer can be all zeros, so these are no sectors.
  if (chip === 'classic-4k' && inner !== chip && isZeros(image.slice(end))) {
    const padding = grouped(byteCount(image.slice(end)))
    const warning = `The last ${padding} bytes are zeros, so this is opened as a ${CHIPS[inner].title} that was padded.`
    return { dump: { chip: inner, uid: null, image: image.slice(0, end) }, warnings: [warning] }
  }
  const dump: Dump = { chip, uid: null, image }
  // Not an error: tools read the first 1K of a 4K unless told otherwise, and block 0 may be a copy of another card's.
  if (!claimed || blocksIn(claimed) <= blocksIn(chip)) return { dump, warnings: [] }
  const warning = `Block 0 is that of a ${CHIPS[claimed].title}, but the file has the size of a ${CHIPS[chip].title}: it may be cut short.`
  return { dump: { ...dump, guessed: true }, warnings: [warning] }
}

/** A file that may leave blocks out, as holes in `blocks`. There are at most 256. */
export function sparseClassic(blocks: (Image | undefined)[]): Reading {
  const listed = blocks.filter(Boolean).length
  const imageOf = (length: number) =>
    Array.from({ length }, (_, block) => blocks[block] ?? unknownImage(BLOCK_BYTES)).join('')
  const whole = listed === blocks.length && classicWithSize(listed * BLOCK_BYTES)
  if (whole) return wholeClassic(whole, imageOf(listed))

  const least = Math.max(blocks.length, blocksIn(claimedClassic(imageOf(1)) ?? 'classic-1k'))
  const chip = CLASSIC_IDS.find((each) => blocksIn(each) >= least) ?? 'classic-4k'
  const missing = count(blocksIn(chip) - listed, 'block')
  return {
    dump: { chip, guessed: true, uid: null, image: imageOf(blocksIn(chip)) },
    warnings: [`The file lacks ${missing} of a ${CHIPS[chip].title}. What it lacks is unknown.`],
  }
}
