import { readFileSync } from 'node:fs'
import { expect, test } from './app.js'
import { BLANK, classicJobs, fileWith, reading, readingBlock, SAMPLE, withMemory } from './memory.js'

const writeButton = (app) => app.dialog.getByRole('button', { name: 'Write', exact: true })

test('a Classic is read, edited, written, compared, exported and restored', async ({ app: base }) => {
  const app = withMemory(base)
  await app.insert(BLANK)
  await classicJobs(app)
})

test('access bits that contradict themselves are flagged, and nothing can be written with them', async ({
  app: base,
}) => {
  const app = await reading(base, BLANK)
  await app.type('Block 4', 0, '11')
  await app.type('Block 7', 6, '00')
  await expect(app.row('Block 7').getByRole('img', { name: /contradict themselves/ })).toBeVisible()
  await app.page.keyboard.press('Enter')
  await expect(app.dialog.getByRole('button', { name: 'Change the draft' })).toBeDisabled()
  await app.press('Cancel')

  await app.button('Review and write…').click()
  await expect(app.dialog.getByRole('alert')).toContainText('00 07 80 contradict themselves')
  await expect(writeButton(app)).toBeDisabled()
  await expect(app.dialog.getByRole('checkbox')).toHaveCount(0)
  await app.press('Cancel')
  await app.expectReply(readingBlock('04'), '00 00 00 00 00 00')
})

test('a new key and new conditions need consent, and the key stays masked until it is revealed', async ({
  app: base,
}) => {
  const app = await reading(base, BLANK)
  await app.button('Edit the keys and access of sector 1…').click()
  const [access, trailer] = [
    app.dialog.getByLabel('Access bits', { exact: true }),
    app.dialog.getByRole('combobox', { name: 'Trailer' }),
  ]
  const labels = await app.dialog.getByRole('combobox', { name: 'Block 4' }).getByRole('option').allTextContents()
  expect(new Set(labels.map((label) => label.slice('000: '.length))).size).toBe(8)
  // The access bytes of a MAD sector, which key A reads and key B writes.
  await app.press('A reads, B writes')
  await expect(access).toHaveValue('78 77 88')
  await access.fill('07 8F 0F')
  await expect(trailer).toHaveValue('6')
  await expect(app.dialog).toContainText('Permanent: its access conditions and keys can never be changed again.')
  await app.dialog.getByLabel('Key A', { exact: true }).fill(Buffer.from('secret').toString('hex'))
  await app.box('Key A again').fill('73 65 63 72 65 74')
  await app.press('Change the draft')

  const expectMasked = () => expect(app.page.locator('body')).not.toContainText(/73 ?65 ?63|secret/)
  await app.goTo('Block 7')
  await app.page.keyboard.press('Shift+End')
  await app.page.keyboard.press('ControlOrMeta+C')
  await expectMasked()
  expect(await app.pasted()).toBe('** ** ** ** ** ** 07 8F 0F 69 ** ** ** ** ** **')
  await app.showTab('Memory')
  await app.showPage('Compare')
  await app.group('Comparison').getByTitle('Block 7', { exact: true }).click()
  await expect(app.inspector).toContainText('07 8F 0F')
  await expectMasked()

  await app.button('Review and write…').click()
  await expect(app.dialog).toContainText('Nobody can ever write blocks 4-6.')
  await expectMasked()
  await app.press('Secrets masked')
  await expect(app.group('Changes')).toContainText('736563726574078F0F69')
  await expect(writeButton(app)).toBeDisabled()
  await app.consent()
  await app.write()
  await app.expectReply(readingBlock('07', '736563726574'), '07 8F 0F 69')
})

test('rows that the card bars can be left out, and stay in the draft', async ({ app: base }) => {
  const app = await reading(base, SAMPLE)
  await app.type('Block 4', 0, '4A')
  await app.type('Block 12', 0, '00')
  await expect(app.row('Block 12').getByRole('img', { name: 'Locked' })).toBeVisible()
  await app.button('Review and write…').click()
  await expect(app.dialog).toContainText('Block 12 cannot be written.')
  await expect(writeButton(app)).toBeDisabled()
  await app.dialog.getByRole('checkbox', { name: 'Go on without block 12' }).check()
  expect(await app.write()).toContain('Written and read back: block 4.')
  await expect(app.tab).toContainText('Edited: block 12')
  await app.expectReply(readingBlock('04'), '4A 65 6C 6C 6F')
})

test('a value is stored through the draft, and changed by the card', async ({ app: base }) => {
  const app = await reading(base, BLANK)
  await app.bytes('Block 4').first().dblclick()
  await app.dialog.getByLabel('Value', { exact: true }).fill('1234568')
  await app.dialog.getByLabel('Address byte').fill('17')
  await app.press('Change the draft')
  await app.button('Review and write…').click()
  await app.write()

  await app.grid.press('Enter')
  await app.showPage('Decrement')
  await expect(app.dialog).toContainText('Block 4 will hold 1,234,567.')
  await app.press('Decrement on the card')
  await app.press('Done')
  // The example in NXP's MF1S50 data sheet.
  await app.expectReply(readingBlock('04'), '87 D6 12 00 78 29 ED FF 87 D6 12 00 11 EE 11 EE')

  for (const [operation, label, operand] of [
    ['Increment', 'Amount', '9'],
    ['Copy', 'To block', '5'],
  ]) {
    await app.bytes('Block 4').first().dblclick()
    await app.showPage(operation)
    await app.box(label).fill(operand)
    await expect(app.dialog).toContainText('will hold 1,234,576.')
    await app.press(`${operation} on the card`)
    await app.press('Done')
  }
  await app.expectReply(readingBlock('05'), '90 D6 12 00 6F 29 ED FF 90 D6 12 00')
})

