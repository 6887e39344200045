import { installBrowser } from './browser.js'
import { build, install } from './install.js'
import { isolated, whyNoRig } from './rig.js'
import { succeeds } from './run.js'

/**
 * @param {string} name
 * @returns {import('./run.js').Command}
 */
const benchmark = (name) => [process.execPath, `test/bench/${name}.js`]

install()
await installBrowser()
build()

const reason = whyNoRig()
if (reason) console.log(`Skipped scripts and idle CPU, which need real pcscd: ${reason}.`)
const commands = [
  benchmark('cli-start'),
  benchmark('tag-commands'),
  benchmark('explore-commands'),
  benchmark('log'),
  ...(reason ? [] : [isolated(benchmark('run')), isolated(benchmark('idle'))]),
]
// All run, even after one has missed its target.
process.exitCode = commands.map((command) => succeeds(command)).every(Boolean) ? 0 : 1
