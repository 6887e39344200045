import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scratch } from '../support/processes.js'
import { expect, test } from './app.js'

test('opens with no PC/SC library, says what to do, and shows a simulated card', async ({ app }) => {
  await expect(app.status).toContainText('PC/SC: not installed')
  await expect(app.readers.getByRole('note')).toContainText('could not be loaded')
  await expect(app.header).toContainText('Simulated ACS ACR1251U PICC')
  await expect(app.header).toContainText('UID 04 5C 1D 7A 32 6B 80')
  await expect(app.inspector.getByRole('region', { name: 'ATS' })).toContainText('Largest frame: 256 bytes')
})

test('decodes the ATR of a contact card, and sends it nothing', async ({ app }) => {
  await app.selectReader('Identive')
  await expect(app.tab).toContainText('Fi / Di512 / 16')
  await expect(app.tab).toContainText('125,000 bit/s at 4 MHz')
  await app.log.getByRole('combobox', { name: 'Reader' }).selectOption('Simulated Identive CLOUD 2700 R')
  await expect(app.logLines).toHaveText([/Reader added/, /Card inserted/])
})

test('one click removes a simulated card, one puts it back, and a menu offers others', async ({ app }) => {
  await app.button('Remove the card from Identive CLOUD 2700 R').click()
  await expect(app.tab).toContainText('No card in this reader')
  await app.button('Insert a card into Identive CLOUD 2700 R').click()
  await expect(app.header).toContainText('ISO 7816-4 card, T=0')
  await app.choose('Choose a card for ACS ACR1251U SAM', 'ISO 7816-4 card, T=1')
  await expect(app.tab).toContainText('IFSC254 bytes')
})

test('bytes and fields light each other', async ({ app }) => {
  await app.selectReader('Identive')
  await app.inspector.getByRole('treeitem', { name: /Card capabilities/ }).hover()
  await expect(app.inspector.getByRole('img').locator('[data-lit]')).toHaveText([
    '73',
    'F6',
    '21',
    's',
    '.',
    '!',
    '00',
    '.',
  ])

  const third = app.inspector.locator('[data-offset="2"]').first()
  await third.hover()
  await expect(app.inspector.getByRole('tree').locator('[data-lit]')).toContainText('TA1')
  await third.click()
  await expect(app.inspector.getByRole('treeitem', { name: /Fi, clock rate/ })).toContainText('512')
})

test('any value can be copied in three forms', async ({ app }) => {
  await app.choose('Copy the UID', 'Copy the UID as a C array')
  expect(await app.pasted()).toBe('{ 0x04, 0x5C, 0x1D, 0x7A, 0x32, 0x6B, 0x80 }')

  await app.showTab('Card')
  await app.inspector
    .getByRole('treeitem', { name: /Card capabilities/ })
    .first()
    .click({ button: 'right' })
  await app.page.getByRole('menuitem', { name: 'Copy the value as plain hex' }).click()
  await expect(app.status).toContainText('Copied the value')
  expect(await app.pasted()).toBe('F62140')
})

test('pasted bytes decode with no reader, and mistakes are named', async ({ app }) => {
  await app.showTab('Decode')
  const box = app.page.getByRole('textbox', { name: 'Bytes to decode' })
  await box.fill('3B:8F:80:01:80:4F:0C:A0:00:00:03:06:03:00:01:00:00:00:00:6B')
  await expect(app.tab).toContainText('MIFARE Classic 1K')
  await expect(app.tab).toContainText('TCK is 6B, but should be 6A')

  await app.page.getByRole('radio', { name: 'Response' }).click()
  await box.fill('63 C1')
  await app.page.getByRole('textbox', { name: 'The command that it answers' }).fill('00 20 00 01')
  await expect(app.tab).toContainText('Not verified; 1 try left')

  await app.page.getByRole('radio', { name: 'BER-TLV' }).click()
  const nested = Array.from({ length: 40 }, (_, level) => `E0${(2 * (39 - level)).toString(16).padStart(2, '0')}`).join(
    ' ',
  )
  await box.fill(nested)
  await expect(app.tab).toContainText('Offset 62: Tag E0 is nested 32 levels deep')
  await expect(box).toHaveValue(nested)
})

test("a chosen ATR list adds its names, and a card's or a file's text stays text", async ({ app }) => {
  const list = join(scratch(), 'list.txt')
  writeFileSync(list, '3B 8F 80 01 .*\n\t<img src=x onerror=alert(1)> Mine\n')
  await app.button('Settings').click()
  const path = app.page.getByRole('textbox', { name: 'Path of the ATR list' })
  await path.fill(`${list}.absent`)
  await path.press('Enter')
  await expect(app.page.getByRole('alert')).toContainText('does not exist')
  await path.fill(list)
  await app.button('Apply').click()
  await expect(app.page.getByRole('dialog')).toContainText('Using 1 ATR from')
  await app.button('Done').click()
  await expect(app.tab).toContainText('<img src=x onerror=alert(1)> Mine')
})
