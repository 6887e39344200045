import { startCcidRig } from '../support/ccid-rig.js'
import { IN_RIG } from '../support/rig.js'
import { expect, test } from './app.js'
import { classicJobs, mct, ntagJobs, withMemory, ZEROS } from './memory.js'

// UI -> pcscd -> libccid -> our CCID device, with a tag on it.

test.skip(!IN_RIG, 'Real pcscd runs only in the rig that "npm test" sets up.')

for (const [host, sim, jobs] of [
  ['browser', 'acr1251u=classic-1k', classicJobs],
  ['browser', 'acr1252u=ntag213', ntagJobs],
  ['stand-in', 'acr122u=classic-1k', classicJobs],
  ['stand-in', 'acr122u=ntag213', ntagJobs],
]) {
  test(`${host}: ${sim} is read, edited, written, compared and exported`, async ({ launch }) => {
    const rig = await startCcidRig({ sims: [sim] })
    const app = withMemory(await launch({ host }))
    await app.selectReader(rig.reader())
    await jobs(app)
  })
}

test('a card that is pulled during a write gets a report, and the rest stays in the draft', async ({ launch }) => {
  const rig = await startCcidRig({ sims: ['acr122u=classic-4k'] })
  const app = withMemory(await launch({ host: 'browser' }))
  await app.selectReader(rig.reader())
  await app.drop('full.mct', mct(ZEROS, 32).replaceAll(ZEROS, 'AB'.repeat(16)))
  await app.button('Write to the card…').click()
  // The service is held still at its first write, so that it cannot finish first.
  const { stdout } = rig.simulator.child
  const held = new Promise((resolve) => {
    stdout.on('data', function watch(text) {
      if (!/FFD600/.test(text)) return
      app.process.kill('SIGSTOP')
      stdout.off('data', watch)
      resolve()
    })
  })
  await app.press('Write')
  await held
  await rig.send('remove').finally(() => app.process.kill('SIGCONT'))
  await expect(app.dialog).toContainText('The write did not finish')
  await expect(app.dialog).toContainText(/Not written: blocks .*124-126\./)
  await app.press('Done')
  await expect(app.tab.getByRole('status')).toContainText(/^Edited: blocks .*124-126$/)
})
