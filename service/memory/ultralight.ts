import { CardscopeError } from '../../shared/errors.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { hexAt, type Image, unknownImage } from '../../shared/memory/image.ts'
import { PAGE_BYTES, ULTRALIGHT_C } from '../../shared/memory/ultralight/models.ts'
import { pageKind, pageSpan, protectionOf, secretName, secretOf } from '../../shared/memory/ultralight/protection.ts'
import type { Batch, Driver, TagWriter } from './driver.ts'
import { swapped, type TagPort } from './port.ts'
import { readUltralight } from './ultralight-read.ts'
import { UltralightTag } from './ultralight-tag.ts'

const UNREADABLE = unknownImage(PAGE_BYTES)

class UltralightWriter implements TagWriter {
  readonly #port: TagPort
  readonly #tag: UltralightTag
  #isTaken = false

  constructor(port: TagPort) {
    this.#port = port
    this.#tag = new UltralightTag(port)
  }

  joins = () => false

  async prepare([{ address }]: Batch, card: Dump): Promise<void> {
    const secret = secretOf(card)
    if (secret && !this.#tag.isUnlocked && address >= protectionOf(card).from && !(await this.#tag.unlock(secret))) {
      throw new CardscopeError(
        'refused',
        `The tag refused the ${secretName(card)} that it took before.`,
        'Read it again.',
      )
    }
    // Any tag takes a write, so the UID is checked before each; and from the tag, not from the reader's memory of it.
    const start = (await this.#tag.read(0))?.subarray(0, 2 * PAGE_BYTES)
    if (start && !card.image.startsWith(toHex(start))) throw swapped()
  }

  async write([{ address, data }]: Batch): Promise<boolean> {
    this.#isTaken = await this.#tag.write(address, fromHex(data))
    return this.#isTaken
  }

  async readBack([{ address, after }]: Batch, card: Dump): Promise<Image | undefined> {
    const kind = pageKind(card, address)
    if (kind === 'password' || kind === 'pack' || kind === 'key') return this.#prove(address, after, card)
    const read = async () => (await this.#tag.read(address))?.subarray(0, PAGE_BYTES)
    const { from, hidesData } = protectionOf(card)
    const hasHiddenItself = hidesData && address >= from && !this.#tag.isUnlocked
    const secret = secretOf(card)
    let page = (await read()) ?? (await read())
    // A password that this job has set is known to be right, and costs no try.
    if (
      !page &&
      hasHiddenItself &&
      secret &&
      (await this.#port.radio.reaches('mifare')) &&
      (await this.#tag.unlock(secret))
    )
      page = await read()
    return page ? toHex(page) : hasHiddenItself ? UNREADABLE : undefined
  }

  /** A password cannot be read, so it is proved by presenting it, which also gives the PACK. */
  async #prove(page: number, wanted: Image, card: Dump): Promise<Image | undefined> {
    const secret = secretOf(card)
    const isUnfinished = pageKind(card, page) === 'key' && page < ULTRALIGHT_C.key + 3
    if (!this.#isTaken || !secret || isUnfinished || !(await this.#port.radio.reaches('mifare'))) return UNREADABLE
    await this.#tag.lock()
    const pack = await this.#tag.unlock(secret)
    if (!pack) return undefined
    return pageKind(card, page) === 'pack' ? toHex(pack) + wanted.slice(4) : hexAt(card.image, pageSpan(page))
  }

  async finish(): Promise<void> {
    if (this.#tag.isUnlocked) await this.#tag.lock()
  }
}

export const ultralightDriver: Driver = { read: readUltralight, writer: (port) => new UltralightWriter(port) }
