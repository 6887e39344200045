import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scratch } from '../support/processes.js'
import { expectSound } from './accessibility.js'
import { expect, test } from './app.js'
import { gpLog, pairList, withLog } from './log.js'

const SELECT = ['00A4000C023F00', '9000']
const READ = '00B0000004'
/** PC/SC part 3's ATR of a MIFARE Classic 1K, which the app would ask for its UID. */
const TAG = `cardscope recording 1
reader "system" "ACS ACR122U PICC Interface"
- event 3B8F8001804F0CA000000306030001000000006A "Card inserted"
- apdu FFCA000000 -> 111111119000 (1.000 ms)
- apdu FFCA000000 -> 222222229000 (1.000 ms)
- apdu 00B2010C00 -> 5A08****************9000 (1.000 ms)
end
`

test('an opened log becomes a card, says where it has no answer, and is removed', async ({ app: base }) => {
  const app = withLog(base)
  await app.open('list.txt', pairList(SELECT, [READ, 'CAFEF00D9000']))
  await app.button('Replay as a card').click()
  await expect(app.readers.getByRole('heading', { name: 'Replayed' })).toBeVisible()
  await expect(app.header).toContainText('Replay of list.txt')
  await expect(app.tab).toContainText('The log tells no ATR')
  await expect(app.status).not.toContainText('replay)')
  await app.showTab('Console')
  await app.send(SELECT[0])
  await app.send(READ)
  await expect(app.reply).toContainText('CA FE F0 0D')
  await app.send('00CA010000')
  await expect(app.tab).toContainText(/no answer/i)
  await expect(app.tab).not.toContainText('may have run')
  await expectSound(app.page, [app.readers, app.log])
  await app.button(/^Remove Replay/).click()
  await expect(app.readers).not.toContainText('Replayed')
})

test('nothing is sent to a replay unasked, and what its file masks stays masked', async ({ app: base }) => {
  const app = withLog(base)
  await app.open('tag.cslog', TAG)
  await app.button('Replay as a card').click()
  await expect(app.header).toContainText('MIFARE Classic')
  await app.showTab('Reader')
  await expect(app.tab).toContainText('This reader is a replay')
  await app.showTab('Memory')
  await app.showTab('Console')
  await app.send('FFCA000000')
  await expect(app.reply).toContainText('11 11 11 11')

  await app.button('Secrets masked').click()
  await app.send('00B2010C00')
  await expect(app.reply).toContainText('5A 08 ** **')
  await expect(app.inspector).not.toContainText(/00\s*00\s*00\s*00/)
  await app.show('This session')
  await app.log.getByRole('searchbox').fill('replay')
  await app.log.getByRole('combobox', { name: 'Show' }).selectOption('Exchanges')
  await expect(app.logLines).toHaveText([/FF CA/, /5A 08 \*\* \*\*/])
  await expect(app.notices).toBeEmpty()
})

test('the live session is replayed, and compared with its replay', async ({ atConsole }) => {
  const app = withLog(atConsole)
  await app.send('0084000008')
  const challenge = /←\s*((?:\w\w ?){8})/.exec(await app.reply.textContent())[1]
  await app.menu('Replay the log as a card')
  await expect(app.header).toContainText('Replay of this session: Simulated Identive')
  await app.send('0084000008')
  await expect(app.reply).toContainText(challenge)

  await app.menu('Compare two logs')
  await expect(app.log).toContainText('Nothing to compare with')
  await app.log.getByLabel('Log A').selectOption('This session: Identive CLOUD 2700 R')
  await app.log
    .getByLabel('Log B')
    .selectOption('This session: Replay of this session: Simulated Identive CLOUD 2700 R')
  await expect(app.log.getByRole('status', { name: 'Summary' })).toContainText('No difference')
  await app.send('0084000008')
  await app.button('Compare again').click()
  await expect(app.log.getByRole('status', { name: 'Summary' })).toContainText('1 only in B')
})

test('a log too large for one request is replayed whole', async ({ app: base }) => {
  const app = withLog(base)
  const pairs = Array.from({ length: 8000 }, (_, index) => {
    const number = index.toString(16).toUpperCase().padStart(4, '0')
    return [`00CA${number}00`, `${number.repeat(60)}9000`]
  })
  await app.open('long.txt', pairList(...pairs))
  await app.button('Replay as a card').click()
  await expect(app.header).toContainText('Replay of long.txt')
  await app.showTab('Console')
  await app.send('00CA1F3F00')
  await expect(app.reply).toContainText('1F 3F 1F 3F')
})

test('serve --replay starts with the replayed card selected', async ({ launch }) => {
  test.skip(test.info().project.name !== 'browser', 'It is an option of serve.')
  const path = join(scratch(), 'field.log')
  writeFileSync(path, gpLog(SELECT))
  const app = await launch({ args: ['--replay', path] })
  await expect(app.readers.getByRole('heading', { name: 'Replayed' })).toBeVisible()
  await expect(app.header).toContainText('Replay of field.log')
  await expect(app.status).toContainText('PC/SC: off')
})

test('two logs are compared side by side', async ({ app: base }) => {
  const app = withLog(base)
  const pin = (digits) => [`0020000104${digits}`, '9000']
  const fetched = (data) => [
    ['00CA010000', '6104'],
    ['00C0000004', `${data}9000`],
  ]
  await app.open('good.log', gpLog(SELECT, pin('31323334'), ...fetched('01020304'), [READ, 'CAFEF00D9000']))
  await app.open('bad.log', gpLog(SELECT, pin('31323335'), ...fetched('0102FF04')))
  await app.button('Compare').click()
  const summary = app.log.getByRole('status', { name: 'Summary' })
  await expect(summary).toHaveText('1 reply differs, 1 command differs, 1 only in A, 2 the same')
  await app.log.getByLabel('Only differences').check()
  await expect(app.logLines).toHaveText([/VERIFY.*Command data differs/, /Reply differs/, /Only in A.*Not in this log/])
  await expect(app.log.locator('mark')).toHaveText(['** ** ** **', '** ** ** **', '03', 'FF'])

  await app.button('Next difference').click()
  await expect(app.group('Command in B')).toContainText('**')
  await app.page.keyboard.press('F7')
  await expect(app.group('Response in A')).toContainText(/01\s*02\s*03\s*04\s*90\s*00/)
  await expect(app.group('Response in B')).toContainText('FF')
  await app.page.setViewportSize({ width: 1024, height: 680 })
  await expectSound(app.page, [app.log])

  await app.button('Secrets masked').click()
  await expect(app.log.locator('mark')).toHaveText(['34', '35', '03', 'FF'])
  await app.button('Close good.log').click()
  await expect(app.sources).not.toContainText('Comparison')
  await expect(app.facts).toContainText('4 exchanges')
})
