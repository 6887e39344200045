import { expectSound } from './accessibility.js'
import { expect, test } from './app.js'

function formsOf({ page }) {
  const forms = page.getByRole('group', { name: 'Forms' })
  const list = (name) => forms.getByRole('combobox', { name, exact: true })
  return { forms, list, box: (name) => forms.getByRole('textbox', { name, exact: true }) }
}

test('a form writes its command, says what is wrong, and keeps a PIN to itself', async ({ atConsole: app }) => {
  const { forms, list, box } = formsOf(app)
  await app.page.setViewportSize({ width: 1024, height: 680 })
  await app.runAction('command forms')
  await expect(list('Application')).toBeFocused()
  await list('Application').selectOption('iso')
  await list('Form').selectOption('read-record')
  await box('Record').fill('255')
  await expect(forms).toContainText('It takes a number from 1 to 254.')
  await expect(app.input).toHaveValue('')
  await box('Record').fill('0x10')
  await expect(app.input).toHaveValue('00 B2 10 04 00')

  await list('Form').selectOption('verify')
  await box('PIN').fill('1234')
  await expect(box('PIN')).toHaveAttribute('type', 'password')
  await expect(app.page.getByTestId('shown-hex')).toHaveText('00 20 00 01 04 ** ** ** **')
  await expectSound(app.page, [app.tab, forms])
  await box('PIN').press('Enter')
  await expect(app.reply).toContainText('90 00')
  await expect(box('PIN')).toHaveValue('')
  await expect(box('PIN reference')).toHaveValue('01')
  await box('PIN').press('Enter')
  await expect(forms).toContainText('It takes 1 to 64 characters.')
  await expect(app.replies).toHaveCount(1)
  await app.input.press('ArrowUp')
  await expect(app.input).toHaveValue('00 20 00 01 04 ** ** ** **')
})

test('the selected application comes first, and names what is typed, until a reset', async ({ atConsole: app }) => {
  const { list } = formsOf(app)
  await app.runAction('Insert OpenPGP card into Identive')
  await app.send('00 A4 04 00 06 D2 76 00 01 24 01')
  await app.button('Forms').click()
  await expect(list('Application').getByRole('option').first()).toHaveText('OpenPGP (selected)')
  await expect(list('Application')).toHaveValue('openpgp')
  await app.input.fill('00 CA 00 C4 00')
  await expect(app.tab.getByRole('status')).toContainText(/PW status/i)
  await app.runAction('Warm reset')
  await expect(list('Application')).not.toContainText('(selected)')
  await expect(app.tab.getByRole('status')).not.toContainText(/PW status/i)
})
