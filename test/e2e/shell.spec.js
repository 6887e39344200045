import { expectSound } from './accessibility.js'
import { expect, test } from './app.js'

const background = ({ page }) => page.locator('body')

test('the main job can be done by keyboard alone', async ({ app }) => {
  await app.runAction('insert t=1 sam')
  await expect(app.header).toContainText('ISO 7816-4 card, T=1')
  await app.runAction('type ef.dir')
  await expect(app.input).toBeFocused()
  await app.page.keyboard.press('Enter')
  await expect(app.reply).toContainText('Success')

  await app.page.keyboard.press('Alt+L')
  await expect(app.log.getByRole('grid')).toBeFocused()
  await app.page.keyboard.press('End')
  await app.inspector.getByRole('tree').last().focus()
  for (const key of ['ArrowDown', 'ArrowRight', 'ArrowRight']) await app.page.keyboard.press(key)
  await expect(app.inspector.getByRole('treeitem', { selected: true })).toContainText('File size')
  await app.page.keyboard.press('Alt+1')
  await expect(app.tab).toContainText('Answer to reset')
})

test('the theme follows the system until one is chosen; it and the panes are remembered', async ({ app, launch }) => {
  await app.page.emulateMedia({ colorScheme: 'dark' })
  await expect(background(app)).toHaveCSS('background-color', 'rgb(21, 24, 29)')
  await app.page.emulateMedia({ colorScheme: 'light' })
  await expect(background(app)).toHaveCSS('background-color', 'rgb(255, 255, 255)')

  const width = async ({ inspector }) => Math.round((await inspector.boundingBox()).width)
  const before = await width(app)
  await app.page.getByRole('separator', { name: 'Width of the inspector' }).press('ArrowLeft')
  await expect.poll(() => width(app)).toBeGreaterThan(before)
  const widened = await width(app)
  await app.runAction('dark theme')
  await app.button('Secrets masked').click()
  // The reply to a later request shows that the service has the settings.
  await app.button('Clear the log').click()
  await expect(app.log).toContainText('The log is empty')
  await app.quit()

  const again = await launch()
  await expect(background(again)).toHaveCSS('background-color', 'rgb(21, 24, 29)')
  expect(await width(again)).toBe(widened)
  await expect(again.button('Secrets masked')).toBeVisible()
})

test('the log collapses to its header, stays so, and opens for a search', async ({ app, launch }) => {
  const height = async ({ log }) => Math.round((await log.boundingBox()).height)
  const before = await height(app)
  await app.button('Collapse the log').click()
  await expect.poll(() => height(app)).toBe(36)
  await app.page.keyboard.press('Alt+L')
  await expect(app.log.getByRole('grid')).toBeFocused()
  expect(await height(app)).toBe(before)
  await app.runAction('collapse the log')
  await app.page.setViewportSize({ width: 1024, height: 680 })
  await app.button('Clear the log').click()
  await expect(app.log).toContainText('0 lines')
  await expect.poll(() => height(app)).toBe(36)
  await app.quit()

  const again = await launch()
  await expect.poll(() => height(again)).toBe(36)
  await again.button('Expand the log').click()
  await expect.poll(() => height(again)).toBe(before)
})

for (const colorScheme of ['light', 'dark']) {
  test(`at 1024x680 in the ${colorScheme} theme, nothing overflows and axe finds nothing serious`, async ({
    atConsole: app,
  }) => {
    const { page } = app
    await page.emulateMedia({ colorScheme })
    await page.setViewportSize({ width: 1024, height: 680 })
    const check = () => expectSound(page, [app.readers, app.header, app.tab, app.log, app.status])

    await app.send('00 A4 00 04 02 2F 00 00')
    await app.button('Builder').click()
    await app.input.fill('00 A4 00 04 01 2F 00 00')
    await check()
    await app.showTab('Card')
    await app.inspector.getByRole('treeitem').nth(2).hover()
    await check()
    await app.showTab('Decode')
    await page.getByRole('radio', { name: 'Response' }).click()
    await app.button('Show an example').click()
    await check()
    for (const shortcut of ['ControlOrMeta+K', 'ControlOrMeta+,']) {
      await page.keyboard.press(shortcut)
      await expect(page.getByRole('dialog')).toBeVisible()
      await check()
      await page.keyboard.press('Escape')
    }
  })
}
