import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { describeSize, type FileControl } from './control.ts'
import {
  markRefusal,
  type RecordReading,
  readBinaryCommand,
  readRecords,
  readTransparent,
  type TransparentReading,
} from './read.ts'
import type { SelectedFile } from './select.ts'

/** A transparent file's bytes, or one record. */
export interface Content {
  reply: Reply
  branch: Branch
}

export interface FileReading
  extends Pick<RecordReading & TransparentReading, 'cla' | 'sfi' | 'first' | 'decode' | 'skipsEmpty' | 'isEnough'> {
  /** Only the record with the number `index`, or `length` bytes from the offset `index`. */
  part?: { index?: number; length?: number }
}

/** The command does not suit the file's structure, in ISO's words and GSM's. */
export const isWrongStructure = ({ sw }: Reply): boolean => sw === 0x6981 || sw === 0x9408

/** Reads the current EF into children of `file`. If its structure is unknown, the card's answers tell. */
export async function readContents(
  probe: Probe,
  file: Branch,
  control: FileControl,
  how: FileReading = {},
): Promise<Content[]> {
  const { structure, size, recordCount, recordLength } = control
  const { index = 0, length } = how.part ?? {}
  const one = index > 0 && { from: index, recordCount: index }
  if (structure === 'directory' || structure === 'objects' || (structure === 'transparent' && size === 0)) return []
  if (control.isInternal) {
    file.note('Internal to the card, and not read')
    return []
  }
  if (structure === 'records' || structure === 'cyclic') {
    return readRecords(probe, file, { ...how, recordCount, recordLength, ...one })
  }
  const first =
    how.first ??
    (structure || length || index ? undefined : await probe.send(readBinaryCommand(0, 256, how.sfi, how.cla)))
  if (first && isWrongStructure(first)) return readRecords(probe, file, { ...how, first: undefined })
  const branch = file.add('object', 'Contents')
  const rest = size === undefined ? undefined : Math.max(size - index, 1)
  const reply = await readTransparent(probe, branch, { ...how, offset: index, size: length || rest, first })
  if (reply) return [{ reply, branch }]
  // With nothing to show, the reason belongs on the file itself.
  const { note, warnings, sources } = branch.node
  file.node.children.pop()
  file.node.sources.push(...sources)
  for (const warning of warnings) file.warn(warning)
  if (note) file.note(note)
  return []
}

/** Adds a file that has just been selected. Its node has the reply to that, and its contents are its children. */
export async function addFile(
  probe: Probe,
  parent: Branch,
  label: string,
  { reply, control }: SelectedFile,
  how?: FileReading,
): Promise<{ file: Branch; contents: Content[] }> {
  const file = parent.add(control.structure === 'directory' ? 'directory' : 'file', label).fill({ ...reply, ok: true })
  const size = describeSize(control)
  if (size) file.note(size)
  if (reply.ok) return { file, contents: await readContents(probe, file, control, how) }
  markRefusal(file, { ...reply, sources: [] })
  return { file, contents: [] }
}
