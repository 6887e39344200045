import { spawnSync } from 'node:child_process'
import { existsSync, linkSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { CLI } from '../../scripts/run.js'
import { identifyReader } from '../../service/control/identify.ts'
import { withPort } from '../../service/control/port.ts'
import { ReaderManager } from '../../service/manager.ts'
import { readTag } from '../../service/memory/jobs.ts'
import { SimulatorModule } from '../../service/modules/simulator.ts'
import { Recorder } from '../../service/trace/recorder.ts'
import { fromHex } from '../../shared/hex.ts'
import { DEFAULT_KEYS } from '../../shared/memory/classic/sector.ts'
import { readRecording } from '../../shared/trace/recording.ts'
import { cleanUp, cli, scratch, startCli, startServe, stop, testEnv, until } from '../support/processes.js'
import { connectSocket } from '../support/socket-client.js'

afterEach(cleanUp)

function file(name, ...lines) {
  const path = join(scratch(), name)
  if (lines.length > 0) writeFileSync(path, `${lines.join('\n')}\n`)
  return path
}

const CARD = ['--sim', 'cloud2700r=iso7816-t0']
const SELECT = '00A4040005A00000000100'
const PAIRS = [
  `send: ${SELECT}`,
  'resp: 6102',
  'send: 00C0000002',
  'resp: 6F009000',
  'send: 00200080023737',
  'resp: 9000',
]
const opened = (path) => readRecording(readFileSync(path, 'utf8'))

/** Records what `task` does with a simulated reader, as the app does. */
async function recorded(sim, task, options = {}) {
  const [manager, path] = [new ReaderManager(), file('session.cslog')]
  await manager.register(new SimulatorModule([sim]))
  const recorder = new Recorder(manager, path, { reveal: false, ...options })
  await manager.run(manager.readers()[0], task)
  recorder.stop()
  return path
}

describe('--replay', () => {
  test('answers send, and exits with 3 where it cannot', async () => {
    const { json, status, stderr } = await cli([
      'send',
      '--json',
      '--replay',
      file('a.txt', ...PAIRS),
      SELECT,
      '0084000008',
    ])
    expect(json).toMatchObject([{ response: '6F009000', wire: [{ response: '6102' }, {}] }])
    expect(status).toBe(3)
    expect(stderr).toContain('no answer to 00 84 00 00 08 (GET CHALLENGE) in the application A000000001')
  })

  test('may be repeated, and leaves real readers alone', async () => {
    const run = await cli([
      'readers',
      '--json',
      '--replay',
      file('a.txt', ...PAIRS),
      '--replay',
      file('b.txt', ...PAIRS),
    ])
    expect(run).toMatchObject({ status: 0, stderr: '' })
    expect(run.json.map(({ module, name }) => `${module}: ${name}`)).toEqual([
      'replay: Replay of a.txt (stand-in ATR)',
      'replay: Replay of b.txt (stand-in ATR)',
    ])
  })

  test.for([
    [['readers', '--module', 'replay'], '--replay FILE'],
    [['serve', '--replay', 'no-such.log'], 'no such file'],
  ])('%j is bad input', async ([args, text]) => {
    expect(await cli(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(text) })
  })

  test('is offered by serve', async () => {
    const { url } = await startServe(['--replay', file('a.txt', ...PAIRS)])
    const { socket, send } = await connectSocket(url)
    const reply = await send({ module: 'replay', name: 'Replay of a.txt (stand-in ATR)' }, SELECT)
    socket.close()
    expect(reply).toMatchObject({ ok: true, value: { response: '6F009000' } })
  })

  test.for([
    ['acr1251u=ntag213', false],
    ['acr122u=ntag216', false],
    ['acr1251u=classic-1k-demo', true],
    ['acr1251u=type4', false],
    ['acr1251u=felica', false],
  ])('gives dump read the tag of %s', async ([sim, reveal]) => {
    const path = await recorded(sim, (session) => readTag(session, { keys: DEFAULT_KEYS }), { reveal })
    const [real, replayed] = await Promise.all(
      [
        ['--sim', sim],
        ['--replay', path],
      ].map((args) => cli(['dump', 'read', '--json', ...args])),
    )
    expect(replayed).toMatchObject({ status: 0, json: real.json })
  })

  test('reads a MIFARE Classic from a masked recording, and leaves its keys unknown', async () => {
    const path = await recorded('acr1251u=classic-1k-demo', (session) => readTag(session, { keys: DEFAULT_KEYS }))
    const { status, json, stderr } = await cli(['dump', 'read', '--json', '--replay', path])
    expect(status).toBe(0)
    expect(Buffer.from(json[0].image.slice(128, 152), 'hex').toString()).toBe('Hello from a')
    expect(json[0].image.slice(96, 128)).toMatch(/^\?{12}[\dA-F]{8}\?{12}$/)
    expect(stderr.match(/Zeros stand/g)).toHaveLength(1)
  })

  test.for(['acr1251u', 'cloud2700r=none', 'pinpad'])(
    'gives reader info the escapes and features of %s',
    async (sim) => {
      const path = await recorded(sim, (session) => withPort(session, identifyReader))
      const [real, replayed] = await Promise.all(
        [
          ['--sim', sim],
          ['--replay', path],
        ].map((args) => cli(['reader', 'info', '--json', ...args])),
      )
      const { name: _, attributes: __, ...facts } = real.json[0]
      expect(replayed).toMatchObject({ status: 0, json: [facts] })
      const unknown = await cli(['escape', '--replay', path, 'E0000099'])
      expect(unknown).toMatchObject({
        status: 3,
        stderr: expect.stringContaining('no answer to the reader command E0 00 00 99'),
      })
    },
  )
})

describe('recording', () => {
  const LOOP = ['for n in 1..100000', '00 84 00 00 08', 'end']

  test('starts with the card that is there and its protocol, or with all of the log', async () => {
    const challenge = async (session) => {
      await session.connect()
      await session.send(fromHex('0084000008'))
    }
    const path = await recorded(CARD[1], challenge)
    const records = [
      { meaning: 'Card present', atr: expect.stringMatching(/^3B/), protocol: 'T=0' },
      { command: '0084000008' },
    ]
    expect(opened(path)).toMatchObject({ records, warnings: [] })
    if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600)
    const all = opened(await recorded(CARD[1], challenge, { withEarlier: true }))
    expect(all.records.map(({ meaning }) => meaning)).toEqual(['Reader added', 'Card inserted', undefined])
  })

  test('holds every exchange that was printed before the program was killed', async () => {
    const path = file('killed.cslog')
    const run = startCli(['run', file('loop.apdu', ...LOOP), ...CARD, '--json', '--record', path])
    await until(() => run.stdout.length > 20_000, 'some exchanges')
    await stop(run.child, 'SIGKILL')
    await run.ended
    const { records, warnings } = opened(path)
    const replies = records.filter(({ kind }) => kind === 'apdu').map(({ response }) => response)
    expect(replies.slice(0, run.json.length)).toEqual(run.json.map(({ response }) => response))
    expect(warnings).toEqual([expect.stringContaining('cut off')])
  })

  test.skipIf(process.platform === 'win32')('says once that the file takes no more, and leaves whole lines', () => {
    const [path, script] = [file('full.cslog'), file('loop.apdu', 'for n in 1..200', ...LOOP.slice(1))]
    const args = [process.execPath, CLI, 'run', script, ...CARD, '--json', '--record', path]
    const run = spawnSync('sh', ['-c', 'ulimit -f 4; exec "$@"', 'sh', ...args], { env: testEnv(), encoding: 'utf8' })
    expect(run.stderr.match(/has stopped/g)).toHaveLength(1)
    expect([run.status, run.stdout.split('\n').length]).toEqual([2, 201])
    expect(opened(path).warnings).toEqual([expect.stringContaining('cut off after line')])
    expect(run.stderr).toContain(`the first ${opened(path).records.length} entries`)
  })
})

