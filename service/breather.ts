import { setImmediate as nextTurn } from 'node:timers/promises'

const LONGEST_TURN_MS = 20

/** A simulated or replayed card answers at once, so a long job would keep the service from hearing anything, even Stop. */
export class Breather {
  #turnStart = performance.now()

  get isDue(): boolean {
    return performance.now() - this.#turnStart > LONGEST_TURN_MS
  }

  /** Lets other work run, for as long as `pause` takes. */
  async breathe(pause: Promise<unknown> = nextTurn()): Promise<void> {
    await pause
    this.#turnStart = performance.now()
  }
}
