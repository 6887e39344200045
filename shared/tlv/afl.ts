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

export const AFL_ENTRY_BYTES = 4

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
