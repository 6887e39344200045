import { join } from 'node:path'
import * as z from 'zod/mini'
import { draftSchema, type ScriptDraft } from '../../shared/script/requests.ts'
import type { ServiceContext } from '../context.ts'
import { StoredFile } from '../storage/stored-file.ts'

const MOST_RECENT = 10

const schema = z.object({ drafts: z.array(draftSchema), recent: z.array(z.string()) })

/** Unsaved scripts, and the paths of recent ones. */
export class Drafts {
  readonly #file: StoredFile<z.infer<typeof schema>>

  constructor({ home, notify }: ServiceContext) {
    const format = { version: 1, schema, initial: { drafts: [], recent: [] } }
    this.#file = new StoredFile(join(home, 'scripts.json'), format, notify)
  }

  get value() {
    return this.#file.value
  }

  keep(draft: ScriptDraft | null, replaces: string[]): Promise<void> {
    return this.#file.update((old) => {
      const others = old.drafts.filter(({ id }) => !replaces.includes(id))
      return { ...old, drafts: draft ? [...others, draft] : others }
    })
  }

  remember(path: string): Promise<void> {
    return this.#changeRecent((recent) => [...new Set([path, ...recent])].slice(0, MOST_RECENT))
  }

  forgetRecent(): Promise<void> {
    return this.#changeRecent(() => [])
  }

  saved(): Promise<void> {
    return this.#file.saved()
  }

  #changeRecent(change: (recent: string[]) => string[]): Promise<void> {
    return this.#file.update((old) => ({ ...old, recent: change(old.recent) }))
  }
}
