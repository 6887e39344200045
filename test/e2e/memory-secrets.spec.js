import { expect, test } from './app.js'
import { BLANK, onAcr1252, reading, readingBlock } from './memory.js'

const keeping = (app) => app.dialog.getByRole('checkbox', { name: /^Keep 1 new key/ })

async function reviewKey(app, sector, key) {
  await app.button(`Edit the keys and access of sector ${sector}…`).click()
  await app.press('Show what is typed as Key A')
  await app.box('Key A').fill(key)
  await app.press('Change the draft')
  await app.button('Review and write…').click()
  await app.consent()
}

test('a hidden key is typed twice, is marked as a whole, and opens its sector later', async ({ app: base }) => {
  const app = await reading(base, BLANK)
  await app.button('Edit the keys and access of sector 1…').click()
  await app.box('Key A').fill('FFFFFFFFFF01')
  await app.box('Key A again').fill('FFFFFFFFFF10')
  await expect(app.action('Change the draft')).toBeDisabled()
  await app.press('Show what is typed as Key A')
  await expect(app.box('Key A')).toHaveAttribute('type', 'text')
  await expect(app.box('Key B')).toHaveAttribute('type', 'password')
  await app.press('Change the draft')
  await expect(app.grid.locator('[data-changed]')).toHaveCount(6)

  await app.button('Review and write…').click()
  await expect(app.group('Changes').locator('[data-likeness=different]')).toHaveText(Array(12).fill('**'))
  await expect(keeping(app)).toBeChecked()
  await app.consent()
  expect(await app.write()).not.toContain('not kept')
  await app.readAnew()
  await expect(app.row('Block 4')).toContainText('00'.repeat(16))
  await app.more('MIFARE Classic keys…')
  await expect(app.group('Your key files')).toContainText('MIFARE Classic 1K 5C1D1024 1 key')
  await expect(app.dialog.getByRole('switch')).not.toBeChecked()
})

test('keys that were not kept are warned of, and a no is not overruled', async ({ app: base }) => {
  const app = await reading(base, BLANK)
  await reviewKey(app, 1, '010101010101')
  await keeping(app).uncheck()
  expect(await app.write()).toContain('new keys were not kept')
  await app.button('No').click()
  await expect(app.button('No')).toHaveCount(0)

  await reviewKey(app, 2, '020202020202')
  await expect(keeping(app)).not.toBeChecked()
  await app.press('Write')
  await app.press('Keep the keys')
  await expect(app.dialog).not.toContainText('not kept')
  await app.press('Done')
  await app.readAnew()
  await expect(app.tab).toContainText('Sector 1 stayed shut')
  await app.expectReply(readingBlock('08', '020202020202'), '90 00')
})

test('masked bytes are not copied as text', async ({ app: base }) => {
  const app = await reading(base, BLANK)
  await app.type('Block 7', 0, Buffer.from('secret').toString('hex'))
  await app.goTo('Block 7')
  for (const key of ['Tab', ...Array(5).fill('Shift+ArrowRight'), 'ControlOrMeta+C']) await app.page.keyboard.press(key)
  await expect(app.notices).toContainText('Masked or unknown bytes cannot be copied as text.')
  await app.button('Secrets masked').click()
  await app.grid.press('ControlOrMeta+C')
  expect(await app.pasted()).toBe('secret')
})

/** An NTAG213 whose pages from 4 on need the password 31323334, with 0BADCAFE in page 20. */
async function protectedTag(base) {
  const app = await onAcr1252(base, 'NTAG213')
  await app.read()
  await app.type('Page 20', 0, '0BADCAFE')
  await app.more('Protect the tag with a password…')
  await app.box('Password').fill('31323334')
  await expect(app.action('Change the draft')).toBeDisabled()
  await app.box('Password again').fill('31323334')
  await app.box('Answer to the password (PACK)').fill('ABCD')
  const choose = (name, label) => app.dialog.getByRole('combobox', { name }).selectOption({ label })
  await choose('First protected page', '4')
  await choose('Needed for', 'Reading and writing')
  await choose('Locks for good after', '2 wrong tries')
  await app.press('Change the draft')
  await app.button('Review and write…').click()
  await app.consent()
  expect(await app.write()).toContain('The new password is not in the backup.')
  await app.button('Secrets masked').click()
  return app
}

