import { CardscopeError, hasCode, toProblem } from '../../shared/errors.ts'
import { chipInAtr } from '../../shared/memory/atr.ts'
import { CHIPS, type ChipId, type FamilyId } from '../../shared/memory/chips.ts'
import { requireSectors } from '../../shared/memory/classic/sector-list.ts'
import { type Dump, familyOf } from '../../shared/memory/dump.ts'
import { byteCount, unknownBytes, unknownImage } from '../../shared/memory/image.ts'
import type { Plan } from '../../shared/memory/plan.ts'
import type { ReadReport, WriteReport } from '../../shared/memory/reports.ts'
import type { Session } from '../session.ts'
import { classicDriver } from './classic.ts'
import { addNdefApplication, requireDesfire } from './desfire.ts'
import type { Driver, ReadOptions } from './driver.ts'
import { felicaDriver } from './felica.ts'
import { type JobOptions, swapped, TagPort } from './port.ts'
import { type4Driver } from './type4.ts'
import { ultralightDriver } from './ultralight.ts'
import { carryOut } from './write.ts'

// Reading and writing a tag, for the UI and the CLI alike. Each job is one transaction.

const DRIVERS: Record<FamilyId, Driver> = {
  classic: classicDriver,
  ultralight: ultralightDriver,
  felica: felicaDriver,
  type4: type4Driver,
}

export const JOB_CANCELLED = new CardscopeError('cancelled', 'The job was cancelled.')

/** Leaves the session connected as it was. */
async function withTag<T>(
  session: Session,
  named: ChipId | undefined,
  options: JobOptions,
  task: (port: TagPort, chip: ChipId) => Promise<T>,
): Promise<T> {
  const found = session.options
  if (!found || found.share === 'direct') await session.connect()
  try {
    const chip = chipInAtr(session.atr ?? new Uint8Array(), named)
    return await session.transaction(async () => {
      const port = new TagPort(session, options)
      // An earlier refusal may have left a MIFARE tag silent.
      if (['classic', 'ultralight'].includes(familyOf({ chip }))) await session.reset('warm')
      port.uid = await port.askUid()
      // A lost card must not hide what the task has to report.
      return task(port, chip).finally(() => port.radio.close().catch(() => {}))
    })
  } finally {
    if (!found || found.share === 'direct') await session.disconnect()
  }
}

/** Throws if nothing could be read; otherwise a failure is part of the report. */
export function readTag(
  session: Session,
  options: ReadOptions & JobOptions & { uid?: string | null },
): Promise<ReadReport> {
  return withTag(session, options.chip, options, async (port, chip) => {
    if (options.uid !== undefined && options.uid !== port.uid) throw swapped()
    const dump: Dump = { chip, uid: port.uid, image: unknownImage(CHIPS[chip].size ?? 0) }
    if (options.sectors) requireSectors(dump, options.sectors)
    try {
      await DRIVERS[familyOf(dump)].read(port, dump, options)
      return { dump, notes: [...port.notes] }
    } catch (error) {
      const problem = toProblem(error)
      if (unknownBytes(dump.image) === byteCount(dump.image) || problem.code === 'bad-request') throw error
      return { dump, notes: [...port.notes], problem }
    }
  })
}

/** For a job that needs all that can be read. */
export function requireWhole({ dump, problem }: ReadReport): Dump {
  if (problem) throw CardscopeError.from(problem)
  return dump
}

/** The usual advice for a lost card doubts the command under way, but that was only a read. */
export function beforeWriting(error: unknown): never {
  throw hasCode(error, 'card-removed', 'cancelled')
    ? new CardscopeError(error.code, error.message, 'Nothing was written.')
    : error
}

export interface WriteOptions extends JobOptions {
  /** Saves the card as it is, and gives the file's path. If it throws, nothing is written. */
  backUp(card: Dump): Promise<string | null>
}

/** `card` must be freshly read, and the plan made for it. Throws only before anything is written. */
export async function writeTag(session: Session, card: Dump, plan: Plan, options: WriteOptions): Promise<WriteReport> {
  if (plan.steps.length === 0) return { steps: [], dump: card, backup: null }
  const backup = await options.backUp(card)
  return withTag(session, card.chip, options, async (port) => {
    if (port.uid !== card.uid) throw swapped()
    return { ...(await carryOut(port, DRIVERS[familyOf(card)].writer(port, card), card, plan)), backup }
  })
}

/** Throws unless `addNdef` knows how to format the card. */
export const requireFormattable = (session: Session): Promise<void> => withTag(session, undefined, {}, requireDesfire)

export const addNdef = (session: Session, card: Dump): Promise<void> =>
  withTag(session, card.chip, {}, (port) =>
    port.uid === card.uid ? addNdefApplication(port) : Promise.reject(swapped()),
  )

/** What it takes to read the same card again, as the same chip. */
export const namedIn = ({ chip, guessed, uid }: Dump): { chip?: ChipId; uid: string | null } => ({
  chip: guessed || chip === 'ultralight-family' ? undefined : chip,
  uid,
})
