import { existsSync } from 'node:fs'
import { basename } from 'node:path'
import { SimulatorModule } from '../service/modules/simulator.ts'
import { CardscopeError } from '../shared/errors.ts'
import type { CardKind } from '../shared/simulator/card.ts'
import { CARD_KINDS } from '../shared/simulator/catalogue.ts'
import { splitDescription } from '../shared/simulator/device.ts'
import type { CommonOptions } from './options.ts'

/** For built-in cards only. */
export function simulatorFor({ sim, simPin = [] }: CommonOptions): SimulatorModule {
  const simulator = new SimulatorModule(sim)
  for (const { firmware } of simulator.devices) for (const digits of simPin) firmware.keypad?.enter(digits)
  return simulator
}

/** The built-in card of this name, or else one made from the dump at this path. */
export async function cardOrFile(text: string): Promise<CardKind> {
  const builtIn = CARD_KINDS.find(({ name }) => name === text.toLowerCase())
  if (builtIn) return builtIn
  // To the reader of files, "-" is standard input, which the commands need for themselves.
  if (text === '-' || !existsSync(text)) {
    const advice = `Give a dump file, or choose from: ${CARD_KINDS.map(({ name }) => name).join(', ')}.`
    throw new CardscopeError('bad-request', `There is no simulated card "${text}", and no file of that name.`, advice)
  }
  const { readDumpFile } = await import('./dump-files.ts')
  const { cardFromDump } = await import('../shared/simulator/cards/from-dump.ts')
  return cardFromDump((await readDumpFile(text)).dump, basename(text))
}

/** As `simulatorFor`, but the CARD of `--sim MODEL=CARD` may be a dump file. */
export async function loadSimulator(options: CommonOptions): Promise<SimulatorModule> {
  const readers = options.sim?.map(splitDescription)
  const sim = readers?.map(([model, card]) => (card === undefined ? model : `${model}=none`))
  const simulator = simulatorFor({ ...options, sim })
  for (const [index, [, card = 'none']] of readers?.entries() ?? []) {
    if (card !== 'none') simulator.devices[index]?.insert(await cardOrFile(card))
  }
  return simulator
}
