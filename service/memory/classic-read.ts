import { trailerRights, typesIn } from '../../shared/memory/classic/access.ts'
import {
  blockSpan,
  dataBlocks,
  type KeyType,
  sectorsIn,
  TRAILER,
  trailerBlock,
  trailerSpan,
} from '../../shared/memory/classic/geometry.ts'
import { NDEF_AID, readMad } from '../../shared/memory/classic/mad.ts'
import { ndefSectors } from '../../shared/memory/classic/ndef.ts'
import {
  blockRights,
  conditionsOf,
  DEFAULT_KEYS,
  KEYS,
  keyOf,
  type SectorKeys,
} from '../../shared/memory/classic/sector.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import {
  byteCount,
  hexAt,
  isKnown,
  patched,
  patchedAll,
  unknownBytes,
  unknownImage,
} from '../../shared/memory/image.ts'
import { readNdef } from '../../shared/memory/ndef.ts'
import { consecutive } from '../../shared/numbers.ts'
import { grouped } from '../../shared/text.ts'
import { ClassicTag, type Key } from './classic-tag.ts'
import type { ReadOptions } from './driver.ts'
import type { TagPort } from './port.ts'

const TYPES = typesIn('AB')
/** More keys take seconds on a real card, so the default ones then go first. */
const SHORT_LIST = 16

/**
 * Finds a card's keys among those given, and reads what each opens. A wrong key costs a reset and two commands, so the
 * likeliest go first: those expected on a sector, then those that have worked, then the list on one sector until a key
 * fits. Only what is left after that tries every key on every sector.
 */
export class ClassicReading {
  readonly #port: TagPort
  readonly #tag: ClassicTag
  readonly #dump: Dump
  readonly #keys: readonly string[]
  readonly #hints: SectorKeys[]
  readonly #scope: ReadOptions['scope']
  readonly #sectors: number[]
  readonly #focus: ReadOptions['focus']
  /** For each key, the sectors and types that it has been tried on. */
  readonly #tried = new Map<string, Set<string>>()
  readonly #worked = new Set<string>()
  #step = 'Reading'
  /** How much of the search through the list is done, from 0 to 1. */
  #searched = 0

  constructor(port: TagPort, dump: Dump, { keys = [], hints, scope = 'all', sectors, focus }: ReadOptions) {
    this.#port = port
    this.#tag = new ClassicTag(port)
    this.#dump = dump
    const isLong = keys.length > SHORT_LIST
    this.#keys = [...new Set([...(isLong ? DEFAULT_KEYS.filter((key) => keys.includes(key)) : []), ...keys])]
    this.#hints = hints?.(dump.uid) ?? []
    this.#scope = scope
    this.#sectors = sectorsIn(dump.image).filter((sector) => !sectors || sectors.includes(sector))
    this.#focus = isLong ? focus : undefined
  }

  async run(): Promise<void> {
    try {
      await this.#search()
    } finally {
      if (this.#port.session.isRedacted) this.#forgetKeys()
    }
  }

  /** A masked recording takes any key, and gives zeros for a readable one. Restored to a card, those would lock it. */
  #forgetKeys(): void {
    const spans = this.#sectors.flatMap((sector) => TYPES.map((type) => trailerSpan(sector, type)))
    this.#dump.image = patchedAll(this.#dump.image, spans, ({ length }) => unknownImage(length))
  }

