import { shownBytes } from '../apdu/exchange.ts'
import type { EventEntry, ExchangeEntry, LogEntry } from '../log.ts'
import { readerKey } from '../readers.ts'
import { continues, joinedResponse, type Pair } from './replay/turns.ts'

/** What is compared as one: a command with all its exchanges, or an ATR. */
export type Step = [EventEntry] | [ExchangeEntry, ...ExchangeEntry[]]

const isAtr = (step?: Step): step is [EventEntry] => step?.[0].kind === 'event'

/** The steps of each reader that was used, or of all if none was. */
export function stepsByReader(entries: Iterable<LogEntry>): Step[][] {
  const readers = new Map<string, Step[]>()
  for (const entry of entries) {
    if (entry.kind === 'event' && !entry.atr) continue
    const steps = readers.get(readerKey(entry.reader)) ?? []
    readers.set(readerKey(entry.reader), steps)
    const last = steps.at(-1)
    if (entry.kind === 'event') {
      // Some tools log the insertion, some only the reset after it.
      if (isAtr(last)) steps.pop()
      steps.push([entry])
    } else if (
      last &&
      !isAtr(last) &&
      entry.kind === 'apdu' &&
      last[0].kind === 'apdu' &&
      continues(last, entry.command)
    ) {
      last.push(entry)
    } else steps.push([entry])
  }
  const used = [...readers.values()].filter((steps) => !steps.every(isAtr))
  return used.length > 0 ? used : [...readers.values()]
}

/** Pairs readers of the same name, also with a replay's; then the others in their order. */
export function pairReaders(a: Step[][], b: Step[][]): [Step[], Step[]][] {
  const nameOf = (steps: Step[]) => steps[0]?.[0].reader.name ?? ''
  const free = new Set(b)
  const partners = new Map<Step[], Step[]>()
  const likenesses: ((one: string, other: string) => boolean)[] = [
    (one, other) => one === other,
    (one, other) => Boolean(one && other) && (one.includes(other) || other.includes(one)),
    () => true,
  ]
  for (const isLike of likenesses) {
    for (const steps of a.filter((each) => !partners.has(each))) {
      const partner = [...free].find((other) => isLike(nameOf(steps), nameOf(other)))
      if (partner && free.delete(partner)) partners.set(steps, partner)
    }
  }
  const pairs = [...a.map((steps) => [steps, partners.get(steps) ?? []]), ...[...free].map((steps) => [[], steps])]
  return pairs.map(([one = [], other = []]) => {
    // A log that tells no ATR says nothing against the other's.
    const isUntold = [one, other].some((steps) => steps.length > 0 && !steps.some(isAtr))
    const compared = (steps: Step[]) => (isUntold ? steps.filter((step) => !isAtr(step)) : steps)
    return [compared(one), compared(other)]
  })
}

/** A step's first command and its joined response. An ATR is a response to nothing. */
export function bytesOfStep(step: Step, reveal: boolean): Pair {
  if (isAtr(step)) return { command: '', response: step[0].atr }
  const wire = step.map((entry) => shownBytes(entry, reveal))
  return { command: wire[0]?.command ?? '', response: joinedResponse(wire) }
}
