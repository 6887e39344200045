import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scratch } from '../support/processes.js'
import { expect } from './app.js'

/** The app, with the Memory tab's parts as a user names them. */
export function withMemory(app) {
  const { page } = app
  const grid = page.getByRole('grid', { name: 'Memory' })
  const dialog = page.getByRole('dialog').last()
  const row = (name) => grid.getByRole('row', { name, exact: true })
  const bytes = (name) => row(name).locator('[data-column=hex]')
  const press = (name) => dialog.getByRole('button', { name, exact: true }).click()
  const more = (item) => app.choose('Export, and more', item)

  /** Pages down from the top until a row is drawn, and clicks one of its bytes. */
  async function goTo(name, place = 0) {
    await grid.press('ControlOrMeta+Home')
    await expect(async () => {
      if (await row(name).count()) return
      await grid.press('PageDown')
      throw new Error(`${name} is not in view`)
    }).toPass({ intervals: [50], timeout: 15_000 })
    await bytes(name).nth(place).click()
  }

  async function pick(open, file) {
    const choosing = page.waitForEvent('filechooser')
    await open()
    await (await choosing).setFiles(file)
  }

  return {
    ...app,
    grid,
    dialog,
    row,
    bytes,
    press,
    more,
    goTo,
    pick,
    box: (label) => dialog.getByLabel(label, { exact: true }),
    action: (name) => dialog.getByRole('button', { name, exact: true }),
    consent: () => dialog.getByRole('checkbox', { name: /^I have read/ }).check(),
    notices: app.group('Notices'),
    async insert(title, reader = 'ACS ACR1251U PICC') {
      await app.choose(`Choose a card for ${reader}`, title)
      await expect(app.header).toContainText(title)
    },
    async read() {
      await app.showTab('Memory')
      await app.button('Read the card').click()
      await expect(app.button('Export, and more')).toBeVisible()
    },
    /** As after a new start: nothing of the last reading is left. */
    async readAnew() {
      await more('Close this dump')
      await this.read()
    },
    async type(name, place, text) {
      await goTo(name, place)
      await page.keyboard.type(text)
    },
    /** Finishes a review, and gives the report. */
    async write() {
      await press('Write')
      await expect(dialog).toContainText('The card is written')
      const report = await dialog.textContent()
      await press('Done')
      return report
    },
    open: (file) => pick(() => app.choose(/^Dump:/, 'Open a dump…'), file),
    /** Gives the saved file's path. */
    async save(format) {
      await more('Export…')
      await dialog.getByRole('radio', { name: format }).check()
      const saving = page.waitForEvent('download')
      await press('Save…')
      const file = join(scratch(), (await saving).suggestedFilename())
      await (await saving).saveAs(file)
      return file
    },
    /** Takes names and contents in turn, and says whether the page kept the browser from handling them. */
    drop: (...items) =>
      page.evaluate((items) => {
        const dataTransfer = new DataTransfer()
        while (items.length > 0) {
          const [name, content] = items.splice(0, 2)
          if (name) dataTransfer.items.add(new File([content], name))
          else dataTransfer.setData('text/uri-list', content)
        }
        const fire = (type) =>
          document
            .querySelector('nav')
            .dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }))
        return !fire('dragover') && !fire('drop')
      }, items),
    /** Sends commands in the Console, and checks the last reply. */
    async expectReply(commands, reply) {
      await app.showTab('Console')
      for (const command of commands) await app.send(command)
      await expect(app.reply).toContainText(reply)
      await app.showTab('Memory')
    },
  }
}

/** The app, with a card in the ACR1251U that has been read. */
export async function reading(base, title) {
  const app = withMemory(base)
  await app.insert(title)
  await app.read()
  return app
}

/** An ACR1252U passes a tag's own commands. */
export async function onAcr1252(base, title) {
  const app = withMemory(base)
  await app.choose('Add a simulated reader', 'ACS ACR1252U')
  await app.insert(title, 'ACS ACR1252U PICC')
  return app
}

export const BLANK = 'MIFARE Classic 1K'
export const SAMPLE = 'MIFARE Classic 1K with sample data'

export const ZEROS = '00'.repeat(16)
export const TRAILER = 'FFFFFFFFFFFFFF078069FFFFFFFFFFFF'

/** A 1K as MIFARE Classic Tool saves it. The last sector was not read. */
export const mct = (block4 = ZEROS, sectors = 15) =>
  Array.from({ length: sectors }, (_, sector) => {
    const first = ['01020304040804000000000000000000', block4][sector] ?? ZEROS
    return `+Sector: ${sector}\n${first}\n${ZEROS}\n${ZEROS}\n${TRAILER}\n`
  }).join('')

