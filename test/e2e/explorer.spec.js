import { X509Certificate } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { expectSound } from './accessibility.js'
import { expect, test } from './app.js'
import { pairList, withLog } from './log.js'

const READER = 'Identive CLOUD 2700 R'
const VISA = 'EMV card, Visa'
/** The simulated card's number, as text or as bytes. */
const CARD_NUMBER = /41\s*11\s*11\s*11\s*11\s*11/

const hexOf = (text) => Buffer.from(text).toString('hex').toUpperCase()
const tlv = (tag, value) => tag + (value.length / 2).toString(16).padStart(2, '0').toUpperCase() + value

/** The app in its Explorer tab, with the tab's parts as a user names them. */
async function inExplorer(base, card) {
  const { page, tab } = base
  const tree = page.getByRole('tree', { name: 'What is on the card' })
  const app = {
    ...withLog(base),
    tree,
    summary: base.group('Summary'),
    search: page.getByRole('searchbox', { name: 'Search the card' }),
    selected: tree.getByRole('treeitem', { selected: true }),
    row: (hasText) => tree.getByRole('treeitem').filter({ hasText }),
    more: (name) =>
      base
        .button('Export, and more')
        .click()
        .then(() => page.getByRole('menuitem', { name }).click()),
    async insert(title, reader = READER) {
      await base.choose(`Choose a card for ${reader}`, title)
      await expect(base.header).toContainText(title)
    },
    async explore() {
      await base.button('Explore').click()
      await expect(base.button('Export, and more')).toBeEnabled()
    },
    /** Selects the first match, and ends the search. */
    async find(query) {
      await app.search.fill(query)
      await app.search.press('Enter')
      await app.search.press('Escape')
      await expect(tree).toBeFocused()
    },
    async saved(start) {
      const saving = page.waitForEvent('download')
      await start()
      return readFileSync(await (await saving).path(), 'utf8')
    },
    clipboard: () => page.evaluate(() => navigator.clipboard.readText()),
    sound: () => expectSound(page, [tab, base.inspector, base.status]),
  }
  await base.showTab('Explorer')
  if (card) await app.insert(card)
  return app
}

test('nothing is sent until Explore, and a counted step needs consent for that very card', async ({ app: base }) => {
  const app = await inExplorer(base, VISA)
  const logSearch = app.log.getByRole('searchbox')
  await expect(app.tab).toContainText('See what is on the card')
  await logSearch.fill('select')
  await expect(app.log).toContainText('No line matches')
  await app.explore()
  await expect(app.summary).toContainText('2030-12-31')
  await expect(app.tab.getByRole('note')).toContainText('transaction counter')

  await logSearch.fill('80 A8 00 00')
  await app.button('Read the rest…').click()
  await app.press('Cancel')
  await expect(app.log).toContainText('No line matches')
  await app.button('Read the rest…').click()
  await app.press('Read the rest')
  await expect(app.logLines).toHaveText([/GET PROCESSING OPTIONS/])
  await expect(app.button('Read the rest…')).toHaveCount(0)

  await app.button(`Remove the card from ${READER}`).click()
  await expect(app.tab).toContainText('The card has left')
  await expect(app.summary).toContainText('2030-12-31')
  await expect(app.button('Verify PIN…')).toHaveCount(0)
  await app.selectReader('ACS ACR1251U PICC')
  await expect(app.tab).toContainText('See what is on the card')
  await app.insert('EMV card, Mastercard')
  await expect(app.summary).toContainText('Visa')
  await app.button('Explore this card').click()
  await expect(app.summary).toContainText('Mastercard')
  await expect(app.button('Read the rest…')).toBeVisible()
  await expect(app.logLines).toHaveCount(1)
})

test('a fact, its field, its bytes and its exchange lead to each other', async ({ app: base }) => {
  const app = await inExplorer(base, VISA)
  const inspected = app.inspector.getByRole('treeitem', { selected: true })
  await app.explore()
  await app.summary.getByRole('button', { name: '2030-12-31' }).click()
  await expect(app.selected).toContainText('5F24')
  await expect(inspected).toContainText('5F24')
  await app.selected.hover()
  await expect(app.inspector.locator('[data-offset][data-lit]').first()).toHaveText('5F')
  await app.inspector.getByRole('treeitem', { name: /^5F25/ }).click()
  await expect(app.selected).toContainText('5F25')
  await expect(app.selected).toHaveAttribute('data-lit')

  // Neither a filter nor a folded log keeps the line out of view.
  await app.log.getByRole('searchbox').fill('nothing of the kind')
  await app.button('Collapse the log').click()
  await app.button('Show its exchange in the log').click()
  const line = app.log.getByRole('row', { selected: true })
  await expect(line).toContainText('READ RECORD')
  await expect(line).toBeInViewport()
  await app.selected.hover()
  await expect(app.group('Response')).toContainText('Application effective date')

  await app.button('Clear the log').click()
  await expect(app.log).toContainText('The log is empty')
  await app.tree.press('Enter')
  await expect(app.notices).toContainText(/no longer in the log.*00 B2/)
})

