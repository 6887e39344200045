import { existsSync } from 'node:fs'
import { expect, test } from '@playwright/test'
import { until } from '../support/processes.js'

/**
 * Answers the dialog of `choosePath` that the last step has opened, and agrees to replace a file.
 * A path of null cancels it.
 */
export async function answerPathDialog(app, path) {
  test.skip(test.info().project.name === 'electron', "Playwright cannot reach the system's file dialog.")
  if (app.control) return until(() => app.control('answerFileDialog', path), 'the file dialog')
  const field = app.page.getByRole('combobox', { name: 'Name or path' })
  await expect(field).toBeFocused()
  const replaces =
    path !== null &&
    existsSync(path) &&
    (await app.page.getByRole('dialog').locator('[type=submit]').textContent()) === 'Save'
  await field.fill(path ?? '')
  await field.press(path === null ? 'Escape' : 'Enter')
  if (replaces) await app.button('Replace').click()
  await expect(field).toBeHidden()
}
