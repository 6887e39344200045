import { expectSound } from './accessibility.js'
import { expect, test } from './scripts.js'

const RUN = 'ControlOrMeta+Enter'
const SELECT = '00 A4 08 0C 04 50 00 50 01 -> 9000'

test('a run puts each result beside its line, and the inspector and the output lead on from there', async ({
  atScripts: app,
}) => {
  await app.write(`${SELECT}\nfor n in 0..2\n  00 B0 00 $n 02\nend\necho "<b>read</b>"\n00 A4 00 0C 02 12 34 -> 9000`)
  await app.button('Run').click()
  await expect(app.state).toHaveText('Failed')
  await expect(app.tab).toContainText('1 of 2 checks failed, 5 commands')
  await expect(app.results).toHaveText([/^✓90 00/, '90 006C 6C×3', '<b>read</b>', /^✗6A 82/])
  await expect(app.output).toContainText(/Expected90 ?00Actual6A 82 File or application not found/)
  await expect(app.inspector).toContainText('Untitled.apdu, line 6')

  await app.results.nth(1).click()
  await expect(app.inspector).toContainText('Untitled.apdu, line 3')
  await app.output.getByRole('button', { name: /<b>read/ }).click()
  await expect(app.editor).toBeFocused()
  await app.press('ArrowDown')
  await app.press('Alt+Enter')
  await expect(app.inspector).toContainText('Untitled.apdu, line 6')

  // Results move with their lines, and an edited line loses its own.
  await app.press('ControlOrMeta+Home')
  await app.press('Enter')
  await app.press('End')
  await app.page.keyboard.type(' # edited')
  await expect(app.results).toHaveCount(3)
  const top = async (locator) => Math.round((await locator.boundingBox()).y)
  expect(await top(app.results.last())).toBe(await top(app.lines.last()))
})

test('errors show while typing, are reached by a key, and keep the script from running', async ({ atScripts: app }) => {
  await app.write('00 84 00 00 08\n00 A4 04 00 $aid\nreset')
  await expect(app.editor.locator('.cm-lintRange-error')).toHaveText('$aid')
  await app.press(RUN)
  await expect(app.group('Problems')).toContainText('Line 2:13')
  await expect(app.log).not.toContainText('GET CHALLENGE')
  await app.press('ControlOrMeta+End')
  await app.press('F8')
  await expect(app.editor.locator('.cm-activeLine')).toContainText('$aid')

  await app.button('Variables and secrets').click()
  await app.page.getByRole('textbox', { name: /^Variables/ }).fill('aid=00')
  await app.button('Done').click()
  await expect(app.group('Problems')).toContainText('No problems')
})

test('the editor colours, completes, comments, undoes and searches, and lets the focus go', async ({
  atScripts: app,
}) => {
  const complete = async (typed, option) => {
    await app.page.keyboard.type(typed)
    await app.tab.getByRole('option', { name: option }).first().click()
    await app.press('ControlOrMeta+End')
    await app.press('Enter')
  }
  await app.write('set answer = 01\n')
  await complete('chall', /^Get challenge/)
  await complete('echo $an', /answer/)
  await complete('reader set led.gr', /led\.green/)
  await complete('use Ident', /Identive/)
  await expect(app.lines).toHaveText([
    /^set/,
    '00 84 00 00 08',
    'echo $answer',
    /^reader set led\.green/,
    /^use .*Identive/,
    '',
  ])
  const header = await app.lines
    .nth(1)
    .getByText('84')
    .evaluate((each) => getComputedStyle(each).color)
  expect(header).toBe('rgb(116, 51, 194)')

  await app.press('ControlOrMeta+Home')
  await app.press('ControlOrMeta+/')
  await expect(app.lines.first()).toHaveText('# set answer = 01')
  await app.showTab('Card')
  await app.press('Alt+6')
  await expect(app.editor).toBeFocused()
  await app.press('ControlOrMeta+Z')
  await expect(app.lines.first()).toHaveText('set answer = 01')

  await app.press('ControlOrMeta+F')
  await expect(app.tab.getByRole('textbox', { name: 'Find' })).toBeFocused()
  await app.page.keyboard.type('answer')
  await expect(app.editor.locator('.cm-searchMatch')).toHaveCount(2)
  await app.press('Escape')
  await app.press('Tab')
  await expect(app.button('Output')).toBeFocused()
})

