import { describe, expect, test } from 'vitest'
import { dry, errorsOf, run, scriptOf, warningsOf } from '../support/script-runner.js'

// A script must never quietly send other bytes than its author meant.

const READ = '00 B0 00 00 00'
const one = (pattern) => [expect.stringMatching(pattern)]

describe('a list', () => {
  const sent = (list) => dry(`for b in ${list}\n00 B0 00 $b\nend`).map((command) => command.slice(6))

  test.each([
    ['4, 8, 12, 16', '04 08 0C 10'],
    ['16, 100', '10 64'],
    ['1, 0x10, 10', '01 10 0A'],
    ['01, 02, 10', '01 02 10'],
    ['10, 20', '10 20'],
  ])('of %s sends %s', (list, bytes) => {
    expect(sent(list).join(' ')).toBe(bytes)
  })

  test.each(['4, 08', '4, 0C', '4, FF', '4, 10 20'])('of %s is refused', (list) => {
    expect(errorsOf(`for b in ${list}\necho $b\nend`)).toEqual(one(/^1:13 .* is hex, but 4 makes/))
  })

  test('is warned of if its digits are used both ways', () => {
    const body = '\n00 B0 00 $n\necho $(n + 1)\nend'
    expect(warningsOf(`\nfor n in 10, 20${body}`)).toEqual(one(/^2:1 \$n is read as hex in one place/))
    expect(warningsOf(`for n in 5, 20${body}`)).toEqual([])
  })
})

test('a number after a zero is refused where hex would differ', () => {
  expect(errorsOf('00 B0 u16(0100)')).toEqual(one(/^1:11 .*Write 0x0100 for hex, or 100 for decimal/))
  expect(errorsOf('for p in 0010..0011\nend')).toEqual(one(/^1:10 .*0x0010/))
  expect(dry('00 B0 u16(0009)\n00 B0 u16(0x0100)')).toEqual(['00B00009', '00B00100'])
  expect(warningsOf('for p in 01..10\nend')).toEqual(one(/^1:10 .*its end is decimal/))
})

test('an empty --var is refused, and "" is no bytes', () => {
  const text = '00 B0 00 $x 00'
  for (const x of ['', ' ']) expect(errorsOf(text, { variables: { x } })).toEqual(one(/--var x is empty.*x=""/))
  expect(errorsOf(text, { variables: { x: ':' } })).toEqual(one(/is not hex/))
  expect(dry(text, { variables: { x: '""' } })).toEqual(['00B00000'])
})

describe('exit', () => {
  test.each(['exit 1', 'exit if sw != 9000', 'if true\nexit 1\nend'])('takes nothing after it: %j', (line) => {
    for (const text of [`${READ} -> 9000\n${line}`, `${READ}\n${line}\n${READ} -> 9000`])
      expect(errorsOf(text)).toEqual(one(/Nothing can follow "exit".*"fail".*"if"/))
  })

  test('may have a comment', () => {
    expect(dry(`${READ} -> 9000\nexit # done\nnotes`)).toEqual(['00B0000000'])
  })

  test('within a word does not hide the rest of the file', () => {
    expect(errorsOf(`exit_code = 01\n${READ} -> 9000`)).toEqual(one(/^1:1 .*"set"/))
    expect(dry(`${READ}\nexit now\nIf it fails, try\n${READ}`)).toEqual(['00B0000000'])
    expect(scriptOf(`${READ}\nexit\n${READ} -> 9000`).dialect).toBe('scriptor')
  })
})

describe('a computed command with a wrong Lc', () => {
  const text = `${READ}\nrepeat 3\n00 84 00 00 02\n00 D6 00 00 08 data\nend`

  test('is warned of once in a run, just before it is sent', async () => {
    const { events, commands } = await run(text, { card: () => '01029000' })
    expect(events.slice(1, 4).map(({ type }) => type)).toEqual(['exchange', 'warning', 'exchange'])
    expect(events.filter(({ type }) => type === 'warning')).toMatchObject([
      { place: { line: 4 }, text: expect.stringMatching(/^Lc is 08.*2 bytes follow. It is sent as written/) },
    ])
    expect(commands).toHaveLength(7)
  })

  test('is warned of once in a dry run, where its length is known', () => {
    expect(dry('for x in 01, 02, 03 04\n00 D6 00 00 02 $x\nend', { notes: true })).toEqual([
      expect.stringMatching(/^Lc is 02/),
      '00D600000201',
      '00D600000202',
      '00D60000020304',
    ])
    expect(dry(text, { notes: true }).join()).not.toContain('Lc')
  })

  test('is not warned of again after the check', async () => {
    const { events } = await run('set x = 01\n00 D6 00 00 03 $x')
    expect(events.map(({ type }) => type)).toEqual(['set', 'exchange'])
  })

  test('shows no secret', async () => {
    const { events } = await run(`${READ}\nsecret k = data\n00 20 00 01 $k`, { card: () => '73919000' })
    expect(events.find(({ type }) => type === 'warning').text).toMatch(/^Lc disagrees\D*$/)
  })
})

