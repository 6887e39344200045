import { BLOCK_BYTES } from '../cards/storage.ts'
import { fromHex, toHex } from '../hex.ts'
import { CHIPS } from '../memory/chips.ts'
import { titleOf } from '../memory/dump.ts'
import type { Image } from '../memory/image.ts'
import {
  FIRST_USER_PAGE,
  LEAST_PAGES,
  MOST_PAGES,
  modelWithPages,
  PAGE_BYTES,
  ultralightModel,
} from '../memory/ultralight/models.ts'
import { announcedBytes } from '../memory/ultralight/protection.ts'
import { count, grouped } from '../text.ts'
import { claimedClassic, classicWithSize, wholeClassic } from './classic.ts'
import { badFile, cutShort, type Reading } from './reading.ts'
import { hasCheckedUid, ultralightReading } from './ultralight.ts'

const FACTORY_ACCESS = 'FF078069'

/** For the formats that have no way to say "unknown". */
export const zeroFilled = (image: Image): Image => image.replaceAll('?', '0')

export const rawBytes = (image: Image): Uint8Array => fromHex(zeroFilled(image))

/** The pages of an Ultralight and nothing else. `size` says how large the file is, in its own terms. */
export function readPages(bytes: Uint8Array, size: string): Reading {
  const pages = bytes.length / PAGE_BYTES
  const checked = hasCheckedUid(bytes)
  const announced = announcedBytes(toHex(bytes.subarray(0, 16)))
  const promised = announced === undefined ? 0 : FIRST_USER_PAGE * PAGE_BYTES + announced
  if (checked && promised > bytes.length) {
    throw cutShort(`it has ${size}, and its capability container tells of at least ${promised / PAGE_BYTES} pages`)
  }
  const plausible = checked && Number.isInteger(pages) && pages >= LEAST_PAGES && pages <= MOST_PAGES
  if (plausible || modelWithPages(pages)) {
    const { dump, warnings } = ultralightReading(toHex(bytes))
    const room = (ultralightModel(dump.chip)?.userEnd ?? pages) * PAGE_BYTES
    if (promised > room) {
      warnings.push(`The capability container is too large for the ${titleOf(dump)}: the file may be cut short.`)
    }
    return { dump, warnings }
  }
  if (checked && pages < MOST_PAGES) throw cutShort(`it starts as an Ultralight does, but has ${size}`)
  throw badFile(
    `The file has ${size}, which is the size of no card: it is cut short, or not a dump.`,
    `A MIFARE Classic has 320, 1,024, 2,048 or 4,096 bytes; an Ultralight or NTAG has ${LEAST_PAGES} to ${MOST_PAGES} pages of 4.`,
  )
}

/** A part of one family's memory can have the size of a whole card of the other, so the first bytes count too. */
export function readRaw(bytes: Uint8Array): Reading {
  const size = count(bytes.length, 'byte')
  const claimed = claimedClassic(toHex(bytes.subarray(0, BLOCK_BYTES)))
  const isClassic = claimed || toHex(bytes.subarray(54, 58)) === FACTORY_ACCESS
  const chip = classicWithSize(bytes.length)
  if (hasCheckedUid(bytes) && !(chip && isClassic) && bytes.length <= MOST_PAGES * PAGE_BYTES) {
    return readPages(bytes, size)
  }
  if (chip) return wholeClassic(chip, toHex(bytes))
  const { title, size: whole = 0 } = CHIPS[claimed ?? 'classic-1k']
  if (isClassic && bytes.length < whole) throw cutShort(`it has ${size}, and a ${title} has ${grouped(whole)}`)
  return readPages(bytes, size)
}
