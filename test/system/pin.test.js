import { afterAll, describe, expect, test } from 'vitest'
import { startCcidRig } from '../support/ccid-rig.js'
import { cleanUp, cli } from '../support/processes.js'
import { IN_RIG } from '../support/rig.js'

afterAll(cleanUp)

describe.runIf(IN_RIG)('through pcscd and libccid', () => {
  test('a PIN counts down to its last try, and then unlocks from the pad what inspect reads', async () => {
    const rig = await startCcidRig({ sims: ['pinpad=piv'] })
    const verify = (input) => cli(['pin', 'verify', 'piv.pin', '--json'], { input })
    expect(await verify('000000')).toMatchObject({ status: 1, json: [{ tries: 2 }] })
    expect(await verify('000000')).toMatchObject({ status: 1, json: [{ tries: 1 }] })
    expect(await verify('000000')).toMatchObject({ status: 2, stderr: expect.stringContaining('last try') })

    await rig.send('pin 123456')
    const opened = await cli(['inspect', '--verify', 'piv.pin', '--pad', '--yes'])
    expect(opened).toMatchObject({ status: 0, stdout: expect.stringContaining('Employee affiliation') })
    await rig.stop()
  })
})
