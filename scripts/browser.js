import { existsSync } from 'node:fs'
import { findOnPath, succeeds, tool } from './run.js'

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'microsoft-edge']
const PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  `${process.env.ProgramFiles}\\Google\\Chrome\\Application\\chrome.exe`,
  `${process.env['ProgramFiles(x86)']}\\Microsoft\\Edge\\Application\\msedge.exe`,
]

/** A Chromium that is already on this machine. */
export async function findBrowser() {
  const { chromium } = await import('@playwright/test')
  const candidates = [process.env.CARDSCOPE_BROWSER, ...PROGRAMS.map(findOnPath), ...PLACES, chromium.executablePath()]
  return candidates.find((path) => path && existsSync(path))
}

function installFromDebian() {
  if (process.getuid?.() !== 0 || !findOnPath('apt-get')) return
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }
  succeeds(['apt-get', 'update', '-qq'])
  succeeds(['apt-get', 'install', '-y', '-qq', '--no-install-recommends', 'chromium'], { env })
}

/** Makes sure that there is a browser: the machine's own, else Playwright's, else Debian's. */
export async function installBrowser() {
  if (!(await findBrowser()))
    succeeds(tool('@playwright/test', 'install', '--no-shell', 'chromium'), { timeout: 300_000 })
  if (!(await findBrowser())) installFromDebian()
  if (await findBrowser()) return
  console.error('No browser could be found or installed. Install Chromium, or set CARDSCOPE_BROWSER to its path.')
  process.exit(1)
}
