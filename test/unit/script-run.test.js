import { describe, expect, test } from 'vitest'
import { CardscopeError } from '../../shared/errors.ts'
import { dry, run, scriptOf } from '../support/script-runner.js'

const READ = '00 B0 00 00 00'
/** 6F holds 84 and A5, which holds 50, "VISA". */
const FCI = '6F0C8402AABBA5065004564953419000'
const echo = async (text, reply = FCI) => (await run(`${READ}\n${text}`, { card: () => reply })).echoes.join('|')

test('the example of the public interface runs', async () => {
  const text = `# comments, blank lines, reset, exit and \\ continuation as in scriptor
reset
set aid = A0 00 00 00 03 10 10
00 A4 04 00 len($aid) $aid 00   -> 6F * 9000     # an expectation; * is any bytes, xx any one byte
set label = tlv(50)                              # capture from the last response
00 84 00 00 08                  -> 9000
for n in 1..10
  00 B2 $n 0C 00                -> 9000 | 6A83
end
escape E0 00 00 18 00`
  const card = (command) => ({ A4: FCI, 84: '01020304050607089000' })[command.slice(2, 4)] ?? '6A83'
  const { summary, calls, events, batches } = await run(text, { card })
  expect(summary).toMatchObject({ outcome: 'passed', commands: 12, checks: { passed: 12, failed: 0 } })
  expect(calls.slice(0, 2)).toEqual([['reset', 'warm'], '00A4040007A000000003101000'])
  expect(calls.slice(-2)).toEqual(['00B20A0C00', ['escape', 'E000001800']])
  expect(events.find(({ name }) => name === 'label').value).toBe('56 49 53 41')
  expect(batches).toEqual([1, 11])
})

describe('an expectation', () => {
  test.each([
    ['9000', '01029000', true],
    ['9000', '90006A82', false],
    ['empty 9000', '9000', true],
    ['empty 9000', '019000', false],
    ['01 9000', '00019000', false],
    ['01 * 9000', '019000', true],
    ['xx xx 90 00', '01029000', true],
    ['xx 9000', '01029000', false],
    ['63Cx', '63C2', true],
    ['63Cx', '6302', false],
    ['9x xx', '9100', true],
    ['0x90, 0x00', '9000', true],
    ['0x 9000', '0F9000', true],
    ['6A82 | * "#->" * 9000', '00232D3E9000', true],
    ['$ok', '019000', true],
    ['$ok[0] 9000', '919000', false],
  ])('%s against %s is %s', async (pattern, reply, passes) => {
    const { outcome } = await run(`set ok = 90 00\n${READ} -> ${pattern}`, { card: () => reply })
    expect(outcome).toBe(passes ? 'passed' : 'failed')
  })

  test('that fails shows both sides and the meaning, and nothing more is sent', async () => {
    const { failure, calls, events } = await run(`  ${READ} -> 6F * 9000  # FCI\n${READ}\necho "no"`, {
      card: () => '6A82',
    })
    expect(failure).toMatchObject({ place: { line: 1, column: 3 }, expected: '6F * 9000', actual: '6A 82' })
    expect(failure.meaning).toMatch(/not found/i)
    expect(calls).toHaveLength(1)
    expect(events.map(({ type, passed }) => [type, passed])).toEqual([
      ['exchange', false],
      ['failure', undefined],
    ])
  })

  test('shows the bytes of its variables, and hints at a forgotten status word', async () => {
    const { failure } = await run(`set x = 01 02 03\n${READ} -> $x`, { card: () => '0102039000' })
    expect(failure).toMatchObject({ expected: '01 02 03', hint: expect.stringContaining('status word') })
  })

  test('covers all of an ATR or of the reply to an escape', async () => {
    expect((await run('reset cold -> 3B * 01')).calls).toEqual([['reset', 'cold']])
    expect((await run('reset -> 80 01')).failure).toMatchObject({ expected: '80 01', actual: '3B 80 01' })
    expect((await run('escape 01 -> 9000', { card: () => '019000' })).outcome).toBe('failed')
    expect((await run('escape 01 -> 05\necho data', { card: () => '05' })).echoes).toEqual(['05'])
  })
})

