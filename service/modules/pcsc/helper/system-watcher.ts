import { setTimeout as sleep } from 'node:timers/promises'
import { toProblem } from '../../../../shared/errors.ts'
import { toHex } from '../../../../shared/hex.ts'
import { RESULT, STATE } from '../constants.ts'
import { explainFailure, failedWith } from '../errors.ts'
import { HEARTBEAT_MS, type WatchReport } from '../protocol.ts'
import type { PcscApi } from './api.ts'
import { SlotTracker } from './slot-tracker.ts'

const PNP_NAME = '\\\\?PnP?\\Notification'
/** pcsc-lite before 2.5.0 refuses a longer array, and the PnP entry counts. */
const MOST_STATES = 16
const LIST_ATTEMPTS = 4
/** The least time between two rounds that bring no news, so that a wait that returns at once cannot spin. */
const IDLE_FLOOR_MS = 200
const BUSY_FLOOR_MS = 5
const RETRY_DELAYS_MS = [250, 500]

/** Follows all readers on one PC/SC context. */
class Watch {
  readonly #api: PcscApi
  readonly #context: bigint
  #trackers = new Map<string, SlotTracker>()
  /** Only a hint to list the readers again; absent where the platform does not know it. */
  #pnp?: SlotTracker

  constructor(api: PcscApi) {
    const { character } = api.abi
    this.#api = api
    this.#context = api.establishContext()
    this.#pnp = new SlotTracker(Buffer.from(PNP_NAME, character === 2 ? 'utf16le' : 'latin1'), character)
  }

  /** Lists the readers, and waits up to `timeoutMs` for one to change. */
  round(timeoutMs: number): WatchReport {
    const { character } = this.#api.abi
    const before = this.#trackers
    this.#trackers = new Map(
      this.#list().map((address) => [
        toHex(address),
        before.get(toHex(address)) ?? new SlotTracker(address, character),
      ]),
    )
    const trackers = [...this.#trackers.values()]
    const isKnown = trackers.length === before.size && trackers.every(({ state }) => state !== STATE.unaware)
    if (trackers.length < MOST_STATES && isKnown) this.#ask(this.#pnp ? [...trackers, this.#pnp] : trackers, timeoutMs)
    // The wait is only an alarm clock. Not every change ends it, so each round takes a fresh look.
    for (let start = 0; start < trackers.length; start += MOST_STATES)
      this.#ask(trackers.slice(start, start + MOST_STATES))
    return { slots: trackers.filter(({ isThere }) => isThere).map(({ slot }) => slot) }
  }

  close(): void {
    try {
      this.#api.releaseContext(this.#context)
    } catch {
      // The context went with the service.
    }
  }

  #list(): Uint8Array[] {
    for (let attempt = 1; ; attempt++) {
      try {
        return this.#api.listReaders(this.#context, this.#api.readerListSize(this.#context))
      } catch (error) {
        if (failedWith(error, RESULT.noReaders)) return []
        // A reader arrived between the two calls.
        if (!failedWith(error, RESULT.insufficientBuffer) || attempt === LIST_ATTEMPTS) throw error
      }
    }
  }

  /** Waits for a change from the known states; or, with no time to wait, asks what the states are. */
  #ask(entries: SlotTracker[], timeoutMs?: number): void {
    if (entries.length === 0) return
    // Each state goes back as it came: Windows keeps a count of its own in the top half of the PnP entry.
    const queries = entries.map(({ address, state }) => ({
      address,
      known: timeoutMs === undefined || state & STATE.unknown ? STATE.unaware : state,
    }))
    try {
      const answers = this.#api.getStatusChange(this.#context, timeoutMs ?? 0, queries)
      for (const [index, answer] of answers.entries()) entries[index]?.update(answer)
      if (this.#pnp && this.#pnp.state & STATE.unknown) this.#pnp = undefined
    } catch (error) {
      // After a timeout the output means nothing. A reader that has just left is gone from the next list.
      if (!failedWith(error, RESULT.timeout, RESULT.unknownReader, RESULT.readerUnavailable, RESULT.noReaders))
        throw error
    }
  }
}

/** Reports the readers until `signal` fires. With no library or no service it says so, and keeps trying. */
export async function watchSystem(
  load: () => PcscApi,
  report: (report: WatchReport) => void,
  signal?: AbortSignal,
): Promise<void> {
  let api: PcscApi | undefined
  let watch: Watch | undefined
  let last = ''
  let failures = 0
  while (!signal?.aborted) {
    const started = performance.now()
    let pause: number
    try {
      api ??= load()
      const timeoutMs = watch ? HEARTBEAT_MS : 0
      watch ??= new Watch(api)
      const latest = watch.round(timeoutMs)
      const text = JSON.stringify(latest)
      pause = text === last ? IDLE_FLOOR_MS : BUSY_FLOOR_MS
      last = text
      failures = 0
      report(latest)
    } catch (error) {
      watch?.close()
      watch = undefined
      pause = RETRY_DELAYS_MS[failures++] ?? HEARTBEAT_MS
      report({ problem: toProblem(api ? explainFailure(error, api.abi.platform) : error) })
    }
    await sleep(Math.max(0, pause - (performance.now() - started)))
  }
  watch?.close()
}
