import { CardscopeError } from '../../shared/errors.ts'
import { maskNumbersEverywhere, startExploring } from '../../shared/explore/explore.ts'
import type { Exploration, ExploreOptions, ExploreProgress } from '../../shared/explore/types.ts'
import { type ConnectOptions, isSameReader, type ReaderId } from '../../shared/readers.ts'
import { Breather } from '../breather.ts'
import type { Log } from '../log.ts'
import type { Session } from '../session.ts'

export const EXPLORATION_CANCELLED = new CardscopeError('cancelled', 'The exploration was cancelled.')

const REPORT_INTERVAL_MS = 100

export interface ExploreJob extends ExploreOptions {
  reader: ReaderId
  log: Log
  connection?: ConnectOptions
  signal?: AbortSignal
  /** `found` is given whenever the tree has grown. */
  onProgress?(progress: ExploreProgress, found?: Exploration): void
}

/** Explores a card in one transaction, for the UI and the CLI alike. It throws only if it could not begin. */
export async function exploreCard(session: Session, job: ExploreJob): Promise<Exploration> {
  const { reader, log, connection, signal, onProgress } = job
  await session.connect(connection)
  const breather = new Breather()
  let [exchanges, reported, hasGrown] = [0, 0, false]
  const stopCounting = log.added.subscribe((entry) => {
    if (entry.kind === 'apdu' && isSameReader(entry.reader, reader)) exchanges++
  })
  const { recordedAids } = session
  const port = {
    atr: session.atr ?? new Uint8Array(),
    isRecording: recordedAids !== undefined,
    recordedAids,
    signal,
    exchanges: () => exchanges,
    async send(command: Uint8Array) {
      if (breather.isDue) await breather.breathe()
      return session.send(command)
    },
  }
  const explore = () => {
    const { found, done } = startExploring(port, job, {
      changed: () => (hasGrown = true),
      progress(progress) {
        if (!onProgress || performance.now() - reported < REPORT_INTERVAL_MS) return
        if (hasGrown) maskNumbersEverywhere(found)
        onProgress(progress, hasGrown ? found : undefined)
        ;[reported, hasGrown] = [performance.now(), false]
      },
    })
    return done
  }
  return session.transaction(explore).finally(stopCounting)
}