describe('a forgotten $', () => {
  test.each([
    ['00 B2 01 ef 00', '2:10'],
    ['00 B2 01 ef 00 -> 9000', '2:10'],
    ['00 B2 $ef ef 00', '2:11'],
    ['00,B2,01,ef,00', '2:10'],
    [`${READ} -> 9000\n00 B2 01 ef 00 -> 9000`, '3:10'],
    ['include "plain"', '1:10'],
  ])('is warned of in %j', (line, place) => {
    const warnings = warningsOf(`set ef = 05\n${line}`, { files: { plain: '00:B2:01:ef:00' } })
    expect(warnings).toEqual([`${place} "ef" is read as hex. Write $ef for the variable, or 0xef for the hex.`])
  })

  test('is not seen in other hex', () => {
    expect(warningsOf('00 B2 01 ef\nset ef = 05\n00 B2 EF 0xef\n00 B2 01ef # ef')).toEqual([])
  })
})

test('a variable in the quotes of a value is warned of', () => {
  const warnings = (text) => warningsOf(`set n = 01\n00 D6 00 00 lv(${text})`)
  expect(warnings('"card$n"')).toEqual(one(/^2:21 "\$n" is only replaced in a message/))
  expect(warnings('"card$(n + 1)"')).toHaveLength(1)
  expect(warnings('"card\\$n $other $5" $n')).toEqual([])
})

describe('a semicolon', () => {
  test.each([
    'echo "hi";\n00 A4 04 00 -> 9000',
    'echo "hi";\n00 A4 04 00',
    'delay 10;\n00 A4 04 00;',
    'echo "a" // or "b";\n00 A4 04 00',
    '0x00 0xA4 0x04 0x00;\nassert sw == 9000',
    '0x00 0xA4 0x04 0x00; // select\nset x = sw;',
    '00 A4 04 00 // select;',
  ])('does not make %j an apdutool script', (text) => {
    expect(scriptOf(text).dialect).not.toBe('apdutool')
    expect(dry(text)).toEqual(['00A40400'])
  })

  test('ends a message in quotes, and an include', async () => {
    const { echoes } = await run('echo "hi";\necho a; b\ninclude "c";', { files: { c: 'echo c' } })
    expect(echoes).toEqual(['hi', 'a; b', 'c'])
  })

  test.each([
    ['00 A4 04 00 ; select', 13],
    ['00 A4 04 00 ; 10', 13],
    ['00A40400;00B00000', 9],
    ['; 00 A4 04 00', 1],
    [';; reset the card', 1],
    ['00 A4 04 00 ; then exit', 13],
    ['00 A4 04 00 -> 9000 ; 10', 21],
    ['echo "a"; 00 A4 04 00', 9],
  ])('starts no comment in %j', (line, column) => {
    for (const first of [READ, `${READ} -> 9000`])
      expect(errorsOf(`${first}\n${line}`)).toEqual(one(`^2:${column} Nothing can follow ";"`))
  })

  test("may follow scriptor's reset", () => {
    expect(dry('reset ; warm')).toEqual(['RESET'])
  })
})

describe('an apdutool script', () => {
  test('may start with a defined name', () => {
    expect(dry('#define ASK 0x80 0x50 0 0\nASK 0 2;')).toEqual(['8050000002'])
    expect(dry('#define app //aid/A000000062/03\nselect app;')).toEqual(['00A4040006A0000000620300'])
  })

  test('may have our signs in its comments and texts', () => {
    const text = 'echo "$a -> b";\n/* ->\nreset\n*/ 0x80 0x50 0 0 1 \'$\' 2; // -> 9000'
    expect(dry(text)).toEqual(['80500000012402'])
  })

  test('is warned of numbers that look like hex', () => {
    expect(warningsOf('echo "hi";\n80 50 10 00 00 00;')).toEqual(one(/^2:1 These numbers look like hex/))
    expect(warningsOf('echo "hi";\n0x80 50 10 00 00 00;')).toEqual([])
  })
})