describe('trace export', () => {
  test('takes the format from the extension or from --format, and masks unless told', async () => {
    const [log, out] = [file('a.txt', ...PAIRS), file('a.json')]
    for (const [args, pin] of [
      [[], '****'],
      [['--reveal'], '3737'],
    ]) {
      expect((await cli(['trace', 'export', log, out, ...args])).status).toBe(0)
      expect(JSON.parse(readFileSync(out, 'utf8')).entries[2].command).toBe(`0020008002${pin}`)
    }
    const { stdout } = await cli(['trace', 'export', '-', '-', '--format', 'recording'], { input: readFileSync(log) })
    expect(readRecording(stdout).records).toHaveLength(3)
  })

  test('spares its input under any name, and other files unless told', async () => {
    const [log, link, notes, unknown] = [
      file('a.txt', ...PAIRS),
      file('link.txt'),
      file('notes.txt', 'mine'),
      file('a.xyz'),
    ]
    const recording = file('field.cslog', 'cardscope recording 1', 'end')
    linkSync(log, link)
    const before = [log, notes, recording].map((path) => readFileSync(path, 'utf8'))
    for (const args of [[log, '--yes'], [link, '--yes'], [notes], [recording], [unknown]]) {
      expect((await cli(['trace', 'export', log, ...args])).status, args[0]).toBe(2)
    }
    expect([log, notes, recording].map((path) => readFileSync(path, 'utf8'))).toEqual(before)
    expect(existsSync(unknown)).toBe(false)
    await cli(['trace', 'export', log, notes, '--yes'])
    expect(readFileSync(notes, 'utf8')).toContain('> 00 C0 00 00 02')
  })
})

