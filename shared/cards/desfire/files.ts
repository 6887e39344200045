import { quoted, toNumber } from '../../bytes.ts'
import type { Branch } from '../../explore/branch.ts'
import type { Probe } from '../../explore/probe.ts'
import { type Field, field, fieldLabelled, hasWarning, shifted } from '../../field.ts'
import { decodeNdef } from '../../ndef/decode.ts'
import { count } from '../../text.ts'
import { CODE, wrapped } from './codes.ts'
import { type Framed, needsKey, read } from './frames.ts'
import { FILE_TYPE, type FileSettings, fileTypeName, parseFileSettings } from './settings.ts'

const NDEF_NAME = 'D27600008501'
/** Beyond these, records are shown only as part of their file. */
const MOST_RECORD_NODES = 256
/** An offset of 0 and a length of 0, which asks for all. */
const WHOLE = [0, 0, 0, 0, 0, 0]

const SDM_COST = 'Reading a DESFire file with secure dynamic messaging advances its read counter.'

function plainFields(data: Uint8Array, label: string): Field[] {
  const text = data.subarray(0, data.findLastIndex(Boolean) + 1)
  return [field(data, 0, data.length, label, { explanation: text.length > 3 ? quoted(text) : undefined })]
}

/** An NDEF file has the length of its message first. The capability container beside it does not read as one. */
function ndefFields(data: Uint8Array): Field[] | undefined {
  const length = toNumber(data.subarray(0, 2))
  const message = length > 0 && length + 2 <= data.length ? decodeNdef(data.subarray(2, 2 + length)).fields : undefined
  if (!message || hasWarning(message)) return undefined
  return [
    field(data, 0, 2, 'Length', { explanation: count(length, 'byte') }),
    field(data, 2, length, 'NDEF message', { children: shifted(message, 2) }),
  ]
}

function sizeInWords({ type, bytes, recordBytes }: FileSettings): string | undefined {
  if (type === FILE_TYPE.value) return undefined
  return recordBytes ? `${count(bytes / recordBytes, 'record')} of ${count(recordBytes, 'byte')}` : count(bytes, 'byte')
}

/** Why its contents are not to be read, if they are not. */
function obstacle(probe: Probe, { readers, countsReads }: FileSettings): string | undefined {
  if (readers !== 'free') return readers.length > 0 ? `reading needs key ${readers.join(' or ')}` : 'never readable'
  return countsReads && !probe.hasConsent(SDM_COST) ? 'not read without consent' : undefined
}

function addRecords(contents: Branch, { data, frames }: Framed, size: number): void {
  const records = Math.floor(data.length / size)
  if (records > MOST_RECORD_NODES) return
  for (let index = 0; index < records; index++) {
    const bytes = data.subarray(index * size, (index + 1) * size)
    const record = contents.add('record', `Record ${index + 1}`).show(bytes, plainFields(bytes, 'Record'))
    let offset = 0
    for (const frame of frames) {
      if (offset < (index + 1) * size && offset + frame.data.length > index * size) record.cite(frame)
      offset += frame.data.length
    }
  }
}

/** Gives what the contents add to the summary. */
async function readContents(probe: Probe, file: Branch, number: number, settings: FileSettings) {
  const { type, bytes, recordBytes } = settings
  const isValue = type === FILE_TYPE.value
  const code = recordBytes ? CODE.readRecords : CODE.readData
  const reply = await read(probe, isValue ? wrapped(CODE.value, [number]) : wrapped(code, [number], WHOLE), bytes)
  const contents = file.add('object', isValue ? 'Value' : recordBytes ? 'Records, oldest first' : 'Contents')
  if (needsKey(reply)) {
    contents.cite(reply).note('Needs a key')
    return undefined
  }
  const { data } = reply
  const ndef = file.application.aid?.startsWith(NDEF_NAME) ? ndefFields(data) : undefined
  contents.fill(reply, isValue ? undefined : (ndef ?? plainFields(data, 'Contents')))
  if (reply.ok && data.length !== bytes) {
    contents.warn(`Its settings say ${count(bytes, 'byte')}, but the card sent ${data.length}.`)
  }
  if (recordBytes) addRecords(contents, reply, recordBytes)
  return isValue ? fieldLabelled(contents.node.fields, 'Value')?.explanation : ndef && 'an NDEF message'
}

/** Reads a file's settings, and its contents if they need no key. */
export async function exploreFile(probe: Probe, application: Branch, number: number): Promise<void> {
  const reply = await read(probe, wrapped(CODE.fileSettings, [number]))
  const file = application.add('file', `File ${number}`)
  if (needsKey(reply)) {
    file.cite(reply).note('Its settings need the master key')
    return
  }
  file.fill(reply)
  if (!reply.ok) return
  const settings = parseFileSettings(reply.data)
  if (reply.data.length === 0) file.warn('The card gave no settings.')
  const reason = settings && obstacle(probe, settings)
  const words = [fileTypeName(reply.data[0] ?? -1), settings && sizeInWords(settings), reason].filter(Boolean)
  file.note(words.join(', '))
  const held = settings && !reason && settings.bytes > 0 && (await readContents(probe, file, number, settings))
  file.fact(`File ${number}`, `${words.join(', ')}${held ? `: ${held}` : ''}`)
}
