import { bitFields, byteField, type Field, field } from '../field.ts'
import type { Reading } from './values.ts'

/** Four bytes of an application file locator (EMV Book 3, 10.2). */
export interface AflEntry {
  offset: number
  sfi: number
  first: number
  last: number
  /** How many of its records, from the first on, are signed for offline data authentication. */
  signed: number
  /** Why its records cannot be read. */
  problem?: string
}

const AFL_ENTRY_BYTES = 4

function problemOf(sfi: number, first: number, last: number): string | undefined {
  if (sfi === 0 || sfi === 31) return `No file has SFI ${sfi}.`
  if (first === 0) return 'Records count from 1.'
  return last < first ? 'Its last record comes before its first.' : undefined
}

export function parseAfl(bytes: Uint8Array): AflEntry[] {
  return Array.from({ length: Math.floor(bytes.length / AFL_ENTRY_BYTES) }, (_, index) => {
    const offset = index * AFL_ENTRY_BYTES
    const [file = 0, first = 0, last = 0, signed = 0] = bytes.subarray(offset)
    return { offset, sfi: file >> 3, first, last, signed, problem: problemOf(file >> 3, first, last) }
  })
}

const rangeOf = ({ sfi, first, last }: AflEntry) =>
  `SFI ${sfi}, ${first === last ? `record ${first}` : `records ${first} to ${last}`}`

function entryField(value: Uint8Array, entry: AflEntry, index: number): Field {
  const { offset, first, last, signed, problem } = entry
  const counted = (at: number, label: string, number: number) =>
    byteField(offset + at, number, label, { explanation: String(number) })
  return field(value, offset, AFL_ENTRY_BYTES, `Entry ${index + 1}`, {
    explanation: `${rangeOf(entry)}${signed ? `; ${signed} signed` : ''}`,
    warning: problem ?? (signed > last - first + 1 ? 'It has more signed records than records.' : undefined),
    children: [
      ...bitFields(offset, value[offset] as number, [[0xf8, 'Short file identifier (SFI)', String]]),
      counted(1, 'First record', first),
      counted(2, 'Last record', last),
      counted(3, 'Records signed for offline data authentication', signed),
    ],
  })
}

export const AFL: Reading = {
  format: (value) => parseAfl(value).map(rangeOf).join('; ') || undefined,
  parts(value) {
    const entries = parseAfl(value).map((entry, index) => entryField(value, entry, index))
    const rest = value.length % AFL_ENTRY_BYTES
    const warning = `An entry has ${AFL_ENTRY_BYTES} bytes.`
    return rest ? [...entries, field(value, value.length - rest, rest, 'Left over', { warning })] : entries
  },
}
