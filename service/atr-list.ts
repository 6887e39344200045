import { existsSync, readFileSync, statSync } from 'node:fs'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { type AtrList, parseAtrList } from '../shared/atr/atr-list.ts'
import type { AtrListInfo } from '../shared/contract.ts'
import { CardscopeError, messageOf, toProblem } from '../shared/errors.ts'
import { count, decodeText } from '../shared/text.ts'

const MAX_LIST_MEGABYTES = 16

export interface LoadedAtrList {
  info: AtrListInfo
  lookUp: AtrList['lookUp']
}

/** Where pcsc-tools installs its list, and where it keeps the updates that it downloads. */
function installedList(): string | undefined {
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache')
  const folders = ['/usr/share/pcsc', '/usr/local/share/pcsc', '/usr/local/pcsc', '/opt/homebrew/share/pcsc']
  const candidates = [
    join(cache, 'smartcard_list.txt'),
    join(homedir(), '.smartcard_list.txt'),
    ...folders.map((folder) => join(folder, 'smartcard_list.txt')),
  ]
  // A download that failed leaves an empty file in the cache.
  return candidates.find((path) => existsSync(path) && statSync(path).size > 0)
}

function readText(path: string): string {
  const unusable = (reason: string) => new CardscopeError('bad-file', `The ATR list ${path} ${reason}.`)
  if (!existsSync(path)) throw unusable('does not exist')
  const stats = statSync(path)
  if (!stats.isFile()) throw unusable('is not a file')
  if (stats.size > MAX_LIST_MEGABYTES * 2 ** 20) throw unusable(`is larger than ${MAX_LIST_MEGABYTES} MiB`)
  try {
    return decodeText(readFileSync(path))
  } catch (error) {
    throw unusable(`could not be read: ${messageOf(error)}`)
  }
}

/** Reads a file that the user names, and throws if it is no ATR list. */
export function readAtrList(given: string): LoadedAtrList {
  const path = resolve(given.replace(/^~(?=[/\\])/, homedir()))
  const { size, skipped, lookUp } = parseAtrList(readText(path))
  if (size === 0) {
    const advice = "Expected pcsc-tools' smartcard_list.txt: an ATR on one line, and its names indented below."
    throw new CardscopeError('bad-file', `${path} holds no ATRs with names.`, advice)
  }
  if (!skipped) return { info: { path, size }, lookUp }
  const message = `Skipped ${count(skipped.count, 'entry', 'entries')} of ${path}, the first at line ${skipped.line}.`
  const advice = 'Each line must be an ATR pattern, an indented name below one, or a # comment.'
  return { info: { path, size, problem: { code: 'bad-file', message, advice } }, lookUp }
}

/** The list that the settings name, else an installed one. Never throws: ATRs decode without a list. */
export function loadAtrList(chosen: string | null): LoadedAtrList {
  const path = chosen ?? installedList() ?? null
  try {
    if (path) return readAtrList(path)
    return { info: { path, size: 0 }, lookUp: () => [] }
  } catch (error) {
    return { info: { path, size: 0, problem: toProblem(error) }, lookUp: () => [] }
  }
}