test('trace diff exits with 1 and shows the bytes where sessions differ', async () => {
  const joined = (fci) => file('b.txt', `send: ${SELECT}`, `resp: ${fci}`, ...PAIRS.slice(4))
  const log = file('a.txt', ...PAIRS)
  expect(await cli(['trace', 'diff', log, joined('6F009000')])).toMatchObject({ status: 0, stdout: '' })
  const text = await cli(['trace', 'diff', log, joined('6F019000')])
  expect(text).toMatchObject({ status: 1, stdout: expect.stringContaining('    < 6F 01 90 00\n         ^^\n') })
  const { json } = await cli(['trace', 'diff', '--json', '--all', log, joined('6A82')])
  expect(json).toMatchObject([
    { likeness: 'reply-differs', b: { response: '6A82' } },
    { likeness: 'same', a: { command: '0020008002****' } },
  ])
})

test("a script's secret reply stays masked when its revealed recording is replayed", async () => {
  const path = file('a.cslog')
  await cli(['run', file('a.apdu', '00 84 00 00 08', 'secret key = data'), ...CARD, '--record', path, '--reveal'])
  const replayed = async (...more) => (await cli(['send', '--json', '--replay', path, '0084000008', ...more])).json[0]
  expect((await replayed()).response).toBe(`${'**'.repeat(8)}9000`)
  expect((await replayed('--reveal')).response).toBe(opened(path).records.at(-1).response)
})

test('trace export keeps to --reader, and makes an earlier export private before it reveals', async () => {
  const lines = ['One', 'Two'].flatMap((name) => [`reader "system" "${name}"`, '- apdu 00440000 -> 9000 (1 ms)'])
  const [from, to] = [file('a.cslog', 'cardscope recording 1', ...lines, 'end'), file('a.json')]
  writeFileSync(to, '', { mode: 0o644 })
  await cli(['trace', 'export', from, to, '--reader', 'two', '--reveal'])
  expect(JSON.parse(readFileSync(to, 'utf8')).entries.map(({ reader }) => reader)).toEqual(['Two'])
  if (process.platform !== 'win32') expect(statSync(to).mode & 0o777).toBe(0o600)
})
