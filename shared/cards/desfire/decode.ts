import { quoted } from '../../bytes.ts'
import type { Field } from '../../field.ts'
import { number } from '../../tlv/values.ts'
import { nameAid } from '../aids.ts'
import { Cursor } from '../cursor.ts'
import { CODE } from './codes.ts'
import {
  amount,
  byteCount,
  FILE_TYPE,
  fileTypeName,
  identifier,
  readAccess,
  readDimensions,
  readKeyCount,
  readKeySettings,
  signed,
} from './settings.ts'
import { readVersionFrame } from './version.ts'

/** Where a frame stands in the conversation. */
export interface Context {
  /** The command, or for an additional frame the one that it continues. */
  code: number
  /** From 0. */
  frame: number
  /** No application is selected. */
  isCard: boolean
  /** A key has been presented, so that data may have a MAC or be enciphered. */
  isSession: boolean
}

const MAC_BYTES = 8
const HIGHEST_FILE = 0x1f

/** Legacy, ISO, AES, and EV2's first and later ones. */
export const AUTHENTICATIONS = [0x0a, 0x1a, 0xaa, 0x71, 0x77]

const CREATED: Record<number, number> = {
  0xcd: FILE_TYPE.standard,
  0xcb: FILE_TYPE.backup,
  0xcc: FILE_TYPE.value,
  0xc1: FILE_TYPE.linear,
  0xc0: FILE_TYPE.cyclic,
}
/** The length of CREATE's data by file type, without an ISO identifier. */
const CREATE_BYTES = [7, 7, 17, 10, 10]

function ended(cursor: Cursor, { isSession }: Context): Field[] {
  return isSession && cursor.left === MAC_BYTES ? cursor.rest('MAC', { role: 'check' }) : cursor.end()
}

/** A file's settings decide whether its data is enciphered in a session, and the log may not have seen them. */
const contents = (cursor: Cursor, { isSession }: Context, label: string): Field[] =>
  isSession
    ? cursor.rest(`${label}, perhaps enciphered or with a MAC`)
    : cursor.rest(label, { explanation: cursor.left > 3 ? quoted(cursor.ahead) : undefined })

function readApplication(cursor: Cursor): void {
  cursor.take(3, 'Application', (aid) => (aid.some(Boolean) ? identifier(aid) : 'The card itself'))
}

function readNames(cursor: Cursor): Field[] {
  if (cursor.left > 0) cursor.take(2, 'ISO identifier', identifier)
  return cursor.rest('DF name', { explanation: nameAid(cursor.ahead) })
}

function fileCommand(cursor: Cursor, context: Context): Field[] | undefined {
  const { code, isSession } = context
  const type = CREATED[code]
  const extra = cursor.left - (CREATE_BYTES[type ?? -1] ?? 0)
  cursor.take(1, 'File', number)
  if (type !== undefined) {
    if (extra === 2 || extra === 2 + MAC_BYTES) cursor.take(2, 'ISO identifier', identifier)
    readAccess(cursor)
    readDimensions(cursor, type, true)
    return ended(cursor, context)
  }
  switch (code) {
    case CODE.readData:
    case CODE.readRecords: {
      const isData = code === CODE.readData
      cursor.take(3, isData ? 'Offset' : 'Newest records to skip', amount)
      cursor.take(3, isData ? 'Length' : 'Number of records', (value) => (value.some(Boolean) ? amount(value) : 'All'))
      return ended(cursor, context)
    }
    case CODE.writeData:
    case CODE.writeRecord:
      cursor.take(3, 'Offset', amount)
      cursor.take(3, 'Length', byteCount)
      return contents(cursor, context, 'Contents')
    case CODE.credit:
    case CODE.debit:
    case CODE.limitedCredit:
      if (isSession && ![4, 4 + MAC_BYTES].includes(cursor.left)) return contents(cursor, context, 'Amount')
      cursor.take(4, 'Amount', signed)
      return ended(cursor, context)
    case CODE.changeFileSettings:
      if (isSession && cursor.left !== 3) return cursor.rest('Settings, enciphered')
      readAccess(cursor)
      return cursor.rest('Further settings')
    case CODE.fileSettings:
    case CODE.value:
    case CODE.deleteFile:
    case CODE.clearRecords:
      return ended(cursor, context)
  }
}