test('commands chain unless the script handles the status word itself', async () => {
  const raws = async (text, options) =>
    (await run(text, { card: () => '6110', ...options })).commands.map(({ raw }) => raw)
  expect(await raws(`${READ} -> 61xx | 6Cxx\n${READ} -> 61xx | 9000\n${READ}`)).toEqual([true, false, false])
  expect(await raws(`${READ}\n00 C0 00 00 10\n${READ}\nif sw1 == 61\nA0 C0 00 00 sw2\nend`)).toEqual([
    true,
    false,
    true,
    false,
  ])
  expect(await raws(`if true\nchaining off\n${READ}\nend\n${READ}\nchaining off\n${READ}`)).toEqual([true, false, true])
  expect(await raws('set x = 01\n00 D6 00 00 05 $x\n00 D6 00 00 05 01')).toEqual([true, true])
  expect(await raws(`${READ} -> *`, { run: { raw: true } })).toEqual([true])
})

describe('values', () => {
  test.each([
    ['echo sw sw1 sw2 atr', '90 00 90 00 3B 80 01'],
    ['echo data[0] "/" data[2..3] "/" data[-2..] "/" response[..1]', '6F / 84 02 / 53 41 / 6F 0C'],
    ['set n = 0\necho len(data[0..n - 1])', '0'],
    ['echo "Label: " text(tlv(50))', 'Label: VISA'],
    ['set a = tlv(A5)\necho tlv(6F/84) tlv(50, $a)[0]', 'AA BB 56'],
    ['echo hex("é\\n\\x00\\"")', 'C3 A9 0A 00 22'],
    ['echo lv(01 "a") ber(5F20, 01) reverse(01 02) pad("1", 3, FF)', '02 01 61 5F 20 01 01 02 01 31 FF FF'],
    ['echo ber(53, pad("", 200, 00))[0..2] ber(53, pad("", 256, 00))[0..3]', '53 81 C8 53 82 01 00'],
    ['echo u16(258) le16(258) u24(1) u32(0x01020304) le32(1)', '01 02 02 01 00 00 01 01 02 03 04 01 00 00 00'],
    ['set n = 3\necho "$(n * 8 + 4) $((n + 1) / 3) $(n % 2 << 4 | 1) $(-n)"', '28 1 17 -3'],
    ['set n = 10\nset n = $n - 1\necho $n $(data[1] + 1)', '9 13'],
    ['set x = 20-10\necho $x', '20 10'],
    ['set n = 1\necho Round $n of the data: $5 # not this', 'Round 1 of the data: $5'],
    ['echo text(1B 5B)', '\\x1B['],
  ])('%j', async (text, printed) => {
    expect(await echo(text)).toBe(printed)
  })

  test.each([
    ['sw == 9000', true],
    ['sw1 >= 62 and sw != 90 01', true],
    ['len(data) == 14', true],
    ['data[1] == 12', false],
    ['data[1] + 0 == 12', true],
    ['data[0] & 0x20 != 0', true],
    ['tlv(50) == "VISA"', true],
    ['has(A5/50) and not has(84/50)', true],
    ['has(57) and tlv(57) == 00', false],
    ['(sw == 6A82 or sw matches 61xx | 9xxx) and (1 + 1) * 2 < 5', true],
    ['response matches 9000', false],
  ])('%s is %s', async (condition, holds) => {
    expect(await echo(`if ${condition}\necho yes\nelse\necho no\nend`)).toBe(holds ? 'yes' : 'no')
  })

  test.each([
    ['set x = tlv(57)', FCI, 'The reply has no tag 57.'],
    ['set x = tlv(50)', '5005419000', /truncated/],
    ['set x = data[2..14]', FCI, /^data has 14 bytes, so it has no bytes 2..14/],
    ['assert sw == 6A82, "Why"', FCI, 'Why: sw == 6A82 does not hold. The sides are 90 00 and 6A 82.'],
    ['if sw != 9000\nset x = 01\nend\necho $x', FCI, /^\$x has no value/],
    ['fail "Got" sw', FCI, 'Got 90 00'],
  ])('%j is a failure', async (text, reply, message) => {
    const { outcome, failure } = await run(`${READ}\n${text}`, { card: () => reply })
    expect(outcome).toBe('failed')
    expect(failure.message).toMatch(message)
  })

  test.each([
    ['set x = 01\nwhile true\nset x = $x $x\nend', /at most 131,072 bytes/],
    [`${READ}\necho $(1 / sw2)`, /by zero/],
    [`${READ}\n00 B0 00 $(sw1 * 2)`, /288 does not fit/],
  ])('%j is an error', async (text, message) => {
    expect(await run(text)).toMatchObject({
      outcome: 'error',
      problem: { code: 'bad-request', message: expect.stringMatching(message) },
    })
  })
})

