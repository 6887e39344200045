import { CardscopeError, type Problem } from '../../../shared/errors.ts'
import type { ModuleSnapshot, ReaderLink, ReaderModule } from '../../module.ts'
import { PcscLink, type PcscOptions } from './link.ts'
import { missingReaders } from './missing-readers.ts'
import { type Binding, HEARTBEAT_MS, type Helper, type WatchedSlot, type WatchReport } from './protocol.ts'

const SILENCE_LIMIT_MS = 8000
const GRACE_MS = 2 * HEARTBEAT_MS
const RESTART_DELAY_MS = 500

const WATCHER_STOPPED: Problem = {
  code: 'helper-stopped',
  message: 'The helper process that watches the readers stopped.',
  advice: 'It starts again by itself.',
}
const WATCHER_SILENT: Problem = {
  code: 'timeout',
  message: `The PC/SC service did not answer within ${(SILENCE_LIMIT_MS + GRACE_MS) / 1000} s.`,
  advice: 'Restart the service, or replug the readers.',
}

/** The modules `system` and `pcsclite`, which differ only in the binding that their helpers load. */
export class PcscModule implements ReaderModule {
  readonly name: Binding
  readonly #options: PcscOptions
  #report: (snapshot: ModuleSnapshot) => void = () => {}
  #watcher?: Helper
  /** Runs out when the watcher has been silent too long, or when it is time to start another. */
  #timer?: NodeJS.Timeout
  #slots: WatchedSlot[] = []
  #last?: { text: string; problem?: Problem }

  constructor(options: PcscOptions) {
    this.name = options.binding
    this.#options = options
  }

  start(report: (snapshot: ModuleSnapshot) => void): void {
    this.#report = report
    this.#last = undefined
    this.#watch()
  }

  link(reader: string): ReaderLink {
    const slot = this.#slots.find(({ name }) => name === reader)
    if (!slot) throw new CardscopeError('no-reader', `The reader "${reader}" is not connected.`)
    return new PcscLink(slot.address, this.#options)
  }

  stop(): void {
    clearTimeout(this.#timer)
    this.#watcher?.kill()
    this.#watcher = undefined
  }

  #watch(): void {
    this.#expectReport()
    this.#watcher = this.#options.startHelper([this.name, 'watch'], {
      message: (report) => {
        this.#expectReport()
        this.#publish(report as WatchReport)
      },
      // A watcher that gives up says why first.
      exit: () => this.#restart(this.#last?.problem ?? WATCHER_STOPPED),
    })
  }

  #expectReport(): void {
    clearTimeout(this.#timer)
    // The first timer also runs out while this process is suspended, so the watcher gets a second chance.
    this.#timer = setTimeout(() => {
      this.#timer = setTimeout(() => this.#restart(WATCHER_SILENT), GRACE_MS)
    }, SILENCE_LIMIT_MS)
  }

  #restart(problem: Problem): void {
    this.stop()
    this.#timer = setTimeout(() => this.#watch(), RESTART_DELAY_MS)
    this.#publish({ problem })
  }

  #publish(report: WatchReport): void {
    const problem = 'problem' in report ? report.problem : undefined
    this.#slots = 'slots' in report ? report.slots : []
    const snapshot: ModuleSnapshot = {
      status: problem
        ? { state: 'unavailable', problem }
        : { state: 'running', problem: missingReaders(this.#slots.length, this.#options.platform) },
      slots: this.#slots.map(({ address: _, ...slot }) => slot),
    }
    const text = JSON.stringify(snapshot)
    if (text === this.#last?.text) return
    this.#last = { text, problem }
    this.#report(snapshot)
  }
}
