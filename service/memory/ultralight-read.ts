import { concat, equal, fromLittleEndian } from '../../shared/bytes.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import { CHIPS, type ChipId } from '../../shared/memory/chips.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { byteAt, byteCount, type Image, patched, unknownImage } from '../../shared/memory/image.ts'
import { readNdef } from '../../shared/memory/ndef.ts'
import { guessModel } from '../../shared/memory/ultralight/guess.ts'
import { modelWithVersion, PAGE_BYTES, ultralightModel } from '../../shared/memory/ultralight/models.ts'
import { hasReadCounter, isNtag } from '../../shared/memory/ultralight/parts.ts'
import {
  modelOf,
  pageSpan,
  pagesIn,
  protectionOf,
  secretName,
  secretSpan,
} from '../../shared/memory/ultralight/protection.ts'
import type { ReadOptions } from './driver.ts'
import type { TagPort } from './port.ts'
import { CANNOT_PASS, COMMAND, UltralightTag } from './ultralight-tag.ts'

const MOST_PAGES = 256
const COUNTS_READS = 0x10

const wrongChip = (named: ChipId, found: ChipId, how: string) =>
  new CardscopeError('bad-request', `The tag is not ${CHIPS[named].title}: ${how} ${CHIPS[found].title}.`)

/** Lays what has been read over the chip's memory. The zeros that stand for its password or key are not taken. */
function fill(dump: Dump, read: Uint8Array, secret: Image): void {
  const size = CHIPS[dump.chip].size ?? Math.max(read.length, 16 * PAGE_BYTES)
  dump.image = patched(unknownImage(size), 0, read.subarray(0, size))
  const span = secretSpan(dump)
  if (span)
    dump.image = patched(
      dump.image,
      span.offset,
      secret.padEnd((span.length + (span.length === PAGE_BYTES ? 2 : 0)) * 2, '?'),
    )
}

/**
 * Reads up to the first page that the tag refuses. A read wraps round there, as it does at the end of the memory, so a
 * page counts only once it, or a later one, has been the first of a read.
 */
async function readPages(
  tag: UltralightTag,
  pages: number,
  isEnough: (read: Uint8Array) => boolean,
): Promise<Uint8Array> {
  let sure: Uint8Array = new Uint8Array()
  let unsure: Uint8Array = sure
  let start: Uint8Array | undefined
  const readAt = async (page: number) => {
    const data = page < pages ? await tag.read(page) : undefined
    // Some readers and clones wrap the address too.
    const isStartAgain = data && start && data.length > PAGE_BYTES && equal(data, start)
    start ??= data
    return isStartAgain ? undefined : data
  }
  for (let data = await readAt(0); data; data = await readAt((sure.length + unsure.length) / PAGE_BYTES)) {
    sure = concat(sure, unsure, data.subarray(0, PAGE_BYTES))
    unsure = data.subarray(PAGE_BYTES)
    if (isEnough(sure)) return sure
  }
  for (let left = unsure.length / PAGE_BYTES; left > 0; left--) {
    const data = await readAt(sure.length / PAGE_BYTES)
    if (!data) break
    sure = concat(sure, data.subarray(0, PAGE_BYTES))
  }
  return sure
}

async function readExtras(tag: UltralightTag, dump: Dump): Promise<void> {
  const signature = await tag.ask([COMMAND.signature, 0], 32)
  if (signature) dump.signature = toHex(signature)
  const access = byteAt(dump.image, pageSpan((modelOf(dump).configPage ?? 0) + 1).offset) ?? 0
  const numbers = !isNtag(dump) ? [0, 1, 2] : hasReadCounter(dump) && access & COUNTS_READS ? [2] : []
  for (const number of numbers) {
    const value = await tag.ask([COMMAND.counter, number], 3)
    const flag = isNtag(dump) ? undefined : await tag.ask([COMMAND.tearing, number], 1)
    if (value) dump.counters = (dump.counters ?? [null, null, null]).with(number, fromLittleEndian(value))
    if (flag) dump.tearing = (dump.tearing ?? [null, null, null]).with(number, toHex(flag))
  }
}

export async function readUltralight(port: TagPort, dump: Dump, { chip, secret, scope }: ReadOptions): Promise<void> {
  const tag = new UltralightTag(port)
  const canAsk = await port.radio.reaches('mifare')
  const version = canAsk && dump.chip !== 'ultralight-c' ? await tag.ask([COMMAND.version], 8) : undefined
  const told = version && modelWithVersion(version)
  if (version) dump.version = toHex(version)
  if (told && chip && chip !== told) throw wrongChip(chip, told, 'it calls itself')
  dump.chip = told ?? dump.chip
  const isNamed = dump.chip !== 'ultralight-family'

  let known: Image = ''
  async function readAll(): Promise<Uint8Array> {
    const pages = isNamed ? modelOf(dump).pages : MOST_PAGES
    const read = await readPages(tag, pages, (part) => {
      fill(dump, part, known)
      port.checkpoint({
        text: `Reading page ${part.length / PAGE_BYTES}`,
        fraction: part.length / byteCount(dump.image),
        dump,
      })
      return isNamed && scope === 'ndef' && part.length > 4 * PAGE_BYTES && !readNdef(dump).isPartial
    })
    const guess = version ? undefined : guessModel(read, canAsk)
    // Taken for a larger chip, this one's lock pages would pass for the user's.
    const isLarger =
      guess &&
      isNamed &&
      ultralightModel(guess)?.configPage &&
      CHIPS[guess].size === read.length &&
      (CHIPS[dump.chip].size ?? 0) > read.length
    if (isLarger && chip) throw wrongChip(chip, guess, 'it has the size of')
    if (guess && !isNamed) Object.assign(dump, { chip: guess, guessed: true })
    fill(dump, read, known)
    return read
  }
  async function present(bytes: Uint8Array): Promise<void> {
    const answer = await tag.unlock(bytes)
    if (!answer)
      throw new CardscopeError('refused', `The tag refused the ${bytes.length === PAGE_BYTES ? 'password' : 'key'}.`)
    known = toHex(concat(bytes, answer))
  }

  if (secret && !secret.isProven) await present(secret.bytes)
  const read = await readAll()
  const isProtected = () => protectionOf(dump).from < pagesIn(dump.image)
  if (secret?.isProven && !isProtected()) fill(dump, read, toHex(secret.bytes))
  else if (secret?.isProven && canAsk) {
    await present(secret.bytes)
    await readAll()
  }
  if (told && scope !== 'ndef') await readExtras(tag, dump)

  if (!isNamed && !canAsk) port.notes.add(`${CANNOT_PASS} such as GET_VERSION, so the chip is told by its size alone.`)
  if (scope !== 'ndef' && !tag.isUnlocked && isProtected() && secretSpan(dump)) {
    port.notes.add(`Pages from ${protectionOf(dump).from} on are protected by the tag's ${secretName(dump)}.`)
  }
  if (tag.isUnlocked) await tag.lock()
}
