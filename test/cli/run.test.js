import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterEach, describe, expect, test } from 'vitest'
import { cleanUp, cli, scratch, startCli, stop, until } from '../support/processes.js'

afterEach(cleanUp)

const CORPUS = fileURLToPath(new URL('../../../shared/corpus/', import.meta.url))
const CARD = ['--sim', 'cloud2700r']
const CLASSIC = ['--sim', 'acr1251u=classic-1k']
const SELECT_MF = '00 A4 00 04 02 3F 00 00'
const MISSING = '00 A4 00 0C 02 12 34'

const run = (input, ...args) => cli(['run', '-', ...args], { input })
const commandsOf = ({ json }) => json.map(({ command }) => command)

function files(contents) {
  const folder = scratch()
  for (const [name, content] of Object.entries(contents)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return (name) => join(folder, name)
}

describe('what is sent', () => {
  test('a plain scriptor file goes out as written, and any status word is an answer', async () => {
    const { status, json } = await run(`${SELECT_MF.slice(0, -3)}\n${MISSING}\n00 30 00 00 00 00`, ...CARD, '--json')
    expect(json.map(({ response, wire }) => [response.slice(0, 2), wire.length])).toEqual([
      ['61', 1],
      ['6A', 1],
      [expect.stringMatching(/^6/), 1],
    ])
    expect(status).toBe(0)
  })

  test('other scripts chain as send does, unless --raw is given', async () => {
    const [sent] = (await cli(['send', ...CARD, '--json', SELECT_MF])).json
    expect((await run(`echo "x"\n${SELECT_MF}`, ...CARD, '--json')).json).toEqual([sent])
    const [raw] = (await run(`echo "x"\n${SELECT_MF}`, ...CARD, '--json', '--raw')).json
    expect(raw.wire.map(({ command }) => command)).toEqual([SELECT_MF.replaceAll(' ', '')])
  })

  test('standard input is read where no file is named', async () => {
    expect(commandsOf(await cli(['run', ...CARD, '--json'], { input: MISSING }))).toEqual(['00A4000C021234'])
  })

  test('includes count from the including file, with either kind of slash', async () => {
    const path = files({ 'a.apdu': 'include "lib\\\\b.apdu"', 'lib/b.apdu': 'include "c.apdu"', 'lib/c.apdu': MISSING })
    expect(commandsOf(await cli(['run', path('a.apdu'), '--dry-run', '--json']))).toEqual(['00A4000C021234'])
  })

  test('a computed command with a wrong Lc is warned of, and sent', async () => {
    const { stderr, json } = await run('00 84 00 00 04\n80 42 00 00 08 data', ...CARD, '--json')
    expect([stderr, json.length]).toEqual([expect.stringMatching(/^<stdin>:2:1: warning: Lc is 08/), 2])
  })

  test('--var gives a value', async () => {
    const result = await run('00 A4 04 00 len($aid) $aid', '--var', 'aid=A0:00:00:01', '--dry-run', '--json')
    expect(result.json).toEqual([{ command: '00A4040004A0000001' }])
  })

  test.skipIf(!existsSync(CORPUS))('each public script gives its steps, with no reader', async () => {
    const scripts = JSON.parse(readFileSync(join(CORPUS, 'expected.json'))).files.filter(
      ({ kind }) => kind === 'scripts',
    )
    expect(scripts.length).toBeGreaterThan(5)
    for (const { path, expected } of scripts) {
      const { status, json } = await cli(['run', join(CORPUS, path), '--dry-run', '--json'])
      expect(json, path).toEqual(expected.steps.map((step) => (step === 'RESET' ? { reset: true } : { command: step })))
      expect(status).toBe(0)
    }
  })
})

describe('exit statuses', () => {
  test('1 for a failed expectation, with both sides and the meaning; nothing follows it', async () => {
    const { status, stderr, json } = await run(`${MISSING} -> 9000\n${SELECT_MF}`, ...CARD, '--json')
    expect(stderr).toMatch(/^<stdin>:1:\d+: .*\n +expected +90 ?00\n +actual +6A 82\n +status +File/)
    expect(json).toMatchObject([{ response: '6A82', passed: false }])
    expect(status).toBe(1)
  })

  test.each([
    [`${MISSING}\n00 B0 00 0G`, /<stdin>:2:\d+: error: /],
    [`${MISSING}\n00 B0 $nothing 00`, /<stdin>:2:7: error: .*nothing/],
    ['include "no-such.apdu"', /<stdin>:1:\d+: error: .*no such file/],
    ['include "https://example.invalid/a.apdu"', /cannot reach the network/],
    ['include "//server/share/a.apdu"', /cannot reach the network/],
    ['include "."', /is a folder/],
    [`${MISSING}\nreader set led.purple=on`, /<stdin>:2:1: .*led\.purple/],
    [`${MISSING}\nreader do dance`, /<stdin>:2:1: .*no action "dance"/],
  ])('2 for %j, before the first byte', async (script, message) => {
    expect(await run(script, ...CLASSIC, '--json')).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    })
  })

  test('2 for a cycle of includes, a missing file, and a --var with no name', async () => {
    const path = files({ 'a.apdu': 'include "b.apdu"', 'b.apdu': 'include "./a.apdu"' })
    expect(await cli(['run', path('a.apdu'), ...CARD])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/a\.apdu.*b\.apdu/),
    })
    expect((await cli(['run', path('c.apdu'), ...CARD])).stderr).toContain('there is no such file')
    const { status, stderr } = await run(MISSING, ...CARD, '--var', '31323334')
    expect([status, stderr.includes('3132')]).toEqual([2, false])
  })

  test.each([
    [MISSING, ['--sim', 'cloud2700r=none'], /no card/],
    [`${MISSING}\nuse "elsewhere"`, CARD, /<stdin>:2:\d+: No reader's name contains "elsewhere"/],
    ['wait card 100ms', ['--sim', 'cloud2700r=none'], /<stdin>:1:1: /],
  ])('3 for %j with %j', async (script, args, message) => {
    expect(await run(script, ...args, '--json')).toMatchObject({
      status: 3,
      stdout: '',
      stderr: expect.stringMatching(message),
    })
  })

  test
    .skipIf(process.platform === 'win32')
    .each(['while 01 == 01\nend', `while 01 == 01\n${MISSING}\nend`, 'delay 600s'])(
    '130 when %j is interrupted',
    async (script) => {
      const running = startCli(['run', '-', ...CARD, '--quiet'], { input: `echo "begun"\n${script}` })
      await until(() => running.stdout.includes('begun'), 'the script')
      running.child.kill('SIGINT')
      expect(await running.ended).toMatchObject({ status: 130, stderr: expect.stringContaining('Stopped') })
    },
  )

  test('not 0 when whoever reads the output leaves first', async () => {
    const running = startCli(['run', '-', ...CARD], { input: `while 01 == 01\n${MISSING}\nend` })
    await until(() => running.stdout, 'output')
    running.child.stdout.destroy()
    expect((await running.ended).status).toBe(130)
  })
})

