import { expectSound } from './accessibility.js'
import { expect, test } from './app.js'

async function atDialog(app, reader, card) {
  await app.selectReader(reader)
  await app.runAction(`Insert ${card} into ${reader}`)
  await app.showTab('Explorer')
  await app.button('Explore').first().click()
  await app.button(/^Verify PIN/).click()
  const dialog = app.page.getByRole('dialog')
  await expect(dialog).toContainText('3 tries left')
  return dialog
}

test('a payment card begins a transaction only when that is ticked', async ({ app }) => {
  const dialog = await atDialog(app, 'Identive', 'EMV card, Mastercard')
  const box = dialog.getByRole('textbox', { name: 'PIN' })
  await box.fill('1234')
  await box.press('Enter')
  await expect(dialog.getByRole('alert')).toContainText('may want GET PROCESSING OPTIONS first')
  await dialog.getByRole('checkbox', { name: 'Send it first' }).check()
  await box.fill('1234')
  await box.press('Enter')
  await expect(app.tab).toContainText('The PIN is verified')
})

test('the tries come first, the last needs consent, and the PIN is never shown', async ({ app }) => {
  const dialog = await atDialog(app, 'Identive', 'OpenPGP card')
  const box = dialog.getByRole('textbox', { name: 'PIN' })
  const tries = app.logLines.filter({ hasText: /00 20 00 82 06/ })
  async function enter(code) {
    await expect(box).toBeFocused()
    await box.fill(code)
    await box.press('Enter')
  }
  await expect(box).toHaveAttribute('type', 'password')
  await enter('123')
  await expect(dialog).toContainText('It takes 6 to 127 characters.')
  await enter('000000')
  await expect(dialog.getByRole('alert')).toHaveText('The PIN is wrong.2 tries left.')
  await expect(dialog.getByRole('radio', { name: /signing.*2 tries left/ })).toBeVisible()
  await expect(box).toHaveValue('')
  await enter('000000')
  await expect(dialog).toContainText('This is the last try')
  await enter('123456')
  await expect(app.button('Verify')).toBeDisabled()
  await expectSound(app.page, [dialog])
  await dialog.getByRole('checkbox', { name: 'Use the last try' }).check()
  await app.button('Verify').click()

  await expect(app.tab).toContainText('The PIN is verified')
  await app.log.getByRole('searchbox').fill('VERIFY')
  await expect(tries).toHaveCount(3)
  await expect(tries.last()).toContainText('** ** ** ** ** **9000')
  await app.showTab('Console')
  await expect(app.button('History')).toBeDisabled()
})

test("a PIN is typed on the reader's pad, and stays verified", async ({ app }) => {
  await app.runAction('Add a simulated reader: PIN pad')
  const dialog = await atDialog(app, 'PIN pad', 'PIV card')
  const pad = app.form('Simulated PIN pad')
  await app.button("Use the reader's pad").click()
  await pad.getByRole('button', { name: 'Cancel' }).click()
  await expect(dialog.getByRole('alert')).toContainText('Cancelled on the pad.3 tries left.')
  await app.button("Use the reader's pad").click()
  await expect(pad.getByRole('textbox')).toBeFocused()
  await app.page.keyboard.type('123456\n')
  await expect(dialog).toHaveCount(0)
  await app.button(/^Verify PIN/).click()
  await expect(dialog).toContainText('Already verified')
  await expect(dialog.getByRole('textbox')).toHaveCount(0)
})
