import { CardscopeError } from '../../errors.ts'
import { range } from '../../numbers.ts'
import { type Dump, familyOf } from '../dump.ts'
import { LAST_SECTOR, sectorsIn } from './geometry.ts'

// The sectors that a user chooses to read or to write.

/** Reads a list such as "1, 4-6". */
export function parseSectors(text: string): number[] {
  return text.split(',').flatMap((piece) => {
    const [, first, last = first] = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(piece) ?? []
    if (Number(first) <= Number(last) && Number(last) <= LAST_SECTOR) return range(Number(first), Number(last) + 1)
    throw new CardscopeError(
      'bad-request',
      `"${piece.trim()}" is no sector or range of sectors.`,
      `Give numbers from 0 to ${LAST_SECTOR}, as in 1,4-6.`,
    )
  })
}

export function requireSectors(card: Dump, sectors: readonly number[]): void {
  if (familyOf(card) !== 'classic') throw new CardscopeError('bad-request', 'Only a MIFARE Classic has sectors.')
  const { length } = sectorsIn(card.image)
  const stray = sectors.find((sector) => sector >= length)
  if (stray !== undefined)
    throw new CardscopeError('bad-request', `The card has no sector ${stray}: its last is ${length - 1}.`)
}
