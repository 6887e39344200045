import { createHash } from 'node:crypto'
import { access, constants, readFile, realpath, stat } from 'node:fs/promises'
import { basename } from 'node:path'
import { CardscopeError } from '../../shared/errors.ts'
import {
  editorText,
  isExample,
  MAX_EDITOR_BYTES,
  type OpenedScript,
  tooLarge,
  type Unsaved,
} from '../../shared/script/workbench.ts'
import { decodeText } from '../../shared/text.ts'
import { causeOf } from '../file-errors.ts'
import { exampleText } from './examples.ts'
import { encodeLike } from './text-form.ts'

// The files behind the editor.

/** In UTF-16, with CRLF, a text that fits the editor can be this large. */
const MAX_FILE_BYTES = 4 * MAX_EDITOR_BYTES

const versionOf = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex')

const explained = (path: string, verb: string) => (error: unknown) => {
  if (error instanceof CardscopeError) throw error
  throw new CardscopeError('bad-file', `${path} could not be ${verb}: ${causeOf(error)}.`)
}

async function readBytes(path: string): Promise<Buffer> {
  const stats = await stat(path)
  // A pipe or a device might never end.
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file')
  if (stats.size > MAX_FILE_BYTES) throw tooLarge(path)
  return readFile(path)
}

async function opened(given: string, bytes: Buffer): Promise<OpenedScript> {
  const path = await realpath(given)
  return { name: basename(path), path, text: editorText(given, decodeText(bytes)), version: versionOf(bytes) }
}

export async function openDocument(path: string): Promise<OpenedScript> {
  if (isExample(path)) return { name: basename(path), path, text: editorText(path, exampleText(path)), version: '' }
  return readBytes(path)
    .then((bytes) => opened(path, bytes))
    .catch(explained(path, 'read'))
}

interface Saving {
  path: string
  text: string
  version: string | null
  agreed: Unsaved[]
}

async function save({ path, text, version, agreed }: Saving): Promise<OpenedScript | { unsaved: Unsaved }> {
  const old = await readBytes(path).catch((error) => {
    if (error.code !== 'ENOENT') throw error
  })
  // Renaming over a read-only file would succeed.
  if (old) await access(path, constants.W_OK)
  if (old && versionOf(old) !== version && !agreed.includes('changed')) return { unsaved: 'changed' }
  // Without a version, the text never came from this file, and owes nothing to its form.
  const { bytes, keepsEncoding } = encodeLike(old && version ? old : Buffer.alloc(0), editorText(path, text))
  if (!keepsEncoding && !agreed.includes('encoding')) return { unsaved: 'encoding' }
  const { default: writeFile } = await import('write-file-atomic')
  await writeFile(path, bytes)
  return opened(path, bytes)
}

/** Replaces a file whole or not at all, keeping its mode, its encoding and its line endings. */
export const saveDocument = (saving: Saving) => save(saving).catch(explained(saving.path, 'saved'))
