import { startCcidRig } from '../support/ccid-rig.js'
import { IN_RIG } from '../support/rig.js'
import { test } from './app.js'
import { classicJobs, ntagJobs, withMemory } from './memory.js'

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
