import { CardscopeError, toProblem } from '../../shared/errors.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { asksForChange, hexAt, type Image, isKnown, patched, unknownImage } from '../../shared/memory/image.ts'
import { listPlaces, type Plan, type Step } from '../../shared/memory/plan.ts'
import type { Outcome, WriteReport } from '../../shared/memory/reports.ts'
import { runsOf } from '../../shared/numbers.ts'
import type { TagWriter } from './driver.ts'
import type { TagPort } from './port.ts'

type Result = WriteReport['steps'][number]

/** What became of a step, from whether the card took it and from what it holds now. */
function outcomeOf({ before, after }: Step, isTaken: boolean, held?: Image): Outcome {
  if (held === undefined) return isTaken ? 'unverified' : 'uncertain'
  if (held === after && isKnown(held)) return 'verified'
  const isAsBefore = !asksForChange(before, held) && held !== after
  if (isTaken && (!isKnown(after) || !asksForChange(after, held))) return 'unverified'
  return isAsBefore ? 'refused' : 'differs'
}

function heldAfter({ before, after, length, outcome }: Result, held?: Image): Image {
  if (outcome === 'untouched' || outcome === 'refused') return before
  if (outcome === 'uncertain') return unknownImage(length)
  return held !== undefined && (outcome === 'differs' || !isKnown(after)) ? held : after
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
  const note = (step: Result, outcome: Outcome, held?: Image) => {
    step.outcome = outcome
    dump = { ...dump, image: patched(dump.image, step.offset, heldAfter(step, held)) }
  }

  try {
    for (const batch of runsOf(steps, (step, run) => writer.joins(step, run))) {
      const places = listPlaces(batch)
      port.checkpoint({ text: `Writing ${places}`, fraction: steps.indexOf(batch[0]) / steps.length })
      await writer.prepare(batch, dump)
      const expected = {
        ...dump,
        image: batch.reduce((image, step) => patched(image, step.offset, step.after), dump.image),
      }

      for (const step of batch) note(step, 'uncertain')
      const isTaken = await writer.write(batch)
      if (isTaken) for (const step of batch) note(step, 'unverified')
      const read = await writer.readBack(batch, expected)
      const heldBy = ({ offset, length }: Step) => read && hexAt(read, { offset: offset - batch[0].offset, length })
      const isGood = (step: Step) =>
        read !== undefined && ['verified', 'unverified'].includes(outcomeOf(step, isTaken, heldBy(step)))
      // What was read may be another card's.
      if (!batch.every(isGood)) await port.requireSameTag()
      for (const step of batch) note(step, outcomeOf(step, isTaken, heldBy(step)), heldBy(step))
      if (batch.every(isGood)) continue

      const cause = !isTaken
        ? 'refused the write to'
        : read === undefined
          ? 'would not give back'
          : 'does not hold what was written to'
      throw new CardscopeError('refused', `The card ${cause} ${places}.`, [...port.notes].join(' ') || undefined)
    }
    await writer.finish?.()
    return { steps, dump }
  } catch (error) {
    return { steps, dump, problem: toProblem(error) }
  }
}
