import type { Command } from '../../apdu/command.ts'
import { hexNumber, toHex } from '../../hex.ts'
import type { Selected } from '../dialect.ts'
import { parseControl } from '../iso/control.ts'
import { applicationNamed, DF_GSM, DF_TELECOM, type KnownFile, MASTER, USIM } from './files.ts'

// Where a logical channel is in a SIM's files. One identifier means several files, so the whole path is followed.

/** Identifiers in hex, from the MF or from 7FFF, the current application. The last may be an EF's. */
export type Path = readonly string[]

const MF = '3F00'
const ADF = '7FFF'
const MOST_DEPTH = 8
const BINARY = [0xb0, 0xd6]
const RECORD = [0xa2, 0xb2, 0xdc]

/** The standard gives each level its first byte: 7F and 5F for directories, and 2F, 6F and 4F for files. */
const isDirectory = (id = '') => /^[357]F/.test(id)

export function pathOf({ notes, aid }: Selected): Path {
  return notes?.path?.split('/') ?? [aid ? ADF : MF]
}

const directoryOf = (path: Path): Path => (isDirectory(path.at(-1)) ? path : path.slice(0, -1))

function stepped(path: Path, id: string): Path {
  const directory = directoryOf(path)
  if (id === MF || id === ADF) return [id]
  if (directory.includes(id)) return directory.slice(0, directory.indexOf(id) + 1)
  if (id.startsWith('7F') && directory[0] === MF) return [MF, id]
  const isBeside = id.startsWith('5F') && directory.at(-1)?.startsWith('5F')
  return [...directory.slice(0, isBeside ? -1 : MOST_DEPTH), id]
}

/** Where a SELECT of a file leads. From there, it leads there again, unless it asks for the parent. */
export function pathSelected({ p1, data }: Command, selected: Selected): Path {
  const path = pathOf(selected)
  if (p1 === 3) return directoryOf(path).length > 1 ? directoryOf(path).slice(0, -1) : [MF]
  const ids = toHex(data.subarray(0, MOST_DEPTH * 2)).match(/..../g) ?? [MF]
  return ids.reduce(stepped, p1 === 8 ? [MF] : path)
}

export function fileAt(path: Path, { aid, notes }: Selected): KnownFile | undefined {
  const [root, ...ids] = path
  const application = applicationNamed(notes?.adf ?? aid)
  const under = (top?: KnownFile) => ids.reduce((parent, id) => parent?.files?.[id], top)
  // A log may begin after the SELECT of the application or of the directory.
  if (root === ADF) return under(application ?? (aid ? undefined : USIM))
  const isStray = /^[56]F/.test(ids[0] ?? '')
  return (
    under(MASTER) ?? (isStray ? (notes?.isGsm ? [DF_GSM, DF_TELECOM] : [USIM]).map(under).find(Boolean) : undefined)
  )
}

export const shortIdOf = ({ cla, ins, p1, p2 }: Command): number => {
  if (cla === 0xa0) return 0
  return BINARY.includes(ins) ? p1 & 0x80 && p1 & 0x1f : RECORD.includes(ins) ? p2 >> 3 : 0
}

export const addressesFile = ({ cla, ins }: Command): boolean =>
  (cla === 0xa0 || cla < 0x80) && (BINARY.includes(ins) || RECORD.includes(ins))

/** The path of the file that a command reads or writes. An unknown short identifier stands for itself. */
export function pathAddressed(command: Command, selected: Selected): Path {
  const [path, sfi] = [pathOf(selected), shortIdOf(command)]
  if (!sfi) return path
  const files = Object.entries(fileAt(directoryOf(path), selected)?.files ?? {})
  return [...directoryOf(path), files.find(([, file]) => file.sfi === sfi)?.[0] ?? `SFI ${sfi}`]
}

/** The notes after a SELECT of a file. They are taken once for each piece of its reply. */
export function notesOnSelect(command: Command, data: Uint8Array, selected: Selected): Record<string, string> {
  const { id, name } = command.cla === 0xa0 ? { id: undefined, name: undefined } : parseControl(data)
  // An application may have an identifier as well as its name.
  if (name && applicationNamed(name)) return { path: ADF, adf: name }
  const isParent = command.p1 === 3 && id !== undefined
  const path = isParent ? stepped(pathOf(selected), hexNumber(id, 4)) : pathSelected(command, selected)
  return { path: path.join('/'), isGsm: command.cla === 0xa0 ? 'yes' : '' }
}
