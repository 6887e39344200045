import { readdirSync, readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { openPage } from '../support/page.js'
import { childrenOf, cleanUp, startServe, stop } from '../support/processes.js'
import { insertCard, MODULES, startDaemon } from '../support/rig.js'
import { report } from './report.js'

/** V8 tidies its heap for a while after start-up. */
const SETTLE_MS = 30_000
const IDLE_MS = 20_000

/** The time that all threads of a process have spent on a CPU, in milliseconds. */
const cpuTime = (pid) =>
  readdirSync(`/proc/${pid}/task`).reduce(
    (total, thread) => total + Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10) / 1e6,
    0,
  )

/** The server, its helpers and the page's own process, as a share of one core. */
async function measure(name, module, prepare) {
  const server = await startServe(['--module', module])
  const { browser, page } = await openPage(server.url)
  await prepare(page)
  await sleep(SETTLE_MS)
  const devtools = await page.context().newCDPSession(page)
  await devtools.send('Performance.enable')
  const processes = [server.child.pid, ...childrenOf(server.child.pid)]
  async function total() {
    const { metrics } = await devtools.send('Performance.getMetrics')
    const pageTime = metrics.find((metric) => metric.name === 'ProcessTime').value * 1000
    return processes.reduce((sum, pid) => sum + cpuTime(pid), pageTime)
  }
  const before = await total()
  await sleep(IDLE_MS)
  report(`Idle CPU, ${name}`, (((await total()) - before) / IDLE_MS) * 100, '%', 1)
  await browser.close()
  await stop(server.child)
}

await measure('no service', 'system', (page) => page.getByText('PC/SC: not running').waitFor())
await startDaemon()
await insertCard()
for (const module of MODULES) {
  await measure(`connected to a card through ${module}`, module, async (page) => {
    await page.getByRole('heading', { name: 'Smart card' }).waitFor()
    await page.getByRole('button', { name: 'Not connected' }).click()
    await page.getByRole('menuitem', { name: /^Connect/ }).click()
    await page.getByText('Connected, T=1').waitFor()
  })
}
await cleanUp()
