import { APPLICATIONS } from '../cards/applications.ts'
import { CardNumbers } from '../cards/card-numbers.ts'
import { fromHex } from '../hex.ts'
import { type CardPort, Halt } from './asker.ts'
import { hasNoProcessor } from './no-processor.ts'
import { Probe, type Watcher } from './probe.ts'
import { type Exploration, type ExploreOptions, nodesIn } from './types.ts'

/** Applications that are only named: their contents have another tab, or need keys. */
const OTHER_AIDS = ['D2760000850101', 'A0000002471001']

/** Masks each card number also in what was read before it was known for one. */
export function maskNumbersEverywhere({ applications }: Exploration): void {
  const numbers = new CardNumbers()
  for (const node of nodesIn(applications.filter(({ application }) => application === 'emv'))) {
    numbers.learn(fromHex(node.hex ?? ''), node.secrets)
  }
  for (const node of nodesIn(applications)) node.secrets = numbers.withKnown(fromHex(node.hex ?? ''), node.secrets)
}

async function search(probe: Probe, recordedAids: readonly string[] = []): Promise<void> {
  const all = Object.values(APPLICATIONS)
  const likely = all.filter((each) => each.fitsAtr?.(probe.atr))
  const modules = [...likely, ...all.filter((each) => !likely.includes(each))]
  for (const each of modules) await probe.guarded(() => each.survey?.(probe))
  for (const each of modules) await probe.guarded(() => each.guess?.(probe))
  for (const aid of recordedAids) await probe.open({ aid, isGuess: true })
  if (probe.isContactless) for (const aid of OTHER_AIDS) await probe.open({ aid, isGuess: true })
}

/** One exploration of a card. `found` fills in as it goes. */
export function startExploring(
  port: CardPort,
  options: ExploreOptions = {},
  watcher: Watcher = {},
): { found: Exploration; done: Promise<Exploration> } {
  const probe = new Probe(port, APPLICATIONS, options, watcher)
  const { found } = probe
  async function toEnd(): Promise<Exploration> {
    if (hasNoProcessor(port.atr)) {
      found.notes.push('By its ATR this is a memory card or a tag, which has no applications. Read its memory instead.')
      return found
    }
    await search(probe, port.recordedAids).catch((error) => {
      if (!(error instanceof Halt)) throw error
      found.problem = error.problem
    })
    maskNumbersEverywhere(found)
    return found
  }
  return { found, done: toEnd() }
}
