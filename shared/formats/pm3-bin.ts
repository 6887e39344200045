import { concat, fromLittleEndian, littleEndian } from '../bytes.ts'
import { fromHex, toHex } from '../hex.ts'
import { CHIPS } from '../memory/chips.ts'
import type { Dump } from '../memory/dump.ts'
import { isZeros } from '../memory/image.ts'
import { LEAST_PAGES, MOST_PAGES, modelWithPages, modelWithVersion, PAGE_BYTES } from '../memory/ultralight/models.ts'
import { pagesIn } from '../memory/ultralight/protection.ts'
import { count } from '../text.ts'
import { classicWithSize } from './classic.ts'
import { rawBytes } from './raw.ts'
import { badFile, cutShort, type Reading } from './reading.ts'
import { COUNTERS, extrasOf, hasCheckedUid, SIGNATURE_BYTES, ultralightReading, VERSION_BYTES } from './ultralight.ts'

// Proxmark3 puts a header before an Ultralight's pages. Both forms start with the reply to GET_VERSION.
const HEADER = { lastPage: 11, signature: 12, counters: 44, size: 56 }
const OLD_HEADER = { tearing: 10, signature: 16, size: 48 }

const hexIn = (bytes: Uint8Array, offset: number, length: number) => toHex(bytes.subarray(offset, offset + length))

const wrongSize = (bytes: number, pages: number, where: string) => {
  const has = bytes % PAGE_BYTES ? 'ends within a page' : `has ${count(Math.max(0, bytes / PAGE_BYTES), 'page')}`
  const evidence = `its Proxmark3 header tells of ${count(pages, 'page')}, and it ${has}${where}`
  return bytes < pages * PAGE_BYTES ? cutShort(evidence) : badFile(`The file is too long: ${evidence}.`)
}

function readCurrent(bytes: Uint8Array, pages: number, where: string): Reading {
  const memory = bytes.subarray(HEADER.size)
  if (memory.length !== pages * PAGE_BYTES) throw wrongSize(memory.length, pages, where)
  const slots = COUNTERS.map((counter) => bytes.subarray(HEADER.counters + counter * 4))
  return ultralightReading(toHex(memory), {
    version: hexIn(bytes, 0, VERSION_BYTES),
    signature: hexIn(bytes, HEADER.signature, SIGNATURE_BYTES),
    counters: slots.map((slot) => fromLittleEndian(slot.subarray(0, 3))),
    tearing: slots.map((slot) => hexIn(slot, 3, 1)),
  })
}

function readOld(bytes: Uint8Array, modelPages: number, where: string): Reading {
  const memory = bytes.subarray(OLD_HEADER.size)
  const pages = Math.min(MOST_PAGES, Math.max(modelPages, Math.ceil(memory.length / PAGE_BYTES)))
  if (memory.length !== pages * PAGE_BYTES) throw wrongSize(memory.length, pages, where)
  return ultralightReading(toHex(memory), {
    version: hexIn(bytes, 0, VERSION_BYTES),
    signature: hexIn(bytes, OLD_HEADER.signature, SIGNATURE_BYTES),
    tearing: COUNTERS.map((counter) => hexIn(bytes, OLD_HEADER.tearing + counter, 1)),
  })
}

/**
 * Gives nothing if the bytes have no such header. It has no mark, and the file may be cut or have a wrong BCC, so this
 * weighs several signs. `where` ends the message for a wrong size.
 */
export function readPm3Bin(bytes: Uint8Array, where = ''): Reading | undefined {
  const pages = (bytes[HEADER.lastPage] ?? 0) + 1
  const sizeFits = bytes.length === HEADER.size + pages * PAGE_BYTES
  const checked = hasCheckedUid(bytes.subarray(HEADER.size))
  if (sizeFits && checked) return readCurrent(bytes, pages, where)
  // A version starts with 00, and an Ultralight's UID with its maker's code.
  if (bytes[0] !== 0 || hasCheckedUid(bytes)) return undefined

  const model = modelWithVersion(bytes)
  const modelPages = model && (CHIPS[model].size ?? 0) / PAGE_BYTES
  const blank = isZeros(hexIn(bytes, 0, VERSION_BYTES))
  const mayBeClassic = !model && classicWithSize(bytes.length)
  if (checked && pages >= LEAST_PAGES && (model || blank)) return readCurrent(bytes, pages, where)
  if (mayBeClassic) return undefined
  if (hasCheckedUid(bytes.subarray(OLD_HEADER.size))) return readOld(bytes, modelPages ?? LEAST_PAGES, where)
  if (model || (pages >= LEAST_PAGES && (sizeFits || (blank && modelWithPages(pages))))) {
    const isOld = modelPages && pages !== modelPages && !sizeFits
    return isOld ? readOld(bytes, modelPages, where) : readCurrent(bytes, pages, where)
  }
  return undefined
}

export function writePm3Bin(dump: Dump): Uint8Array {
  const { version, signature, counters, tearing } = extrasOf(dump)
  const slots = counters.map((value, counter) => concat(littleEndian(value, 3), fromHex(tearing[counter] ?? '')))
  return concat(
    fromHex(version),
    [0, 0, 0, pagesIn(dump.image) - 1],
    fromHex(signature),
    ...slots,
    rawBytes(dump.image),
  )
}
