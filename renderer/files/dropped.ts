import { hasCode, tried } from '../../shared/errors.ts'
import { DUMP_FORMATS, MAX_DUMP_BYTES, readDump } from '../../shared/formats/dumps.ts'
import { readKeys } from '../../shared/formats/keys.ts'
import { MAX_EDITOR_BYTES } from '../../shared/script/workbench.ts'
import { decodeText } from '../../shared/text.ts'
import { useApp } from '../app/store.ts'
import { openLogFile } from '../log/open.ts'
import { openFile } from '../memory/files.ts'
import { openScriptFile } from '../scripts/files.ts'
import { bytesOf } from '../ui/files.ts'

const SCRIPT_NAME = /\.(apdu|scr|script|scriptor|jcsh)$/i
const TEXT_NAME = /\.txt$/i
const MEMORY_EXTENSIONS = [...Object.values(DUMP_FORMATS).flatMap(({ extensions }) => extensions), '.keys', '.dic']

const isMemory = (bytes: Uint8Array) => !tried(() => readDump(bytes)).problem || !tried(() => readKeys(bytes)).problem

/** In the Scripts tab a text file may be a script with errors: that is where they are mended. */
async function isScript(name: string, bytes: Uint8Array): Promise<boolean> {
  if (useApp.getState().tab === 'scripts' && TEXT_NAME.test(name)) return true
  const { checkScript } = await import('../../shared/script/check.ts')
  const text = bytes.length <= MAX_EDITOR_BYTES ? decodeText(bytes) : ''
  return /^\s*[^#\s]/m.test(text) && Boolean(checkScript({ name, id: name, text }).script)
}

/**
 * Opens a dump, a key file, a log or a script, whichever the content is.
 * The name counts where a list of commands could be two of these, and picks the complaint about a file that is none.
 */
export async function openDropped(file: File): Promise<void> {
  const { name } = file
  const bytes = file.size <= MAX_DUMP_BYTES ? await bytesOf(file, MAX_DUMP_BYTES) : new Uint8Array()
  if (SCRIPT_NAME.test(name)) return openScriptFile(file)
  if (isMemory(bytes)) return openFile(file)
  try {
    await openLogFile(file)
  } catch (error) {
    if (!hasCode(error, 'bad-file')) throw error
    const namesMemory = MEMORY_EXTENSIONS.some((extension) => name.toLowerCase().endsWith(extension))
    if ((!namesMemory || TEXT_NAME.test(name)) && (await isScript(name, bytes))) return openScriptFile(file)
    if (namesMemory) return openFile(file)
    throw error
  }
}