test('Enter ends a line and indents a block, and never takes a suggestion for bytes', async ({ atScripts: app }) => {
  await app.write('repeat 2')
  await app.page.keyboard.type('\n00 B0 00 00 0e\nreset\nend\nexit', { delay: 40 })
  expect(await app.lines.allTextContents()).toEqual(['repeat 2', '  00 B0 00 00 0e', '  reset', 'end', 'exit'])
})

test('an example opens from the empty tab, and runs with the file that it includes', async ({ atScripts: app }) => {
  await app.choose('Examples', 'suite.apdu')
  await expect(app.editor).toBeFocused()
  await app.press(RUN)
  await expect(app.state).toHaveText('Passed')
})

test('an example offers the simulated card that it is written for', async ({ atScripts: app }) => {
  await app.choose('Examples', 'classic-block.apdu')
  await expect(app.tab.getByRole('note')).toContainText('MIFARE Classic 1K with sample data')
  await app.button('Use a simulated one').click()
  await expect(app.tab.getByRole('note')).toBeHidden()
  await app.button('Run').click()
  await expect(app.state).toHaveText('Passed')
})

test('"Passed" stands only for the text that passed', async ({ atScripts: app }) => {
  await app.write('assert 1 == 1\necho "first"')
  await app.press(RUN)
  await expect(app.state).toHaveText('Passed')
  await expect(app.results.first()).toHaveText(/^✓/)
  await app.write('reset')
  await expect(app.state).toHaveText('')
  await expect(app.output).not.toContainText('first')

  await app.choose('Script: Untitled 2.apdu', 'Untitled.apdu')
  await app.editor.press('ControlOrMeta+End')
  await app.page.keyboard.insertText(' $unknown')
  await expect(app.tab).toContainText('Passedbefore your edits')
  await app.press(RUN)
  await expect(app.state).toHaveText('')
})

test('breakpoints follow edits; a paused run shows its line and variables, and outlasts a reload', async ({
  atScripts: app,
}) => {
  const paused = app.editor.locator('.cm-paused')
  await app.write('set size = 04\n00 84 00 00 $size\n00 84 00 00 02\n00 84 00 00 03')
  await app.lineNumber(2).click()
  await app.editor.press('ControlOrMeta+Home')
  await app.press('Enter')
  await app.lineNumber(1).click()
  await expect(app.status).toContainText('A run cannot pause on line 1')
  await app.press(RUN)
  await expect(app.state).toHaveText('Paused at line 3')
  await expect(paused).toHaveText('00 84 00 00 $size')
  await expect(app.group('Variables')).toHaveText('size04')
  await app.page.keyboard.type('x')
  await expect(app.status).toContainText('Stop the script to edit it')
  await expect(paused).toHaveText('00 84 00 00 $size')

  await app.press('ControlOrMeta+End')
  await app.press('F9')
  await app.press('F10')
  await expect(app.state).toHaveText('Paused at line 4')

  await app.page.reload()
  await app.status.getByRole('button', { name: /^Untitled.apdu is paused/ }).click()
  await expect(paused).toHaveText('00 84 00 00 02')
  await expect(app.results).toHaveCount(2)
  await app.button('Continue').click()
  await expect(app.state).toHaveText('Paused at line 5')
  await app.button('Continue').click()
  await expect(app.state).toHaveText('Passed')
})

