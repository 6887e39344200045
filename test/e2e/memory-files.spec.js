import { readFileSync } from 'node:fs'
import { expectSound } from './accessibility.js'
import { expect, test } from './app.js'
import { fileWith, mct, reading, readingBlock, TRAILER, withMemory, ZEROS } from './memory.js'

async function withDump(base, content = mct()) {
  const app = withMemory(base)
  expect(await app.drop('door.mct', content)).toBe(true)
  await expect(app.row('Block 0')).toContainText('01020304')
  return app
}

test('a dropped dump opens with no reader, and becomes a simulated card', async ({ app: base }) => {
  for (const reader of ['ACS ACR1251U PICC', 'Identive CLOUD 2700 R']) {
    await base.choose(`Choose a card for ${reader}`, 'Unplug this reader')
  }
  const app = await withDump(base, mct('AB'.repeat(16)))
  await app.more('Insert as a simulated card')
  await expect(app.header).toContainText('Dump: door.mct')
  await app.expectReply([...readingBlock('05'), `FF D6 00 05 10 ${'CD'.repeat(16)}`], '90 00')
  await app.button('Remove the card from ACS ACR1252U PICC').click()
  await app.button('Insert a card into ACS ACR1252U PICC').click()
  await expect(app.header).toContainText('Dump: door.mct')
  await app.expectReply(readingBlock('04'), 'AB AB AB AB')
  await app.expectReply(readingBlock('05'), 'CD CD CD CD')
})

test('a simulated card goes into an empty reader, or else says what it replaces', async ({ app: base }) => {
  await base.choose('Add a simulated reader', 'ACS ACR1252U')
  const app = await withDump(base)
  await app.button('Remove the card from ACS ACR1252U PICC').click()
  await app.insert('NTAG213')
  await app.more('Insert as a simulated card')
  await expect(app.status).toContainText('Inserted into ACS ACR1252U PICC')
  await app.selectReader('ACS ACR1251U PICC')
  await app.more('Insert as a simulated card')
  await expect(app.status).toContainText('Inserted into ACS ACR1251U PICC, in place of NTAG213')
})

test('a bad file is named with its fault, a link goes nowhere, and a key file is offered to the keys', async ({
  app: base,
}) => {
  const app = withMemory(base)
  await app.showTab('Memory')
  await app.open(fileWith('cut.mct', mct().replace(TRAILER, 'FFFF')))
  await expect(app.notices).toContainText(/cut\.mct: .*line 5/i)
  await app.open(fileWith('huge.bin', Buffer.alloc(5 * 1024 * 1024)))
  await expect(app.notices).toContainText('huge.bin has more than 4,194,304 bytes')
  await app.drop('typo.keys', 'A0A1A2A3A4A5\nA0A1\n')
  await expect(app.notices).toContainText('typo.keys: The key at line 2')
  expect(await app.drop(null, 'https://cards.example/')).toBe(true)

  await app.drop('office.keys', '# Doors\nC0FFEE0005AA\nc0ffee0006bb\n')
  await app.press('Add the keys')
  await expect(app.group('Your key files')).toContainText('office.keys 2 keys')
})

test('the fault of a file stays beside the files dropped with it, and goes with the next work', async ({
  app: base,
}) => {
  const app = withMemory(base)
  await app.insert('NTAG213')
  await app.drop('empty.bin', '', 'door.mct', mct())
  await expect(app.row('Block 0')).toBeVisible()
  await expect(app.notices).toContainText('empty.bin')
  await app.drop('gate.mct', mct())
  await expect(app.notices).toBeEmpty()
  await app.drop('empty.bin', '')
  await expect(app.notices).toContainText('empty.bin')
  await app.button('Write to the card…').click()
  await expect(app.dialog).toContainText('does not fit the card')
  await expect(app.page.getByText('empty.bin')).toHaveCount(0)
})

test('two dumps that are dropped together are compared with each other, and with no other family', async ({
  app: base,
}) => {
  const app = await reading(base, 'NTAG213')
  await app.drop('old.mct', mct())
  await app.drop('a.mct', mct(), 'b.mct', mct().replace(TRAILER, `FE${TRAILER.slice(2)}`))
  await expect(app.button(/^Dump:/)).toContainText('b.mct')
  await app.showPage('Compare')
  const picker = app.tab.getByRole('combobox', { name: 'Compare with' })
  await expect(picker.getByRole('option')).toHaveText(['a.mct', 'old.mct'])
  // Not even the count tells how much of a masked key is the same.
  await expect(app.tab).toContainText('6 bytes differ')
  await expect(app.group('Comparison').locator('[data-likeness=different]')).toHaveText(Array(12).fill('**'))
  await app.button('Secrets masked').click()
  await expect(app.group('Comparison').locator('[data-likeness=different]')).toHaveText(['FE', 'FF'])
})

