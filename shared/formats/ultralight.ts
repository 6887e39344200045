import { xor } from '../bytes.ts'
import { fromHex, hexByte } from '../hex.ts'
import { CHIPS, type ChipId } from '../memory/chips.ts'
import type { Dump } from '../memory/dump.ts'
import { byteCount, type Image, isZeros } from '../memory/image.ts'
import {
  LEAST_PAGES,
  modelWithPages,
  modelWithVersion,
  PAGE_BYTES,
  ultralightModel,
} from '../memory/ultralight/models.ts'
import { pagesIn } from '../memory/ultralight/protection.ts'
import { count } from '../text.ts'
import { badFile, type Reading, unlessZeros } from './reading.ts'

export const COUNTERS = [0, 1, 2]
export const VERSION_BYTES = 8
export const SIGNATURE_BYTES = 32

const CASCADE_TAG = 0x88

/** What Proxmark3 and Flipper keep beside the pages. */
export interface Extras {
  version: string
  signature: string
  counters: number[]
  tearing: string[]
}

/** Whether the bytes start as an Ultralight's memory does: a UID with its two checksums. */
export const hasCheckedUid = (bytes: Uint8Array): boolean =>
  bytes.length > 8 && xor(bytes.subarray(0, 4)) === CASCADE_TAG && xor(bytes.subarray(4, 9)) === 0

const hasCounter = (chip: ChipId, counter: number) =>
  chip.startsWith('ultralight-ev1') || (counter === 2 && ['ntag213', 'ntag215', 'ntag216'].includes(chip))

/** The files have every field for every chip, with zeros for what was not read. */
function factsIn({ version, signature, counters = [], tearing = [] }: Partial<Extras>, chip: ChipId): Partial<Dump> {
  const some = <T>(values: (T | null)[]) => (values.some((value) => value !== null) ? values : undefined)
  // Zeros would pass for the chip's answer only where it has these commands.
  const answers = chip === 'ultralight-family' || ultralightModel(chip)?.version
  return {
    version: answers ? unlessZeros(version) : version,
    signature: answers ? unlessZeros(signature) : signature,
    counters: some(counters.map((value, counter) => (value > 0 || hasCounter(chip, counter) ? value : null))),
    tearing: some(tearing.map((flag) => unlessZeros(flag) ?? null)),
  }
}

/** Whether the image holds no more than this chip. A read past the end wraps, and some tools pad. */
function fits(image: Image, chip: ChipId): boolean {
  const rest = image.slice((CHIPS[chip].size ?? Number.POSITIVE_INFINITY) * 2)
  return image.startsWith(rest) || isZeros(rest.replaceAll('?', ''))
}

/** Tells the chip by its version, else by the file's word for it, else by its size. */
export function ultralightReading(pages: Image, extras: Partial<Extras> = {}, stated?: ChipId): Reading {
  const version = unlessZeros(extras.version)
  const byVersion = version && stated !== 'ultralight-family' ? modelWithVersion(fromHex(version)) : undefined
  const told = [byVersion, stated].find((each) => each && fits(pages, each))
  const bySize = told || version ? undefined : modelWithPages(pagesIn(pages))
  const chip = told ?? bySize ?? 'ultralight-family'
  const { title, size = byteCount(pages) } = CHIPS[chip]
  const has = `The file has ${count(pagesIn(pages), 'page')}`
  if (size < LEAST_PAGES * PAGE_BYTES) throw badFile(`${has}, and no Ultralight has fewer than ${LEAST_PAGES}.`)

  const warnings = []
  if (size !== byteCount(pages)) {
    const rest = size > byteCount(pages) ? 'unknown' : 'left out'
    warnings.push(`${has}, and the ${title} has ${size / PAGE_BYTES}. The rest is ${rest}.`)
  }
  if (!told && !bySize && !version) warnings.push(`${has}, as no known chip has: it may be cut short.`)
  const image = pages.padEnd(size * 2, '?').slice(0, size * 2)
  return { dump: { chip, guessed: bySize && true, uid: null, image, ...factsIn(extras, chip) }, warnings }
}

/** The data sheet's reply to GET_VERSION. Byte 3 tells the input capacitance, which is higher on NTAG213 and up. */
function usualVersion(chip: ChipId): string {
  const [product, size] = ultralightModel(chip)?.version ?? []
  if (!product || !size) return '00'.repeat(VERSION_BYTES)
  return `0004${hexByte(product)}${size >= 0x0f ? '02' : '01'}0100${hexByte(size)}03`
}

/** Every field, for the formats that must have them all. */
export const extrasOf = ({ chip, version, signature, counters, tearing }: Dump): Extras => ({
  version: unlessZeros(version) ?? usualVersion(chip),
  signature: signature?.length === SIGNATURE_BYTES * 2 ? signature : '00'.repeat(SIGNATURE_BYTES),
  counters: COUNTERS.map((counter) => counters?.[counter] ?? 0),
  tearing: COUNTERS.map((counter) => tearing?.[counter] ?? '00'),
})
