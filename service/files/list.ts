import type { Dirent } from 'node:fs'
import { readdir, stat } from 'node:fs/promises'
import { homedir } from 'node:os'
import { basename, dirname, join, resolve } from 'node:path'
import type { Input } from '../../shared/contract.ts'
import { CardscopeError } from '../../shared/errors.ts'
import type { FolderListing } from '../../shared/trace/requests.ts'
import { causeOf } from '../file-errors.ts'

export const MOST_LISTED = 1000

/** As people paste it: perhaps in quotes, and with ~ for the home folder. */
function resolveTyped(typed: string, from: string): string {
  const path = typed.replace(/^(["'])(.*)\1$/, '$2')
  return /^~($|[/\\])/.test(path) ? join(homedir(), path.slice(1)) : resolve(from, path)
}

const statusOf = (path: string) => stat(path).catch(() => undefined)

/** The path itself if it is a folder, and else the folder that it lies in. */
export const folderOf = async (path: string): Promise<string> =>
  (await statusOf(path))?.isDirectory() ? path : dirname(path)

async function describe(folder: string, entry: Dirent) {
  const target = entry.isSymbolicLink() ? await statusOf(join(folder, entry.name)) : entry
  return { name: entry.name, isFolder: target?.isDirectory() ?? false }
}

async function entriesOf(folder: string): Promise<FolderListing['entries']> {
  try {
    const entries = await readdir(folder, { withFileTypes: true })
    return await Promise.all(entries.map((entry) => describe(folder, entry)))
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === 'ENOTDIR' ? 'it is a file' : causeOf(error)
    throw new CardscopeError('bad-file', `The folder ${folder} cannot be read: ${cause}.`, 'Choose another one.')
  }
}

export async function listFolder({ path: typed, from, extensions }: Input<'files.list'>): Promise<FolderListing> {
  const path = resolveTyped(typed, from)
  // A slash at the end asks for a folder, so it must not become a new file's name.
  const folder = /[/\\]$/.test(typed) ? path : await folderOf(path)
  const fits = (name: string) => extensions.length === 0 || extensions.some((end) => name.toLowerCase().endsWith(end))
  const { compare } = new Intl.Collator('en', { numeric: true })
  const entries = (await entriesOf(folder))
    .filter(({ name, isFolder }) => !name.startsWith('.') && (isFolder || fits(name)))
    .sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || compare(a.name, b.name))
  return {
    folder,
    isRoot: dirname(folder) === folder,
    entries: entries.slice(0, MOST_LISTED),
    omitted: Math.max(0, entries.length - MOST_LISTED),
    file: folder === path ? undefined : { path, name: basename(path), exists: Boolean(await statusOf(path)) },
  }
}