test('an export says what its format cannot hold, and a comparison keeps unknown apart from different', async ({
  app: base,
}) => {
  const app = await withDump(base)
  await app.more('Export…')
  await expect(app.dialog.getByRole('note')).toHaveCount(0)
  await app.dialog.getByRole('radio', { name: 'Raw memory' }).check()
  await expect(app.dialog.getByRole('note').first()).toContainText('64 unknown bytes')
  await app.press('Cancel')

  await app.open(fileWith('whole.mct', mct(`0102${'00'.repeat(14)}`, 16)))
  await expect(app.button(/^Dump:/)).toContainText('whole.mct')
  await app.showPage('Compare')
  await expect(app.tab).toContainText('2 bytes differ 64 known on one side only')

  await app.choose(/^Dump:/, 'door.mct')
  await app.more('Take the contents of another dump…')
  await app.dialog.getByRole('checkbox', { name: /^Data only/ }).check()
  await app.press('Change the draft')
  await expect(app.tab).toContainText('Edited: blocks 4, 60-62')
  await expect(app.tab).toContainText('No known byte differs 16 known on one side only')
})

test('the grid is edited by keyboard alone, and never runs on into a trailer', async ({ app: base }) => {
  const app = await withDump(base)
  const { keyboard } = app.page
  const keys = async (...all) => {
    for (const key of all) await keyboard.press(key)
  }
  await keys('Alt+3', 'Alt+5')
  await expect(app.grid).toBeFocused()
  await keyboard.type('11')
  await expect(app.notices).toContainText('Block 0 is set by the maker')

  await keys('ArrowDown', 'ArrowDown', 'End')
  await keyboard.type('a1b2')
  await expect(app.tab).toContainText('Edited: blocks 2, 4')
  await keys('ControlOrMeta+Z')
  await expect(app.bytes('Block 4').first()).toHaveText('00')
  await keys('ControlOrMeta+Shift+Z', 'Home', 'Shift+ArrowRight', 'ControlOrMeta+C')
  await expect(app.status).toContainText('Copied')
  await keys('ArrowDown', 'ArrowDown', 'End', 'ControlOrMeta+V')
  await expect(app.notices).toContainText('2 bytes would run into block 7')
  await keys('Home', 'ControlOrMeta+V', 'Tab')
  await keyboard.type('ok!')
  await keys('Backspace')
  await expect(app.row('Block 6')).toContainText('B2006F6B00')

  const lines = readFileSync(await app.save('MIFARE Classic Tool'), 'utf8').split(/\r?\n/)
  expect(lines.slice(3, 10)).toEqual([
    'A1'.padStart(32, '0'),
    TRAILER,
    '+Sector: 1',
    'B2'.padEnd(32, '0'),
    ZEROS,
    'B2006F6B'.padEnd(32, '0'),
    TRAILER,
  ])
})

test('edits are not dropped unasked', async ({ app: base }) => {
  const app = await withDump(base)
  const objects = () => app.page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })))
  expect(await objects()).toBe(false)
  await app.type('Block 4', 0, '11')
  expect(await objects()).toBe(true)
  await app.more('Close this dump')
  await app.press('Cancel')
  await app.button('Revert').click()
  await app.button('Undo').click()
  await expect(app.tab).toContainText('Edited: block 4')
  await app.more('Close this dump')
  await app.press('Drop the edits')
  await expect(app.grid).toHaveCount(0)
})

test('the overview leads into the grid, and the grid and the inspector light each other', async ({ app: base }) => {
  const app = await withDump(base)
  await app.bytes('Block 0').nth(4).click()
  await expect(app.inspector.getByRole('treeitem', { selected: true })).toContainText('BCC')
  await app.inspector.getByRole('treeitem', { name: /^ATQA/ }).hover()
  await expect(app.grid.locator('[data-lit]')).toHaveText(['04', '00'])
  await app.inspector.getByRole('treeitem', { name: /^UID/ }).click()
  await expect(app.grid.getByRole('gridcell', { selected: true })).toHaveText(['01', '02', '03', '04'])

  await expect(app.row('Block 63')).toHaveCount(0)
  const overview = app.tab.getByRole('img', { name: 'The whole memory' })
  await overview.click({ position: { x: 20, y: (await overview.boundingBox()).height - 2 } })
  await expect(app.row('Block 63')).toBeInViewport()
  await expect(app.inspector).toContainText('Sector 15')
})

for (const colorScheme of ['light', 'dark']) {
  test(`the Memory tab fits 1024x680 in the ${colorScheme} theme, and axe finds nothing serious`, async ({
    app: base,
  }) => {
    const app = withMemory(base)
    const { page } = app
    await page.emulateMedia({ colorScheme })
    await page.setViewportSize({ width: 1024, height: 680 })
    const check = () =>
      expectSound(page, [app.readers, app.tab, app.grid, app.group('Comparison'), app.group('Changes')])

    await app.insert('MIFARE Classic 1K with a link')
    await app.showTab('Decode')
    await check()
    await app.read()
    await app.type('Block 3', 9, 'C1')
    await app.type('Block 7', 9, '41')
    for (const view of ['NDEF', 'Facts', 'Compare', 'Map']) {
      await app.showPage(view)
      await check()
    }
    for (const open of [
      () => app.grid.press('Enter'),
      () => app.button('Review and write…').click(),
      () => app.more('Export…'),
      () => app.more('MIFARE Classic keys…'),
    ]) {
      await open()
      await expect(app.dialog).toBeInViewport({ ratio: 1 })
      await check()
      await page.keyboard.press('Escape')
    }
  })
}
