import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { scratch } from '../support/processes.js'
import { expectSound } from './accessibility.js'
import { expect, test } from './app.js'
import { gpLog, pairList, withLog } from './log.js'

const CORPUS = fileURLToPath(new URL('../../../shared/corpus/', import.meta.url))
const SELECT = ['00A4000C021234', '6A82']
const VERIFY = ['002000010431323334', '9000']
const MASKED =
  'cardscope recording 1\nsecrets masked\nreader "system" "Lab"\n+1.5 apdu 0020000104******** -> 9000 (2.000 ms)\nend\n'

test("another tool's log opens beside the live one, which goes on collecting", async ({ atConsole }) => {
  const app = withLog(atConsole)
  await app.log.getByRole('searchbox').fill('challenge')
  await app.open('field.log', gpLog(SELECT, VERIFY))
  await expect(app.facts).toContainText('2 exchanges')
  await app.log.getByRole('searchbox').fill('not found')
  await expect(app.logLines).toHaveText([/SELECT 1234.*6A82/])
  await app.logLines.click()
  await expect(app.inspector).toContainText('Field reader, 17 ms')
  await expect(app.button('Clear the log')).toBeDisabled()

  await app.send('0084000008')
  await expect(app.logLines).toHaveText([/SELECT 1234/])
  await app.show('This session')
  await expect(app.logLines).toHaveText([/GET CHALLENGE/])
  await app.show('field.log')
  await expect(app.log.getByRole('row', { selected: true })).toContainText('SELECT 1234')
  await app.button('Close field.log').click()
  await expect(app.logLines).toHaveText([/GET CHALLENGE/])
  await expect(app.sources).toBeHidden()
})

test('each public trace opens with its number of exchanges', async ({ app: base }) => {
  test.skip(!existsSync(CORPUS), 'The corpus is absent.')
  const app = withLog(base)
  const traces = JSON.parse(readFileSync(join(CORPUS, 'expected.json'))).files.filter(({ kind }) => kind === 'traces')
  expect(traces.length).toBeGreaterThan(0)
  for (const { path, expected } of traces) {
    await app.open(join(CORPUS, path))
    await expect(app.facts).toContainText(
      `, ${expected.pair_count + (expected.unanswered_commands?.length ?? 0)} exchange`,
    )
  }
  await expectSound(app.page, [app.log])
})

test('a cut-off log opens up to the cut, and says so', async ({ app: base }) => {
  const app = withLog(base)
  await app.open('cut.log', gpLog(SELECT, ['0084000008', '01020304050607089000']).slice(0, -10))
  await expect(app.facts.getByRole('list', { name: 'Warnings' })).toContainText('cut off')
  await expect(app.logLines.filter({ hasText: '6A82' })).toHaveCount(1)
  await expect(app.logLines.last()).toContainText('fail')
})

test('a time that the file does not tell is left out, and one without a date is an offset', async ({ app: base }) => {
  const app = withLog(base)
  await app.open('list.txt', pairList(SELECT))
  await expect(app.logLines.locator('td')).toHaveText(['SELECT 1234', '00 A4 00 0C 02 12 34', '', '6A82', ''])
  await app.open('lab.cslog', MASKED)
  await expect(app.logLines.locator('td').first()).toHaveText('+1.500')
})

test('what a file masks stays masked when secrets are revealed', async ({ app: base }) => {
  const app = withLog(base)
  await app.button('Secrets masked').click()
  await app.open('lab.cslog', MASKED)
  await app.logLines.click()
  await expect(app.logLines).toContainText('04 ** ** ** **')
  await expect(app.inspector).toContainText('**')
  await expect(app.inspector).not.toContainText(/00\s*00\s*00\s*00/)
  await app.page.keyboard.press('ControlOrMeta+C')
  expect(await app.pasted()).toContain('04 ** ** ** **')
  await app.log.getByRole('searchbox').fill('04 00 00')
  await expect(app.log).toContainText('No line matches')
})

test('a dropped file opens as what its content is', async ({ app: base }) => {
  const app = withLog(base)
  await app.drop('session.dump', gpLog(SELECT))
  await expect(app.facts).toContainText('1 exchange')
  await app.drop('steps.txt', 'reset\n00 84 00 00 08 -> * 9000\n')
  await expect(app.page.getByRole('tab', { name: 'Scripts' })).toHaveAttribute('aria-selected', 'true')
  await expect(app.tab).toContainText('00 84 00 00 08')
  await app.drop('notes.log', 'Nothing of a card is here.\n')
  await expect(app.notices).toContainText('notes.log')
  await expect(app.sources.getByRole('listitem')).toHaveCount(2)
})

test('a file with more lines than the view holds says so', async ({ app: base }) => {
  const app = withLog(base)
  const path = join(scratch(), 'long.txt')
  writeFileSync(path, pairList(SELECT).repeat(200_005))
  await app.open(path)
  await expect(app.facts).toContainText('Only the first 200,000 of 200,005 lines')
  await expect(app.log.getByTestId('log-size')).toHaveText('200,000 lines')
})

test('the shown, selected or all lines are exported, masked unless the box is ticked', async ({ app: base }) => {
  const app = withLog(base)
  await app.button('Secrets masked').click()
  await app.open('field.log', gpLog(SELECT, VERIFY))
  await app.log.getByRole('searchbox').fill('verify')
  await app.menu('Export the log…')
  await expectSound(app.page, [app.dialog])
  await app.dialog.getByRole('radio', { name: 'Text' }).check()
  const shown = await app.exported()
  expect(shown.name).toBe('field.txt')
  expect(shown.text).toContain('04 ** ** ** **')
  expect(shown.text).not.toContain('SELECT')

  await app.menu('Export the log…')
  await app.dialog.getByRole('radio', { name: 'All' }).check()
  await app.dialog.getByRole('radio', { name: 'Recording' }).check()
  await app.secrets.check()
  expect((await app.exported()).text).toMatch(/00A4000C021234 -> 6A82.*002000010431323334 -> 9000/s)

  await app.log.getByRole('searchbox').fill('')
  await app.logLines.filter({ hasText: 'SELECT' }).click()
  for (const [format, name] of [
    ['JSON', 'field.json'],
    ['CSV', 'field.csv'],
    ['HTML', 'field.html'],
  ]) {
    await app.menu('Export the log…')
    await expect(app.secrets).not.toBeChecked()
    await app.dialog.getByRole('radio', { name: 'Selected' }).check()
    await app.dialog.getByRole('radio', { name: format }).check()
    const file = await app.exported()
    expect([file.name, file.text.includes('SELECT 1234'), file.text.includes('VERIFY')]).toEqual([name, true, false])
  }
})

test('selected lines become a script with expectations, and no secret', async ({ app: base }) => {
  const app = withLog(base)
  await app.open('field.log', gpLog(SELECT, VERIFY, ['00CA010000', '6A88']))
  await app.menu('Make a script from the selected lines')
  await expect(app.notices).toContainText('No command is selected')
  await app.logLines.filter({ hasText: 'SELECT' }).click()
  await app.page.keyboard.press('Shift+ArrowDown')
  await app.logLines.filter({ hasText: 'SELECT' }).click({ button: 'right' })
  await app.page.getByRole('menuitem', { name: 'Make a script' }).click()
  await expect(app.tab).toContainText(/00 A4 00 0C 02 12 34\s+-> 6A82/)
  await expect(app.tab).toContainText('00 20 00 01 04 $secret1')
  await expect(app.tab).not.toContainText('00 CA')
})
