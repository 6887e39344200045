import { word } from '../../bytes.ts'
import { encodeTlv } from '../../tlv/parse.ts'

export type Access = 'always' | 'pin' | 'never'

interface Elementary {
  id: number
  /** 0 for none. */
  sfi: number
  read: Access
  write: Access
  /** It holds a key. */
  isInternal?: boolean
  /** Its FCP has compact security attributes. */
  showsAccess?: boolean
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
/** Security condition bytes. */
const CONDITIONS: Record<Access, number> = { always: 0x00, pin: 0x10, never: 0xff }

/** The file control parameters of ISO 7816-4, to go inside template 62 or 6F. */
export function controlParameters(file: CardFile): Uint8Array[] {
  const id = encodeTlv('83', word(file.id))
  if (file.kind === 'directory') {
    return [encodeTlv('82', [0x38]), id, ...(file.name ? [encodeTlv('84', file.name)] : []), OPERATIONAL]
  }
  const shortId = encodeTlv('88', file.sfi ? [file.sfi << 3] : [])
  // The access mode byte 03 announces the conditions for UPDATE and for READ.
  const access = file.showsAccess ? [encodeTlv('8C', [0x03, CONDITIONS[file.write], CONDITIONS[file.read]])] : []
  if (file.kind === 'transparent') {
    const descriptor = encodeTlv('82', [file.isInternal ? 0x09 : 0x01])
    return [encodeTlv('80', word(file.data.length)), descriptor, id, shortId, OPERATIONAL, ...access]
  }
  const recordSize = file.records[0]?.length ?? 0
  const descriptor = encodeTlv('82', [0x02, 0x21], word(recordSize), [file.records.length])
  return [encodeTlv('80', word(recordSize * file.records.length)), descriptor, id, shortId, OPERATIONAL, ...access]
}

/** Each directory at or below `directory`, as its path from the top. */
export function* directoryPaths(directory: Directory, above: Directory[] = []): Generator<Directory[]> {
  const path = [...above, directory]
  yield path
  for (const child of directory.children) {
    if (child.kind === 'directory') yield* directoryPaths(child, path)
  }
}
