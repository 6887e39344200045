import { installBrowser } from './browser.js'
import { usableElectron } from './electron.js'
import { build, install } from './install.js'
import { isolated, whyNoRig } from './rig.js'
import { npm, run, tool } from './run.js'

/** @param {string} title */
const step = (title) => console.log(`\n== ${title}`)

/** @param {string[]} projects */
const playwright = (...projects) => tool('@playwright/test', 'test', ...projects.map((name) => `--project=${name}`))

install()
await installBrowser()

step('Lint')
run(npm('run', '--silent', 'lint'))
step('Types')
run(npm('run', '--silent', 'typecheck'))
build()
step('Unit and command line tests')
run(tool('vitest', 'run', '--project=unit', '--project=cli'))
step('The UI')
run(playwright('browser', 'stand-in', ...(usableElectron() ? ['electron'] : [])))
if (!usableElectron()) console.log('Skipped the project "electron": it needs the Electron binary and a display.')

step('Real pcscd')
const reason = whyNoRig()
if (reason) {
  console.log(`Skipped the tests against real pcscd: ${reason}.`)
  if (process.env.CARDSCOPE_REQUIRE_RIG) process.exit(1)
} else {
  run(isolated(tool('vitest', 'run', '--project=system')))
  run(isolated(playwright('pcscd')))
}
