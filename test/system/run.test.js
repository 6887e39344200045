import { execFile } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { afterEach, describe, expect, test } from 'vitest'
import { startCcidRig } from '../support/ccid-rig.js'
import { startFastReaders } from '../support/fast-reader.js'
import { childrenOf, cleanUp, cli, isAlive, scratch, startCli, until } from '../support/processes.js'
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
} from '../support/rig.js'

afterEach(cleanUp)

const SCRIPTS = fileURLToPath(new URL('../../../shared/corpus/scripts/', import.meta.url))
const T0_ATR = '3B00'

async function withCard(options) {
  await startDaemon()
  const card = await insertCard(options)
  await cardsPresent()
  return card
}

/** READ BINARY at each offset from 0: commands that differ, so that a test sees which was sent. */
const reads = (count) =>
  Array.from({ length: count }, (_, at) => `00B0${at.toString(16).padStart(4, '0')}01`.toUpperCase())
const expecting = (commands) => commands.map((command) => `${command} -> 9000`).join('\n')

describe.runIf(IN_RIG).each(MODULES)('run with --module %s on real pcscd', (module) => {
  const start = (input, ...args) => startCli(['run', '-', '--json', '--module', module, ...args], { input })
  const run = (...args) => start(...args).ended

  test("runs on vicc, whose answers the rig's notes give", async () => {
    await startDaemon()
    insertVicc()
    await cardsPresent()
    const script = `reset -> 3B 95 *
      00 A4 00 0C 02 3F 00 -> 9000
      00 A4 00 0C 02 12 34 -> 9000 | 6A82
      00 84 00 00 08 -> xx xx xx xx xx xx xx xx 9000
      00 FE 00 00 -> 9000`
    const { status, json, stderr } = await run(script)
    expect(json.map(({ passed }) => passed)).toEqual([true, true, true, false])
    expect(stderr).toMatch(/<stdin>:5:.*\n.*expected +90 ?00\n.*actual +6D 00\n.*Instruction/)
    expect(status).toBe(1)
  })

  test('sends nothing after a reply that was not expected', async () => {
    const commands = reads(12)
    const card = await withCard({ answer: (command) => (command === commands[7] ? '6982' : 'AA9000') })
    const { status, json } = await run(expecting(commands))
    expect(commandsSeen(card)).toEqual(commands.slice(0, 8))
    expect(json.map(({ command }) => command)).toEqual(commands.slice(0, 8))
    expect(status).toBe(1)
  })

  test('fetches a T=0 reply before the next command goes out', async () => {
    const answers = { '00A40400020102': '6102', '00C0000002': 'AABB9000', '00B0000000': '6C01', '00B0000001': 'CC9000' }
    const card = await withCard({ atr: T0_ATR, answer: (command) => answers[command] ?? '9000' })
    const { status, json } = await run(expecting(['00440000', '00A4040002010200', '00B0000000', '00440000']))
    expect(commandsSeen(card)).toEqual(['00440000', ...Object.keys(answers), '00440000'])
    expect(json.map(({ response, wire }) => [response, wire.length])).toEqual([
      ['9000', 1],
      ['AABB9000', 2],
      ['CC9000', 2],
      ['9000', 1],
    ])
    expect(status).toBe(0)
  })

  test.each([
    ['hangs', () => undefined, /did not answer/],
    ['is pulled', (card) => void card.remove(), /removed|no reply|empty/i],
  ])('tells exactly what was sent to a card that %s', async (_, fault, message) => {
    const commands = reads(10)
    const card = await withCard({ answer: (command, self) => (command === commands[5] ? fault(self) : '9000') })
    const recording = join(scratch(), 'run.cslog')
    const { status, json, stderr } = await run(commands.join('\n'), '--timeout', '2', '--record', recording)
    expect(commandsSeen(card)).toEqual(commands.slice(0, 6))
    expect(json).toHaveLength(5)
    expect(stderr).toMatch(/<stdin>:6:1: /)
    expect(stderr).toMatch(message)
    expect(status).toBe(3)
    const recorded = (await cli(['trace', 'show', recording, '--json'])).json
    expect(recorded.map(({ command }) => command)).toEqual(commands.slice(0, 6))
    expect(recorded.slice(0, 5).map(({ response }) => response)).toEqual(Array(5).fill('9000'))
  })

  describe('with a card so fast that its replies are passed on in bulk', () => {
    const COUNT = 6000
    const LOOP = `repeat ${COUNT}\n00 84 00 00 02 -> 9000\nend\n`
    const counts = (json) => json.map(({ response }) => Number.parseInt(response.slice(0, 4), 16))
    const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1)

    test('has every reply when the card then hangs', async () => {
      await startFastReaders()
      const { status, json, stderr } = await run(`${LOOP}00 EE 00 00\n00 84 00 00 02`, '--timeout', '2')
      expect(counts(json)).toEqual(upTo(COUNT))
      expect([status, stderr]).toEqual([3, expect.stringMatching(/^<stdin>:4:1: .*did not answer/)])
    })

    test('sends nothing after a reply that was not expected', async () => {
      await startFastReaders()
      const { status, json } = await run(`${LOOP}00 84 00 00 02 -> 6A82\n${LOOP}`)
      expect([status, counts(json)]).toEqual([1, upTo(COUNT + 1)])
      expect(counts((await run('00 84 00 00 02')).json)).toEqual([COUNT + 2])
    })

    test('ends with the cause when pcscd goes', async () => {
      const { daemon } = await startFastReaders()
      const running = start('while true\n00 84 00 00 02\nend')
      await until(() => running.stdout.length > COUNT * 100, 'some commands')
      await daemon.stop()
      const { status, stderr } = await running.ended
      expect([status, stderr]).toEqual([3, expect.stringMatching(/^<stdin>:2:1: .*(service|PC\/SC)/)])
    })
  })

  test('waits for one card and then the next, and for no other', async () => {
    await startDaemon()
    const running = start(
      'echo "ready"\nwait card\n00 01 00 00\nwait removal\necho "next"\nwait card\n00 02 00 00',
      '-r',
      SLOT,
    )
    await until(() => running.stderr.includes('ready'), 'the script')
    const first = await insertCard()
    await until(() => running.json.length === 1, 'the first command')
    first.remove()
    await until(() => running.stderr.includes('next'), 'the removal')
    const second = await insertCard()
    expect((await running.ended).status).toBe(0)
    expect([commandsSeen(first), commandsSeen(second)]).toEqual([['00010000'], ['00020000']])
  })

  test('does not go on with a card that was swapped in unasked', async () => {
    const first = await withCard()
    const running = start('00 01 00 00\ndelay 4s\n00 02 00 00')
    await until(() => running.json.length === 1, 'the first command')
    first.remove()
    await cardsPresent(0)
    const second = await insertCard()
    expect(await running.ended).toMatchObject({ status: 3, stderr: expect.stringContaining('removed') })
    expect(commandsSeen(second)).toEqual([])
  })

  test.each([
    ['acr122u', 'ntag213', 'escape FF D6 00 04 04 DE AD BE EF'],
    ['pinpad', 'iso7816-t1', 'reader do pin.verify'],
  ])('does not reach such a card through the %s itself', async (model, card, step) => {
    const rig = await startCcidRig({ sims: [`${model}=${card}`], args: ['--sim-pin', '1234'] })
    await cardsPresent()
    const running = start(`reset\necho "begun"\nwait removal\ndelay 5s\n${step}`, '--yes')
    await until(() => running.stderr.includes('begun'), 'the script')
    await rig.send('remove')
    await cardsPresent(0)
    await rig.send(`insert ${card}`)
    expect(await running.ended).toMatchObject({ status: 3, stderr: expect.stringContaining('removed or changed') })
    expect(JSON.stringify(rig.traffic())).not.toMatch(/Secure|00200001|DEADBEEF/)
  })

  test('runs on two readers at once', async () => {
    await startDaemon()
    // Neither card answers until both have been asked.
    let asked = 0
    const answer = (response) => async () => {
      asked++
      await until(() => asked >= 2, 'the other card')
      return response
    }
    await insertCard({ answer: answer('9000') })
    await insertCard({ slot: 1, answer: answer('6A82') })
    await cardsPresent(2)
    const { status, json } = await run('00 A4 00 0C -> 9000', '--all')
    expect(json.map(({ reader, passed }) => [reader, passed]).sort()).toEqual([
      [SLOT, true],
      [SECOND_SLOT, false],
    ])
    expect(status).toBe(1)
  })

  test('stops on a signal, reports all that it sent, and leaves no helper', async () => {
    const card = await withCard()
    const report = join(scratch(), 'report.xml')
    const running = start('test "endless"\nwhile 01 == 01\n00 01 00 00\n00 02 00 00\nend\nend', '--junit', report)
    await until(() => running.json.length >= 3, 'some commands')
    const helpers = childrenOf(running.child.pid)
    running.child.kill('SIGINT')
    expect((await running.ended).status).toBe(130)
    expect(running.json.map(({ command }) => command)).toEqual(commandsSeen(card))
    expect(readFileSync(report, 'utf8')).toMatch(/name="endless".*<error type="cancelled"/)
    await until(() => !helpers.some(isAlive), 'the helpers to end')
  })

  test('sets up a reader, and turns from its tag to its SAM, through libccid', async () => {
    const rig = await startCcidRig({ sims: ['acr1251u=classic-1k'] })
    await rig.send('insert iso7816-t1')
    await cardsPresent(2)
    const script = `escape E0 00 00 18 00 -> E1 *
      reader set led.red=on
      FF CA 00 00 00 -> 9000
      use "${rig.reader(0, 1)}"
      00 84 00 00 08 -> 9000
      use main
      FF CA 00 00 00 -> 9000`
    const { status, json, stderr } = await run(script, '-r', rig.reader())
    expect(status, stderr).toBe(0)
    expect(json.filter(({ control }) => !control)).toHaveLength(3)
    // The ACR1251U's manual: bit 0 is the red LED.
    expect(rig.escapes().filter((each) => /^E000002901.[13]$/.test(each))).toHaveLength(1)
  })
})