async function unlock(app) {
  await app.dialog.getByLabel(/^Password/).fill('31323334')
  await app.press('Unlock and read')
  await app.press('Present it')
}

/** PWD_AUTH, by the reader's direct transmit. */
const presenting = (password) => `FF 00 00 00 05 1B ${password}`

test('a tag is protected by a form, stays open when it is read again, and is freed again', async ({ app: base }) => {
  const app = await protectedTag(base)
  // By the NTAG213's data sheet: the answer is the PACK; then AUTH0, and PROT with AUTHLIM.
  await app.expectReply([presenting('31323334')], 'AB CD')
  await app.expectReply(['FF B0 00 29 10'], '04 00 00 04 82 05 00 00')
  await app.button('Clear the log').click()
  await app.button('Read').click()
  await expect(app.logLines.first()).toBeVisible()
  await app.goTo('Page 20')
  await expect(app.row('Page 20')).toContainText('0BADCAFE')

  await app.goTo('Page 41')
  await app.page.keyboard.press('Enter')
  await app.dialog.getByRole('combobox', { name: 'First protected page' }).selectOption('None')
  await app.press('Change the draft')
  await expect(app.tab.getByRole('status')).toHaveText('Edited: page 41')
  await app.button('Review and write…').click()
  await app.consent()
  await app.write()
  await app.expectReply(['FF B0 00 29 10'], '04 00 00 FF')
})

test('a password that the tag no longer takes is presented only once', async ({ app: base }) => {
  const app = await protectedTag(base)
  await app.expectReply([presenting('31323334')], 'AB CD')
  await app.expectReply(['FF D6 00 2B 04 41 42 43 44'], '90 00')
  await app.button('Read').click()
  await expect(app.tab.getByRole('alert')).toContainText('refused the password')
  await app.button('Read again').click()
  await expect(app.tab).toContainText('Pages from 4 on are protected')
  await app.expectReply([presenting('41424344')], 'AB CD')
})

test('the review and the NDEF page lead to a missing password', async ({ app: base }) => {
  const app = await protectedTag(base)
  await app.readAnew()
  await app.showPage('NDEF')
  await expect(app.tab).toContainText('The NDEF area is not known')
  await expect(app.button('Erase')).toHaveCount(0)
  await app.button('Enter the password…').last().click()
  await app.press('Cancel')

  await app.choose(/^Dump:/, 'Open a backup…')
  await app.dialog.getByRole('button', { name: /NTAG213/ }).click()
  await app.button('Write to the card…').click()
  await expect(app.action('Write')).toBeDisabled()
  await app.press('Enter the password…')
  await unlock(app)
  await app.dialog.getByRole('checkbox', { name: /^Data only/ }).check()
  expect(await app.write()).toContain('Written and read back: page 20.')

  // Now that the password is known, it is not asked for again.
  await app.choose(/^Dump:/, 'Backup of NTAG213 045C1D02136B80')
  await app.button('Write to the card…').click()
  await app.consent()
  expect(await app.write()).toContain('Written and read back: pages 41-42.')
})

test("an Ultralight C's key is set in the order of its data sheet", async ({ app: base }) => {
  const app = await onAcr1252(base, 'MIFARE Ultralight C')
  await app.read()
  await app.button('Secrets masked').click()
  await app.goTo('Page 40')
  await app.grid.getByRole('button', { name: 'Protect the tag with a key…' }).click()
  await app.box('Key').fill('000102030405060708090A0B0C0D0E0F')
  await app.press('Change the draft')
  await app.button('Review and write…').click()
  // Each half is stored backwards.
  await expect(app.group('Changes').getByRole('listitem')).toHaveText([
    /07060504$/,
    /03020100$/,
    /0F0E0D0C$/,
    /0B0A0908$/,
  ])
  await app.consent()
  expect(await app.write()).toContain('Written and read back: pages 44-47.')
})