test('the card number is masked everywhere until it is revealed', async ({ app: base }) => {
  const app = await inExplorer(base, VISA)
  await app.explore()
  await app.search.fill('41111111')
  await expect(app.tab).toContainText('Nothing matches')
  for (const tag of ['57', '5A']) {
    await app.find(tag)
    await app.tree.press('*')
    await expect(app.selected).toContainText('** **')
    expect(await app.page.content()).not.toMatch(CARD_NUMBER)
  }
  await app.tree.press('ControlOrMeta+C')
  await expect.poll(app.clipboard).toBe('** ** ** ** ** ** ** **')
  for (const format of ['JSON', 'HTML']) {
    const text = await app.saved(() => app.more(`Export the card as ${format}, with secrets masked`))
    expect(text).toContain('2030-12-31')
    expect(text).not.toMatch(CARD_NUMBER)
  }

  await app.button('Secrets masked').click()
  for (const part of [app.summary, app.selected, app.inspector]) await expect(part).toContainText(CARD_NUMBER)
  await app.search.fill('41111111')
  await expect(app.tree.locator('mark').first()).toContainText('41')
  const json = await app.saved(() => app.more('Export the card as JSON, with secrets shown'))
  expect(JSON.parse(json).applications.at(-1).aid).toBe('A0000000031010')
  expect(json).toMatch(CARD_NUMBER)
})

test('the tree is explored, searched and walked down to a bit by keyboard', async ({ app: base }) => {
  const app = await inExplorer(base, 'OpenPGP card 3.4')
  const { keyboard } = app.page
  await keyboard.press('Alt+1')
  await keyboard.press('ControlOrMeta+E')
  await expect(app.status).toContainText('Explored with')
  await keyboard.press('Alt+7')
  await expect(app.tree).toBeFocused()
  await keyboard.press('ControlOrMeta+F')
  await keyboard.type('creation times')
  await expect(app.tab.getByRole('status')).toHaveText('1 match')
  await expect(app.tree.locator('mark')).toHaveText(['Creation times'])
  await app.find('C0')
  for (let step = 0; step < 3; step++) await keyboard.press('ArrowRight')
  await expect(app.selected).toContainText(/^0\.{7}Secure messaging/)
  await expect(app.inspector.getByRole('treeitem', { selected: true })).toContainText('Secure messaging')
  await keyboard.press('ArrowLeft')
  await keyboard.press('ArrowLeft')
  await expect(app.selected).toHaveAttribute('aria-expanded', 'false')
  await keyboard.press('Alt+I')
  await expect(app.inspector.getByRole('tree')).toBeFocused()

  await app.button('Expand all').click()
  await app.tree.press('End')
  await expect(app.selected).toBeInViewport()
  expect(await app.tree.getByRole('treeitem').count()).toBeLessThan(50)
  await app.button('Collapse all').click()
  await expect(app.tree.getByRole('treeitem')).toHaveText([/^OpenPGP/])
})

test('a certificate is saved as PEM, and a verified PIN opens more of the card', async ({ app: base }) => {
  const app = await inExplorer(base, 'PIV card')
  await app.explore()
  await app.find('Certificate of')
  const pem = await app.saved(() => app.button(/^Save as .*\.pem$/).click())
  expect(new X509Certificate(pem).subject).toContain('SPECIMEN')
  await app.button('Copy as PEM').click()
  await expect.poll(app.clipboard).toBe(pem)

  await app.tree.press('End')
  await app.row(/^Printed information/).click()
  await expect(app.selected).toContainText('Needs the PIN')
  await app.button('Verify PIN…').click()
  await app.dialog.locator('input[type=password]').fill('123456')
  await app.page.keyboard.press('Enter')
  await app.button('Explore again').click()
  await expect(app.selected).toHaveAttribute('aria-expanded')
  await expect(app.selected).toContainText('Printed information')
  await expect(app.selected).not.toContainText('Needs the PIN')
})

