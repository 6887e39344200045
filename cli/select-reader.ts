import { CardscopeError } from '../shared/errors.ts'
import { listed, named, noneNamed } from '../shared/reader-names.ts'
import { isSameReader, isSideSlot, type ModuleInfo, type ReaderInfo } from '../shared/readers.ts'

/** Throws the reason why a module offers no readers, if one is unavailable. */
export function requireService(modules: ModuleInfo[]): void {
  const problem = modules.find(({ state }) => state === 'unavailable')?.problem
  if (problem) throw CardscopeError.from(problem)
}

/** The readers that `--reader` fits: one at least. */
export function fittingReaders(readers: ReaderInfo[], modules: ModuleInfo[], text?: string): ReaderInfo[] {
  const fitting = named(readers, text)
  if (fitting.length === 0) {
    requireService(modules)
    if (readers.length > 0) throw noneNamed(readers, text)
    const problem = modules.find((module) => module.problem)?.problem
    if (problem) throw CardscopeError.from(problem)
    throw new CardscopeError(
      'no-reader',
      'No reader is connected.',
      'Plug one in, or try a simulated one: --sim acr1251u',
    )
  }
  return fitting
}

/** The one reader that `--reader` fits, with or without a card. Its slots count as one; `taken` comes last. */
export function selectReader(
  readers: ReaderInfo[],
  modules: ModuleInfo[],
  text?: string,
  taken?: ReaderInfo,
): ReaderInfo {
  const fitting = fittingReaders(readers, modules, text)
  const mains = fitting.filter((each) => !isSideSlot(each, fitting))
  const [reader = taken, another] = mains.filter((each) => !isSameReader(each, taken))
  if (reader && !another) return reader
  throw new CardscopeError('ambiguous-reader', 'There are several readers.', `Choose with --reader: ${listed(mains)}.`)
}

/** Those that hold a card: one at least. */
export function cardReaders(readers: ReaderInfo[]): [ReaderInfo, ...ReaderInfo[]] {
  const [first, ...others] = readers.filter(({ card }) => card)
  if (!first) throw new CardscopeError('no-card', `There is no card in ${listed(readers)}.`, 'Insert a card.')
  return [first, ...others]
}

/** The one reader with a card that `--reader` fits. */
export function selectCardReader(readers: ReaderInfo[], modules: ModuleInfo[], text?: string): ReaderInfo {
  const holding = cardReaders(fittingReaders(readers, modules, text))
  const [reader, another] = holding
  if (another) {
    throw new CardscopeError(
      'ambiguous-reader',
      'Several readers hold a card.',
      `Choose with --reader: ${listed(holding)}.`,
    )
  }
  return reader
}

// Programs may import these from here.
export { listed, named, nameFits } from '../shared/reader-names.ts'
