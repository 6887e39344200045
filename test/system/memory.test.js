import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { startCcidRig } from '../support/ccid-rig.js'
import { cleanUp, cli, scratch, startCli, until } from '../support/processes.js'
import { IN_RIG } from '../support/rig.js'
import { block, page } from '../support/tag-service.js'

afterEach(cleanUp)

const DATA = '00112233445566778899AABBCCDDEEFF'
const OWN = '0A0B0C0D0E0F'

describe.runIf(IN_RIG).each(['system', 'pcsclite'])('tags through %s, pcscd and libccid', (module) => {
  async function open(sim, names) {
    const rig = await startCcidRig({ sims: [sim], names })
    const common = ['--module', module, '-r', rig.reader(), '--json']
    const run = (...args) => cli([...args, ...common])
    const waitFor = (isThere) =>
      until(async () => (await run('readers')).json.some(({ atr }) => atr) === isThere, 'pcscd to see the change')
    async function one(...args) {
      const { status, json, stderr } = await run(...args)
      expect(status, stderr).toBe(0)
      return json[0]
    }
    await waitFor(true)
    return { rig, run, one, common, waitFor }
  }

  test('a Classic is read in 52 commands, written, given new keys, compared and restored', async () => {
    const { rig, run, one } = await open('acr1251u=classic-1k')
    const file = join(scratch(), 'blank.mct')
    const blank = await one('dump', 'read', file)
    const sent = () =>
      rig
        .traffic()
        .filter(({ type, message }) => type === 'PC_to_RDR_XfrBlock' && /^.{20}(.{6})?FF(CA|8[26]|B0)/.test(message))
    await until(() => sent().length >= 49, 'the trace')
    expect([blank.unknownBytes, sent().length <= 52]).toEqual([0, true])

    await one('memory', 'write', '4', DATA.repeat(3))
    await one('memory', 'value', 'store', '8', '100')
    expect((await one('memory', 'value', 'decrement', '8', '1')).value).toBe(99)
    await one('memory', 'write', '7', `${OWN}78778869${OWN}`, '--yes')
    const shut = await one('dump', 'read')
    expect([block(shut, 4), block(shut, 8).slice(0, 8)]).toEqual(['??'.repeat(16), '63000000'])
    expect(await run('dump', 'diff', file, '--key', OWN)).toMatchObject({
      status: 1,
      json: [4, 5, 6, 7, 8].map((address) => ({ address })),
    })
    await one('dump', 'write', file, '--key', OWN, '--yes')
    expect((await one('dump', 'read')).image).toBe(blank.image)
  })

  test.each([
    ['acr122u', undefined],
    ['acr1252u', ['Some Other Reader']],
  ])('an NTAG on an %s gets a message and a password, which then guards it', async (model, names) => {
    const { run, one } = await open(`${model}=ntag213`, names)
    await one('ndef', 'write', '--uri', 'https://example.com')
    await one('memory', 'write', '0x29', '04000004 80050000 12345678 ABCD0000', '--yes')
    expect(await run('ndef', 'read')).toMatchObject({ status: 1 })
    const password = ['--password', '12345678', '--yes']
    await one('memory', 'write', '20', 'DEADBEEF', ...password)
    const dump = await one('dump', 'read', ...password)
    expect([dump.type, dump.unknownBytes, page(dump, 20), dump.ndef[0].uri]).toEqual([
      'NTAG213',
      0,
      'DEADBEEF',
      'https://example.com',
    ])
  })

  test.each(['classic-4k', 'felica-lite', 'desfire'])('a %s is formatted, written and erased', async (card) => {
    const { one } = await open(`acr1251u=${card}`)
    await one('ndef', 'format', '--yes')
    await one('ndef', 'write', '--text', 'Hello, '.repeat(20), '--chunk', '64')
    expect((await one('ndef', 'read')).ndef).toMatchObject([{ text: 'Hello, '.repeat(20) }])
    await one('ndef', 'erase')
    expect((await one('ndef', 'read')).ndef).toEqual([])
  })

  test.each(['pulled', 'interrupted'])('a write that is %s says exactly what it wrote', async (how) => {
    const { rig, one, common, waitFor } = await open('acr122u=classic-4k')
    const blank = await one('dump', 'read')
    const file = join(scratch(), 'full.bin')
    writeFileSync(
      file,
      Buffer.from(
        blank.image.replace(/.{32}/g, (row) => (/^0+$/.test(row) ? DATA : row)),
        'hex',
      ),
    )
    const run = startCli(['dump', 'write', file, ...common])
    // Held still while it is disturbed, so that it cannot finish first.
    await new Promise((resolve) => {
      const watch = (text) => {
        if (!/FFD600/.test(text)) return
        run.child.kill('SIGSTOP')
        rig.simulator.child.stdout.off('data', watch)
        resolve()
      }
      rig.simulator.child.stdout.on('data', watch)
    })
    if (how === 'pulled') await rig.send('remove')
    else run.child.kill('SIGINT')
    run.child.kill('SIGCONT')
    await until(() => run.status !== undefined, 'the write to stop')
    expect(run.status, run.stderr).toBe(how === 'pulled' ? 3 : 130)

    if (how === 'pulled') await waitFor(false).then(() => rig.send('insert classic-4k'))
    await waitFor(true)
    const [now, [{ steps, written }]] = [await one('dump', 'read'), run.json]
    const sure = steps.filter(({ outcome }) => outcome !== 'uncertain').map(({ address }) => address)
    expect(sure.filter((address) => block(now, address) === DATA)).toEqual(written)
    expect([written.length < steps.length, steps.length - sure.length <= 1]).toEqual([true, true])
  })
})