describe('care for cards', () => {
  const LOGIN = 'FF 82 00 00 06 FF FF FF FF FF FF\nFF 86 00 00 05 01 00 04 60 00'
  const ZEROS = '00'.repeat(16)

  test('a write that ruins a card needs --yes, and nothing is sent before it', async () => {
    const script = `${LOGIN}\nFF D6 00 07 10 ${ZEROS}`
    expect(await run(script, ...CLASSIC, '--json')).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/<stdin>:3:1: .*\n.*--yes/),
    })
    expect((await run(script, ...CLASSIC, '--json', '--yes')).json).toHaveLength(3)
  })

  test('so does one that is computed, and the run ends before it', async () => {
    const result = await run(`${LOGIN}\nfor block in 4..8\nFF D6 00 $block 10 ${ZEROS}\nend`, ...CLASSIC, '--json')
    expect(commandsOf(result).slice(2)).toEqual(['04', '05', '06'].map((block) => `FFD600${block}10${ZEROS}`))
    expect(result.stderr).not.toContain('Nothing was sent')
    expect(result.status).toBe(2)
  })

  test('a try is warned of once, and goes out unattended', async () => {
    const { status, stderr, json } = await run('repeat 2\n00 20 00 01 04 "0000"\nend', ...CARD, '--json')
    expect(stderr.match(/warning: <stdin>:2:1: .*tries/g)).toHaveLength(1)
    expect([status, json.length]).toEqual([0, 2])
  })

  test('a secret is masked in every output until it is revealed', async () => {
    const path = files({})
    const script = 'secret key = C0 FF EE 42\necho $key\n80 42 00 00 len($key) $key 00 -> $key 9000'
    const outputs = async (...args) => {
      const each = ['--junit', path('a.xml'), '--record', path('a.cslog'), ...CARD, ...args]
      const results = [await run(script, ...each), await run(script, ...each, '--json', '--events')]
      const saved = ['a.xml', 'a.cslog'].map((name) => readFileSync(path(name), 'utf8'))
      const dry = await run(script, '--dry-run', ...args)
      return [...results, dry].map(({ stdout, stderr }) => stdout + stderr).concat(saved)
    }
    for (const output of await outputs()) expect(output).not.toMatch(/FF ?EE/)
    for (const output of await outputs('--reveal')) expect(output).toMatch(/C0 ?FF ?EE ?42/)
  })
})