test('shut sectors lead to the keys, and the keys that opened them are remembered on request', async ({
  app: base,
}) => {
  const app = await reading(base, SAMPLE)
  await expect(app.tab).toContainText('Sectors 5-6 stayed shut')
  await app.type('Block 4', 0, '4A')
  await app.goTo('Block 20')
  await expect(app.row('Block 20')).toContainText('??'.repeat(16))
  await expect(app.inspector.getByRole('img').first()).toContainText('??'.repeat(8))

  await app.button('Add keys…').click()
  await app.press('Type keys')
  await app.page.keyboard.type('C0FFEE0005')
  await app.press('Store the keys')
  await expect(app.dialog.getByRole('alert')).toContainText('line 1 has 5 bytes')
  await app.dialog.getByRole('textbox', { name: 'Keys' }).fill('C0FFEE0005AA')
  await expect(app.dialog.getByTestId('shown-hex')).toHaveText('*'.repeat(12))
  await app.press('Store the keys')
  await app.press('Read the card again')
  await expect(app.tab).toContainText('Sector 6 stayed shut')
  await expect(app.tab).toContainText('Edited: block 4')
  await app.button('Remember').click()
  expect(readFileSync(await app.save('Key file'), 'utf8')).toContain('C0FFEE0005AA')

  await app.more('MIFARE Classic keys…')
  await expect(app.group('Remembered cards')).toContainText('5C 1D DE 30')
  await app.press('Remove My keys')
  await app.press('Remove it')
  await expect(app.group('Your key files')).toContainText('None yet')
  await app.press('Done')
  await app.more('Close this dump')
  await app.press('Drop the edits')
  await app.read()
  await app.goTo('Block 20')
  await expect(app.row('Block 20')).toContainText('You found the')
})

test('a long search fills the map as it goes, and can be cancelled', async ({ launch }) => {
  // The stand-in passes every line of the log through Playwright, which cannot keep up with a simulated search.
  const app = withMemory(await launch({ host: 'browser' }))
  await app.insert(SAMPLE)
  const keys = Array.from({ length: 60_000 }, (_, index) => (index + 1).toString(16).padStart(12, '0'))
  await app.showTab('Memory')
  await app.button('Keys…').click()
  await app.pick(() => app.press('Import…'), fileWith('many.keys', ['FFFFFFFFFFFF', ...keys].join('\n')))
  await expect(app.dialog).toContainText('60,001 keys')
  await app.press('Done')

  await app.button('Read the card').click()
  await expect(app.tab.getByRole('progressbar')).toBeVisible()
  await expect(app.row('Block 4')).toContainText('Hello from a')
  await expect(app.status).toContainText(/Reading the card on .*\d+%/)
  await app.tab.getByRole('button', { name: 'Cancel' }).click()
  await expect(app.tab.getByRole('note')).toContainText('cancelled')
  await expect(app.page.getByRole('alert')).toHaveCount(0)
  await expect(app.row('Block 4')).toContainText('Hello from a')
})

test('edits outlast the card, wait for it, and are never written to another', async ({ app: base }) => {
  const app = await reading(base, BLANK)
  await app.type('Block 4', 0, '4A')
  await app.button('Remove the card from ACS ACR1251U PICC').click()
  await expect(app.tab).toContainText('The card has left')
  await app.button(/^Dump:/).click()
  await app.page.getByRole('menu').getByText('Card that was in ACS ACR1251U PICC').click()
  await app.insert(SAMPLE)
  await expect(app.tab).toContainText('Another card is in the reader')
  await app.button('Review and write…').click()
  await expect(writeButton(app)).toBeDisabled()
  await app.press('Cancel')

  await app.insert(BLANK)
  await app.button('Review and write…').click()
  await app.write()
  await app.expectReply(readingBlock('04'), '4A 00 00')

  await app.type('Block 5', 0, '4B')
  await app.insert(SAMPLE)
  await app.button('Read the new card').click()
  await expect(app.row('Block 4')).toContainText('Hello from a')
  await app.choose(/^Dump:/, 'MIFARE Classic 1K 5C1D1024')
  await expect(app.tab).toContainText('Edited: block 5')
})

test('a wiped card gets its data back from the backup', async ({ app: base }) => {
  const app = await reading(base, 'MIFARE Classic 1K with a link')
  await app.more('Wipe the draft to the factory state')
  await app.button('Review and write…').click()
  await app.dialog.getByRole('checkbox').check()
  await app.write()
  await app.expectReply(readingBlock('01'), '00 00 00 00 00 00')

  await app.choose(/^Dump:/, 'Open a backup…')
  await app.dialog.getByRole('button', { name: /\d:\d\d.* MIFARE Classic 1K 5C1DE103$/ }).click()
  await app.button('Write to the card…').click()
  await app.dialog.getByRole('checkbox', { name: /^Data only/ }).check()
  await app.write()
  await app.expectReply(readingBlock('01'), '14 01 03 E1')
})
