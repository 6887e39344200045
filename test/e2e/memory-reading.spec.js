import { expect, test } from './app.js'
import { BLANK, mct, reading, readingBlock, SAMPLE, TRAILER, withMemory, ZEROS } from './memory.js'

async function readSectors(app, list) {
  await app.box('Sectors to read').fill(list)
  await app.press('Read the card')
}

test('chosen sectors are read, and the others stay as they were known', async ({ app: base }) => {
  const app = withMemory(base)
  await app.insert(SAMPLE)
  await app.showTab('Memory')
  await app.button('Choose sectors…').click()
  await app.box('Sectors to read').fill('2-1')
  await expect(app.dialog.getByRole('alert')).toContainText('"2-1" is no sector')
  await readSectors(app, '1')
  await expect(app.tab).toContainText('Sectors 0, 2-15 stayed unread')
  await expect(app.row('Block 0')).toContainText('??'.repeat(16))

  await app.more('Chip and sectors…')
  await readSectors(app, '0')
  await expect(app.tab).toContainText('Sectors 2-15 stayed unread')
  await expect(app.row('Block 4')).toContainText('Hello from a')
  await app.button('Read all').click()
  await expect(app.tab).toContainText('Sectors 5-6 stayed shut')
})

test('a larger dump is written by its sectors, without a trailer that it knows only in part', async ({ app: base }) => {
  const app = withMemory(base)
  await app.insert('MIFARE Classic Mini')
  const partTrailer = `A0A1A2A3A4A578778869${'-'.repeat(12)}`
  const dump = mct('AB'.repeat(16), 16).replace(`+Sector: 2\n${ZEROS}`, `+Sector: 2\n${'CD'.repeat(16)}`)
  await app.drop('large.mct', dump.replace(`${TRAILER}\n+Sector: 2`, `${partTrailer}\n+Sector: 2`))
  await app.button('Write to the card…').click()
  await expect(app.dialog.getByRole('alert')).toContainText('larger than the card')
  await app.box('Sectors to write').fill('1,')
  await expect(app.action('Write')).toBeDisabled()
  await app.box('Sectors to write').fill('1')
  await expect(app.dialog.getByRole('alert')).toContainText(/Block 7 cannot be written.*some bytes are unknown/)
  await app.dialog.getByRole('checkbox', { name: 'Go on without block 7' }).check()
  expect(await app.write()).toContain('Written and read back: block 4.')
  await app.expectReply(readingBlock('08'), '00 00 00 00')
})

test('the NDEF page of a Classic whose first sector is not known leads to the keys', async ({ app: base }) => {
  const app = withMemory(base)
  await app.insert('MIFARE Classic 1K with a link')
  await app.showTab('Memory')
  await app.button('Choose sectors…').click()
  await readSectors(app, '2')
  await app.showPage('NDEF')
  await expect(app.tab).toContainText('The NDEF area is not known')
  await app.button('Add keys…').click()
  await expect(app.group('Your key files')).toBeVisible()
})

test('a draft outlasts a reading with its undo steps, unless its row has changed or a file is written', async ({
  app: base,
}) => {
  const app = await reading(base, BLANK)
  await app.type('Block 4', 0, '11')
  await app.type('Block 5', 0, '22')
  await app.button('Clear the log').click()
  await app.button('Read').click()
  await expect(app.logLines.first()).toBeVisible()
  await app.button('Undo').click()
  await expect(app.tab.getByRole('status')).toHaveText('Edited: block 4')

  await app.expectReply([...readingBlock('04'), `FF D6 00 04 10 ${'33'.repeat(16)}`], '90 00')
  await app.button('Read').click()
  await expect(app.tab).toContainText('The card has changed where you edited it')
  await expect(app.row('Block 4')).toContainText('33'.repeat(16))

  await app.type('Block 6', 0, '44')
  await app.choose(/^Dump:/, 'MIFARE Classic 1K 5C1D1024')
  await expect(app.row('Block 4')).toContainText('1100')
  await app.button('Write to the card…').click()
  expect(await app.write()).toContain('Written and read back: block 4.')
  await app.choose(/^Dump:/, 'MIFARE Classic 1K 5C1D1024 (2)')
  await expect(app.tab.getByRole('status')).toHaveText('Edited: block 6')
})
