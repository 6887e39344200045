import { CardscopeError, hasCode } from '../shared/errors.ts'
import { type FormatId, formatForName, MAX_DUMP_BYTES, readDump, writeDump } from '../shared/formats/dumps.ts'
import { MAX_KEY_FILE_BYTES, readKeys, writeKeys } from '../shared/formats/keys.ts'
import { keysOfDump } from '../shared/memory/classic/sector.ts'
import type { Dump } from '../shared/memory/dump.ts'
import { readBinaryFile, requireWritable, writeBinaryFile } from './files.ts'
import { warn } from './output.ts'

/** A dump holds keys. */
const OWNER_ONLY = 0o600

async function readAs<T>(path: string, most: number, read: (bytes: Uint8Array) => T): Promise<[T, name: string]> {
  const { bytes, name } = await readBinaryFile(path, most)
  try {
    return [read(bytes), name]
  } catch (error) {
    throw hasCode(error, 'bad-file') ? new CardscopeError(error.code, `${name}: ${error.message}`, error.advice) : error
  }
}

/** `-` is standard input. Prints the warnings. */
export async function readDumpFile(path: string): Promise<ReturnType<typeof readDump>> {
  const [result, name] = await readAs(path, MAX_DUMP_BYTES, readDump)
  for (const warning of result.warnings) warn(`${name}: ${warning}`)
  return result
}

/** Prints what the format does not keep. */
export async function writeDumpFile(path: string, dump: Dump, format?: FormatId): Promise<void> {
  const { bytes, warnings } = writeDump(dump, format ?? formatForName(path, dump))
  await writeBinaryFile(path, bytes, OWNER_ONLY)
  for (const warning of warnings) warn(`${path}: ${warning}`)
}

/** A dump of a MIFARE Classic serves as a key file too. */
function keysOrDump(bytes: Uint8Array): string[] {
  try {
    return readKeys(bytes)
  } catch (error) {
    const keys = dumpKeys(bytes)
    if (keys.length > 0) return keys
    throw error
  }
}

function dumpKeys(bytes: Uint8Array): string[] {
  try {
    const { dump } = readDump(bytes)
    return keysOfDump(dump)
  } catch {
    return []
  }
}

export async function readKeyFile(path: string): Promise<string[]> {
  const [keys] = await readAs(path, MAX_KEY_FILE_BYTES, keysOrDump)
  return keys
}

/** Refuses, before any work is done, a dump file that cannot be written or that would replace an input. */
export function checkOutput(path: string, inputs: string[] = [], format?: FormatId): void {
  requireWritable(path, inputs)
  // Every extension can hold a Classic, so only an unknown one throws.
  if (!format) formatForName(path, { chip: 'classic-1k', uid: null, image: '' })
}

export const writeKeyFile = (path: string, keys: string[]): Promise<void> =>
  writeBinaryFile(path, Buffer.from(writeKeys(keys)), OWNER_ONLY)
