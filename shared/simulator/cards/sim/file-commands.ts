import { type Request, reply } from '../../request.ts'
import type { Codes } from './codes.ts'
import { type Cursor, type ElementaryFile, recordsIn } from './tree.ts'

// Reading and updating, with a UICC's status words.

const INS = { readBinary: 0xb0, readRecord: 0xb2, updateBinary: 0xd6, updateRecord: 0xdc }
const MODE = { next: 2, previous: 3, absolute: 4 }

export const FILE_INSTRUCTIONS = Object.values(INS)
export const RECORD_INSTRUCTIONS = [INS.readRecord, INS.updateRecord]

function binary({ ins, p1, p2, data, ne }: Request, file: ElementaryFile): Uint8Array {
  const offset = p1 & 0x80 ? p2 : (p1 << 8) | p2
  if (offset >= file.data.length) return reply(0x6b00)
  if (ins === INS.readBinary) return reply(0x9000, file.data.subarray(offset, offset + ne))
  if (offset + data.length > file.data.length) return reply(0x6700)
  file.data.set(data, offset)
  return reply(0x9000)
}

function record({ ins, p1, p2, data, ne }: Request, file: ElementaryFile, size: number, cursor: Cursor): Uint8Array {
  const mode = p2 & 7
  const number = {
    [MODE.next]: cursor.record + 1,
    [MODE.previous]: cursor.record ? cursor.record - 1 : recordsIn(file),
    [MODE.absolute]: p1 || cursor.record,
  }[mode]
  if (number === undefined) return reply(0x6a86)
  if (number < 1 || number > recordsIn(file)) return reply(0x6a83)
  if (ins === INS.readRecord ? ne !== size : data.length !== size) return reply(data.length ? 0x6700 : 0x6c00 | size)
  if (mode !== MODE.absolute) cursor.record = number
  const contents = file.data.subarray((number - 1) * size, number * size)
  if (ins === INS.readRecord) return reply(0x9000, contents)
  contents.set(data)
  return reply(0x9000)
}

export function fileCommand(request: Request, cursor: Cursor, codes: Codes): Uint8Array {
  const { ins, p1, p2, data, ne } = request
  const isRead = ins === INS.readBinary || ins === INS.readRecord
  const isBinary = !RECORD_INSTRUCTIONS.includes(ins)
  if (isRead ? ne === 0 : data.length === 0) return reply(0x6700)
  if (isBinary && p1 > 0x9f) return reply(0x6a86)
  const sfi = isBinary ? p1 & 0x80 && p1 & 0x1f : p2 >> 3
  if (sfi && !cursor.selectBySfi(sfi)) return reply(0x6a82)
  const { file } = cursor
  if (!file) return reply(0x6986)
  if (isBinary === Boolean(file.recordSize)) return reply(0x6981)
  if (!codes.allow(isRead ? file.read : file.update)) return reply(0x6982)
  return file.recordSize ? record(request, file, file.recordSize, cursor) : binary(request, file)
}
