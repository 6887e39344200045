import { once } from 'node:events'
import { electronOrReason, sayFallback } from './electron.js'
import { build, install } from './install.js'
import { CLI, launch, ROOT } from './run.js'

/** An Electron that fails this soon never got as far as a window: a missing library, or no sandbox. */
const START_LIMIT_MS = 10_000

/** @param {string} binary */
async function runDesktop(binary) {
  const started = Date.now()
  // Editors built on Electron set this for their terminals, and it would start ours as plain Node.
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env
  const child = launch([binary, ROOT], { env })
  const [status, signal] = await once(child, 'exit').catch(() => [1])
  if (child.killed || signal === 'SIGINT') process.exit(0)
  if (status === 0 || Date.now() - started > START_LIMIT_MS) process.exit(status ?? 1)
  sayFallback('Electron could not start')
}

install()
build()
const binary = electronOrReason()
if (binary) await runDesktop(binary)
const [status] = await once(launch([process.execPath, CLI, 'serve', ...process.argv.slice(2)]), 'exit')
process.exit(status ?? 1)