test.each([
  ['00 B0 $k[0..1] 01', 'READ BINARY'],
  ['00 $k[0..2]', 'Command'],
  ['00 A4 04 00 07 $aid', 'SELECT'],
  ['00 20 00 01 03 $k', 'VERIFY PIN'],
])('the meaning of %j tells nothing of its secret', async (command, meaning) => {
  const { stdout } = await run(`secret k = C1 C2 C3\nsecret aid = A0 00 00 00 03 10 10\n${command}`, ...CARD)
  expect(/^> .* {2}(.*)$/m.exec(stdout)[1]).toBe(meaning)
})

describe('reports', () => {
  const SUITE = `test "MF <&> \\"root\\""
    echo "hello"
    ${SELECT_MF} -> 62 * 9000
  end
  test "missing"
    ${MISSING} -> 9000
  end
  ${MISSING} -> 6A83
  test "never"
  end`

  test('JUnit has a case for each test, and for the script where it ends outside one', async () => {
    const path = files({})('reports/run.xml')
    expect((await run(SUITE, ...CARD, '--junit', path)).status).toBe(1)
    const xml = readFileSync(path, 'utf8')
    expect(xml).toContain('<testsuite name="&lt;stdin&gt;" tests="4" failures="2" errors="0" skipped="1"')
    expect(xml).toMatch(/<testcase name="MF &lt;&amp;&gt; &quot;root&quot;"[^>]*><system-out>hello</)
    expect(xml).toMatch(/<testcase name="missing"[^>]*><failure [^>]*message="Expected 90 ?00, got 6A 82 \(File/)
    expect(xml).toMatch(/<testcase name="never"[^>]*><skipped/)
  })

  test('a run that cannot begin replaces the last report with its error', async () => {
    const path = files({})('run.xml')
    await run(MISSING, ...CARD, '--junit', path)
    expect(readFileSync(path, 'utf8')).toContain('tests="1" failures="0" errors="0"')
    await run('00 B0 00 0G', ...CARD, '--junit', path)
    expect(readFileSync(path, 'utf8')).toMatch(/errors="1"[\s\S]*stdin&gt;:1:/)
  })

  test.skipIf(process.platform === 'win32').each(['SIGTERM', 'SIGKILL'])(
    'a run whose output nobody reads leaves no green report after %s',
    async (signal) => {
      const path = files({})('run.xml')
      await run(MISSING, ...CARD, '--junit', path)
      const running = startCli(['run', '-', ...CARD, '--junit', path], { input: `while true\n${MISSING}\nend` })
      await until(() => running.stdout, 'output')
      running.child.stdout.pause()
      await stop(running.child, signal)
      expect(readFileSync(path, 'utf8')).toContain('<error type="cancelled"')
    },
  )

  test('a report of very many tests says how many it leaves out', async () => {
    const path = files({})('run.xml')
    await run('repeat 10002\ntest "a"\nend\nend', ...CARD, '--junit', path)
    expect(readFileSync(path, 'utf8')).toMatch(/tests="10001"[\s\S]*name="2 more that passed/)
  })

  test.each(['--junit', '--record'])('%s spares the script, what it includes, and any other file', async (option) => {
    const contents = { 'a.apdu': 'include "b.apdu"', 'b.apdu': MISSING, 'notes.txt': 'mine' }
    const path = files(contents)
    for (const [name, content] of Object.entries(contents)) {
      expect((await cli(['run', path('a.apdu'), ...CARD, option, path(name)])).status).toBe(2)
      expect(readFileSync(path(name), 'utf8')).toBe(content)
    }
  })

  test('--quiet leaves echoes and tests; --events adds all else to JSON', async () => {
    expect((await run(SUITE, ...CARD, '--quiet')).stdout).toMatch(/^hello\nPASS .*\nFAIL {2}missing .*\n$/)
    const { json } = await run(SUITE, ...CARD, '--json', '--events')
    expect(json.slice(0, 4).map(({ event, line }) => `${event} ${line}`)).toEqual([
      'test-start 1',
      'echo 2',
      'exchange 3',
      'test-end 1',
    ])
    expect(json.at(-1)).toMatchObject({ event: 'summary', outcome: 'failed', tests: { passed: 1, failed: 1 } })
  })

  test('--progress counts the commands', async () => {
    const running = startCli(['run', '-', ...CARD, '--progress'], { input: `${MISSING}\ndelay 600s\n${MISSING}` })
    await until(() => running.stderr.includes('progress: 1 of 2 commands'), 'progress')
    expect(running.stdout).toContain('6A 82')
  })

  test('a replay with no answer does not quote a secret', async () => {
    const path = files({ 'card.log': 'send: 0084000001\nresp: AA9000\n' })
    const script = 'secret aid = C0 FF EE 00 01\n00 A4 04 00 lv($aid)'
    const { status, stderr } = await run(script, '--replay', path('card.log'), '--record', path('run.cslog'))
    expect([status, stderr]).toEqual([3, expect.stringContaining('no answer')])
    expect(stderr + readFileSync(path('run.cslog'), 'utf8')).not.toMatch(/FF ?EE/)
  })

  test('a recording of a run replays as its card', async () => {
    const path = files({})('run.cslog')
    const script = `reset\n${SELECT_MF} -> 9000\n00 84 00 00 08 -> 9000`
    const recorded = await run(script, ...CARD, '--json', '--record', path)
    const replayed = await run(script, '--replay', path, '--json')
    expect(recorded.json).toHaveLength(2)
    expect(replayed).toMatchObject({ status: 0, json: recorded.json })
  })
})

describe('several readers', () => {
  const TWO = ['--sim', 'cloud2700r', '--sim', 'acr38=iso7816-t1']

  test.each([[['--all']], [['-r', 'cloud', '-r', 'acr38']]])('%j runs on each, with a suite each', async (args) => {
    const path = files({})('run.xml')
    const { status, json } = await run(`${SELECT_MF} -> 9000`, ...TWO, ...args, '--json', '--junit', path)
    expect(json.map(({ reader, wire }) => [/CLOUD|ACR38/.exec(reader)[0], wire.length]).sort()).toEqual([
      ['ACR38', 1],
      ['CLOUD', 2],
    ])
    expect(readFileSync(path, 'utf8').match(/<testsuite /g)).toHaveLength(2)
    expect(status).toBe(0)
  })

  test('without either, the choice is left to the user', async () => {
    expect(await run(MISSING, ...TWO)).toMatchObject({ status: 2, stderr: expect.stringContaining('--reader') })
  })

  test('a script turns to another reader and back, and does not guess where to start', async () => {
    const script = `${SELECT_MF}\nuse "acr38"\n${SELECT_MF}\nuse main\n${SELECT_MF}`
    const { json } = await run(script, ...TWO, '-r', 'cloud', '--json')
    expect(json.map(({ wire }) => wire.length)).toEqual([2, 1, 2])
    expect(await run(script, ...TWO)).toMatchObject({ status: 2, stdout: '' })
  })

  test('two runs that want one SAM do not begin', async () => {
    const result = await run(`${MISSING}\nuse "acr38"\n${MISSING}`, ...TWO, ...CLASSIC, '--all')
    expect(result).toMatchObject({ status: 3, stdout: '', stderr: expect.stringContaining('reserved by the run on') })
  })
})
