import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scratch, startServe, stop } from '../support/processes.js'
import { expectSound } from './accessibility.js'
import { expect, test } from './app.js'
import { answerPathDialog } from './choose-path.js'
import { pairList, withLog } from './log.js'

const VERIFY = '002000010431323334'
const textOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '')
const onlyOn = (host) => test.skip(test.info().project.name !== host, `It is about the ${host} host.`)

async function write(app, item, path, reveal = false) {
  await app.menu(item)
  await app.secrets.setChecked(reveal)
  await app.press('Choose a file…')
  return answerPathDialog(app, path)
}

test('a session is saved, masked unless the box is ticked, and opens again', async ({ atConsole }) => {
  const app = withLog(atConsole)
  const path = join(scratch(), 'saved.cslog')
  await app.send(VERIFY)
  await write(app, 'Save the session…', path)
  await expect.poll(() => textOf(path)).toContain('0020000104******** -> 9000')
  await write(app, 'Save the session…', path, true)
  await expect.poll(() => textOf(path)).toMatch(/002000010431323334 -> 9000.*\nend\n$/s)
  await app.open(path)
  await expect(app.facts).toContainText('Cardscope recording')
  await expect(app.logLines.last()).toContainText('04 ** ** ** **')
})

test('a recording outlasts the page, shows in a collapsed log, and stops', async ({ atConsole }) => {
  const app = withLog(atConsole)
  const path = join(scratch(), 'run.cslog')
  await app.send(VERIFY)
  await app.button('Collapse the log').click()
  await write(app, 'Record to a file…', path)
  await expect(app.recording).toContainText('run.cslog')
  await app.send('0084000008')
  expect(textOf(path)).toMatch(/0020000104\*{8}.*0084000008/s)
  await app.page.reload()
  await expect(app.recording).toContainText('run.cslog')
  await app.button('Stop recording').click()
  await expect(app.recording).toBeHidden()
  expect(textOf(path)).toMatch(/\nend\n$/)
})

test('quitting ends a recording cleanly', async ({ app: base }) => {
  const app = withLog(base)
  const path = join(scratch(), 'run.cslog')
  await write(app, 'Record to a file…', path, true)
  await expect(app.recording).toContainText('Unmasked')
  await app.quit()
  expect(textOf(path)).toMatch(/\nend\n$/)
})

test('a server that is killed loses nothing of its recording', async ({ launch }) => {
  onlyOn('browser')
  const env = { CARDSCOPE_TOKEN: 'fixed' }
  const app = withLog(await launch({ env }))
  const path = join(scratch(), 'run.cslog')
  await app.selectReader('Identive')
  await app.showTab('Console')
  await write(app, 'Record to a file…', path)
  await expect(app.recording).toBeVisible()
  await app.send('00A4000C021234')
  await stop(app.process, 'SIGKILL')
  await expect(app.recording).toBeHidden()
  await startServe(['--port', new URL(app.url).port], { env })
  await expect(app.notices).toContainText('Recording to run.cslog ended')
  await app.open(path)
  await expect(app.facts).toContainText('cut off')
  await expect(app.logLines.last()).toContainText('SELECT 1234')
})

test('the folder browser works by keyboard, names its errors, and remembers its folder', async ({ app: base }) => {
  onlyOn('browser')
  const app = withLog(base)
  const folder = scratch()
  mkdirSync(join(folder, 'runs'))
  for (const name of ['old.cslog', 'notes.txt']) writeFileSync(join(folder, name), 'mine')
  const field = app.page.getByRole('combobox', { name: 'Name or path' })
  const entries = app.dialog.getByRole('option')
  const enter = async (text) => {
    await field.fill(text)
    await field.press('Enter')
  }
  await app.menu('Save the session…')
  await app.press('Choose a file…')
  await expect(field).toBeFocused()
  await enter(join(folder, 'gone', 'a.cslog'))
  await expect(app.dialog.getByRole('alert')).toContainText('there is no such file or folder')
  await enter(folder)
  await expect(entries).toHaveText(['runs, folder', 'old.cslog'])
  await expect(field).toHaveValue(/^session-.*\.cslog$/)
  await app.dialog.getByRole('checkbox').check()
  await expect(entries).toHaveCount(3)
  await expectSound(app.page, [app.dialog])

  await enter('old.cslog')
  await expect(app.dialog).toContainText('Replace old.cslog?')
  await app.press('Cancel')
  await field.press('PageUp')
  await field.press('Enter')
  await expect(app.dialog).toContainText('This folder is empty')
  await field.press('Alt+ArrowUp')
  await expect(entries).toHaveCount(3)
  await enter('new')
  await expect.poll(() => textOf(join(folder, 'new.cslog'))).toContain('cardscope recording')
  expect(textOf(join(folder, 'old.cslog'))).toBe('mine')

  await app.menu('Record to a file…')
  await app.press('Choose a file…')
  await expect(entries).toHaveText(['runs, folder', 'new.cslog', 'old.cslog'])
  await answerPathDialog(app, null)
  await expect(app.recording).toBeHidden()
})

test("the desktop app's menu opens a log", async ({ app: base }) => {
  onlyOn('stand-in')
  const app = withLog(base)
  const path = join(scratch(), 'list.txt')
  writeFileSync(path, pairList([VERIFY, '9000']))
  await app.pick(() => app.control('clickMenu', 'Open a Log…'), path)
  expect(await app.control('hadGesture')).toBe(true)
  await expect(app.facts).toContainText('1 exchange')
})

test("the desktop app asks for the system's dialog, in the folder of last time", async ({ app: base }) => {
  onlyOn('stand-in')
  const app = withLog(base)
  const folder = scratch()
  await write(app, 'Save the session…', join(folder, 'a.cslog'))
  await expect(app.status).toContainText('Saved')
  expect(await write(app, 'Record to a file…', null)).toMatchObject({
    defaultPath: expect.stringContaining(join(folder, 'session-')),
    filters: [{ extensions: ['cslog'] }, { extensions: ['*'] }],
    properties: expect.arrayContaining(['showOverwriteConfirmation']),
  })
  await expect(app.recording).toBeHidden()
})
