import { ReaderManager } from '../../service/manager.ts'
import { identify } from '../../shared/atr/identify.ts'
import { fromHex, spaced } from '../../shared/hex.ts'
import { nameFits } from '../../shared/reader-names.ts'
import type { ReaderEvent, ReaderInfo } from '../../shared/readers.ts'
import { closeOnSignal } from '../lifetime.ts'
import { registerModules, withManager } from '../modules.ts'
import type { CommonOptions } from '../options.ts'
import { columns, print, printJson, say, sayProblem } from '../output.ts'
import { requireService } from '../select-reader.ts'

export interface ReadersOptions extends CommonOptions {
  watch?: boolean
}

const describeAtr = (atr: string) => [spaced(atr), identify(fromHex(atr))[0] ?? '']

function list(readers: ReaderInfo[], { json, reader }: ReadersOptions): void {
  if (readers.length === 0) say(reader ? `No reader's name contains "${reader}".` : 'No reader is connected.')
  if (json) {
    for (const { module, name, card } of readers) {
      printJson({ module, name, atr: card?.atr ?? null, ...(card && !card.atr && { mute: true }) })
    }
    return
  }
  const state = ({ card }: ReaderInfo) => (card?.atr ? describeAtr(card.atr) : [card ? 'mute card' : 'no card'])
  print(...columns(readers.map((each) => [each.name, each.module, ...state(each)])))
}

function showEvent({ event, module, name, atr }: ReaderEvent, { json }: ReadersOptions): void {
  if (json) {
    printJson({ event, module, name, atr })
    return
  }
  const time = new Date().toTimeString().slice(0, 8)
  print([time, event.padEnd(14), name, ...(atr ? describeAtr(atr) : [])].join('  ').trimEnd())
}

async function watch(options: ReadersOptions): Promise<void> {
  const manager = new ReaderManager()
  let isClosing = false
  closeOnSignal(() => {
    isClosing = true
    return manager.close()
  }, 'runs-until-stopped')
  manager.events.subscribe((event) => {
    if (!isClosing && nameFits(event.name, options.reader)) showEvent(event, options)
  })
  await registerModules(manager, options)

  let said: string | undefined
  const sayTrouble = () => {
    const problem = manager.modules().find((module) => module.problem)?.problem
    if (problem && problem.code !== said && !isClosing) sayProblem(problem, 'waiting')
    said = problem?.code
  }
  manager.changed.subscribe(sayTrouble)
  sayTrouble()
  // Simulated readers alone give the event loop nothing to wait for.
  setInterval(() => {}, 2 ** 30)
}

export async function readers(options: ReadersOptions): Promise<void> {
  if (options.watch) return watch(options)
  await withManager(options, async (manager) => {
    requireService(manager.modules())
    list(
      manager.readers().filter(({ name }) => nameFits(name, options.reader)),
      options,
    )
    for (const { problem } of manager.modules()) if (problem) sayProblem(problem, 'note')
  })
}