test('a scan checks its range, fills the tree as it goes, and is cancelled', async ({ app: base }) => {
  const app = await inExplorer(base, 'ISO 7816-4 card, T=1')
  await app.explore()
  await app.more('Scan for files…')
  for (const [from, to, words] of [
    ['50G0', '50FF', 'four hex digits'],
    ['5100', '50FF', 'ends before it begins'],
    ['5000', '50FF', '256 commands'],
    ['5000', 'FFFF', '45,056 commands'],
  ]) {
    await app.dialog.getByLabel('From').fill(from)
    await app.dialog.getByLabel('To').fill(to)
    await expect(app.dialog).toContainText(words)
    await expect(app.button('Scan')).toBeEnabled({ enabled: words.endsWith('commands') })
  }
  await app.sound()
  // A simulated card is scanned in seconds, so the page itself presses Cancel as soon as a file has arrived.
  const cancelling = app.page.waitForFunction(() => {
    const cancel = [...document.querySelectorAll('footer button')].find((each) => each.textContent === 'Cancel')
    const isUnderWay = document.querySelector('[role=progressbar]') && document.body.textContent.includes('EF 5001')
    if (isUnderWay) cancel?.click()
    return Boolean(isUnderWay && cancel)
  })
  await app.press('Scan')
  await cancelling
  await expect(app.tab.getByRole('note')).toContainText('cancelled')
  await expect(app.row('EF 5001')).toBeVisible()

  // A second scan that is broken off before it gets that far takes nothing away.
  await app.more('Scan for files…')
  await app.dialog.getByLabel('From').fill('0000')
  await app.press('Scan')
  await app.button(`Remove the card from ${READER}`).click()
  await expect(app.button('Export, and more')).toBeEnabled()
  await expect(app.row('EF 5001')).toBeVisible()
})

test("an application's own fields do not push its files, or the next application, out of view", async ({
  app: base,
}) => {
  const app = await inExplorer(base, 'GSM SIM')
  await app.explore()
  await expect(app.row('EF.ICCID')).toBeInViewport()
  await app.find('Free memory')
  await expect(app.inspector.getByRole('treeitem', { selected: true })).toContainText('Free memory')
  await app.insert(VISA, 'ACS ACR1251U PICC')
  await app.explore()
  await expect(app.tree.getByRole('treeitem').nth(2)).toContainText('Visa')
})

test("a replayed card's text stays text, and its warnings show while folded", async ({ app: base }) => {
  const app = await inExplorer(base)
  const aid = 'A0000000031010'
  const label = tlv('50', hexOf('<b>X')) + tlv('9F12', hexOf('Y\u001b\u202eZ'))
  const fci = tlv('6F', tlv('84', aid) + tlv('A5', `${label}9F3805`))
  await app.open('odd.log', pairList([`00A4040007${aid}00`, `${fci}9000`], ['00CA9F1700', '9F1701039000']))
  await app.logLines.filter({ hasText: 'SELECT Visa' }).click()
  await expect(app.inspector).toContainText('<b>X')
  await app.button('Replay as a card').click()
  await expect(app.header).toContainText('Replay of')
  await app.explore()
  await app.find('<b>X')
  await expect(app.selected).toContainText('Application label')
  expect(await app.page.content()).not.toMatch(new RegExp(`<b>|${['\u001b', '\u202e'].join('|')}`))
  await app.button('Collapse all').click()
  await expect(app.row('Visa')).toContainText(/\d warnings? inside/)

  await app.open('blank.log', pairList(['00CA010000', '6D00']))
  await app.button('Replay as a card').click()
  await expect(app.header).toContainText('blank.log')
  await app.button('Explore').click()
  await expect(app.tab).toContainText('No application was found')
  await expect(app.button('Scan for files…')).toBeVisible()
})

test('at 1024x680 each state says what to do, the tree has room, and axe finds nothing serious', async ({
  app: base,
}) => {
  await base.page.setViewportSize({ width: 1024, height: 680 })
  const app = await inExplorer(base)
  await app.selectReader('ACS ACR1251U SAM')
  await expect(app.tab).toContainText('No card in this reader')
  await app.button('Choose a card for ACS ACR1251U PICC').click()
  await expect(app.page.getByRole('menuitem').last()).toBeInViewport()
  await app.sound()
  await app.page.getByRole('menuitem', { name: 'NTAG213' }).click()
  await expect(app.button('Read it in the Memory tab')).toBeVisible()

  await app.insert(VISA, 'ACS ACR1251U PICC')
  await app.explore()
  expect((await app.tree.boundingBox()).height).toBeGreaterThan(150)
  await app.sound()
  await app.page.emulateMedia({ colorScheme: 'dark' })
  await app.search.fill('date')
  await app.sound()
})