  async #search(): Promise<void> {
    await this.#tryLikely()
    for (const isThorough of [false, true]) {
      for (const [index, key] of this.#keys.entries()) {
        const focus = DEFAULT_KEYS.includes(key) ? undefined : this.#focus
        const waiting = this.#sectors.filter(
          (sector) => (focus?.includes(sector) ?? true) && TYPES.some((type) => this.#needs(sector, type)),
        )
        const scout = waiting.find((sector) => !conditionsOf(this.#dump.image, sector)) ?? waiting[0]
        if (scout === undefined) break
        this.#step = `Trying key ${grouped(index + 1)} of ${grouped(this.#keys.length)} on`
        this.#searched = (index / this.#keys.length + (isThorough ? 1 : 0)) / 2
        if (await this.#tryOn(isThorough ? waiting : [scout], key)) await this.#tryLikely()
      }
    }
  }

  /** Goes on until nothing more opens, since a MAD that has been read brings new hints. */
  async #tryLikely(): Promise<void> {
    this.#step = 'Reading'
    for (let hasOpened = true; hasOpened; ) {
      hasOpened = false
      for (let hint = this.#nextHint(); hint; hint = this.#nextHint()) {
        for (const sector of this.#sectors) {
          for (const type of TYPES)
            if (this.#expected(sector, type).includes(hint)) await this.#try(sector, { type, key: hint })
        }
      }
      for (const key of this.#worked) hasOpened = (await this.#tryOn(this.#sectors, key)) || hasOpened
    }
  }

  #nextHint(): string | undefined {
    for (const sector of this.#sectors) {
      for (const type of TYPES) {
        const key = this.#expected(sector, type).find((each) => this.#isWorthTrying(sector, { type, key: each }))
        if (key) return key
      }
    }
    return undefined
  }

  #expected(sector: number, type: KeyType): string[] {
    const mad = type === 'A' && this.#keys.length > 0 ? readMad(this.#dump.image) : undefined
    const isDirectory = mad?.directories.some((each) => each.sector === sector)
    const published = isDirectory ? KEYS.mad : mad?.aids.get(sector) === NDEF_AID ? KEYS.ndef : null
    return [...this.#hints.map((keys) => keys[sector]?.[type === 'A' ? 0 : 1]), published].filter(
      (key) => typeof key === 'string',
    )
  }

  async #tryOn(sectors: number[], key: string): Promise<boolean> {
    let hasOpened = false
    for (const sector of sectors)
      for (const type of TYPES) hasOpened = (await this.#try(sector, { type, key })) || hasOpened
    return hasOpened
  }

  #isWorthTrying(sector: number, { type, key }: Key): boolean {
    return !this.#tried.get(key)?.has(type + sector) && this.#needs(sector, type)
  }

  async #try(sector: number, key: Key): Promise<boolean> {
    if (!this.#isWorthTrying(sector, key)) return false
    const { image } = this.#dump
    const fraction = 1 - (unknownBytes(image) / byteCount(image)) * (1 - this.#searched)
    this.#port.checkpoint({ text: `${this.#step} sector ${sector}`, fraction, dump: this.#dump })
    this.#tried.set(key.key, (this.#tried.get(key.key) ?? new Set<string>()).add(key.type + sector))
    if (!(await this.#tag.open(sector, key))) return false
    this.#worked.add(key.key)
    this.#note(trailerSpan(sector, key.type).offset, key.key)
    if (!conditionsOf(this.#dump.image, sector)) await this.#readTrailer(sector, key)
    for (const blocks of consecutive(this.#unread(sector, key.type))) {
      this.#note(blockSpan(blocks[0]).offset, await this.#tag.read(blocks[0], blocks.length, key))
    }
    return true
  }

  /** The card gives zeros for the keys that it hides, and those are not taken. */
  async #readTrailer(sector: number, key: Key): Promise<void> {
    const trailer = await this.#tag.read(trailerBlock(sector), 1, key)
    const take = (part: keyof typeof TRAILER) =>
      this.#note(trailerSpan(sector, part).offset, hexAt(trailer, TRAILER[part]))
    take('access')
    take('spare')
    const conditions = conditionsOf(this.#dump.image, sector)
    if (conditions && trailerRights(conditions).readKeyB === key.type) take('B')
  }

  /** The unknown data blocks that this key may read. */
  #unread(sector: number, type: KeyType): number[] {
    const { image } = this.#dump
    return dataBlocks(sector).filter(
      (block) => !isKnown(hexAt(image, blockSpan(block))) && blockRights(image, block)?.read.includes(type),
    )
  }

  #needs(sector: number, type: KeyType): boolean {
    const { image } = this.#dump
    if (keyOf(image, sector, type)) return false
    if (this.#scope === 'all') return true
    const lacksData = !conditionsOf(image, sector) || this.#unread(sector, type).length > 0
    return lacksData && (this.#scope === 'data' || this.#leadsToNdef(sector))
  }

  #leadsToNdef(sector: number): boolean {
    const { image } = this.#dump
    const mad = readMad(image)
    if (sector === 0 || mad?.directories.some((each) => each.sector === sector)) return true
    const next = ndefSectors(image, mad).find((each) =>
      dataBlocks(each).some((block) => !isKnown(hexAt(image, blockSpan(block)))),
    )
    return sector === next && readNdef(this.#dump).isPartial
  }

  #note(offset: number, hex: string): void {
    this.#dump.image = patched(this.#dump.image, offset, hex)
  }
}
