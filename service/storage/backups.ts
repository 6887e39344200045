import { mkdir, readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { CardscopeError } from '../../shared/errors.ts'
import { readDump, writeDump } from '../../shared/formats/dumps.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import type { BackupInfo } from '../../shared/memory/reports.ts'
import { causeOf } from '../file-errors.ts'

const NAME = /^(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d\.\d{3}Z)-[\w-]+\.cardscope$/

/** Cards as they were before each write. They hold keys, so only the user can read them. None is ever deleted. */
export class Backups {
  readonly #folder: string

  constructor(home: string) {
    this.#folder = join(home, 'backups')
  }

  /** Gives the file's path. */
  async save(dump: Dump): Promise<string> {
    const time = new Date().toISOString().replaceAll(':', '-')
    const path = join(this.#folder, `${time}-${dump.chip}-${dump.uid ?? 'no-uid'}.cardscope`)
    try {
      const { default: writeFile } = await import('write-file-atomic')
      await mkdir(this.#folder, { recursive: true, mode: 0o700 })
      await writeFile(path, Buffer.from(writeDump(dump, 'cardscope').bytes), { mode: 0o600 })
      return path
    } catch (error) {
      throw new CardscopeError(
        'bad-file',
        `The backup ${path} could not be saved: ${causeOf(error)}.`,
        'Nothing was written to the card.',
      )
    }
  }

  /** The newest first. */
  async list(): Promise<BackupInfo[]> {
    const names = await readdir(this.#folder).catch(() => [])
    return names
      .sort()
      .reverse()
      .flatMap((name) => {
        const time = NAME.exec(name)?.slice(1).join(':')
        return time ? { name, path: join(this.#folder, name), time: Date.parse(time) } : []
      })
  }

  async open(name: string): Promise<Dump> {
    if (!NAME.test(name)) throw new CardscopeError('bad-request', `There is no backup "${name}".`)
    const bytes = await readFile(join(this.#folder, name)).catch((error) => {
      throw new CardscopeError('bad-file', `The backup ${name} could not be read: ${causeOf(error)}.`)
    })
    return readDump(bytes).dump
  }
}