describe('control', () => {
  test.each([
    ['for n in 10..0 step -5\necho $n\nend', '10|5|0'],
    ['for x in 01 02, "a..b", { 0x03, 0x04 }\necho $x\nend', '01 02|a..b|03 04'],
    ['for n in 1..9\nif $n == 2\ncontinue\nelse if $n == 4\nbreak\nend\necho $n\nend\necho $n', '1|3|4'],
    ['set n = 0\nwhile $n < 2\nrepeat 2\necho $n\nend\nset n = $n + 1\nend', '0|0|1|1'],
    ['repeat 3\necho a\nif sw == 9000\nexit\nend\nend\necho b', 'a'],
  ])('%j', async (text, printed) => {
    expect(await echo(text)).toBe(printed)
  })

  test('a failed test ends, and the run goes on in the reader it had', async () => {
    const text = `test "a"\nuse "SAM"\nrepeat 5\n${READ} -> 6A82\nend\nend\nrepeat 2\ntest "b"\nbreak\nend\nend\necho done`
    const { summary, events, calls, echoes } = await run(text)
    expect(summary).toMatchObject({ outcome: 'failed', commands: 1, tests: { passed: 1, failed: 1 } })
    expect(summary.failure).toBeUndefined()
    expect(calls).toEqual([['use', 'SAM'], '00B0000000', ['use', null]])
    const ended = events
      .filter(({ type }) => type === 'test-end')
      .map(({ test }) => [test.name, test.failure?.place.line])
    expect(ended).toEqual([
      ['a', 4],
      ['b', undefined],
    ])
    expect(echoes).toEqual(['done'])
  })

  test('a link error ends the run, at the command that met it', async () => {
    const card = (command) => {
      if (command === '00840000') throw new CardscopeError('card-removed', 'Gone.')
      return '9000'
    }
    const { summary, events } = await run(`test "a"\n${READ}\n00 84 00 00\n${READ}\nend\ntest "b"\nend`, { card })
    expect(summary).toMatchObject({
      outcome: 'error',
      commands: 1,
      problem: { code: 'card-removed', place: { line: 3 } },
    })
    expect(events.at(-1).test).toMatchObject({ name: 'a', problem: { code: 'card-removed' } })
  })

  test("a reader's refusal is a failure, and a time-out an error", async () => {
    const perform = () => Promise.reject(new CardscopeError('refused', 'No.'))
    expect(await run('reader do beep', { host: { perform } })).toMatchObject({
      outcome: 'failed',
      failure: { message: 'No.' },
    })
    const host = { waitFor: async () => false }
    expect((await run('wait card 2s', { host })).problem).toMatchObject({
      code: 'no-card',
      message: 'No card came within 2 s.',
    })
    expect((await run('wait removal 1s', { host })).problem.code).toBe('timeout')
  })

  test('the host gets times and arguments as they were meant', async () => {
    const text =
      'set t = 250\ndelay 5\ndelay 1.5s\ndelay $t ms\nwait card\nwait removal 1min\nreader set a.b=$t c=on\nreader do x 01 k="y z"'
    expect((await run(text)).calls).toEqual([
      ['delay', 5],
      ['delay', 1500],
      ['delay', 250],
      ['wait', 'card', null],
      ['wait', 'removal', 60_000],
      ['set', { 'a.b': '250', c: 'on' }],
      ['do', 'x', ['01', 'k=y z']],
    ])
  })

  test('commands go in batches, and all of them before a later error', async () => {
    expect((await run(`repeat 600\n${READ} -> 9000\nend`)).batches.reduce((a, b) => a + b)).toBe(600)
    expect((await run(`${READ}\n`.repeat(2100))).batches).toEqual([1024, 1024, 52])
    const text = `${READ}\nfor n in 254..sw1 * 2\n00 B2 $n 00 -> 9000\nend`
    expect(await run(text)).toMatchObject({ outcome: 'error', batches: [1, 2] })
    expect((await run(text, { card: (command) => (command === '00B2FF00' ? '6A83' : '9000') })).outcome).toBe('failed')
  })

  test.each(['while true\nend', `while true\n${READ}\nend`, `${READ}\nrepeat 99999999999\nend`])(
    '%j can be stopped',
    async (text) => {
      const stop = new AbortController()
      let breaths = 0
      const breathe = async () => void (++breaths === 3 && stop.abort())
      const { summary } = await run(text, { host: { breathe }, run: { signal: stop.signal } })
      expect(summary).toMatchObject({ outcome: 'stopped', problem: { code: 'cancelled' } })
      expect(summary.commands > 0).toBe(text.includes(READ))
    },
  )

  test('a loop of failing tests can be stopped', async () => {
    const stop = new AbortController()
    let failures = 0
    const report = ({ type }) => {
      if (type === 'failure' && ++failures > 1_000_000) throw new Error('It never breathes.')
    }
    const host = { breathe: async () => stop.abort() }
    const { outcome } = await run('while true\ntest "a"\nfail "x"\nend\nend', {
      host,
      run: { signal: stop.signal, report },
    })
    expect(outcome).toBe('stopped')
  })

  test('a test that is stopped is not counted', async () => {
    const stop = new AbortController()
    const host = { delay: async () => stop.abort() }
    const { summary, events } = await run('test "a"\nend\ntest "b"\ndelay 1\nend', {
      host,
      run: { signal: stop.signal },
    })
    expect(summary).toMatchObject({ outcome: 'stopped', tests: { passed: 1, failed: 0 } })
    expect(events.at(-1).test).toMatchObject({ name: 'b', problem: { code: 'cancelled' } })
  })

  test('a debugger stops before a statement, after all that came before it', async () => {
    const order = []
    const pause = async ({ line }, variables) => void order.push([line, variables])
    const report = ({ type, place }) => order.push(`${type} ${place.line}`)
    const text = `secret k = 01\n${READ}\n${READ}\nfor n in 1..2\n00 B2 $n 00\nend`
    await run(text, { run: { report, debugger: { stopsAt: ({ line }) => line % 2 === 1 && line > 1, pause } } })
    expect(order).toEqual([
      'set 1',
      'exchange 2',
      [3, { k: '**' }],
      'exchange 3',
      [5, { k: '**', n: '1' }],
      'exchange 5',
      [5, { k: '**', n: '2' }],
      'exchange 5',
    ])
  })
})

