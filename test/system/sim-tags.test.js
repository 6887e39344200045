import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { fromHex } from '../../shared/hex.ts'
import { startCcidRig } from '../support/ccid-rig.js'
import { cleanUp, scratch } from '../support/processes.js'
import { IN_RIG } from '../support/rig.js'
import { openManager } from './manager.js'

afterEach(cleanUp)

const AUTHENTICATE = 'FF860000050100806000'

describe.runIf(IN_RIG)('simulated tags, through libccid and pcscd', () => {
  async function open(sims) {
    const rig = await startCcidRig({ sims })
    const pcsc = await openManager('system')
    /** A step is a command with its response, or a kind of reset. */
    return async (index, ...steps) => {
      await pcsc.waitForCard(rig.reader(index))
      await pcsc.run(async (session) => {
        await session.connect({ share: 'shared', protocol: 'any' })
        for (const step of steps) {
          if (typeof step === 'string') await session.reset(step)
          else expect((await session.send(fromHex(step[0]))).response, step[0]).toMatch(new RegExp(`^${step[1]}$`))
        }
      }, rig.reader(index))
    }
  }

  test.each(['warm', 'cold'])('a %s reset wakes a Classic that a wrong key has silenced', async (reset) => {
    const talk = await open(['acr1251u=classic-4k'])
    await talk(
      0,
      ['FF82000106A0A1A2A3A4A5', '9000'],
      ['FF8800806001', '6300'],
      [AUTHENTICATE, '6300'],
      reset,
      [AUTHENTICATE, '9000'],
      [`FFD60080F0${'5A'.repeat(240)}`, '9000'],
      ['FFB00080F0', '(5A){240}9000'],
    )
  })

  test('an NTAG, a FeliCa card, a DESFire and a dump answer', async () => {
    const path = join(scratch(), 'tag.bin')
    writeFileSync(path, fromHex(`041122BF3344556644480000${'00'.repeat(52)}`))
    const talk = await open(['acr122u=ntag213', 'acr1251u=felica', 'acr1252u=desfire', `acr1251u-206=${path}`])
    await talk(0, ['FF00000003D44260', 'D543000004040201000F039000'])
    await talk(1, ['FF00000006060012FC0100', '1401.{32}12FC9000'])
    await talk(2, ['9060000000', '0401010100180591AF'])
    await talk(3, ['FFCA000000', '041122334455669000'])
  })
})
