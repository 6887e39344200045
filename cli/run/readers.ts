import type { ReaderManager } from '../../service/manager.ts'
import { nameFits } from '../../shared/reader-names.ts'
import { isSideSlot, type ReaderInfo, readerKey } from '../../shared/readers.ts'
import type { Script } from '../../shared/script/types.ts'
import { cardReaders, fittingReaders, selectCardReader, selectReader } from '../select-reader.ts'
import type { RunOptions } from './options.ts'

/** The readers to start a run on. */
export function readersFor(manager: ReaderManager, script: Script, { readers: texts, all }: RunOptions): ReaderInfo[] {
  const [readers, modules] = [manager.readers(), manager.modules()]

  function choose(text?: string): ReaderInfo[] {
    const fitting = fittingReaders(readers, modules, text)
    // A reader that the script turns to by name is not where it starts, if that is sure: a SAM's slot, or any with --all.
    const isNamed = ({ name }: ReaderInfo) => script.readers.some((used) => nameFits(name, used.text))
    const others = fitting.filter((each) => !(isNamed(each) && (all || isSideSlot(each, fitting))))
    const choices = others.length > 0 ? others : fitting
    if (all && script.needsCard) return cardReaders(choices)
    if (all) return choices.filter((each) => !isSideSlot(each, choices))
    const hasOneCard = choices.filter(({ card }) => card).length === 1
    return [script.needsCard || hasOneCard ? selectCardReader(choices, modules) : selectReader(choices, modules)]
  }

  const chosen = texts.length > 0 ? texts.flatMap(choose) : choose()
  return [...new Map(chosen.map((reader) => [readerKey(reader), reader])).values()]
}
