import { readFileSync } from 'node:fs'
import { expect } from './app.js'
import { withMemory } from './memory.js'

export const ATR = '3B021450'

/** What GlobalPlatformPro would log of these pairs of command and response. */
export const gpLog = (...pairs) =>
  `SCardConnect("Field reader", T=*) -> T=0, ${ATR}\n${pairs
    .map(
      ([command, response]) =>
        `A>> T=0 (4+0000) ${command}\nA<< (${String(response.length / 2 - 2).padStart(4, '0')}+2) (17ms) ${response}\n`,
    )
    .join('')}`

/** A list with no time, no reader and no ATR. */
export const pairList = (...pairs) =>
  pairs.map(([command, response]) => `send: ${command}\nresp: ${response}\n`).join('')

/** The app, with the log's parts as a user names them. */
export function withLog(base) {
  const { pick, drop, dialog, press, notices } = withMemory(base)
  const { page, log } = base
  const menu = (item) => base.choose('Save, record, replay or compare', item)
  const sources = log.getByRole('list', { name: 'Open logs' })
  return {
    ...base,
    drop,
    dialog,
    press,
    notices,
    menu,
    pick,
    sources,
    facts: base.group('About the file'),
    recording: log.getByRole('status', { name: 'Recording' }),
    secrets: dialog.getByRole('checkbox', { name: /^Include PINs/ }),
    show: (name) => sources.getByRole('button', { name: new RegExp(`^${name}`) }).click(),
    /** Takes a path, or a name and its content. */
    async open(name, content) {
      const file = content === undefined ? name : { name, mimeType: 'text/plain', buffer: Buffer.from(content) }
      await pick(() => log.getByTitle('Open a log…').click(), file)
      await expect(sources.locator('[aria-current=true]')).toContainText(name.split(/[/\\]/).at(-1), {
        timeout: 60_000,
      })
    },
    /** Finishes the export dialog, and gives the file. */
    async exported() {
      const saving = page.waitForEvent('download')
      await press('Export')
      const download = await saving
      return { name: download.suggestedFilename(), text: readFileSync(await download.path(), 'utf8') }
    },
  }
}
