import { _electron, test as base, expect } from '@playwright/test'
import { usableElectron } from '../../scripts/electron.js'
import { ROOT } from '../../scripts/run.js'
import { cleanUp, scratch, startServe, stop, testEnv } from '../support/processes.js'
import { launchStandIn } from './stand-in/launch.js'

const HOSTS = {
  async browser(context, env, args) {
    const server = await startServe(args, { env })
    const page = await newPage(context)
    await page.goto(server.url)
    return { page, url: server.url, process: server.child, quit: () => stop(server.child) }
  },
  'stand-in': async (context, env) => launchStandIn(await newPage(context), testEnv(env)),
  async electron(_, env) {
    const app = await _electron.launch({ executablePath: usableElectron(), args: [ROOT], env: testEnv(env) })
    return { page: watched(await app.firstWindow()), quit: () => app.close() }
  },
}

/** What the pages have complained of: an exception, or something that the content security policy refused. */
let complaints = []

/** The browser's own words for a server that a test has stopped. */
const SERVER_GONE = /WebSocket connection|net::ERR_(CONNECTION_|EMPTY_RESPONSE)/

function watched(page) {
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('console', (message) => {
    if (message.type() === 'error' && !SERVER_GONE.test(message.text())) complaints.push(message.text())
  })
  return page
}

const newPage = async (context) => watched(await context.newPage())

/** The parts of the screen, as a user names them. */
function screen(page) {
  const readers = page.getByRole('navigation', { name: 'Readers' })
  const log = page.getByRole('region', { name: 'Log' })
  const input = page.getByRole('textbox', { name: 'Command', exact: true })
  const replies = page
    .getByRole('list', { name: /^Replies/ })
    .getByRole('listitem')
    .filter({ hasText: '→' })
  const button = (name) => page.getByRole('button', { name, exact: typeof name === 'string' })
  const showTab = (name) => page.getByRole('tab', { name }).click()
  return {
    readers,
    log,
    input,
    replies,
    button,
    showTab,
    reply: replies.first(),
    header: page.getByRole('region', { name: 'Selected card' }),
    tab: page.getByRole('tabpanel'),
    inspector: page.getByRole('region', { name: 'Inspector' }),
    status: page.getByRole('contentinfo'),
    logLines: log.locator('tbody').getByRole('row'),
    group: (name) => page.getByRole('region', { name, exact: true }),
    form: (name) => page.getByRole('form', { name, exact: true }),
    toggle: (name) => page.getByRole('switch', { name, exact: true }),
    showPage: (name) => page.getByRole('radio', { name }).click(),
    selectReader: (name) => readers.getByRole('button', { name: new RegExp(`^${name}`) }).click(),
    async choose(menu, item) {
      await button(menu).click()
      await page.getByRole('menu').getByText(item, { exact: true }).click()
    },
    /** Runs the palette's first match. */
    async runAction(words) {
      await page.keyboard.press('ControlOrMeta+K')
      await page.getByRole('combobox', { name: 'Search the commands' }).fill(words)
      await page.keyboard.press('Enter')
      await expect(page.getByRole('dialog', { name: 'Command palette' })).toHaveCount(0)
    },
    async submit(text) {
      await input.fill(text)
      await input.press('Enter')
    },
    /** Sends a command, and waits for its outcome. */
    async send(text) {
      const before = await replies.count()
      await this.submit(text)
      await expect(replies).toHaveCount(before + 1)
      await expect(button('Send')).toBeEnabled()
    },
    /** Reads the clipboard as a user would, by pasting. */
    async pasted() {
      await expect(page.getByText(/^Copied /)).toBeVisible()
      await showTab('Decode')
      const box = page.getByRole('textbox', { name: 'Bytes to decode' })
      await box.fill('')
      await box.press('ControlOrMeta+V')
      return box.inputValue()
    },
  }
}

export const test = base.extend({
  /** Starts the app on the project's host. Each start in one test finds the same stored files. */
  launch: async ({ context }, use, { project }) => {
    const home = scratch()
    const started = []
    complaints = []
    await context.grantPermissions(['clipboard-read', 'clipboard-write'])
    await use(async ({ host = project.name, env, args } = {}) => {
      const app = await (HOSTS[host] ?? HOSTS.browser)(context, { CARDSCOPE_HOME: home, ...env }, args)
      started.push(app)
      await expect(app.page.getByRole('tab', { name: 'Card' })).toBeVisible()
      return { ...app, ...screen(app.page) }
    })
    for (const app of started) await app.quit()
    await cleanUp()
    expect(complaints).toEqual([])
  },
  app: async ({ launch }, use) => use(await launch()),
  /** The app, in the Console of the simulated T=0 card. */
  atConsole: async ({ app }, use) => {
    await app.selectReader('Identive')
    await app.showTab('Console')
    await use(app)
  },
})

export { expect }
