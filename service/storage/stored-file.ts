import { readFileSync, renameSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { dirname } from 'node:path'
import type { ZodMiniType } from 'zod/mini'
import { messageOf, type Problem } from '../../shared/errors.ts'
import { decodeText } from '../../shared/text.ts'

type Change<T> = (value: T) => T

export interface StoredFormat<T> {
  version: number
  schema: ZodMiniType<T>
  initial: T
}

/**
 * A JSON file with a version. It is replaced whole or not at all.
 * A damaged one is set aside, and one from a later release is left as it is.
 */
export class StoredFile<T extends object> {
  readonly #path: string
  readonly #format: StoredFormat<T>
  readonly #notify: (problem: Problem) => void
  #value: T
  #writable = true
  readonly #unsaved: Change<T>[] = []
  #saving = Promise.resolve()
  #hasFailed = false

  constructor(path: string, format: StoredFormat<T>, notify: (problem: Problem) => void) {
    this.#path = path
    this.#format = format
    this.#notify = notify
    this.#value = this.#read() ?? format.initial
  }

  get value(): T {
    return this.#value
  }

  /** Applies a change now, and saves it. A failure to save is a notice, since the app can go on without. */
  update(change: Change<T>): Promise<void> {
    this.#value = change(this.#value)
    // Changes that arrive during one write share the next.
    if (this.#unsaved.push(change) === 1) this.#saving = this.#saving.then(() => this.#save(this.#unsaved.splice(0)))
    return this.#saving
  }

  /** Settles when every change so far is on disk. */
  saved(): Promise<void> {
    return this.#saving
  }

  async #save(changes: Change<T>[]): Promise<void> {
    // Another Cardscope may have written since, so the changes go on top of what is there.
    const stored = this.#writable ? this.#read() : undefined
    if (!this.#writable) return
    const value = stored && !this.#hasFailed ? changes.reduce((each, change) => change(each), stored) : this.#value
    const content = { version: this.#format.version, ...value }
    try {
      const { default: writeFile } = await import('write-file-atomic')
      await mkdir(dirname(this.#path), { recursive: true })
      await writeFile(this.#path, `${JSON.stringify(content, null, 2)}\n`, { mode: 0o600 })
      this.#hasFailed = false
    } catch (error) {
      const message = `${this.#path} could not be saved: ${messageOf(error)}.`
      if (!this.#hasFailed) this.#notify({ code: 'bad-file', message, advice: 'What it held before is intact.' })
      this.#hasFailed = true
    }
  }

  #read(): T | undefined {
    let text: string
    try {
      text = decodeText(readFileSync(this.#path))
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException
      if (code !== 'ENOENT' && code !== 'ENOTDIR') this.#leaveAlone(`could not be read: ${messageOf(error)}`)
      return undefined
    }
    const content = parseJson(text)
    if (typeof content?.version === 'number' && content.version > this.#format.version) {
      this.#leaveAlone('was written by a later Cardscope')
      return undefined
    }
    const parsed = this.#format.schema.safeParse(content && { ...this.#format.initial, ...content })
    if (parsed.success && content?.version === this.#format.version) return parsed.data
    this.#setAside()
    return undefined
  }

  #leaveAlone(reason: string): void {
    this.#writable = false
    this.#notify({
      code: 'bad-file',
      message: `${this.#path} ${reason}.`,
      advice: 'It is left as it is; changes are not saved.',
    })
  }

  #setAside(): void {
    const aside = `${this.#path}.damaged-${Date.now()}`
    try {
      renameSync(this.#path, aside)
      this.#notify({ code: 'bad-file', message: `${this.#path} is damaged.`, advice: `It was moved to ${aside}.` })
    } catch {
      this.#leaveAlone('is damaged')
    }
  }
}

function parseJson(text: string): { version?: unknown } | undefined {
  try {
    return JSON.parse(text) ?? undefined
  } catch {
    return undefined
  }
}
