import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { ROOT } from '../../scripts/run.js'
import { childrenOf, cleanUp, cli, isAlive, scratch, startCli, startServe, until } from '../support/processes.js'
import {
  cardsPresent,
  commandsSeen,
  IN_RIG,
  insertCard,
  insertVicc,
  MODULES,
  SECOND_SLOT,
  SLOT,
  startDaemon,
  VICC_ATR,
} from '../support/rig.js'
import { connectSocket } from '../support/socket-client.js'

afterEach(cleanUp)

describe.runIf(IN_RIG).each(MODULES)('the CLI with --module %s on real pcscd', (module) => {
  const run = (...args) => cli([...args, '--module', module])

  test('lists the readers, and sends APDUs to vicc', async () => {
    await startDaemon()
    expect(await run('send', '00A4000C023F00')).toMatchObject({ status: 3, stderr: expect.stringContaining('no card') })
    insertVicc()
    await cardsPresent()
    expect((await run('readers', '--json')).json).toEqual([
      { module, name: SLOT, atr: VICC_ATR },
      { module, name: SECOND_SLOT, atr: null },
    ])

    const sent = await run(
      'send',
      '--json',
      '00A4000C023F00',
      '00A4000C021234',
      '0084000008',
      '002000000431323334',
      '00FE0000',
    )
    expect(sent.status).toBe(0)
    expect(sent.json.map(({ response }) => response)).toEqual([
      '9000',
      '6A82',
      expect.stringMatching(/^.{16}9000$/),
      '9000',
      '6D00',
    ])
    expect(sent.stdout).not.toContain('31323334')
  })

  test('a card that dies mid-command ends the run with status 3, and says which command', async () => {
    await startDaemon()
    insertVicc()
    await cardsPresent()
    const { status, json, stderr } = await run('send', '--json', '00A4000C023F00', '00A40000023F00', '0084000008')
    expect(status).toBe(3)
    expect(json).toHaveLength(1)
    expect(stderr).toMatch(/APDU 2: The card was removed/)
  })

  test('--watch outlives a missing service and a restart', async () => {
    const watch = startCli(['readers', '--watch', '--json', '--module', module, '-r', '00 00'])
    const events = () => watch.json.map(({ event, atr }) => [event, atr])
    await expect.poll(() => watch.stderr).toContain('not running')

    const daemon = await startDaemon()
    const vicc = insertVicc()
    await expect.poll(() => events().length).toBe(2)
    await vicc.remove()
    await expect.poll(() => events().length).toBe(3)
    await daemon.stop()
    await expect.poll(() => events().length).toBe(4)
    await startDaemon()
    insertVicc()
    const arrival = [
      ['reader-added', null],
      ['card-inserted', VICC_ATR],
    ]
    await expect.poll(events).toEqual([...arrival, ['card-removed', null], ['reader-removed', null], ...arrival])
    watch.child.kill('SIGINT')
    expect((await watch.ended).status).toBe(0)
  })

  test('asks which reader when two hold a card', async () => {
    await startDaemon()
    await insertCard()
    await insertCard({ slot: 1, answer: () => '6A82' })
    await cardsPresent(2)
    const unsure = await run('send', '00010000')
    expect(unsure.status).toBe(2)
    expect(unsure.stderr).toContain(`"${SLOT}", "${SECOND_SLOT}"`)
    expect((await run('send', '00010000', '--json', '-r', 'pcd 00 01')).json[0].response).toBe('6A82')
  })

  test('leaves the card as it is, so that the next run finds the same selection', async () => {
    await startDaemon()
    const card = await insertCard()
    await cardsPresent()
    await run('send', '00010000')
    await run('send', '00020000')
    expect(card.seen.slice(-2)).toEqual(['00010000', '00020000'])
  })

  test('Ctrl-C ends a command that hangs, and leaves no process behind', async () => {
    await startDaemon()
    const card = await insertCard({ answer: () => {} })
    await cardsPresent()
    const sending = startCli(['send', '00010000', '--module', module])
    await expect.poll(() => commandsSeen(card)).toHaveLength(1)
    const helpers = childrenOf(sending.child.pid)
    expect(helpers).toHaveLength(2)
    sending.child.kill('SIGINT')
    expect((await sending.ended).status).toBe(130)
    await expect.poll(() => helpers.filter(isAlive)).toEqual([])
  })

  test('Ctrl-C stops a run after the command under way', async () => {
    await startDaemon()
    let sending
    const card = await insertCard({
      async answer(command) {
        if (command === '00D6000201AA') {
          sending.child.kill('SIGINT')
          // Time for the signal to arrive before the reply does.
          await new Promise((resolve) => setTimeout(resolve, 150))
        }
        return '9000'
      },
    })
    await cardsPresent()
    const writes = Array.from({ length: 9 }, (_, index) => `00D6000${index}01AA`)
    sending = startCli(['send', ...writes, '--module', module])
    expect((await sending.ended).status).toBe(130)
    expect(commandsSeen(card)).toEqual(writes.slice(0, 3))
  })

  test('the server quits while a reader hangs', async () => {
    await startDaemon()
    const card = await insertCard({ answer: () => {} })
    const server = await startServe(['--module', module])
    const { request, send } = await connectSocket(server.url)
    await until(
      async () => (await request('start', {})).value.readers.find(({ name }) => name === SLOT)?.card,
      'the card',
    )
    send({ module, name: SLOT }, '00010000')
    await expect.poll(() => commandsSeen(card)).toHaveLength(1)
    const helpers = childrenOf(server.child.pid)
    server.child.kill('SIGTERM')
    expect((await server.ended).status).toBe(0)
    await expect.poll(() => helpers.filter(isAlive)).toEqual([])
  })

  test('being suspended for a while invents no removal', async () => {
    await startDaemon()
    const watch = startCli(['readers', '--watch', '--json', '-r', '00 00', '--module', module])
    await expect.poll(() => watch.json).toHaveLength(1)
    const signal = (name) => [watch.child.pid, ...childrenOf(watch.child.pid)].map((pid) => process.kill(pid, name))
    signal('SIGSTOP')
    await new Promise((resolve) => setTimeout(resolve, 11_000))
    signal('SIGCONT')
    await insertCard()
    await expect.poll(() => watch.json.map(({ event }) => event)).toEqual(['reader-added', 'card-inserted'])
  })

  test('helpers end when the CLI is killed', async () => {
    await startDaemon()
    const watch = startCli(['readers', '--watch', '--module', module])
    await expect.poll(() => watch.stdout).toContain('reader-added')
    const helpers = childrenOf(watch.child.pid)
    expect(helpers).toHaveLength(1)
    watch.child.kill('SIGKILL')
    await expect.poll(() => helpers.filter(isAlive)).toEqual([])
  })
})

