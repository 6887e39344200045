import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { childrenOf, isAlive, scratch } from '../support/processes.js'
import { expect, test } from './app.js'

// What the built main bundle asks of Electron, seen through the stand-in.

test('the window is sandboxed, and cannot be led anywhere', async ({ app }) => {
  expect(app.windows[0].options.webPreferences).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
  })
  expect(await app.control('navigationIsPrevented', 'https://cards.example/')).toBe(true)
  expect(await app.control('openWindow')).toEqual({ action: 'deny' })
  expect(await app.control('askPermission', 'media')).toBe(false)
  const policy = await app.page.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute('content')
  expect(policy).toContain("default-src 'none'")
  expect(policy).not.toContain('unsafe')
})

test('a request from another frame is refused', async ({ app }) => {
  await expect(app.control('invokeFromElsewhere', 'cardscope:request', 'start', {})).rejects.toThrow('unknown sender')
})

test('the menu and the file dialog reach the page', async ({ launch }) => {
  const list = join(scratch(), 'list.txt')
  writeFileSync(list, '3B 00\n\tMine\n')
  const app = await launch({ env: { STAND_IN_CHOSEN_FILE: list } })
  await app.control('clickMenu', 'Settings…')
  await app.button('Browse…').click()
  await expect(app.page.getByRole('dialog')).toContainText(`Using 1 ATR from ${list}`)
})

test('the menu shows the Memory tab, and a window with edits closes only if the user agrees', async ({ app }) => {
  await app.control('clickMenu', 'Memory')
  await expect(app.button('Read the card')).toBeVisible()
  expect(await app.control('closesWithEdits', 'Cancel')).toBe(false)
  expect(await app.control('closesWithEdits', 'Drop the Edits')).toBe(true)
})

test('the menu opens a script and runs it', async ({ app }) => {
  await app.control('clickMenu', 'New Script')
  await app.page.getByRole('textbox', { name: 'Script', exact: true }).pressSequentially('FF CA 00 00 00 -> 9000')
  await app.control('clickMenu', 'Run or Continue')
  await expect(app.tab).toContainText('1 check passed')
})

test('a window that is closed and opened again still works', async ({ app }) => {
  await app.control('closeAndReopen')
  await expect.poll(() => app.windows.length).toBe(2)
  await app.page.reload()
  await app.button('Remove the card from ACS ACR1251U PICC').click()
  await expect(app.header).toContainText('No card')
})

test('quitting ends the helpers', async ({ app }) => {
  test.skip(process.platform !== 'linux', 'It reads /proc.')
  await expect(app.status).toContainText('not installed')
  const helpers = childrenOf(app.process.pid)
  expect(helpers).toHaveLength(1)
  await app.quit()
  await expect.poll(() => helpers.filter(isAlive)).toEqual([])
})
