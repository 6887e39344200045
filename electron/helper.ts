import { join } from 'node:path'
import { utilityProcess } from 'electron'
import type { HelperEvents, StartHelper } from '../service/modules/pcsc/protocol.ts'

/** Starts the PC/SC helper as a utility process. */
export const startHelper: StartHelper = (args, events) => {
  const child = utilityProcess.fork(join(__dirname, 'pcsc-helper.cjs'), args, {
    serviceName: 'Cardscope PC/SC helper',
    stdio: 'ignore',
  })
  let listener: HelperEvents | undefined = events
  child.on('message', (message) => listener?.message(message))
  // A fatal error would be thrown here in main if nobody listened. `exit` follows it.
  child.on('error', () => {})
  child.on('exit', () => listener?.exit())

  // `child.kill()` asks politely, and a process blocked in a native call may not listen.
  const kill = () => {
    try {
      if (child.pid) process.kill(child.pid, 'SIGKILL')
    } catch {
      // It has just ended by itself.
    }
  }
  return {
    send: (call) => child.postMessage(call),
    kill() {
      listener = undefined
      if (child.pid) kill()
      else child.once('spawn', kill)
    },
  }
}
