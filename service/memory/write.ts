import { CardscopeError, toProblem } from '../../shared/errors.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { asksForChange, hexAt, type Image, isKnown, patchedAll, unknownImage } from '../../shared/memory/image.ts'
import { listPlaces, type Plan } from '../../shared/memory/plan.ts'
import type { Outcome, WriteReport } from '../../shared/memory/reports.ts'
import { isWritten } from '../../shared/memory/reports.ts'
import { runsOf } from '../../shared/numbers.ts'
import type { TagWriter } from './driver.ts'
import type { TagPort } from './port.ts'

type Result = WriteReport['steps'][number]

/** From what a row held, what it should hold, whether the card took the write, and what it gives back. */
function outcomeOf(before: Image, after: Image, isTaken: boolean, held?: Image): Outcome {
  if (held === after && isKnown(held)) return 'verified'
  // An answer can be lost, so a write that cannot be read back may have been made even though the reader says no.
  if (held === undefined || !isKnown(after) || !asksForChange(after, held)) return isTaken ? 'unverified' : 'uncertain'
  const isAsBefore = !asksForChange(held, before) && (isKnown(before) || !isTaken)
  return isAsBefore ? 'refused' : 'differs'
}

/** Writes and reads back each step in turn, and stops at the first that fails. Nothing is sent twice. Never throws. */
export async function carryOut(
  port: TagPort,
  writer: TagWriter,
  card: Dump,
  plan: Plan,
): Promise<Omit<WriteReport, 'backup'>> {
  const steps = plan.steps.map((step): Result => ({ ...step, outcome: 'untouched' }))
  let dump = card

  async function writeBatch(batch: [Result, ...Result[]]): Promise<void> {
    await writer.prepare(batch, dump)
    const old = dump.image
    const holding = (hexOf: (step: Result) => Image) => ({ ...card, image: patchedAll(old, batch, hexOf) })
    const expected = holding(({ after }) => after)
    const mark = (outcome: Outcome) => {
      for (const step of batch) step.outcome = outcome
      dump = outcome === 'uncertain' ? holding(({ length }) => unknownImage(length)) : expected
    }

    mark('uncertain')
    const isTaken = await writer.write(batch)
    if (isTaken) mark('unverified')
    const read = await writer.readBack(batch, expected)
    const heldBy = ({ offset, length }: Result) => read && hexAt(read, { offset: offset - batch[0].offset, length })
    const outcomes = batch.map((step) => outcomeOf(hexAt(old, step), step.after, isTaken, heldBy(step)))
    const isGood = read !== undefined && outcomes.every(isWritten)
    // What was read may be another card's.
    if (!isGood) await port.requireSameTag()

    for (const [index, step] of batch.entries()) step.outcome = outcomes[index] ?? 'uncertain'
    dump = holding((step) => {
      if (step.outcome === 'refused') return hexAt(old, step)
      if (step.outcome === 'uncertain') return unknownImage(step.length)
      return step.outcome !== 'differs' && isKnown(step.after) ? step.after : (heldBy(step) ?? step.after)
    })
    if (isGood) return
    const cause = !isTaken
      ? 'did not take the write to'
      : read
        ? 'does not hold what was written to'
        : 'would not give back'
    throw new CardscopeError(
      'refused',
      `The card ${cause} ${listPlaces(batch)}.`,
      [...port.notes].join(' ') || undefined,
    )
  }

  try {
    let done = 0
    for (const batch of runsOf(steps, (step, run) => writer.joins(step, run))) {
      port.checkpoint({ text: `Writing ${listPlaces(batch)}`, fraction: done / steps.length })
      await writeBatch(batch)
      done += batch.length
    }
    await writer.finish?.()
    return { steps, dump }
  } catch (error) {
    return { steps, dump, problem: toProblem(error) }
  }
}
