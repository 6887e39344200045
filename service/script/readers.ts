import { CardscopeError } from '../../shared/errors.ts'
import { listed, named, noneNamed } from '../../shared/reader-names.ts'
import { isSameReader, isSideSlot, type ReaderId, type ReaderInfo } from '../../shared/readers.ts'

/** The reader that `use "text"` means in a run on `main`. Its own slots come first, so each of several has its SAM. */
export function readerInUse(readers: ReaderInfo[], main: ReaderId, text: string): ReaderId {
  const fitting = named(readers, text)
  if (fitting.length === 0) throw noneNamed(readers, text)
  const preferences: ((reader: ReaderInfo) => boolean)[] = [
    ({ module }) => module === main.module,
    (reader) => isSameReader(reader, main) || isSideSlot(reader, [main]),
    (reader) => !isSameReader(reader, main),
    ({ card }) => card !== null,
  ]
  const best = preferences.reduce((left, isBetter) => (left.some(isBetter) ? left.filter(isBetter) : left), fitting)
  const [reader, another] = best
  if (reader && !another) return reader
  throw new CardscopeError('ambiguous-reader', `"${text}" fits several readers.`, `Name one of ${listed(best)}.`)
}
