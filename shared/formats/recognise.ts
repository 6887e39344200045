import { isSettingsFile } from '../control/settings-file.ts'
import { decodeText } from '../text.ts'
import { isCardscope, readCardscope } from './cardscope.ts'
import type { FormatId } from './dumps.ts'
import { isFlipper, readFlipper } from './flipper-read.ts'
import { foreignKind, isText } from './foreign.ts'
import { Json } from './json.ts'
import { linesOf, tidied } from './lines.ts'
import { isMct, readMct } from './mct.ts'
import { isMetrodroid, readMetrodroid } from './metrodroid.ts'
import { readPm3Bin } from './pm3-bin.ts'
import { emlRowBytes, readEml } from './pm3-eml.ts'
import { isPm3Json, readPm3Json } from './pm3-json.ts'
import { readRaw } from './raw.ts'
import { badFile, type Reading } from './reading.ts'

const foreign = (kind: string) =>
  badFile(
    `This is ${kind}, not a dump.`,
    'Cardscope opens raw dumps, its own, and those of Proxmark3, Flipper Zero, MIFARE Classic Tool and Metrodroid.',
  )

function readJson(text: string): [FormatId, Reading] {
  const root = Json.parse(text)
  if (isCardscope(root)) return ['cardscope', readCardscope(root)]
  if (isPm3Json(root)) return ['pm3-json', readPm3Json(root)]
  if (isMetrodroid(root)) return ['metrodroid', readMetrodroid(root)]
  throw foreign(isSettingsFile(text) ? 'a file of reader settings' : 'JSON of another kind')
}

function readText(text: string): [FormatId, Reading] {
  if (/^\s*(\{|\[\s*[[{"\]])/.test(text)) return readJson(text)
  const lines = linesOf(text)
  const [first] = lines
  if (!first) throw badFile(text.trim() ? 'The file has only comments.' : 'The file is empty.')
  if (isFlipper(lines)) return ['flipper', readFlipper(lines)]
  if (isMct(lines)) return ['mct', readMct(lines)]
  const rowBytes = emlRowBytes(lines)
  if (rowBytes) return ['pm3-eml', readEml(lines, rowBytes)]
  if (/^[0-9a-f]{12}\b/i.test(first.text)) throw foreign('a list of keys')
  if (first.text.startsWith('<')) throw foreign('a web page or XML')
  throw foreign(`text of another kind from line ${first.number} on`)
}

/** Text is never taken for raw memory, whatever its size. */
export function readByContent(bytes: Uint8Array): [FormatId, Reading] {
  const kind = foreignKind(bytes)
  if (kind) throw foreign(kind)
  if (isText(bytes)) return readText(tidied(decodeText(bytes)))
  const withHeader = readPm3Bin(bytes)
  return withHeader ? ['pm3-bin', withHeader] : ['raw', readRaw(bytes)]
}
