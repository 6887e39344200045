import { MIFARE } from '../../shared/apdu/tag-commands.ts'
import { littleEndian } from '../../shared/bytes.ts'
import { BLOCK_BYTES } from '../../shared/cards/storage.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { fromHex, hexNumber, spaced, toHex } from '../../shared/hex.ts'
import { firstBlock, type KeyType, sectorOf } from '../../shared/memory/classic/geometry.ts'
import type { ValueCommand } from '../../shared/memory/classic/value.ts'
import { type Image, isKnown, unknownImage } from '../../shared/memory/image.ts'
import { isUnknownCommand, OK, type TagPort } from './port.ts'

const KEY_CODES = { A: MIFARE.authenticateA, B: MIFARE.authenticateB }
const VALUE_CODES = { store: 0, increment: 1, decrement: 2, copy: 3 }

/** P2 of LOAD KEY, and the key's number in AUTHENTICATE. */
type Slot = (type: KeyType) => { load: number; use: number }

/**
 * Where readers keep a key until they are unplugged: PC/SC's first slot, Identiv's slot for each type of key, and the
 * session key of ACS's older readers. A reader's permanent memory is never used.
 */
const SLOTS: Slot[] = [
  () => ({ load: 0, use: 0 }),
  (type) => ({ load: KEY_CODES[type], use: 1 }),
  () => ({ load: 0x20, use: 0x20 }),
]

export interface Key {
  type: KeyType
  key: string
}

/** A MIFARE Classic through a PC/SC reader. After any refusal it is selected again. */
export class ClassicTag {
  readonly #port: TagPort
  /** The way of loading keys that the reader has accepted. */
  #slot?: Slot
  /** By P2 of LOAD KEY. */
  readonly #loaded = new Map<number, string>()
  #open?: Key & { sector: number }
  #usesOldForm = false
  #readsOneBlock: boolean

  constructor(port: TagPort) {
    this.#port = port
    this.#readsOneBlock = port.support.blocks === 'one'
  }

  isOpen(sector: number, { type, key }: Key): boolean {
    return this.#open?.sector === sector && this.#open.type === type && this.#open.key === key
  }

  /** Says whether the key is right. */
  async open(sector: number, key: Key): Promise<boolean> {
    if (this.isOpen(sector, key)) return true
    const target = [firstBlock(sector), KEY_CODES[key.type], await this.#load(key)]
    let sw = this.#usesOldForm ? undefined : (await this.#port.send([0xff, 0x86, 0, 0, 5, 1, 0], target)).sw
    if (sw === undefined || isUnknownCommand(sw)) {
      this.#usesOldForm = true
      sw = (await this.#port.send([0xff, 0x88, 0], target)).sw
      if (isUnknownCommand(sw))
        throw new CardscopeError('unsupported', 'The reader has no command to authenticate to a MIFARE Classic.')
    }
    if (sw !== OK) return this.#refused()
    this.#open = { ...key, sector }
    return true
  }

  /** Blocks in a row of one sector; a trailer goes alone. Those that the card refuses are unknown. */
  async read(first: number, count: number, key: Key): Promise<Image> {
    if (count > 1 && !this.#readsOneBlock) {
      const all = await this.#readOnce(first, count, key)
      if (all) return all
    }
    let image = ''
    for (let block = first; block < first + count; block++) {
      image += (await this.#readOnce(block, 1, key)) ?? unknownImage(BLOCK_BYTES)
    }
    // The card gives each block, so it was the reader that failed to give them together.
    if (count > 1 && isKnown(image)) this.#readsOneBlock = true
    return image
  }

  async write(block: number, data: Image): Promise<boolean> {
    return (await this.#port.updateBinary(block, fromHex(data))) || this.#refused()
  }

  /** ACS's command. Gives nothing on a reader that lacks it. */
  async changeValue({ operation, block, operand }: ValueCommand): Promise<boolean | undefined> {
    const data = operation === 'copy' ? [operand] : littleEndian(operand >>> 0, 4).reverse()
    const { sw } = await this.#port.send([0xff, 0xd7, 0, block, data.length + 1, VALUE_CODES[operation]], data)
    return isUnknownCommand(sw) ? undefined : sw === OK || this.#refused()
  }

  /** The next `open` asks the card again. */
  forget(): void {
    this.#open = undefined
  }

  async #readOnce(first: number, count: number, key: Key): Promise<Image | undefined> {
    if (!(await this.open(sectorOf(first), key))) return undefined
    const data = await this.#port.readBinary(first, count * BLOCK_BYTES)
    if (!data) await this.#refused()
    return data?.length === count * BLOCK_BYTES ? toHex(data) : undefined
  }

  async #refused(): Promise<false> {
    this.forget()
    await this.#port.reselect()
    return false
  }

  /** Gives the key's number. A reader that refuses a key must not pass for a card that does. */
  async #load({ type, key }: Key): Promise<number> {
    let first: number | undefined
    for (const slot of this.#slot ? [this.#slot] : SLOTS) {
      const { load, use } = slot(type)
      const sw =
        this.#loaded.get(load) === key ? OK : (await this.#port.send([0xff, 0x82, 0, load, 6], fromHex(key))).sw
      first ??= sw
      if (sw !== OK) continue
      this.#slot = slot
      this.#loaded.set(load, key)
      return use
    }
    await this.#port.requireSameTag()
    const message = `The reader refused to load a key (${spaced(hexNumber(first ?? 0, 4))}), so the card has not been asked.`
    throw new CardscopeError(
      'refused',
      message,
      'Cardscope needs a reader that can hold a key without storing it for good.',
    )
  }
}
