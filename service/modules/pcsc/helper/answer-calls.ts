import type { RunCommand } from '../../../../shared/apdu/run.ts'
import { type Reply, toReply } from '../../../../shared/errors.ts'
import type { Platform } from '../constants.ts'
import { explainFailure } from '../errors.ts'
import type { Driver, DriverCall, Lap } from '../protocol.ts'
import { transmitRun } from './run.ts'

/** Gives the function that takes the service's calls. It answers each in turn, loading the driver for the first. */
export function answerCalls(load: () => Driver, platform: Platform, send: (reply: Reply | Lap) => void) {
  let driver: Driver | undefined
  let turn = Promise.resolve()

  async function run({ method, args }: DriverCall): Promise<unknown> {
    try {
      driver ??= load()
      if (method === 'transmitRun') return await transmitRun(driver, args[0] as RunCommand[], send)
      return await Reflect.apply(driver[method], driver, args)
    } catch (error) {
      throw explainFailure(error, platform)
    }
  }

  return (call: DriverCall): void => {
    turn = turn.then(async () => send(await toReply(() => run(call))))
  }
}