test('an endless loop leaves the page alive, and the status bar cancels it', async ({ atScripts: app }) => {
  await app.write('while 1 == 1\n  00 84 00 00 08 -> * 9000\nend')
  await app.press(RUN)
  await expect(app.results.first()).toContainText(/×\d+,\d{3}/)
  await app.button('Pause').click()
  await expect(app.state).toContainText('Paused')
  await app.button('Continue').click()
  await app.showTab('Console')
  await expect(app.status).toContainText(/Untitled.apdu on Simulated Identive.*commands/)
  await app.status.getByRole('button', { name: 'Cancel' }).click()
  await expect(app.status).toContainText('Untitled.apdu: Stopped')
  await app.send('00 84 00 00 08')
  await expect(app.reply).toContainText('Success')
})

test('a secret is typed into a masked box, and stays masked until it is revealed', async ({ atScripts: app }) => {
  await app.write('00 20 00 01 04 env(TEST_PIN) -> 9000')
  await app.press(RUN)
  await app.button('Give the secrets…').click()
  await expect(app.page.getByLabel('TEST_PIN')).toHaveAttribute('type', 'password')
  await app.page.getByLabel('TEST_PIN').fill('31 32 33 34')
  await app.button('Done').click()
  await app.button('Run').click()
  await expect(app.output).toContainText("can use up one of the card's tries")
  await expect(app.state).toHaveText('Passed')
  await app.results.first().click()
  await expect(app.inspector).toContainText('VERIFY')
  await expect(app.page.locator('body')).not.toContainText(/31 ?32 ?33/)
  await app.button('Secrets masked').click()
  await expect(app.inspector).toContainText(/31 ?32 ?33/)

  // The same name in another script may be another card's PIN.
  await app.write('echo env(TEST_PIN)')
  await app.press('ControlOrMeta+K')
  await app.page.keyboard.type('give secrets\n')
  await expect(app.page.getByLabel('TEST_PIN')).toHaveValue('')
  await app.page.getByLabel('TEST_PIN').fill('31 32 33 34')
  await app.press('Enter')
  await expect(app.editor).toBeFocused()
  await app.press(RUN)
  await expect(app.output).toContainText(/\*\* \*\*.*Secrets stay masked here/)
})

test('what cannot be undone is asked about, and no key runs it behind the question', async ({ atScripts: app }) => {
  await app.choose('Choose a card for ACS ACR1251U PICC', 'NTAG213')
  await expect(app.header).toContainText('NTAG213')
  await app.write('FF D6 00 02 04 00 00 FF FF')
  await app.press(RUN)
  await expect(app.page.getByRole('dialog', { name: /cannot be undone/ })).toContainText('Untitled.apdu, line 1')
  await app.press('F10')
  await app.button('Stop the script').click()
  await expect(app.state).toHaveText('Not run')
  await expect(app.log).not.toContainText('FF D6')
  await app.button('Run').click()
  await app.button('Send anyway').click()
  await expect(app.log).toContainText('FF D6 00 02')
})

test("the Console's replies become a script that passes", async ({ atScripts: app }) => {
  await app.showTab('Console')
  await app.send('00 A4 00 04 02 2F 00 00')
  await app.send('00 B2 01 04 00')
  await app.button('Make a script of these commands').click()
  await expect(app.editor).toContainText(/00 A4 00 04 02 2F 00.*00 B2 01 04/)
  await app.press(RUN)
  await expect(app.tab).toContainText('2 checks passed')
})

for (const colorScheme of ['light', 'dark']) {
  test(`at 1024x680 in the ${colorScheme} theme, the Scripts tab fits and axe finds nothing serious`, async ({
    atScripts: app,
  }) => {
    const { page } = app
    await page.emulateMedia({ colorScheme })
    await page.setViewportSize({ width: 1024, height: 680 })
    const check = () => expectSound(page, [page.getByRole('tablist', { name: 'Views' }), app.tab, app.status])
    await check()
    await app.write(`# Reads\n${SELECT}\nset name = "text"\n00 B0 00 00 len($name) -> 6A82`)
    await app.press('F9')
    await app.press(RUN)
    await expect(app.state).toContainText('Paused')
    await check()
    await app.press(RUN)
    await expect(app.state).toHaveText('Failed')
    await check()
    await app.press('ControlOrMeta+F')
    await app.button('Variables and secrets').click()
    await check()
  })
}
