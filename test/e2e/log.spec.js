import { expect, test } from './app.js'

test.beforeEach(async ({ atConsole: app }) => {
  await expect(app.logLines.last()).toContainText('GET DATA ATS')
  await app.button('Clear the log').click()
  await expect(app.log).toContainText('The log is empty')
  for (const command of ['00A4000C021234', '002000010431323334', '0084000008']) await app.send(command)
  await expect(app.logLines).toHaveCount(3)
})

test('is searched by words and bytes, and filtered by kind', async ({ app }) => {
  const search = app.log.getByRole('searchbox')
  await search.fill('not found')
  await expect(app.logLines).toHaveText([/SELECT 1234/])
  await search.fill('0x00, 0x84')
  await expect(app.logLines).toHaveText([/GET CHALLENGE/])
  await search.fill('31 32 33')
  await expect(app.log).toContainText('No line matches')
  await app.button('Show everything').click()
  await app.log.getByRole('combobox', { name: 'Show' }).selectOption('Failures')
  await expect(app.logLines).toHaveText([/6A82/])
  await expect(app.log).toContainText('1 of 3')
})

test('a line opens in the inspector, and a range is copied with its PIN masked', async ({ app }) => {
  await app.logLines.first().click()
  await expect(app.inspector).toContainText('File or application not found')
  await app.page.keyboard.press('Shift+ArrowDown')
  await expect(app.inspector).toContainText('VERIFY PIN')
  await app.page.keyboard.press('ControlOrMeta+C')
  expect((await app.pasted()).split('\n')).toEqual([
    expect.stringMatching(
      /^[\d:.]+\tSimulated Identive CLOUD 2700 R\tSELECT 1234\t> 00 A4 00 0C 02 12 34\t< 6A 82\t.* ms$/,
    ),
    expect.stringContaining('> 00 20 00 01 04 ** ** ** **\t< 90 00'),
  ])
})

test('survives a reload of the page', async ({ app }) => {
  await app.page.reload()
  await expect(app.logLines.filter({ hasText: 'CLOUD' })).toHaveCount(3)
})
