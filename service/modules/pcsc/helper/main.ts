import { isMainThread } from 'node:worker_threads'
import { platformOf } from '../constants.ts'
import type { DriverCall } from '../protocol.ts'
import { AddonDriver } from './addon-driver.ts'
import { watchAddon } from './addon-watcher.ts'
import { answerCalls } from './answer-calls.ts'
import { loadAddon, loadSystem } from './bindings.ts'
import { serveRuns } from './run-thread.ts'
import { SystemDriver } from './system-driver.ts'
import { watchSystem } from './system-watcher.ts'

// The helper process: the only place where native PC/SC code runs.

/** What Electron's utility process has in place of `process.send`. */
interface ParentPort {
  postMessage(message: unknown): void
  on(event: 'message', listener: (event: { data: DriverCall }) => void): void
}

const [binding, role] = process.argv.slice(-2)
const platform = platformOf(process.platform)
const { parentPort } = process as { parentPort?: ParentPort }

/** An orderly exit would wait for native threads that may never return. */
const die = () => process.kill(process.pid, 'SIGKILL')

function send(message: object): void {
  if (parentPort) parentPort.postMessage(message)
  else process.send?.(message)
}

// These reach the whole process group, and the service still has to let go of the card through us.
// Electron ends its utility processes by SIGTERM, and they have no `disconnect` to go by.
for (const signal of ['SIGINT', 'SIGHUP', ...(parentPort ? [] : ['SIGTERM'])]) process.on(signal, () => {})
process.on('disconnect', die).on('error', die)

if (!isMainThread) {
  serveRuns(loadSystem(platform), platform)
} else if (role !== 'watch') {
  const load = () =>
    binding === 'system' ? new SystemDriver(loadSystem(platform)) : new AddonDriver(loadAddon(platform))
  const answer = answerCalls(load, platform, send, role === 'run')
  if (parentPort) parentPort.on('message', ({ data }) => answer(data))
  else process.on('message', answer)
} else if (binding === 'system') {
  void watchSystem(() => loadSystem(platform), send)
} else {
  // The delay lets the last report out.
  void watchAddon(() => loadAddon(platform), platform, send).then(() => setTimeout(die, 100))
}
