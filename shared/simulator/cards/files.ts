import { word } from '../../bytes.ts'
import { encodeTlv } from '../../tlv/parse.ts'

export type Access = 'always' | 'pin' | 'never'

interface Elementary {
  id: number
  sfi: number
  read: Access
  write: Access
}

export interface TransparentFile extends Elementary {
  kind: 'transparent'
  data: Uint8Array
}

export interface RecordFile extends Elementary {
  kind: 'records'
  records: Uint8Array[]
}

export interface Directory {
  kind: 'directory'
  id: number
  name?: Uint8Array
  children: CardFile[]
}

export type ElementaryFile = TransparentFile | RecordFile
export type CardFile = ElementaryFile | Directory

const OPERATIONAL = encodeTlv('8A', [0x05])

/** The file control parameters of ISO 7816-4, to go inside template 62 or 6F. */
export function controlParameters(file: CardFile): Uint8Array[] {
  const id = encodeTlv('83', word(file.id))
  if (file.kind === 'directory') {
    return [encodeTlv('82', [0x38]), id, ...(file.name ? [encodeTlv('84', file.name)] : []), OPERATIONAL]
  }
  const shortId = encodeTlv('88', [file.sfi << 3])
  if (file.kind === 'transparent') {
    return [encodeTlv('80', word(file.data.length)), encodeTlv('82', [0x01]), id, shortId, OPERATIONAL]
  }
  const recordSize = file.records[0]?.length ?? 0
  const descriptor = encodeTlv('82', [0x02, 0x21], word(recordSize), [file.records.length])
  return [encodeTlv('80', word(recordSize * file.records.length)), descriptor, id, shortId, OPERATIONAL]
}

/** Each directory at or below `directory`, as its path from the top. */
export function* directoryPaths(directory: Directory, above: Directory[] = []): Generator<Directory[]> {
  const path = [...above, directory]
  yield path
  for (const child of directory.children) {
    if (child.kind === 'directory') yield* directoryPaths(child, path)
  }
}
