import { setTimeout as sleep } from 'node:timers/promises'

/** A reader that is waiting for its peer answers within about a second. */
const WIND_DOWN_MS = 3000

/** Waits for jobs that have been told to stop; but not for a reader that hangs. */
export const windDown = (jobs: Promise<unknown>[]): Promise<unknown> =>
  Promise.race([Promise.allSettled(jobs), sleep(WIND_DOWN_MS, undefined, { ref: false })])
