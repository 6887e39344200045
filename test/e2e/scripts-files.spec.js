import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scratch, stop } from '../support/processes.js'
import { expect, scriptsOf, test } from './scripts.js'

const SAVE = 'ControlOrMeta+S'
const MORE = 'Save as, and more'

test.beforeEach(() => test.skip(test.info().project.name === 'electron', 'The native dialogs cannot be answered.'))

function fileWith(text, name = 'mine.apdu', folder = scratch()) {
  writeFileSync(join(folder, name), text)
  return join(folder, name)
}

async function open(app, path) {
  await app.press('ControlOrMeta+O')
  await app.givePath(path)
  await expect(app.editor).toBeFocused()
}

test('an unsaved draft survives a crash, and goes only when the user drops it', async ({ launch }) => {
  const env = { CARDSCOPE_HOME: scratch() }
  const path = join(env.CARDSCOPE_HOME, 'scripts.json')
  const stored = () => (existsSync(path) ? readFileSync(path, 'utf8') : '')
  const first = scriptsOf(await launch({ env }))
  await first.write('# Half a thought\n00 A4 0')
  await expect.poll(stored).toContain('00 A4 0')
  await stop(first.process, 'SIGKILL')
  await first.page.close()

  const app = scriptsOf(await launch({ env }))
  await app.showTab('Scripts')
  await expect(app.lines).toHaveText(['# Half a thought', '00 A4 0'])
  await app.choose(MORE, 'Close this script')
  await app.button('Cancel').click()
  await app.choose(MORE, 'Close this script')
  await app.button('Drop it and close').click()
  await expect(app.tab).toContainText('Turn your commands into a test')
  await expect.poll(stored).not.toContain('00 A4 0')
})

test('a script is saved, closed, and opened again from the recent ones', async ({ atScripts: app }) => {
  const path = join(scratch(), 'new.apdu')
  await app.write('reset\n')
  await expect(app.tab).toContainText('Unsaved')
  await app.press(SAVE)
  await app.givePath(path)
  await expect(app.tab).not.toContainText('Unsaved')
  expect(readFileSync(path, 'utf8')).toBe('reset\n')
  await app.choose(MORE, 'Close this script')
  await app.choose('Recent', 'new.apdu')
  await expect(app.lines).toHaveText(['reset', ''])
})

test("another program's change is taken in, or asked about if there are edits", async ({ atScripts: app }) => {
  const path = fileWith('# one\r\n')
  await open(app, path)
  writeFileSync(path, '# two\r\n')
  await app.page.evaluate(() => dispatchEvent(new Event('focus')))
  await expect(app.editor).toHaveText('# two')

  await app.press('ControlOrMeta+End')
  await app.page.keyboard.insertText('# mine')
  writeFileSync(path, '# three\r\n')
  await app.press(SAVE)
  await expect(app.page.getByRole('dialog')).toContainText('mine.apdu has changed on disk')
  await app.button('Overwrite it').click()
  await expect.poll(() => readFileSync(path, 'utf8')).toBe('# two\r\n# mine')
})

test('a step into an included file, and a failure in it, open that file', async ({ atScripts: app }) => {
  const folder = scratch()
  fileWith('# A part\n00 A4 00 0C 02 12 34 -> 9000\n', 'part.apdu', folder)
  await open(app, fileWith('00 84 00 00 08\ninclude "part.apdu"\n', 'main.apdu', folder))
  await app.press('F10')
  await expect(app.state).toHaveText('Paused at line 1')
  await app.press('F10')
  await expect(app.state).toHaveText('Paused at line 2 of part.apdu')
  await expect(app.editor.locator('.cm-paused')).toContainText('12 34')
  await app.button('Continue').click()
  await expect(app.results).toHaveText([/^✗6A 82/])
  await app.choose('Script: part.apdu', 'main.apdu')
  await expect(app.results).toHaveText([/^90 00/])
})

test('a dropped file opens, and text past the limit is refused with the way out', async ({ atScripts: app }) => {
  const dataTransfer = await app.page.evaluateHandle(() => {
    const transfer = new DataTransfer()
    transfer.items.add(new File(['\ufeffreset\r\nexit'], 'dropped.scr'))
    return transfer
  })
  await app.tab.getByText('Turn your commands').dispatchEvent('drop', { dataTransfer })
  await expect(app.lines).toHaveText(['reset', 'exit'])

  await app.page.evaluate(() => navigator.clipboard.writeText('00 84 00 00 08\n'.repeat(70_000)))
  await app.editor.press('ControlOrMeta+V')
  await expect(app.group('Notices')).toContainText(/too large for the editor.*cardscope run/)
  await expect(app.lines).toHaveText(['reset', 'exit'])
})
