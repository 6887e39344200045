import { type BitRule, bitFields, type Field, NO_YES } from '../field.ts'
import { capitalised, count } from '../text.ts'
import type { Reading } from './values.ts'

/** One byte: the names of its bits from the highest down, with `|` between them. A reserved bit has none. */
type Row = string

const rulesOf = (row: Row, meanings: readonly string[]): BitRule[] => {
  const names = row.split('|')
  return Array.from({ length: 8 }, (_, index) => [0x80 >> index, names[index] || '', meanings])
}

const isSet = ({ value }: Field) => value.includes('1')

/** The named bits of a byte, and any reserved one that is set. */
export const flagFields = (offset: number, byte: number, row: Row, meanings: readonly string[] = NO_YES): Field[] =>
  bitFields(offset, byte, rulesOf(row, meanings))
    .filter((bit) => bit.label || isSet(bit))
    .map((bit) => (bit.label ? bit : { ...bit, label: 'Reserved' }))

/** For the middle of a sentence. An abbreviation keeps its capitals. */
export const lowered = (text: string): string => text.replace(/^[A-Z](?![A-Z])/, (first) => first.toLowerCase())

export const inOneLine = (names: readonly string[]): string => capitalised(names.map(lowered).join(', ')) || 'None'

function bitsOf(value: Uint8Array, rows: readonly Row[], meanings?: readonly string[]): Field[] | undefined {
  if (value.length !== rows.length) return undefined
  return rows.flatMap((row, offset) => flagFields(offset, value[offset] as number, row, meanings))
}

/** Bytes of which each bit says yes or no. */
export const flags = (...rows: Row[]): Reading => ({
  parts: (value) => bitsOf(value, rows),
  format(value) {
    const set = bitsOf(value, rows)?.filter(isSet)
    return set && inOneLine(set.map(({ label }) => label))
  },
})

const MOST_NAMED = 3

/** A long list of things that may have happened. Only those that are set are shown, each with `outcome`. */
export function conditions(rows: readonly Row[], outcome: string): Reading {
  const parts = (value: Uint8Array) => bitsOf(value, rows, ['', outcome])?.filter(isSet)
  return {
    parts,
    format(value) {
      const set = parts(value)
      if (!set) return undefined
      return set.length > MOST_NAMED ? count(set.length, 'condition') : inOneLine(set.map(({ label }) => label))
    },
  }
}
