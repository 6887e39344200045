import { setTimeout as sleep } from 'node:timers/promises'
import { toProblem } from '../../../../shared/errors.ts'
import { type Platform, STATE } from '../constants.ts'
import { explainFailure } from '../errors.ts'
import { HEARTBEAT_MS, type WatchReport } from '../protocol.ts'
import { type Addon, fromAddon } from './addon.ts'
import { SlotTracker } from './slot-tracker.ts'

const REWATCH_DELAY_MS = 250

/** The addon's threads use their objects after the last callback, so none may be collected. */
const retained: unknown[] = []

/** Watches until the addon reports a failure, and gives that. The addon cannot recover from one. */
function watchUntilFailure(
  addon: Addon,
  service: InstanceType<Addon['PCSCLite']>,
  report: (report: WatchReport) => void,
) {
  return new Promise<unknown>((resolve) => {
    const trackers = new Map<string, SlotTracker>()
    let names: string[] | undefined
    let failed = false
    const heartbeat = setInterval(publish, HEARTBEAT_MS)

    function fail(error: Error) {
      failed = true
      clearInterval(heartbeat)
      resolve(error)
    }

    function publish() {
      const listed = names?.flatMap((name) => trackers.get(name) ?? [])
      if (failed || !listed || listed.some(({ state }) => state === STATE.unaware)) return
      report({ slots: listed.filter(({ isThere }) => isThere).map(({ slot }) => slot) })
    }

    function watchNewReaders() {
      for (const name of names ?? []) {
        if (failed || trackers.has(name)) continue
        const tracker = new SlotTracker(Buffer.from(name), 1)
        const reader = new addon.CardReader(name)
        trackers.set(name, tracker)
        retained.push(reader)
        reader.on('_end', () => {
          trackers.delete(name)
          publish()
          // It may be back already, under the same name.
          setTimeout(watchNewReaders, REWATCH_DELAY_MS)
        })
        reader.get_status((error, state, atr) => {
          if (error) return fail(error)
          tracker.update({ state, atr })
          publish()
        })
      }
      publish()
    }

    service.start((error, list) => {
      if (error) return fail(error)
      names = list.toString().split('\0').filter(Boolean)
      watchNewReaders()
    })
  })
}

/** Reports the readers through the addon. Returns when the service is lost: only a new process can go on. */
export async function watchAddon(load: () => Addon, platform: Platform, report: (report: WatchReport) => void) {
  const reportFailure = (error: unknown) => report({ problem: toProblem(explainFailure(fromAddon(error), platform)) })
  for (;;) {
    try {
      const addon = load()
      const service = new addon.PCSCLite()
      retained.push(service)
      return reportFailure(await watchUntilFailure(addon, service, report))
    } catch (error) {
      reportFailure(error)
      await sleep(HEARTBEAT_MS)
    }
  }
}
