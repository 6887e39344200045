import { CardscopeError } from '../../shared/errors.ts'
import type { EXPLORE_REQUESTS } from '../../shared/explore/requests.ts'
import type { ReaderId } from '../../shared/readers.ts'
import type { HandlersOf } from '../../shared/request.ts'
import type { ServiceContext } from '../context.ts'
import { StoppableJobs } from '../stoppable-jobs.ts'
import { EXPLORATION_CANCELLED, exploreCard } from './job.ts'

/** The Explorer tab's requests. */
export class ExploreRequests {
  readonly #context: ServiceContext
  readonly #jobs = new StoppableJobs('being explored', EXPLORATION_CANCELLED)

  constructor(context: ServiceContext) {
    this.#context = context
  }

  readonly handlers: HandlersOf<typeof EXPLORE_REQUESTS> = {
    'explore.run': ({ reader, insertion, options: connection, consent, scan }) => {
      const { manager, events } = this.#context
      if (scan && scan.from > scan.to) throw new CardscopeError('bad-request', 'The scan ends before it begins.')
      manager.cardSeen(reader, insertion)
      return this.#jobs.run(reader, async (signal) => {
        const attachment = manager.attach(reader, 'the Explorer')
        const task = attachment.run((session) =>
          exploreCard(session, {
            ...{ reader, connection, consent, scan, signal },
            log: manager.log,
            onProgress: (progress, found) => events.emit({ type: 'explore', reader, ...progress, found }),
          }),
        )
        // The card stays connected, so that a PIN which the user has verified is not lost.
        return task.finally(() => attachment.detach(true))
      })
    },
  }

  /** False if the reader is not being explored, or has been asked to stop already. */
  cancel(reader: ReaderId): boolean {
    return this.#jobs.stop(reader)
  }

  close(): Promise<void> {
    return this.#jobs.stopAll()
  }
}
