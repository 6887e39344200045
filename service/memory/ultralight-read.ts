import { MIFARE } from '../../shared/apdu/tag-commands.ts'
import { concat, equal, fromLittleEndian } from '../../shared/bytes.ts'
import { CardscopeError, hasCode } from '../../shared/errors.ts'
import { toHex } from '../../shared/hex.ts'
import { CHIPS, type ChipId } from '../../shared/memory/chips.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { byteAt, byteCount, type Image, patched, unknownImage } from '../../shared/memory/image.ts'
import { readNdef } from '../../shared/memory/ndef.ts'
import { bearsOut, modelOfContainer, modelOfSize } from '../../shared/memory/ultralight/guess.ts'
import {
  LEAST_PAGES,
  MOST_PAGES,
  modelWithVersion,
  PAGE_BYTES,
  ULTRALIGHT_IDS,
} from '../../shared/memory/ultralight/models.ts'
import {
  hasReadCounter,
  isNtag,
  modelOf,
  pageSpan,
  pagesIn,
  protectionOf,
  secretName,
  secretOf,
  secretSpan,
} from '../../shared/memory/ultralight/protection.ts'
import type { ReadOptions } from './driver.ts'
import type { TagPort } from './port.ts'
import { CANNOT_PASS, UltralightTag } from './ultralight-tag.ts'

const COUNTS_READS = 0x10

const wrongChip = (named: ChipId, why: string) =>
  new CardscopeError('bad-request', `The tag is not ${CHIPS[named].title}: ${why}.`)

/** Lays what has been read over the chip's memory. The zeros that stand for its password or key are not taken. */
function fill(dump: Dump, read: Uint8Array, secret: Image): void {
  const size = CHIPS[dump.chip].size ?? Math.max(read.length, LEAST_PAGES * PAGE_BYTES)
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
    // A read that the radio has spoilt must not pass for the end.
    const data = page < pages ? ((await tag.read(page)) ?? (await tag.read(page))) : undefined
    // Some readers and clones wrap the address too, which matters only where the size is not known.
    const isStartAgain =
      pages === MOST_PAGES && page >= LEAST_PAGES && data && start && data.length > PAGE_BYTES && equal(data, start)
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
  const signature = await tag.ask([MIFARE.readSignature, 0], 32)
  if (signature) dump.signature = toHex(signature)
  const access = byteAt(dump.image, pageSpan((modelOf(dump).configPage ?? 0) + 1).offset) ?? 0
  const numbers = !isNtag(dump) ? [0, 1, 2] : hasReadCounter(dump) && access & COUNTS_READS ? [2] : []
  for (const number of numbers) {
    const value = await tag.ask([MIFARE.readCounter, number], 3)
    const flag = isNtag(dump) ? undefined : await tag.ask([MIFARE.checkTearing, number], 1)
    if (value) dump.counters = (dump.counters ?? [null, null, null]).with(number, fromLittleEndian(value))
    if (flag) dump.tearing = (dump.tearing ?? [null, null, null]).with(number, toHex(flag))
  }
}

/** Asks the tag what it is, if the reader can pass that on. */
async function askChip(tag: UltralightTag, dump: Dump): Promise<ChipId | undefined> {
  const version = await tag.ask([MIFARE.getVersion], 8)
  if (!version) return (await tag.isUltralightC()) ? 'ultralight-c' : undefined
  dump.version = toHex(version)
  return modelWithVersion(version)
}

/** For a tag that has not said which of our chips it is. */
function judgeBySize(dump: Dump, read: Uint8Array): void {
  const named = dump.guessed ? undefined : ULTRALIGHT_IDS.find((id) => id === dump.chip)
  const guess = modelOfSize(read) ?? modelOfContainer(read)
  if (!named && guess && !dump.version) Object.assign(dump, { chip: guess, guessed: true })
  if (!named || bearsOut(named, read)) return
  throw wrongChip(
    named,
    `${read.length / PAGE_BYTES} pages can be read${guess ? `, which suggests ${CHIPS[guess].title}` : ''}`,
  )
}

/** Gives the password and its PACK, or the key, as the memory holds them. */
async function present(tag: UltralightTag, secret: Uint8Array, isHeard: boolean): Promise<Image> {
  const answer = await tag.unlock(secret)
  if (answer) return toHex(concat(secret, answer))
  const doubt = isHeard ? undefined : 'It has answered none of its own commands, so the reader may not pass them on.'
  throw new CardscopeError(
    'refused',
    `The tag refused the ${secret.length === PAGE_BYTES ? 'password' : 'key'}.`,
    doubt,
  )
}

export async function readUltralight(
  port: TagPort,
  dump: Dump,
  { chip, secret, seen, stale, scope }: ReadOptions,
): Promise<void> {
  const tag = new UltralightTag(port)
  const canAsk = await port.radio.reaches('mifare')
  const told = canAsk ? await askChip(tag, dump) : undefined
  if (told && chip && chip !== told) throw wrongChip(chip, `it calls itself ${CHIPS[told].title}`)
  dump.chip = told ?? dump.chip

  const pairOf = (password: Uint8Array) => `${dump.uid} ${toHex(password)}`

  async function readAll(known: Image): Promise<Uint8Array> {
    const read = await readPages(tag, told ? modelOf(dump).pages : MOST_PAGES, (part) => {
      fill(dump, part, known)
      const fraction = Math.min(part.length / byteCount(dump.image), 1)
      port.checkpoint({ text: `Reading page ${part.length / PAGE_BYTES}`, fraction, dump })
      return Boolean(told) && scope === 'ndef' && part.length > 4 * PAGE_BYTES && !readNdef(dump).isPartial
    })
    if (!told) judgeBySize(dump, read)
    fill(dump, read, known)
    return read
  }

  const read = await readAll(secret ? await present(tag, secret, Boolean(told)) : '')
  if (secret) stale?.delete(pairOf(secret))
  const { from } = protectionOf(dump)
  const isProtected = from < pagesIn(dump.image)
  const proven = !secret && seen?.uid === dump.uid && seen.chip === dump.chip ? secretOf(seen) : undefined
  if (proven && !isProtected) fill(dump, read, toHex(proven))
  else if (proven && told && !stale?.has(pairOf(proven))) {
    const known = await present(tag, proven, true).catch((error) => {
      if (hasCode(error, 'refused')) stale?.add(pairOf(proven))
      throw error
    })
    await readAll(known)
  }
  if (told && dump.version && scope !== 'ndef') await readExtras(tag, dump)

  if (dump.guessed && !canAsk)
    port.notes.add(`${CANNOT_PASS} such as GET_VERSION, so the chip is told by its size alone.`)
  const isCutShort = scope === 'ndef' && !readNdef(dump).isPartial
  if (isProtected && !tag.isUnlocked && !isCutShort && secretSpan(dump)) {
    port.notes.add(`Pages from ${from} on are protected by the tag's ${secretName(dump)}.`)
  }
  if (tag.isUnlocked) await tag.lock()
}
