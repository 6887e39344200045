import { fork } from 'node:child_process'
import type { HelperEvents, StartHelper } from './protocol.ts'

/** Starts helpers from the built helper script, as child processes of Node. */
export const forkHelper =
  (script: string): StartHelper =>
  (args, events) => {
    const child = fork(script, args, {
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      execArgv: [],
      // Node takes longer to read these certificates than to start, and a helper needs none.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    })
    let listener: HelperEvents | undefined = events
    const kill = () => {
      listener = undefined
      child.kill('SIGKILL')
    }
    const stopped = () => {
      const last = listener
      kill()
      last?.exit()
    }
    child.on('message', (message: Parameters<HelperEvents['message']>[0]) => listener?.message(message))
    child.on('disconnect', stopped).on('error', stopped)
    return { send: (call) => void child.send(call), kill }
  }
