import { openPage } from '../support/page.js'
import { cleanUp, startServe } from '../support/processes.js'
import { connectSocket } from '../support/socket-client.js'
import { report } from './report.js'

const EXCHANGES = 100_000
const BATCH = 1000
const COMMANDS = ['0084000008', '00A40004023F0000', '00A4000C021234', '002000010431323334', '00B201F400']
const SEARCHES = ['not found', '6A 82', '84', 'select', 'no such words', '']

const server = await startServe(['--sim', 'cloud2700r=iso7816-t1'])
const { socket, send } = await connectSocket(server.url)
const reader = { module: 'simulator', name: 'Simulated Identive CLOUD 2700 R' }
for (let sent = 0; sent < EXCHANGES; sent += BATCH) {
  await Promise.all(Array.from({ length: BATCH }, (_, index) => send(reader, COMMANDS[index % COMMANDS.length])))
}
socket.close()

const opened = performance.now()
const { browser, page } = await openPage(server.url)
await page.getByText('100,002 lines').waitFor({ timeout: 120_000 })
report('Log of 100,000: starting the browser and loading it', performance.now() - opened, ' ms')

// Runs in the page: small steps as from a wheel, then jumps as from the scroll bar, one for each frame.
async function scroll() {
  const table = document.querySelector('[role=grid]')
  for (let frame = 0; frame < 600; frame++) {
    table.scrollTop = frame < 300 ? table.scrollTop - 120 : (table.scrollHeight * ((frame * 37) % 300)) / 300
    await new Promise(requestAnimationFrame)
  }
}

/** The longest task on the page's main thread, from Chromium's own trace. */
async function longestTask(work) {
  await browser.startTracing(page, { categories: ['disabled-by-default-devtools.timeline', '__metadata'] })
  await work()
  const { traceEvents } = JSON.parse(await browser.stopTracing())
  const mainThreads = new Set(traceEvents.filter(({ args }) => args?.name === 'CrRendererMain').map(({ tid }) => tid))
  const tasks = traceEvents.filter(({ name, tid, dur }) => name === 'RunTask' && dur && mainThreads.has(tid))
  if (tasks.length === 0) throw new Error('The trace holds no task of the page.')
  return tasks.reduce((longest, { dur }) => Math.max(longest, dur), 0) / 1000
}
report(
  'Log of 100,000: longest task in 600 frames of scrolling',
  await longestTask(() => page.evaluate(scroll)),
  ' ms',
  50,
)

// From the input event to the frame after the one that shows the result.
await page.evaluate(() => {
  const timeIt = ({ timeStamp }) => {
    window.filtered = new Promise((done) =>
      requestAnimationFrame(() => setTimeout(() => done(performance.now() - timeStamp))),
    )
  }
  document.querySelector('[type=search]').addEventListener('input', timeIt)
})
const times = []
const sizes = new Set()
for (const search of SEARCHES) {
  await page.getByRole('searchbox').fill(search)
  times.push(await page.evaluate(() => window.filtered))
  sizes.add(await page.getByTestId('log-size').textContent())
}
if (!sizes.has('20,000 of 100,002')) throw new Error(`The searches found ${[...sizes].join('; ')}.`)
report(`Log of 100,000: slowest of ${SEARCHES.length} searches`, Math.max(...times), ' ms', 200)

await browser.close()
await cleanUp()
