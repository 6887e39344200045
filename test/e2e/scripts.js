import { test as base, expect } from './app.js'

/** The parts of the Scripts tab, as a user names them. */
export function scriptsOf(app) {
  const { page, tab } = app
  const editor = page.getByRole('textbox', { name: 'Script', exact: true })
  return {
    ...app,
    editor,
    lines: editor.locator('.cm-line'),
    results: tab.locator('.cm-result'),
    state: tab.getByRole('status'),
    output: app.group('Output'),
    press: (key) => page.keyboard.press(key),
    lineNumber: (number) => tab.locator('.cm-lineNumbers').getByText(String(number), { exact: true }).last(),
    async write(text) {
      await page.keyboard.press('Alt+N')
      await expect(editor).toBeFocused()
      await expect(editor).toContainText('Type a command')
      await page.keyboard.insertText(text)
    },
  }
}

export const test = base.extend({
  /** The app, in the Scripts tab of the simulated T=0 card. */
  atScripts: async ({ app }, use) => {
    await app.selectReader('Identive')
    await app.showTab('Scripts')
    await use(scriptsOf(app))
  },
})

export { expect }
