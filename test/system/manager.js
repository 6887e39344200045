import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { ROOT } from '../../scripts/run.js'
import { ReaderManager } from '../../service/manager.ts'
import { forkHelper } from '../../service/modules/pcsc/fork.ts'
import { PcscModule } from '../../service/modules/pcsc/module.ts'
import { fromHex } from '../../shared/hex.ts'
import { SLOT } from '../support/rig.js'

/** A manager with one PC/SC module on the built helper, and shorthands for the tests. */
export async function openManager(binding, timeoutMs = 30_000) {
  const manager = new ReaderManager()
  const events = []
  manager.events.subscribe(({ event, name }) => events.push(`${event} ${name}`))
  onTestFinished(() => manager.close())
  const startHelper = forkHelper(join(ROOT, 'out/cli/pcsc-helper.cjs'))
  const status = await manager.register(new PcscModule({ binding, platform: 'linux', startHelper, timeoutMs }))

  const reader = (name = SLOT) => manager.readers().find((each) => each.name === name)
  const run = (task, name = SLOT) => manager.run({ module: binding, name }, task)
  return {
    manager,
    status,
    events,
    reader,
    run,
    waitForCard: (name) => expect.poll(() => reader(name)?.card?.atr).toBeTruthy(),
    send: (hex, name) =>
      run(async (session) => {
        await session.connect(session.options)
        return (await session.send(fromHex(hex))).response
      }, name),
  }
}
