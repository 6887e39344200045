import { childrenOf, isAlive } from '../support/processes.js'
import {
  commandsSeen,
  IN_RIG,
  insertCard,
  insertVicc,
  MODULES,
  SLOT,
  startDaemon,
  virtualReader,
} from '../support/rig.js'
import { expect, test } from './app.js'

test.skip(!IN_RIG, 'Real pcscd runs only in the rig that "npm test" sets up.')

const SETUPS = [
  ...MODULES.map((module) => [`the browser with the module ${module}`, { args: ['--module', module] }]),
  ['the Electron stand-in', { host: 'stand-in' }],
]

for (const [title, options] of SETUPS) {
  test.describe(title, () => {
    test('from no service to vicc, through its removal, its death and a restart of pcscd', async ({ launch }) => {
      const app = await launch(options)
      await expect(app.status).toContainText('PC/SC: not running')
      await expect(app.readers).toContainText('systemctl start pcscd')

      const daemon = await startDaemon()
      await expect(app.status).toContainText('PC/SC: running')
      const vicc = insertVicc()
      await expect(app.header).toContainText(SLOT)
      await expect(app.tab.getByRole('list', { name: 'Bytes of the ATR' })).toHaveText(
        'TS3BT095TA113TD181TD201Historical bytes80 73 FF 01 00TCK0B',
      )

      await app.showTab('Console')
      await app.send('00 A4 00 0C 02 12 34')
      await expect(app.reply).toContainText('6A 82File or application not found')
      await app.send('00 20 00 00 04 31 32 33 34')
      await expect(app.reply).toContainText('** ** ** **←90 00')
      await app.choose('Reset', 'Cold reset')
      await expect(app.logLines.last()).toContainText('Cold reset')

      await vicc.remove()
      await expect(app.header).toContainText('No card')
      insertVicc()
      await expect(app.header).toContainText('vsmartcard')
      // vicc crashes on this one.
      await app.send('00 A4 00 00 02 3F 00')
      await expect(app.reply).toContainText('The card was removed')
      await expect(app.input).toHaveValue('00 A4 00 00 02 3F 00')
      await expect(app.inspector).toContainText('The card was removed')

      await daemon.stop()
      await expect(app.status).toContainText('PC/SC: not running')
      await expect(app.header).toContainText('No reader')
      await startDaemon()
      insertVicc()
      await expect(app.header).toContainText('vsmartcard')
      await app.send('00 84 00 00 08')
      await expect(app.reply).toContainText('90 00Success')
    })

    test('a command that may have run goes again only on request', async ({ launch }) => {
      await startDaemon()
      const card = await insertCard({ answer: () => '90' })
      const app = await launch(options)
      await app.selectReader(`${SLOT} Smart card`)
      await app.showTab('Console')
      await app.send('00 D6 00 00 01 AA')
      await expect(app.reply).toContainText('it has no status word')
      await app.input.press('Enter')
      await app.button('Send it again').click()
      await expect(app.replies.filter({ hasText: 'it has no status word' })).toHaveCount(2)
      expect(commandsSeen(card)).toEqual(['00D6000001AA', '00D6000001AA'])
      await expect(app.replies).toHaveCount(2)
    })

    test('a reader that hangs blocks neither another reader, nor Cancel, nor quitting', async ({ launch }) => {
      await startDaemon([virtualReader('Hung', 0), virtualReader('Stuck', 1), virtualReader('Good', 2)])
      const silent = await Promise.all([0, 2].map((slot) => insertCard({ slot, answer: () => {} })))
      await insertCard({ slot: 4 })
      const app = await launch(options)
      await app.showTab('Console')
      for (const name of ['Hung', 'Stuck']) {
        await app.selectReader(`${name} 00 00 Smart card`)
        await app.submit('00 84 00 00 08')
        await expect(app.status).toContainText(`GET CHALLENGE on ${name} 00 00`)
      }
      await expect.poll(() => silent.flatMap(commandsSeen)).toHaveLength(2)

      await app.selectReader('Good 00 00 Smart card')
      await app.send('00 A4 00 0C 02 3F 00')
      await expect(app.reply).toContainText('Success')

      await app.selectReader('Hung 00 00')
      await app.button('Cancel').first().click()
      await expect(app.reply).toContainText('Stopped waiting')
      const helpers = childrenOf(app.process.pid)
      await app.quit()
      expect(app.process.exitCode).toBe(0)
      await expect.poll(() => helpers.filter(isAlive)).toEqual([])
    })
  })
}