describe('a secret', () => {
  const env = { PIN: '7391' }
  const text = `set block = 01 pad(env(PIN, text), 6, FF)
    80 01 00 00 lv($block)
    echo "$block" text($block[1..2]) $($block[1] + 1)
    assert $block == 00`

  test('is masked wherever it goes', async () => {
    const { commands, events, echoes, failure } = await run(text, { env })
    expect(commands[0].secrets).toEqual([{ offset: 6, length: 6 }])
    expect(events[0].value).toBe('01 ** ** ** ** ** **')
    expect(echoes).toEqual(['01 ** ** ** ** ** ** ** ** **'])
    expect(failure.message).toContain('01 ** ** ** ** ** ** and 00')
    expect(dry(text, { env, reveal: false })).toEqual([`800100000701${'**'.repeat(6)}`])
    expect((await run(`secret n = 0x1234\n${READ}\n00 00 00 $(n + sw2)`)).problem.message).toMatch(
      /^The number \*\* does/,
    )
  })

  test.each(['set key = env(K)', 'secret k = 01\nset j = $k\nset key = $j 02'])(
    'stays one if --var replaces %j',
    (line) => {
      const options = { variables: { key: 'AABB' }, reveal: false }
      expect(dry(`${line}\n80 01 00 00 lv($key)`, options)).toEqual(['8001000002****'])
    },
  )

  test('is not told by a time or a position', async () => {
    const text = 'secret n = 1\nset t = 0A 0B\ndelay $n s\necho $t[n] $t[0]'
    expect(dry(text, { notes: true, reveal: false })).toEqual(['Would pause.', '** 0A'])
    expect(dry(text, { notes: true })).toEqual(['Would pause for 1 s.', '0B 0A'])
    const host = { waitFor: async () => false }
    expect((await run('secret n = 7\nwait card $n s', { host })).problem.message).toBe('No card came.')
  })

  test('is shown when the run reveals it', async () => {
    expect((await run(text, { env, run: { reveal: true } })).echoes).toEqual(['01 37 33 39 31 FF FF 73 56'])
  })

  test('that the card gave stays masked', async () => {
    const card = () => ({ response: '5A0212349000', responseSecrets: [{ offset: 2, length: 2 }] })
    const { echoes, commands, failure } = await run(`${READ}\necho tlv(5A)\n80 01 00 00 lv(data) -> 6A82`, { card })
    expect(echoes).toEqual(['** **'])
    expect(commands[1].secrets).toEqual([{ offset: 7, length: 2 }])
    expect(failure.actual).toBe('5A 02 ** ** 90 00')
  })

  test('marks each reply that it may be captured from, or is expected in', async () => {
    const text = `00 01 00 00\nif sw == 9000\n00 02 00 00\nelse\n00 03 00 00\nend\necho data\nsecret k = data\n00 04 00 00\n00 05 00 00 -> $k 9001`
    const { commands, echoes, failure } = await run(text, { card: () => 'AB9000' })
    expect(commands.map(({ isReplySecret }) => Boolean(isReplySecret))).toEqual([false, true, false, true])
    expect(echoes).toEqual(['**'])
    expect(failure).toMatchObject({ expected: '** 90 01', actual: '** 90 00' })
  })
})

