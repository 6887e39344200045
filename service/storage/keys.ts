import { join } from 'node:path'
import * as z from 'zod/mini'
import type { Problem } from '../../shared/errors.ts'
import { DEFAULT_KEYS, type SectorKeys, sectorKeys } from '../../shared/memory/classic/sector.ts'
import { type Dump, familyOf } from '../../shared/memory/dump.ts'
import { keySchema } from '../../shared/memory/dump-schema.ts'
import type { KeyRing } from '../../shared/memory/reports.ts'
import type { ReadOptions } from '../memory/driver.ts'
import { StoredFile } from './stored-file.ts'

const schema = z.object({
  files: z.array(z.object({ name: z.string(), keys: z.array(keySchema) })),
  remembers: z.nullable(z.boolean()),
  /** By UID. */
  cards: z.record(z.string(), z.array(z.tuple([z.nullable(keySchema), z.nullable(keySchema)]))),
})

type Stored = z.infer<typeof schema>

export const keysOnSectors = (dump: Dump | null | undefined): SectorKeys[] =>
  dump && familyOf(dump) === 'classic' ? [sectorKeys(dump.image)] : []

/** The user's MIFARE Classic keys, in a file that only they can read. */
export class KeyStore {
  readonly #file: StoredFile<Stored>

  constructor(home: string, notify: (problem: Problem) => void) {
    const initial = { files: [], remembers: null, cards: {} }
    this.#file = new StoredFile<Stored>(join(home, 'keys.json'), { version: 1, schema, initial }, notify)
  }

  get ring(): KeyRing {
    const { files, remembers, cards } = this.#file.value
    return { files, remembers, cards: Object.keys(cards) }
  }

  /** All there is to try: the keys of `like` and the remembered ones on their own sectors, then the lists. */
  search(extra: readonly string[], like?: Dump | null): Pick<ReadOptions, 'keys' | 'hints'> {
    const { files, cards } = this.#file.value
    return {
      keys: [...extra, ...files.flatMap(({ keys }) => keys), ...DEFAULT_KEYS],
      hints: (uid) => [...(uid && cards[uid] ? [cards[uid]] : []), ...keysOnSectors(like)],
    }
  }

  /** A file with no keys is removed. */
  store(name: string, keys: string[]): Promise<void> {
    return this.#file.update((old) => {
      const others = old.files.filter((file) => file.name !== name)
      return { ...old, files: keys.length > 0 ? [...others, { name, keys }] : others }
    })
  }

  setRemembers(remembers: boolean): Promise<void> {
    return this.#file.update((old) => ({ ...old, remembers }))
  }

  /** Keeps a card's keys if the user agrees, now or for good. A key that was not found this time stays. */
  async remember(dump: Dump, isAgreed = this.#file.value.remembers): Promise<void> {
    const [[found], { uid }] = [keysOnSectors(dump), dump]
    if (!isAgreed || !uid || !found?.flat().some(Boolean)) return
    await this.#file.update((old) => {
      const keys = found.map(([a, b], sector): SectorKeys[number] => {
        const [oldA = null, oldB = null] = old.cards[uid]?.[sector] ?? []
        return [a ?? oldA, b ?? oldB]
      })
      return { ...old, cards: { ...old.cards, [uid]: keys } }
    })
  }

  /** Null forgets every card. */
  forget(uid: string | null): Promise<void> {
    return this.#file.update(({ cards: { [uid ?? '']: _, ...others }, ...old }) => ({
      ...old,
      cards: uid ? others : {},
    }))
  }

  saved(): Promise<void> {
    return this.#file.saved()
  }
}
