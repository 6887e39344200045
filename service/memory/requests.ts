import type { Input, Result, ServiceEvent } from '../../shared/contract.ts'
import type { Emitter } from '../../shared/emitter.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { fromHex } from '../../shared/hex.ts'
import { planValue } from '../../shared/memory/classic/value-plan.ts'
import type { Dump } from '../../shared/memory/dump.ts'
import { asksForChange, hexAt, patchedAll } from '../../shared/memory/image.ts'
import { listPlaces, type Plan, planWrite, requireFeasible, risksOf } from '../../shared/memory/plan.ts'
import type { KeyRing, Progress, ReadReport, WriteReport } from '../../shared/memory/reports.ts'
import { lacksNdefApplication, NEW_APPLICATION_RISK } from '../../shared/memory/type4/index.ts'
import { riskOfTry, secretFrom } from '../../shared/memory/ultralight/password.ts'
import type { ReaderId } from '../../shared/readers.ts'
import type { ReaderManager } from '../manager.ts'
import type { Session } from '../session.ts'
import { StoppableJobs } from '../stoppable-jobs.ts'
import type { Backups } from '../storage/backups.ts'
import { type KeyStore, keysOnSectors } from '../storage/keys.ts'
import { addNdef, beforeWriting, JOB_CANCELLED, namedIn, readTag, requireWhole, writeTag } from './jobs.ts'
import type { JobOptions } from './port.ts'

type TagInput = Omit<Input<'memory.addNdef'>, 'insertion'>

const PROGRESS_INTERVAL_MS = 30

function requireAgreed(risks: string[], agreed: string[]): void {
  const open = risks.filter((risk) => !agreed.includes(risk))
  if (open.length > 0) throw new CardscopeError('consent-needed', open.join(' '), 'Nothing was written.')
}

const changed = (what: string) =>
  new CardscopeError(
    'refused',
    `The card has changed since it was read: ${what}.`,
    'Nothing was written. Read it again.',
  )

/** The Memory tab's requests. */
export class MemoryRequests {
  readonly keys: KeyStore
  readonly backups: Backups
  readonly #manager: ReaderManager
  readonly #events: Emitter<ServiceEvent>
  readonly #jobs = new StoppableJobs('reading or writing a tag', JOB_CANCELLED)
  readonly #stale = new Set<string>()

  constructor(manager: ReaderManager, keys: KeyStore, backups: Backups, events: Emitter<ServiceEvent>) {
    this.#manager = manager
    this.keys = keys
    this.backups = backups
    this.#events = events
  }

  async changeKeys(change: (store: KeyStore) => Promise<unknown>): Promise<KeyRing> {
    await change(this.keys)
    return this.keys.ring
  }

  read({ reader, keys, like, chip, withUnverified, seen, sectors }: Input<'memory.read'>): Promise<ReadReport> {
    return this.#job(reader, withUnverified, async (session, job) => {
      const report = await readTag(session, {
        ...job,
        ...this.keys.search(keys, like),
        chip: chip ?? undefined,
        seen,
        stale: this.#stale,
        sectors,
      })
      await this.keys.remember(report.dump)
      return report
    })
  }

  async unlock({
    reader,
    seen,
    code,
    agreed,
    withUnverified,
  }: Input<'memory.unlock'>): Promise<Result<'memory.unlock'>> {
    const secret = secretFrom(seen, fromHex(code))
    const risk = riskOfTry(seen)
    if (risk && !agreed.includes(risk)) return { risks: [risk], isGrave: true }
    return this.#job(reader, withUnverified, (session, job) =>
      readTag(session, { ...job, ...namedIn(seen), secret, stale: this.#stale }),
    )
  }

  write(input: Input<'memory.write'>): Promise<WriteReport> {
    const { seen, goal, guardsNdef } = input
    if (goal.length !== seen.image.length)
      throw new CardscopeError('bad-request', 'The image is not the size of the card.')
    const { steps } = this.#checked(planWrite(seen, goal), input.agreed)
    // Only what the user has changed is asked of the card as it is now.
    const goalFor = ({ image }: Dump) => patchedAll(image, steps, (step) => hexAt(goal, step))
    return this.#write(input, (card) => planWrite(card, goalFor(card), { guardsNdef }))
  }

  value(input: Input<'memory.value'>): Promise<WriteReport> {
    this.#checked(planValue(input.seen, input.command), input.agreed)
    return this.#write(input, (card) => planValue(card, input.command))
  }

  addNdef({ reader, seen, agreed }: TagInput): Promise<ReadReport> {
    if (!lacksNdefApplication(seen))
      throw new CardscopeError('bad-request', 'The card does not lack an NDEF application.')
    requireAgreed([NEW_APPLICATION_RISK], agreed)
    return this.#job(reader, false, async (session, job) => {
      await addNdef(session, seen)
      return readTag(session, job)
    })
  }

  /** Asks a job to stop between two commands. False if there is none, or it has been asked already. */
  cancel(reader: ReaderId): boolean {
    return this.#jobs.stop(reader)
  }

  async close(): Promise<void> {
    await this.#jobs.stopAll()
    await this.keys.saved()
  }

  #checked(plan: Plan, agreed: string[]): Plan {
    requireFeasible(plan)
    requireAgreed(risksOf(plan), agreed)
    return plan
  }

  /** Reads the card again first: the backup must be true, and the user must have seen what is overwritten. */
  #write({ reader, seen, agreed, withUnverified }: TagInput, planFor: (card: Dump) => Plan): Promise<WriteReport> {
    return this.#job(reader, withUnverified, async (session, job) => {
      const onProgress = ({ fraction }: Progress) =>
        job.onProgress?.({ text: 'Reading the card for its backup', fraction })
      const again = { ...namedIn(seen), hints: () => keysOnSectors(seen), seen, stale: this.#stale }
      const card = await readTag(session, { ...job, ...again, onProgress })
        .then(requireWhole)
        .catch(beforeWriting)
      if (card.chip !== seen.chip || card.image.length !== seen.image.length)
        throw changed('its memory has another size')
      const plan = planFor(card)
      const stale = [...plan.steps, ...plan.refusals].filter((row) =>
        asksForChange(hexAt(seen.image, row), hexAt(card.image, row)),
      )
      if (stale.length > 0) throw changed(listPlaces(stale))
      const report = await writeTag(session, card, this.#checked(plan, agreed), {
        ...job,
        backUp: (dump) => this.backups.save(dump),
      })
      await this.keys.remember(report.dump)
      return report
    })
  }

  #job<T>(
    reader: ReaderId,
    withUnverified: boolean,
    task: (session: Session, job: JobOptions) => Promise<T>,
  ): Promise<T> {
    let shown = 0
    const onProgress = (progress: Progress) => {
      if (performance.now() - shown < PROGRESS_INTERVAL_MS) return
      shown = performance.now()
      this.#events.emit({ type: 'memory', reader, ...structuredClone(progress) })
    }
    return this.#jobs.run(reader, (signal) =>
      this.#manager.run(reader, (session) => task(session, { signal, onProgress, withUnverified })),
    )
  }
}