/** A copy of the built CLI that finds only the given native packages. */
function installWith(...packages) {
  const folder = scratch()
  for (const part of ['bin', 'out/cli']) cpSync(join(ROOT, part), join(folder, part), { recursive: true })
  mkdirSync(join(folder, 'node_modules'))
  for (const name of packages) symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name))
  return { bin: join(folder, 'bin/cardscope.cjs') }
}

describe.runIf(IN_RIG)('native code that is missing (fault 1)', () => {
  test.runIf(MODULES.includes('pcsclite'))('where one module cannot load, the other serves', async () => {
    await startDaemon()
    const withoutKoffi = await cli(['readers', '--json'], installWith('pcsclite'))
    expect(withoutKoffi.json[0].module).toBe('pcsclite')
    expect(withoutKoffi.stderr).toContain('"pcsclite" serves instead')
    const withoutAddon = await cli(['readers', '--json', '--module', 'pcsclite'], installWith('koffi'))
    expect(withoutAddon.json[0].module).toBe('system')
  })

  test('where neither can, the error gives the reason', async () => {
    const { status, stderr } = await cli(['readers'], installWith())
    expect(status).toBe(3)
    expect(stderr).toContain("could not load its native code: Cannot find module 'koffi'")
  })

  test('a library that is installed later is picked up', async () => {
    await startDaemon()
    const library = join(scratch(), 'libpcsclite.so.1')
    const watch = startCli(['readers', '--watch'], { env: { CARDSCOPE_PCSC_LIBRARY: library } })
    await expect.poll(() => watch.stderr).toContain('could not be loaded')
    const installed = execFileSync('ldconfig', ['-p'], { encoding: 'utf8' }).match(/\/\S+libpcsclite\.so\.1/)[0]
    symlinkSync(installed, library)
    await expect.poll(() => watch.stdout).toContain(SLOT)
  })
})