export function commandFields(data: Uint8Array, context: Context): Field[] {
  const cursor = new Cursor(data)
  const { code, frame } = context
  if (AUTHENTICATIONS.includes(code)) {
    if (frame > 0) return cursor.rest("The host's challenge and answer, enciphered")
    cursor.take(1, 'Key', number)
    return cursor.rest('Capabilities')
  }
  if (frame > 0) return contents(cursor, context, 'Contents')
  switch (code) {
    case CODE.selectApplication:
    case CODE.deleteApplication:
      readApplication(cursor)
      if (cursor.left === 3) readApplication(cursor)
      return ended(cursor, context)
    case CODE.createApplication: {
      readApplication(cursor)
      readKeySettings(cursor, false)
      // EV2's key sets, and its MAC, cannot be told from a name.
      const hasMore = (cursor.ahead[0] ?? 0) & 0x10 || (context.isSession && cursor.left > MAC_BYTES)
      readKeyCount(cursor, true)
      return hasMore ? cursor.rest('Further settings and names') : readNames(cursor)
    }
    case CODE.keyVersion:
      cursor.take(1, 'Key', number)
      return cursor.rest('Key set or MAC')
    default:
      return fileCommand(cursor, context) ?? contents(new Cursor(data), context, 'Parameters')
  }
}

/** Whether a list of items of this size ends in a MAC, which only the last frame of some sessions has. */
function hasMac(data: Uint8Array, size: number, { isSession }: Context): boolean {
  if (!isSession || data.length < MAC_BYTES) return false
  return size === 1 ? data.subarray(-MAC_BYTES).some((byte) => byte > HIGHEST_FILE) : data.length % size > 0
}

export function replyFields(data: Uint8Array, context: Context): Field[] {
  const cursor = new Cursor(data)
  const { code, frame, isCard, isSession } = context
  const list = (size: number, label: string, format: (value: Uint8Array) => string | undefined) => {
    const tail = hasMac(data, size, context) ? MAC_BYTES : 0
    while (cursor.left > tail) cursor.take(size, label, format)
  }
  if (AUTHENTICATIONS.includes(code)) return cursor.rest(`The card's ${frame ? 'answer' : 'challenge'}, enciphered`)
  switch (code) {
    case CODE.version:
      readVersionFrame(cursor, frame)
      if (frame >= 2 && cursor.left === 1) cursor.take(1, 'Fab key')
      break
    case CODE.freeMemory:
      cursor.take(3, 'Free memory', byteCount)
      break
    case CODE.keySettings:
      readKeySettings(cursor, isCard)
      readKeyCount(cursor)
      if (cursor.left % MAC_BYTES === 4) cursor.take(4, 'Key sets')
      break
    case CODE.keyVersion:
      cursor.take(1, 'Key version', number)
      break
    case CODE.applicationIds:
      list(3, 'Application', identifier)
      break
    case CODE.fileIds:
      list(1, 'File', number)
      break
    case CODE.isoFileIds:
      if (isSession) return cursor.rest('ISO identifiers, perhaps with a MAC')
      list(2, 'ISO identifier', identifier)
      break
    case CODE.names:
      readApplication(cursor)
      return isSession ? cursor.rest('Names, perhaps with a MAC') : readNames(cursor)
    case CODE.fileSettings: {
      const [type = 0, options = 0] = data
      cursor.take(1, 'File type', () => fileTypeName(type))
      readAccess(cursor)
      readDimensions(cursor, type)
      if (options & 0xfc || type > FILE_TYPE.cyclic) return cursor.rest('Further settings')
      break
    }
    case CODE.value:
      if (isSession && ![4, 4 + MAC_BYTES].includes(data.length)) return contents(cursor, context, 'Value')
      cursor.take(4, 'Value', signed)
      break
    case CODE.readData:
    case CODE.readRecords:
      return contents(cursor, context, 'Contents')
    default:
      if (!isSession || data.length !== MAC_BYTES) return contents(cursor, context, 'Data')
  }
  return ended(cursor, context)
}
