import { expect, test } from './app.js'

const SELECT_DIRECTORY = '00 A4 00 04 02 2F 00 00'
const VERIFY = '00 20 00 01 04 31 32 33 34'

test('decodes a command as it is typed, chains it, and explains the reply', async ({ atConsole: app }) => {
  await app.input.pressSequentially('0x00,0xa4:00-04 02 2f')
  await expect(app.tab).toContainText('Not complete yet')
  await expect(app.tab.getByRole('alert')).toHaveCount(0)
  await app.input.pressSequentially('00 00')
  await expect(app.tab.getByRole('status')).toHaveText('SELECT 2F00Case 4 short: data both ways')
  await app.input.press('Enter')

  await expect(app.reply).toContainText('2 exchanges')
  await expect(app.reply).toContainText('90 00Success')
  await expect(app.inspector).toContainText('fixed-size records')
  await expect(app.logLines.nth(-2)).toHaveText(/CLOUD 2700 R.*SELECT 2F00.*00 A4 00 04 02 2F 006117/)
  await expect(app.logLines.last()).toHaveText(/GET RESPONSE00 C0 00 00 17.*9000/)
  await expect(app.header).toContainText('T=0, shared')
})

test('raw mode sends once, and says what 61xx asks for', async ({ atConsole: app }) => {
  await app.page.getByRole('switch', { name: 'Raw' }).click()
  await app.send('00 A4 00 04 02 2F 00')
  await expect(app.reply).toContainText('61 1723 bytes waitingGET RESPONSE fetches the data.')
  await app.send('00 A4 00 04 05 2F')
  await expect(app.reply).toContainText('Wrong length')
})

for (const [name, text, message] of [
  ['odd hex', '00 A4 0', 'the group at column 7 has 1'],
  ['text that is not hex', '00 A4 0Z 00', '"Z" at column 8 is not a hex digit'],
  ['a paste of two commands', '00 B0 83 00 05\n00 B0 81 00 00', 'This looks like 2 commands'],
  ['a wrong Lc', '00 A4 00 0C 05 3F 00', 'Offset 4: Lc is 05, which announces 5 data bytes, but 2 bytes follow'],
  ['an APDU that is too long', '00'.repeat(65_545), 'has 65,545 bytes; the longest APDU has 65,544'],
  ['too much data for T=0', `00D60000000100${'00'.repeat(256)}`, 'T=0 carries at most 255'],
]) {
  test(`${name} is explained, not sent, and stays`, async ({ atConsole: app }) => {
    await app.submit(text)
    await expect(app.tab.getByRole('alert')).toContainText(message)
    await expect(app.input).toHaveValue(text)
    await expect(app.logLines.filter({ hasText: /SELECT|UPDATE|Instruction/ })).toHaveCount(0)
  })
}

test('a wrong Lc is mended with a click', async ({ atConsole: app }) => {
  await app.submit('00 A4 00 0C 05 3F 00')
  await app.button('Set Lc to 02').click()
  await expect(app.input).toHaveValue('00 A4 00 0C 02 3F 00')
  await expect(app.input).toBeFocused()
})

test('with no card the command stays', async ({ atConsole: app }) => {
  await app.button('Remove the card from Identive CLOUD 2700 R').click()
  await expect(app.header).toContainText('No card')
  await app.submit(SELECT_DIRECTORY)
  await expect(app.tab.getByRole('alert')).toContainText('There is no card')
  await expect(app.input).toHaveValue(SELECT_DIRECTORY)
})

test('the builder computes Lc, and follows the command', async ({ atConsole: app }) => {
  const box = (name) => app.page.getByRole('group', { name: 'Builder' }).getByLabel(name, { exact: true })
  await app.button('Builder').click()
  await box('INS').fill('D6')
  await box('Data').pressSequentially('aabbcc')
  await expect(app.input).toHaveValue('00 D6 00 00 03 AA BB CC')
  await box('Le').fill('00')
  await box('Extended').check()
  await expect(app.input).toHaveValue('00 D6 00 00 00 00 03 AA BB CC 01 00')
  await box('P1').fill('1')
  await expect(app.tab).toContainText('P1: Odd number')
  await expect(app.input).toHaveValue('')

  await app.input.fill('00 20 00 01')
  await app.page.getByRole('radio', { name: 'Text' }).click()
  await box('Data').fill('1234')
  await expect(box('Data')).toHaveAttribute('type', 'password')
  await expect(box('Lc')).toHaveValue('04')
  await box('P2').fill('8')
  await expect(box('Data')).toHaveAttribute('type', 'password')
  await app.showTab('Card')
  await app.showTab('Console')
  await box('P2').fill('01')
  await app.page.getByRole('radio', { name: 'Hex' }).click()
  await expect(box('Data')).toHaveValue('31 32 33 34')
  await box('Data').press('Enter')
  await expect(app.reply).toContainText('Success')
  // The form stays for the next command, without the PIN.
  await expect(box('INS')).toHaveValue('20')
  await expect(box('Data')).toHaveValue('')
})

