import { buildCommand } from '../../apdu/command.ts'
import { concat } from '../../bytes.ts'

/** The native commands that are sent or decoded. The instruction table names them all. */
export const CODE = {
  credit: 0x0c,
  limitedCredit: 0x1c,
  writeRecord: 0x3b,
  writeData: 0x3d,
  keySettings: 0x45,
  selectApplication: 0x5a,
  changeFileSettings: 0x5f,
  version: 0x60,
  isoFileIds: 0x61,
  keyVersion: 0x64,
  applicationIds: 0x6a,
  value: 0x6c,
  names: 0x6d,
  freeMemory: 0x6e,
  fileIds: 0x6f,
  more: 0xaf,
  readRecords: 0xbb,
  readData: 0xbd,
  commit: 0xc7,
  createApplication: 0xca,
  deleteApplication: 0xda,
  debit: 0xdc,
  deleteFile: 0xdf,
  clearRecords: 0xeb,
  fileSettings: 0xf5,
}

export const SW = { ok: 0x9100, unknown: 0x911c, denied: 0x919d, needsKey: 0x91ae, more: 0x91af, aborted: 0x91ca }

export const wrapped = (ins: number, ...data: ArrayLike<number>[]): Uint8Array =>
  buildCommand({ cla: 0x90, ins, p1: 0, p2: 0, data: concat(...data), expected: 256 })
