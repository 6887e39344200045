import { existsSync, mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { causeOf } from '../../service/file-errors.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { type Exploration, nodesIn } from '../../shared/explore/types.ts'
import { writeTextFile } from '../files.ts'
import { say, warn } from '../output.ts'

export function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true })
  } catch (error) {
    throw new CardscopeError('bad-file', `The folder ${folder} could not be made: ${causeOf(error)}.`)
  }
}

/** Another card's certificate of the same name is never replaced: the new one gets a number. */
export async function saveCertificates({ applications }: Exploration, folder: string): Promise<void> {
  const attachments = [...nodesIn(applications)].flatMap(({ attachment }) => attachment ?? [])
  if (attachments.length === 0) warn('No certificate was found.')
  for (const { name, text } of attachments) {
    const isTaken = (path: string) => existsSync(path) && readFileSync(path, 'utf8') !== text
    let path = join(folder, name)
    for (let number = 2; isTaken(path); number++) path = join(folder, name.replace(/(?=\.\w+$)/, `-${number}`))
    await writeTextFile(path, text)
    say(`Saved ${path}`)
  }
}
