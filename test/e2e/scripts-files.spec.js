import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scratch, stop } from '../support/processes.js'
import { answerPathDialog } from './choose-path.js'
import { pairList } from './log.js'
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
  await answerPathDialog(app, path)
  await expect(app.editor).toBeFocused()
}

async function drop(target, name, text) {
  const dataTransfer = await target.evaluateHandle(
    (_, [name, text]) => {
      const transfer = new DataTransfer()
      transfer.items.add(new File([text], name))
      return transfer
    },
    [name, text],
  )
  await target.dispatchEvent('drop', { dataTransfer })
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
  await answerPathDialog(app, path)
  await expect(app.tab).not.toContainText('Unsaved')
  expect(readFileSync(path, 'utf8')).toBe('reset\n')
  await expect(app.editor).toBeFocused()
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
  await drop(app.tab.getByText('Turn your commands'), 'dropped.scr', '\ufeffreset\r\nexit')
  await expect(app.lines).toHaveText(['reset', 'exit'])

  await app.page.evaluate(() => navigator.clipboard.writeText('00 84 00 00 08\n'.repeat(70_000)))
  await app.editor.press('ControlOrMeta+V')
  await expect(app.group('Notices')).toContainText(/too large for the editor.*cardscope run/)
  await expect(app.lines).toHaveText(['reset', 'exit'])
})

test('a file dropped on the editor opens as what it is, and leaves the script alone', async ({ atScripts: app }) => {
  await app.write('reset')
  await drop(app.editor, 'field.txt', pairList(['00A4040000', '9000']))
  await expect(app.group('About the file')).toContainText('1 exchange')
  await expect(app.lines).toHaveText(['reset'])

  await drop(app.editor, 'faulty.txt', '00 A4 04 00 $aid')
  await expect(app.editor.locator('.cm-lintRange-error')).toHaveText('$aid')
  await drop(app.editor, 'blank.eml', `${'00'.repeat(16)}\n`.repeat(64))
  await expect(app.page.getByRole('tab', { name: 'Memory' })).toHaveAttribute('aria-selected', 'true')
  await expect(app.tab).toContainText('blank.eml')
})

test('when the server goes, a run is no longer shown as running, and each tab still opens', async ({ launch }) => {
  const app = scriptsOf(await launch({ host: 'browser' }))
  await app.write('00 84 00 00 08\ndelay 60s')
  await app.press('ControlOrMeta+Enter')
  await expect(app.results.first()).toContainText('90 00')
  await app.page.waitForLoadState('networkidle')
  await stop(app.process, 'SIGKILL')
  await expect(app.state).toHaveText('Out of reach')
  await expect(app.status).not.toContainText('Untitled.apdu')
  await app.page.keyboard.insertText(' # mine')
  await expect(app.lines.last()).toHaveText('delay 60s # mine')
  await app.showTab('Memory')
  await expect(app.tab.getByRole('button').first()).toBeVisible()
})

test('a tab whose code cannot be fetched says so, and the others go on', async ({ launch, context }) => {
  await context.route('**/scripts-tab-*.js', (route) => route.abort('connectionrefused'))
  const app = await launch({ host: 'browser' })
  await app.showTab('Scripts')
  await expect(app.tab).toContainText('could not be loaded')
  await app.showTab('Console')
  await expect(app.input).toBeVisible()
})
