import { KEY_BYTES } from '../cards/storage.ts'
import { scanHex, toHex } from '../hex.ts'
import { count, decodeText, grouped } from '../text.ts'
import { foreignKind } from './foreign.ts'
import { joinLines, type Line, linesOf, tidied } from './lines.ts'
import { badFile } from './reading.ts'

export const MAX_KEY_FILE_BYTES = 1024 * 1024

const ADVICE = 'A key file has one key of 12 hex digits on each line, and comments after #.'

/** Older Proxmark3 dictionaries start comments with two slashes. */
const withoutComment = (text: string) => text.split(/#|\/\//, 1)[0]?.trim() ?? ''

/** Proxmark3 reads only the start of a line, so its dictionaries may have words after a key. Not a second key, though. */
const KEY_AND_WORDS = /^([0-9a-f]{12}) (?!.*[0-9a-f]{8})/i

// No message shows the line, since a mistyped key is still nearly the key.
function readKey({ number, text }: Line): string {
  const { bytes, error } = scanHex(text)
  if (!error && bytes.length === KEY_BYTES) return toHex(bytes)
  const [, key] = (error && KEY_AND_WORDS.exec(text)) || []
  if (key) return key.toUpperCase()
  const odd = error?.message.startsWith('Odd') ? 'has an odd number of digits' : 'is not hex'
  const cause = error ? odd : `has ${count(bytes.length, 'byte')}, not ${KEY_BYTES}`
  throw badFile(`The key at line ${number} ${cause}.`, ADVICE)
}

/** The MIFARE Classic keys of a dictionary, in its order, each once. */
export function readKeys(bytes: Uint8Array): string[] {
  if (bytes.length > MAX_KEY_FILE_BYTES) {
    throw badFile(`The file has more than ${grouped(MAX_KEY_FILE_BYTES)} bytes, which is too large for a key file.`)
  }
  const kind = foreignKind(bytes)
  if (kind) throw badFile(`This is ${kind}, not a key file.`, ADVICE)
  const text = tidied(decodeText(bytes))
  if (text.includes('\0')) throw badFile('This is a binary file, not a key file.', ADVICE)
  const keys = linesOf(text)
    .map((line) => ({ ...line, text: withoutComment(line.text) }))
    .filter((line) => line.text !== '')
    .map(readKey)
  if (keys.length === 0) throw badFile('The file has no key.', ADVICE)
  return [...new Set(keys)]
}

export const writeKeys = (keys: string[]): string => (keys.length > 0 ? joinLines(keys) : '')
