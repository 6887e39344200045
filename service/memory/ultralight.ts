import { CardscopeError } from '../../shared/errors.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { type Image, unknownImage } from '../../shared/memory/image.ts'
import type { Step } from '../../shared/memory/plan.ts'
import { PAGE_BYTES } from '../../shared/memory/ultralight/models.ts'
import { pageKind, protectionOf, secretName, secretOf } from '../../shared/memory/ultralight/protection.ts'
import { type Batch, type Driver, joined, type TagWriter } from './driver.ts'
import { swapped, type TagPort } from './port.ts'
import { readUltralight } from './ultralight-read.ts'
import { UltralightTag } from './ultralight-tag.ts'

class UltralightWriter implements TagWriter {
  readonly #port: TagPort
  readonly #tag: UltralightTag
  readonly #chip: Dump
  /** The tag has acknowledged all of the batch. */
  #isAcknowledged = false

  constructor(port: TagPort, card: Dump) {
    this.#port = port
    this.#tag = new UltralightTag(port)
    this.#chip = card
  }

  /** The pages of a key can only be proved together. */
  joins(step: Step, batch: readonly Step[]): boolean {
    return [step, ...batch].every(({ address }) => pageKind(this.#chip, address) === 'key')
  }

  async prepare([{ address }]: Batch, card: Dump): Promise<void> {
    const secret = secretOf(card)
    if (secret && !this.#tag.isUnlocked && address >= protectionOf(card).from) {
      await this.#port.requireSameTag()
      const refusal = `The tag refused the ${secretName(card)} that it took before.`
      if (!(await this.#tag.unlock(secret))) throw new CardscopeError('refused', refusal, 'Read it again.')
    }
    // Any tag takes a write, so the UID is checked before each; and from the tag, not from the reader's memory of it.
    const start = (await this.#tag.read(0))?.subarray(0, 2 * PAGE_BYTES)
    if (start && !card.image.startsWith(toHex(start))) throw swapped()
  }

  async write(batch: Batch): Promise<boolean> {
    if (['password', 'key'].includes(pageKind(this.#chip, batch[0].address))) this.#tag.forgetSecret()
    this.#isAcknowledged = true
    for (const { address, data } of batch) {
      const isTaken = await this.#tag.write(address, fromHex(data))
      this.#isAcknowledged &&= Boolean(isTaken)
      if (isTaken === false) return false
    }
    return true
  }

  async readBack(batch: Batch, card: Dump): Promise<Image | undefined> {
    const [{ address }] = batch
    if (['password', 'pack', 'key'].includes(pageKind(card, address))) {
      return (await this.#prove(batch, card)) ?? unknownImage(batch.length * PAGE_BYTES)
    }
    const { from, hidesData } = protectionOf(card)
    const hasHiddenItself = hidesData && address >= from && !this.#tag.isUnlocked
    let data = (await this.#tag.read(address)) ?? (await this.#tag.read(address))
    // The tag has taken this password before, or has just been given it.
    const secret = !data && hasHiddenItself && (await this.#port.radio.reaches('mifare')) && secretOf(card)
    if (secret && (await this.#tag.unlock(secret))) data = await this.#tag.read(address)
    return data ? toHex(data.subarray(0, PAGE_BYTES)) : hasHiddenItself ? unknownImage(PAGE_BYTES) : undefined
  }

  async finish(): Promise<void> {
    if (this.#tag.isUnlocked) await this.#tag.lock()
  }

  /** A password cannot be read, so it is proved by presenting it, which also gives the PACK. Nothing if it cannot be. */
  async #prove(batch: Batch, card: Dump): Promise<Image | undefined> {
    const secret = secretOf(card)
    // If the write has not arrived, the new password is a wrong one, and may be the last that the tag allows.
    const isSafe = this.#isAcknowledged || protectionOf(card).limit === 0
    if (!secret || !isSafe || !(await this.#port.radio.reaches('mifare'))) return undefined
    await this.#tag.lock()
    const pack = await this.#tag.unlock(secret)
    if (!pack) throw new CardscopeError('refused', `The tag does not take the ${secretName(card)} that was written.`)
    const wanted = joined(batch, 'after')
    return pageKind(card, batch[0].address) === 'pack' ? toHex(pack) + wanted.slice(4) : wanted
  }
}

export const ultralightDriver: Driver = {
  read: readUltralight,
  writer: (port, card) => new UltralightWriter(port, card),
}