describe.runIf(IN_RIG)('run beside scriptor', () => {
  /** What a card that asks for GET RESPONSE after every command sees of each program. */
  async function seenOfBoth(path) {
    const card = await withCard({ atr: T0_ATR, answer: () => '6110' })
    const seen = () => card.seen.splice(0).filter((each) => !each.startsWith('power'))
    seen()
    await promisify(execFile)('scriptor', ['-r', SLOT, path])
    const theirs = seen()
    expect((await cli(['run', path])).status).toBe(0)
    return { theirs, ours: seen() }
  }

  test('sends the same bytes, with no chaining', async () => {
    const path = join(scratch(), 'plain.script')
    writeFileSync(
      path,
      '#!/usr/bin/env scriptor\nRESET\n00a4040002010200\n\n80 01 00 00 03 \\\n01 02\nexit\n00 01 00 00\n',
    )
    const { theirs, ours } = await seenOfBoth(path)
    expect(theirs).toEqual(['reset', '00A4040002010200', '80010000030102'])
    expect(ours).toEqual(theirs)
  })

  const corpus = existsSync(SCRIPTS) ? readdirSync(SCRIPTS).filter((name) => !name.includes('apdutool')) : []
  if (corpus.length === 0) test.skip('the public scripts, which are not here', () => {})
  test.each(corpus)('sends the same bytes for %s', async (name) => {
    const { theirs, ours } = await seenOfBoth(join(SCRIPTS, name))
    expect(theirs.length).toBeGreaterThan(2)
    expect(ours).toEqual(theirs)
  })
})
