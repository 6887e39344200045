import { accessSync, constants, createReadStream, existsSync, realpathSync } from 'node:fs'
import { dirname } from 'node:path'
import { causeOf } from '../service/file-errors.ts'
import { CardscopeError } from '../shared/errors.ts'
import { decodeText, grouped } from '../shared/text.ts'

/** Reads a file, or standard input for `-`, and stops as soon as it has more than `most` bytes. */
export async function readBinaryFile(path: string, most: number): Promise<{ bytes: Uint8Array; name: string }> {
  const name = path === '-' ? 'Standard input' : path
  const pieces: Buffer[] = []
  let size = 0
  try {
    for await (const piece of path === '-' ? process.stdin : createReadStream(path)) {
      pieces.push(piece)
      size += piece.length
      if (size > most) break
    }
  } catch (error) {
    throw new CardscopeError('bad-file', `${name} could not be read: ${causeOf(error)}.`)
  }
  if (size > most) throw new CardscopeError('bad-file', `${name} has more than ${grouped(most)} bytes.`)
  return { bytes: Buffer.concat(pieces), name }
}

export async function readTextFile(path: string, most: number): Promise<{ text: string; name: string }> {
  const { bytes, name } = await readBinaryFile(path, most)
  return { text: decodeText(bytes), name }
}

/** Replaces the file whole, or not at all. `newMode` is for a file that is not there yet; another keeps its own. */
export async function writeBinaryFile(path: string, bytes: Uint8Array, newMode?: number): Promise<void> {
  const { default: writeFile } = await import('write-file-atomic')
  const options = existsSync(path) ? {} : { mode: newMode }
  await writeFile(path, Buffer.from(bytes), options).catch((error) => {
    throw new CardscopeError('bad-file', `${path} could not be written: ${causeOf(error)}.`)
  })
}

export const writeTextFile = (path: string, text: string): Promise<void> => writeBinaryFile(path, Buffer.from(text))

/** Throws if the file's folder cannot be written, or if it is one of the command's own inputs. */
export function requireWritable(path: string, inputs: string[]): void {
  const identity = (file: string) => (existsSync(file) ? realpathSync(file) : undefined)
  if (inputs.some((input) => identity(input) && identity(input) === identity(path))) {
    throw new CardscopeError(
      'bad-request',
      `${path} is read by this command, so it cannot be written too.`,
      'Give another name.',
    )
  }
  try {
    accessSync(dirname(path), constants.W_OK)
  } catch (error) {
    throw new CardscopeError('bad-file', `${path} could not be written: ${causeOf(error)}.`)
  }
}