export function fileWith(name, content) {
  const file = join(scratch(), name)
  writeFileSync(file, content)
  return file
}

const hexOf = (text) => Buffer.from(text).toString('hex').toUpperCase()

/** PC/SC part 3: load key A, authenticate, and read one block. */
export const readingBlock = (block, key = 'FFFFFFFFFFFF') => [
  `FF 82 00 00 06 ${key}`,
  `FF 86 00 00 05 01 00 ${block} 60 00`,
  `FF B0 00 ${block} 10`,
]

/** The main jobs on a blank MIFARE Classic 1K in the selected reader. */
export async function classicJobs(app) {
  const { page } = app
  await app.read()
  await expect(app.row('Block 0')).toContainText('5C1D1024')
  const before = await app.save('Raw memory')

  await app.type('Block 4', 0, 'cafe')
  await app.goTo('Block 5')
  await page.keyboard.press('Tab')
  await page.keyboard.type('Hello')
  await expect(app.grid.locator('[data-changed]')).toHaveText(['CA', 'FE', '48', '65', '6C', '6C', '6F'])
  await app.button('Review and write…').click()
  await expect(app.group('Changes').getByRole('listitem')).toHaveText([
    /^4(00){16}CAFE(00){14}$/,
    /^5(00){16}48656C6C6F/,
  ])
  const report = await app.write()
  expect(report).toContain('Written and read back: blocks 4-5.')
  expect(JSON.stringify(JSON.parse(readFileSync(/is in (.*\.cardscope)/.exec(report)[1])))).not.toContain('CAFE')
  await expect(app.grid.locator('[data-changed]')).toHaveCount(0)
  await app.expectReply(readingBlock('05'), '48 65 6C 6C 6F 00')

  const after = readFileSync(await app.save('Raw memory'))
  expect(after).toHaveLength(1024)
  expect(after.toString('hex', 64, 67)).toBe('cafe00')
  expect(after.toString('latin1', 80, 85)).toBe('Hello')
  expect(after.toString('hex', 112, 128)).toBe('ffffffffffffff078069ffffffffffff')

  await app.showPage('Compare')
  await app.pick(() => app.button('Open a dump…').click(), before)
  await expect(app.tab).toContainText('7 bytes differ')
  await page.getByRole('checkbox', { name: 'Only differences' }).check()
  await expect(app.group('Comparison').getByRole('listitem')).toHaveText(['Sector 1', /^4CAFE/, /^548656C6C6F/])

  await app.choose(/^Dump:/, 'classic-1k-5C1D1024.bin')
  await app.button('Write to the card…').click()
  expect(await app.write()).toContain('Written and read back: blocks 4-5.')
  await app.expectReply(readingBlock('04'), '00 00 00 00 00 00')
}

/** The same on a new NTAG213. */
export async function ntagJobs(app) {
  await app.read()
  await expect(app.button(/^Dump:/)).toContainText('NTAG213')
  await app.more('Keep a copy to compare with')

  await app.showPage('NDEF')
  await app.button('Add a record…').click()
  await app.dialog.getByRole('textbox', { name: 'URI' }).fill('https://example.org')
  await app.press('Add to the draft')
  await expect(app.tab).toContainText('16 of 137 bytes')
  await expect(app.tab.getByRole('listitem')).toHaveText(['URIhttps://example.org'])
  await expect(app.tab.getByRole('link')).toHaveCount(0)
  await app.showPage('Map')
  await app.type('Page 30', 0, 'DEADBEEF')
  await app.button('Review and write…').click()
  await expect(app.group('New message').getByRole('listitem')).toHaveText(['URI https://example.org'])
  await expect(app.group('Changes').getByRole('listitem')).toHaveText([/^5/, /^6/, /^7/, /^8/, /^9/, /^30/])
  expect(await app.write()).toContain('Written and read back: pages 5-9, 30.')
  // After the factory's lock control TLV: an NDEF TLV of 16 bytes, with a short URI record whose prefix 04 is https://.
  await app.expectReply(['FF B0 00 05 10'], '34 03 10 D1 01 0C 55 04 65 78 61 6D')

  const flipper = readFileSync(await app.save('Flipper Zero'), 'utf8')
  expect(flipper).toContain('Page 30: DE AD BE EF')
  const raw = readFileSync(await app.save('Raw memory'))
  expect(raw.toString('hex', 21, 40).toUpperCase()).toBe(`0310D1010C5504${hexOf('example.org')}FE`)

  await app.showPage('Compare')
  await expect(app.tab).toContainText('22 bytes differ')
}