describe('a dry run', () => {
  test('writes ?? for what a card would give, and masks known secrets', () => {
    const text = `${READ}\n00 B0 data[0..1] sw2\n00 D6 00 00 lv(tlv(50))\n00 20 00 01 02 31 32\nescape FF 82 00 00 06 A0A1A2A3A4A5`
    expect(dry(text, { reveal: false })).toEqual([
      '00B0000000',
      '00B0??????',
      '00D60000????',
      '0020000102****',
      `FF82000006${'**'.repeat(6)}`,
    ])
  })

  test('says what it assumes, and guesses past a way out', () => {
    const text = `${READ}\nif sw != 9000\nfail\nend\nif sw1 == 90\n00 01 00 00\nelse\n00 02 00 00\nend\ndelay 2s`
    expect(dry(text, { notes: true })).toEqual([
      '00B0000000',
      expect.stringMatching(/sw != 9000.*does not hold/),
      expect.stringMatching(/sw1 == 90.*that it holds/),
      '00010000',
      'Would pause for 2 s.',
    ])
  })

  test.each([
    `${READ}\nwhile sw != 6A83\n${READ}\nend`,
    `${READ}\nrepeat sw2\n${READ}\nend`,
    `${READ}\nwhile true\n${READ}\nif sw == 6A83\nbreak\nend\nend`,
    `${READ}\nwhile true\nwait card\n${READ}\nend`,
  ])('ends %j after one round', (text) => {
    expect(dry(text)).toHaveLength(2)
  })

  test('can be left even in a loop that sends nothing', () => {
    const [first] = scriptOf('while true\nend').dryRun({})
    expect(first.type).toBe('note')
  })

  test('names the place of a value that cannot be computed', () => {
    expect(() => dry('set n = 254\nwhile true\nset n = $n + 1\n00 B2 $n 00\nend')).toThrow(
      /^main.apdu:4:1: The number 256/,
    )
  })
})
