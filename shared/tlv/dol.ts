import { type Field, field } from '../field.ts'
import { toHex } from '../hex.ts'
import { count } from '../text.ts'
import type { Reading } from './values.ts'

/** One line of a data object list. `offset` and `size` say where it stands in the list. */
export interface DolEntry {
  tag: string
  length: number
  offset: number
  size: number
}

/** Reads a list of tags with one-byte lengths (EMV Book 3, 5.4), as far as it is whole. */
export function parseDol(bytes: Uint8Array): DolEntry[] {
  const entries: DolEntry[] = []
  for (let offset = 0; offset < bytes.length; ) {
    let end = offset + 1
    if (((bytes[offset] as number) & 0x1f) === 0x1f) while ((bytes[end++] ?? 0) & 0x80);
    const length = bytes[end]
    if (length === undefined) break
    entries.push({ tag: toHex(bytes.subarray(offset, end)), length, offset, size: end + 1 - offset })
    offset = end + 1
  }
  return entries
}

export const dolLength = (entries: readonly DolEntry[]): number => entries.reduce((sum, { length }) => sum + length, 0)

export const DOL: Reading = {
  format(value) {
    const entries = parseDol(value)
    return `${count(entries.length, 'object')}, ${count(dolLength(entries), 'byte')} in all`
  },
  parts(value, nameOf = String) {
    const entries = parseDol(value)
    const fields: Field[] = entries.map(({ tag, length, offset, size }) =>
      field(value, offset, size, nameOf(tag), { explanation: count(length, 'byte') }),
    )
    const end = entries.reduce((sum, { size }) => sum + size, 0)
    const warning = 'The list ends before the length of its last tag.'
    return end < value.length ? [...fields, field(value, end, value.length - end, 'Left over', { warning })] : fields
  },
}
