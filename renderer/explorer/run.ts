import { toProblem } from '../../shared/errors.ts'
import type { ExploreEvent } from '../../shared/explore/requests.ts'
import type { Exploration, ExploreNode, ExploreOptions } from '../../shared/explore/types.ts'
import type { ReaderInfo } from '../../shared/readers.ts'
import { count } from '../../shared/text.ts'
import { showTab } from '../app/store.ts'
import { call } from '../bridge/client.ts'
import { ask } from '../reader/question.tsx'
import { idOf, optionsOf, pinSelection, track } from '../readers/store.ts'
import { flash } from '../ui/clipboard.ts'
import { type Desk, deskOf, type Reading, updateDesk } from './store.ts'

export function receiveExploring({ reader, found, text, fraction, commands }: ExploreEvent): void {
  const { job } = deskOf(reader)
  if (!job) return
  const arriving = found ? { found, insertion: job.insertion, scan: job.scan } : job.arriving
  updateDesk(reader, { job: { ...job, text, fraction, commands, arriving } })
}

/** Knowing this takes every application's module, which the first screen does without. */
const withPinsIn = ({ applications }: Exploration) =>
  import('../../shared/cards/pins-of.ts').then(
    ({ pinsOf }) => applications.filter((each) => pinsOf(each).length > 0),
    () => [],
  )

const pathsOf = (nodes: ExploreNode[], way = ''): string[] =>
  nodes.flatMap(({ label, children }) => [`${way}/${label}`, ...pathsOf(children, `${way}/${label}`)])

/** A scan that has found something new is worth keeping, however little else it has. */
function isPoorer({ found, scan }: Reading, earlier: Reading): boolean {
  const [now, before] = [pathsOf(found.applications), pathsOf(earlier.found.applications)]
  const known = new Set(before)
  return now.length < before.length && (!scan || now.every((path) => known.has(path)))
}

/** A repeat that is broken off does not replace a fuller reading of the same card. */
function outcome(reading: Reading, earlier?: Reading): Desk {
  const { insertion, found } = reading
  const isRepeat = earlier && earlier.insertion === insertion
  if (found.problem && isRepeat && isPoorer(reading, earlier)) return { failure: { problem: found.problem, insertion } }
  return { reading, hasNewPin: false }
}

/** It is for the card that `reader` names: the service sends nothing to one that has been put in since. */
export async function explore(reader: ReaderInfo, { consent = false, scan }: ExploreOptions = {}): Promise<void> {
  showTab('explorer')
  if (!reader.card || deskOf(reader).job) return
  const { insertion } = reader.card
  pinSelection()
  updateDesk(reader, { job: { text: 'Connecting', commands: 0, insertion, scan }, failure: undefined, dismissed: [] })
  try {
    const request = call('explore.run', { reader: idOf(reader), insertion, options: optionsOf(reader), consent, scan })
    const found = await track(reader, 'Exploring', request)
    const reading = { found, insertion, scan, withPins: await withPinsIn(found) }
    updateDesk(reader, { ...outcome(reading, deskOf(reader).reading), job: undefined })
    if (!found.problem) flash(`Explored with ${count(found.commands, 'command')}`)
  } catch (error) {
    updateDesk(reader, { failure: { problem: toProblem(error), insertion }, job: undefined })
  }
}

/** Asks each time, because each time costs. */
export async function exploreWithConsent(reader: ReaderInfo, { found, scan }: Reading): Promise<void> {
  const note = 'The card is explored again, with this step. No PIN is presented, and no payment is made.'
  const question = { title: 'Read the rest of the card?', yes: 'Read the rest', isGrave: false, note }
  if (await ask({ ...question, risks: found.withheld })) await explore(reader, { consent: true, scan })
}
