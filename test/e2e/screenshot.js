import { join } from 'node:path'
import { ROOT } from '../../scripts/run.js'
import { openPage } from '../support/page.js'
import { cleanUp, startServe } from '../support/processes.js'

// Takes the manual's pictures: `npm run build && node test/e2e/screenshot.js`.

const COMMANDS = ['00 A4 00 04 02 12 34 00', '00 20 00 01 04 31 32 33 34', '00 A4 00 04 02 2F 00 00', '00 B2 01 04 00']

const server = await startServe(['--module', 'simulator'])
const { browser, page } = await openPage(server.url)
await page.getByText('GET DATA ATS').waitFor()
await page.getByRole('button', { name: /^Identive/ }).click()
await page.getByRole('tab', { name: 'Console' }).click()
for (const [index, command] of COMMANDS.entries()) {
  await page.getByRole('textbox', { name: 'Command' }).fill(command)
  await page.keyboard.press('Enter')
  await page.getByText('←').nth(index).waitFor()
}
await page.getByRole('treeitem', { name: /Application label/ }).hover()
await page.getByText('00 B2 01 04 28').waitFor()
await page.screenshot({ path: join(ROOT, 'docs/images/console.png') })

await page.getByRole('button', { name: /^ACS ACR1251U PICC/ }).click()
await page.getByRole('tab', { name: 'Reader' }).click()
await page.getByRole('switch', { name: /^Beep when a card/ }).click()
await page.getByText('Sent E0 00 00 21 01 87').waitFor()
await page.locator('tbody').getByText('Set the indicators').waitFor()
await page.screenshot({ path: join(ROOT, 'docs/images/reader.png'), animations: 'disabled' })

await page.getByRole('button', { name: 'Choose a card for ACS ACR1251U PICC' }).click()
await page.getByRole('menuitem', { name: 'MIFARE Classic 1K with sample data' }).click()
await page.getByRole('tab', { name: 'Memory' }).click()
await page.getByRole('button', { name: 'Read the card', exact: true }).click()
await page.getByText('stayed shut').waitFor()
const byte = (block, place) =>
  page
    .getByRole('row', { name: `Block ${block}`, exact: true })
    .getByRole('gridcell')
    .nth(place)
await byte(4, 1).click()
await page.keyboard.type('6F776479')
await byte(11, 6).click()
await page.screenshot({ path: join(ROOT, 'docs/images/memory.png'), animations: 'disabled' })

await page.getByRole('button', { name: /^Identive/ }).click()
await page.getByRole('button', { name: 'Collapse the log' }).click()
await page.getByRole('tab', { name: 'Scripts' }).click()
await page.getByRole('button', { name: 'Examples' }).click()
await page.getByRole('menuitem', { name: /suite.apdu/ }).click()
await page.getByRole('button', { name: 'Run', exact: true }).click()
await page.getByText('Passed', { exact: true }).waitFor()
await page.locator('.cm-linked').nth(1).click()
await page.getByText(/^suite.apdu, line/).waitFor()
await page.screenshot({ path: join(ROOT, 'docs/images/scripts.png'), animations: 'disabled' })

await page.getByRole('button', { name: /^Choose a card for Identive/ }).click()
await page.getByRole('menuitem', { name: 'EMV card, Visa' }).click()
await page.getByRole('heading', { name: 'EMV card, Visa' }).waitFor()
await page.getByRole('tab', { name: 'Explorer' }).click()
await page.getByRole('button', { name: 'Explore', exact: true }).click()
await page.getByRole('button', { name: 'Read the rest…' }).click()
await page.getByRole('button', { name: 'Read the rest', exact: true }).click()
const tree = page.getByRole('tree', { name: 'What is on the card' })
await tree.getByText('Processing options', { exact: true }).click()
await page.getByRole('searchbox', { name: 'Search the card' }).fill('82')
for (const key of ['Enter', 'Escape']) await page.keyboard.press(key)
await tree.press('*')
for (let step = 0; step < 4; step++) await tree.press('ArrowDown')
await page.mouse.move(0, 0)
await page.screenshot({ path: join(ROOT, 'docs/images/explorer.png'), animations: 'disabled' })
await browser.close()
await cleanUp()
