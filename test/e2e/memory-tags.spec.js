import { expect, test } from './app.js'
import { ntagJobs, onAcr1252, withMemory } from './memory.js'

async function addRecord(app, kind, values) {
  await app.button('Add a record…').click()
  await app.dialog.getByRole('combobox', { name: 'Kind' }).selectOption({ label: kind })
  for (const [label, value] of Object.entries(values)) await app.dialog.getByLabel(label, { exact: true }).fill(value)
  await app.press('Add to the draft')
}

test('an NTAG is read, edited, written, compared and exported', async ({ app }) => {
  await ntagJobs(await onAcr1252(app, 'NTAG213'))
})

test('a password is set with consent, and then has to be given', async ({ app: base }) => {
  const app = await onAcr1252(base, 'NTAG213')
  await app.read()
  await app.type('Page 20', 0, '0BADCAFE')
  // By the NTAG213's data sheet: AUTH0, PROT and PWD.
  await app.type('Page 41', 3, '10')
  await app.type('Page 42', 0, '80')
  await app.type('Page 43', 0, '31323334')
  await expect(app.bytes('Page 43')).toHaveText(['**', '**', '**', '**'])
  await app.button('Review and write…').click()
  await expect(app.dialog).toContainText('From page 16 on, reading and writing will need the password')
  await app.dialog.getByRole('checkbox').check()
  await app.write()

  await app.readAnew()
  await app.button('Enter the password…').click()
  async function present(code) {
    await app.dialog.getByLabel(/^Password/).fill(code)
    await app.press('Unlock and read')
    await expect(app.dialog).toContainText('may limit wrong passwords')
    await app.press('Present it')
  }
  await present('31 32 33 35')
  await expect(app.dialog.getByRole('alert')).toContainText('refused the password')
  await present('31 32 33 34')
  await expect(app.dialog).toHaveCount(0)
  await app.goTo('Page 20')
  await expect(app.row('Page 20')).toContainText('0BADCAFE')
})

test('a guessed chip can be named, and the Console then knows its lock page', async ({ app: base }) => {
  const app = withMemory(base)
  await app.insert('NTAG213')
  await app.button('Read it as a tag, in the Memory tab').click()
  await expect(app.button(/^Dump:/)).toContainText('Probably NTAG213')
  await app.button('Name the chip…').click()
  await app.dialog.getByRole('combobox', { name: 'Chip' }).selectOption('ntag213')
  await app.press('Read the card')
  await expect(app.button(/^Dump:/)).toHaveText('Dump:NTAG213')
  await app.showTab('Console')
  await app.submit('FF D6 00 28 04 01 00 00 00')
  await expect(app.dialog).toContainText('cannot be undone')
})

test('records are added, moved, edited and erased, and a Wi-Fi key is masked', async ({ app: base }) => {
  const app = await onAcr1252(base, 'NTAG213')
  await app.read()
  await app.showPage('NDEF')
  await addRecord(app, 'Text', { Text: '<b>Hi</b>' })
  await addRecord(app, 'Wi-Fi network', { 'Network name': 'Guests', 'Key (optional)': 'zzzzzzzz' })
  const records = app.tab.getByRole('list', { name: 'Records' }).getByRole('listitem')
  await app.button('Move record 2 up').click()
  await expect(records).toHaveText([/Guests.*key \*+$/, 'Text<b>Hi</b>'])

  await app.button('Edit record 2').click()
  await app.dialog.getByRole('textbox', { name: 'Text' }).fill('x'.repeat(100))
  await expect(app.dialog).toContainText('the tag has room for 137')
  await expect(app.dialog.getByRole('button', { name: 'Change the draft' })).toBeDisabled()
  await app.press('Cancel')

  await app.showPage('Map')
  await app.goTo('Page 21')
  await expect(app.row('Page 21')).toContainText('********')
  await expect(app.page.locator('body')).not.toContainText(/7A ?7A|zz/)
  await app.button('Secrets masked').click()
  await expect(app.row('Page 21')).toContainText('7A7A7A7Azzzz')

  await app.showPage('NDEF')
  await app.button('Remove record 1').click()
  await expect(records).toHaveCount(1)
  await app.button('Erase').click()
  await expect(app.tab).toContainText('The tag holds no record')
})

for (const [title, format] of [
  ['MIFARE Classic 1K', ['Format for NDEF']],
  ['MIFARE DESFire EV1 4K, blank', ['Format for NDEF…', 'Format it']],
  ['FeliCa Standard with a link', ['Erase']],
  ['NFC Forum Type 4 tag with a link', ['Erase']],
]) {
  test(`NDEF is written to a ${title}`, async ({ app: base }) => {
    const app = await onAcr1252(base, title)
    await app.read()
    await app.showPage('NDEF')
    for (const button of format) await app.button(button).click()
    await addRecord(app, 'Text', { Text: 'A message that is longer than one block' })
    await app.button('Review and write…').click()
    await expect(app.group('Changes')).toBeVisible()
    for (const consent of await app.dialog.getByRole('checkbox').all()) await consent.check()
    await app.write()
    await app.readAnew()
    await expect(app.tab.getByRole('listitem')).toHaveText(['TextA message that is longer than one block'])
  })
}

test('the review of a new message names the step that guards against a pulled tag', async ({ app: base }) => {
  const app = await onAcr1252(base, 'NTAG213')
  await app.read()
  await app.showPage('NDEF')
  await addRecord(app, 'Text', { Text: 'First' })
  await app.button('Review and write…').click()
  await app.write()
  await addRecord(app, 'Wi-Fi network', { 'Network name': 'Guests', 'Key (optional)': 'zzzzzzzz' })
  await app.button('Review and write…').click()
  await expect(app.group('New message').getByRole('listitem')).toHaveText(['Text First', /Guests.*key \*+$/])
  await expect(app.dialog).toContainText('Page 5 first marks the message as unfinished')
  await expect(app.dialog).toContainText('Scroll the list')
  await expect(app.group('Changes').getByTitle('Page 5', { exact: true })).toHaveCount(1)
})
