import { type Reply, toReply, tried } from '../../../../shared/errors.ts'
import type { Platform } from '../constants.ts'
import { explainFailure } from '../errors.ts'
import type { PackedRun } from '../packing.ts'
import type { Driver, DriverCall } from '../protocol.ts'
import { Runs } from './run.ts'

/** Gives the function that takes the service's calls. It answers each in turn. */
export function answerCalls(
  load: () => Driver,
  platform: Platform,
  send: (reply: Reply | Uint8Array) => void,
  isForRuns = false,
) {
  // If it cannot be loaded, the first call tries again, and tells why.
  let driver = tried(load).value
  let runs = driver && new Runs(driver, send)
  if (isForRuns) runs?.warmUp()
  let turn = Promise.resolve()

  async function run({ method, args }: DriverCall): Promise<unknown> {
    try {
      driver ??= load()
      if (method !== 'transmitRun') return await Reflect.apply(driver[method], driver, args)
      runs ??= new Runs(driver, send)
      return await runs.transmit(args[0] as PackedRun)
    } catch (error) {
      throw explainFailure(error, platform)
    }
  }

  return (call: DriverCall): void => {
    turn = turn.then(async () => send(await toReply(() => run(call))))
  }
}