test('completes a name or the start of a command, but sends typed hex as it is', async ({ atConsole: app }) => {
  await app.input.pressSequentially('select m')
  await app.input.press('Enter')
  await expect(app.input).toHaveValue('00 A4 00 04 02 3F 00 00')
  await app.input.fill('00 84')
  await app.input.press('Tab')
  await expect(app.input).toHaveValue('00 84 00 00 08')
  await app.send('00 A4 00 04')
  await expect(app.reply).toContainText('→00 A4 00 04←')
  await app.choose('Common', 'Get UID')
  await expect(app.input).toHaveValue('FF CA 00 00 00')
  await expect(app.input).toBeFocused()
})

test('a PIN and a card number show nowhere until they are revealed', async ({ atConsole: app }) => {
  await app.send('00 A4 08 0C 02 50 00')
  await app.input.fill(VERIFY)
  await expect(app.page.getByTestId('shown-hex')).toHaveText('00 20 00 01 04 ** ** ** **')
  await expect(app.tab).toContainText("can use up one of the card's tries")
  await app.input.fill('00 2 00 01 04 31 32 33 34')
  await expect(app.page.getByTestId('shown-hex')).toHaveText('00 2 00 01 04 ** ** ** **')
  await app.send(VERIFY)
  await app.send('00 B0 83 00 00')
  await expect(app.inspector).toContainText('Primary account number')
  const secrets = /31 ?32 ?33|"1234"|99 ?99 ?00/
  expect(await app.page.locator('body').innerText()).not.toMatch(secrets)

  await app.button('Secrets masked').click()
  await expect(app.replies.nth(1)).toContainText(VERIFY)
  await expect(app.inspector).toContainText('9999000011112222')
})

test('resets forget the PIN, and are logged', async ({ atConsole: app }) => {
  for (const kind of ['Warm reset', 'Cold reset']) {
    await app.send(VERIFY)
    await app.choose('Reset', kind)
    await expect(app.logLines.last()).toContainText(kind)
    await expect(app.tab).toContainText(kind)
    await app.send('00 20 00 01')
    await expect(app.reply).toContainText('Not verified; 3 tries left')
  }
})

test('the connection can be chosen, and a refusal is explained', async ({ atConsole: app }) => {
  await app.choose(/^Not connected/, 'Exclusive')
  await app.choose(/^Not connected/, 'Connect')
  await expect(app.header).toContainText('T=0, exclusive')
  await app.choose(/^T=0, exclusive/, 'T=1')
  await expect(app.page.getByRole('region', { name: 'Notices' })).toContainText('does not offer T=1')
})

test('what cannot be undone is sent only after consent', async ({ atConsole: app }) => {
  await app.submit('00 E4 00 00')
  await expect(app.page.getByRole('dialog')).toContainText('DELETE FILE cannot be undone')
  // Enter a second time must not agree.
  await app.page.keyboard.press('Enter')
  await expect(app.page.getByRole('dialog')).toHaveCount(0)
  await expect(app.replies).toHaveCount(0)
  await app.input.press('Enter')
  await app.button('Send anyway').click()
  await expect(app.reply).toContainText('Instruction not supported')
})

test('the history outlives the app, without the PIN', async ({ atConsole: app, launch }) => {
  await app.send(SELECT_DIRECTORY)
  await app.send(VERIFY)
  await app.quit()

  const again = await launch()
  await again.showTab('Console')
  await again.input.fill('AB')
  for (const [key, value] of [
    ['ArrowUp', '00 20 00 01 04 ** ** ** **'],
    ['ArrowUp', SELECT_DIRECTORY],
    ['ArrowDown', '00 20 00 01 04 ** ** ** **'],
    ['ArrowDown', 'AB'],
  ]) {
    await again.input.press(key)
    await expect(again.input).toHaveValue(value)
  }

  await again.input.fill('')
  await again.input.press('ArrowUp')
  await again.input.press('Enter')
  await expect(again.tab.getByRole('alert')).toContainText('stand for a PIN or a key')
  await again.page.keyboard.type('31 32 33 34')
  await expect(again.input).toHaveValue(VERIFY)
})
