import { CardscopeError } from '../../shared/errors.ts'
import { type Keys, trailerRights } from '../../shared/memory/classic/access.ts'
import { sectorOf, TRAILER, trailerBlock, trailerSpan } from '../../shared/memory/classic/geometry.ts'
import { trailerWriters } from '../../shared/memory/classic/review.ts'
import { blockRights, conditionsOf, keyOf, usableKey } from '../../shared/memory/classic/sector.ts'
import { valueKeys } from '../../shared/memory/classic/value-plan.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { hexAt, type Image, isKnown, patched, unknownImage } from '../../shared/memory/image.ts'
import type { Step } from '../../shared/memory/plan.ts'
import { ClassicReading } from './classic-read.ts'
import { ClassicTag, type Key } from './classic-tag.ts'
import { type Batch, continues, type Driver, joined, type TagWriter } from './driver.ts'
import type { TagPort } from './port.ts'

/** A reader takes up to 15, but each block of a command under way is in doubt if the card is pulled. */
const MOST_BLOCKS_WRITTEN = 3

const UNKNOWN_KEY = unknownImage(TRAILER.A.length)

function keyAmong({ image }: Dump, sector: number, keys: Keys = ''): Key | undefined {
  const type = usableKey(image, sector, keys)
  const key = type && keyOf(image, sector, type)
  return key ? { type, key } : undefined
}

function writersOf(card: Dump, { address, kind, data, value }: Step): Keys | undefined {
  if (value) return valueKeys(card, value)
  return kind === 'guarded'
    ? trailerWriters(card.image, sectorOf(address), data)
    : blockRights(card.image, address)?.write
}

class ClassicWriter implements TagWriter {
  readonly #port: TagPort
  readonly #tag: ClassicTag
  #card: Dump
  /** The key that the batch is written with, which may always read it too. */
  #key?: Key

  constructor(port: TagPort, card: Dump) {
    this.#port = port
    this.#tag = new ClassicTag(port)
    this.#card = card
  }

  joins(step: Step, batch: readonly Step[]): boolean {
    const fits = this.#port.support.blocks === 'several' && batch.length < MOST_BLOCKS_WRITTEN && continues(step, batch)
    const writers = writersOf(this.#card, step)
    return fits && Boolean(writers) && batch.every((each) => writersOf(this.#card, each) === writers)
  }

  async prepare([step]: Batch, card: Dump): Promise<void> {
    const sector = sectorOf(step.address)
    const key = keyAmong(card, sector, writersOf(card, step))
    this.#card = card
    this.#key = key
    // Another card would not be authenticated, so one check for each sector is enough.
    if (key && this.#tag.isOpen(sector, key)) return
    await this.#port.requireSameTag()
    if (!key || !(await this.#tag.open(sector, key))) {
      throw new CardscopeError(
        'refused',
        `The key that opened sector ${sector} no longer does.`,
        'Read the card again.',
      )
    }
  }

  async write(batch: Batch): Promise<boolean> {
    const [{ address, value }] = batch
    const isTaken = value && (await this.#tag.changeValue(value))
    if (isTaken !== undefined) return isTaken
    if (value && !blockRights(this.#card.image, address)?.write.includes(this.#key?.type ?? '-')) {
      this.#port.notes.add('The reader has no value commands, and this key may not write the block.')
      return false
    }
    return this.#tag.write(address, joined(batch, 'data'))
  }

  async readBack(batch: Batch, card: Dump): Promise<Image | undefined> {
    const [{ address, kind, before }] = batch
    if (kind === 'data') {
      const held = this.#key && (await this.#tag.read(address, batch.length, this.#key))
      return held && isKnown(held) ? held : undefined
    }
    const old = { ...card, image: patched(card.image, batch[0].offset, before) }
    return (await this.#readTrailer(card, sectorOf(address))) ?? this.#readTrailer(old, sectorOf(address))
  }

  /** Keys that cannot be read are proved by opening the sector with them. Nothing if one of `card`'s does not. */
  async #readTrailer(card: Dump, sector: number): Promise<Image | undefined> {
    const [a, b] = [keyAmong(card, sector, 'A'), keyAmong(card, sector, 'B')]
    const first = a ?? b
    this.#tag.forget()
    const read = first && (await this.#tag.read(trailerBlock(sector), 1, first))
    if (!read || !isKnown(read)) return undefined
    const trailer = patched(read, TRAILER.A.offset, a?.key ?? UNKNOWN_KEY)
    const conditions = conditionsOf(patched(card.image, trailerSpan(sector, 'A').offset, trailer), sector)
    if (conditions && trailerRights(conditions).readKeyB) return trailer
    if (b && !(await this.#tag.open(sector, b))) return undefined
    return hexAt(trailer, { offset: 0, length: TRAILER.B.offset }) + (b?.key ?? UNKNOWN_KEY)
  }
}

export const classicDriver: Driver = {
  read: (port, dump, options) => new ClassicReading(port, dump, options).run(),
  writer: (port, card) => new ClassicWriter(port, card),
}
