import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { toHex } from '../../shared/hex.ts'
import { tokenize, variablesIn, WORDS } from '../../shared/script/highlight.ts'
import { check, dry, errorsOf, run, scriptOf, warningsOf } from '../support/script-runner.js'

describe('the check', () => {
  test.each([
    ['00 A4 0G 00 -> 9000', /^1:8 "G" is not a hex digit/],
    ['00 A4 4 00 -> 9000', /^1:7 Odd number/],
    ['reset\r\n00 A4 4 \\\r\n00', /^2:7 Odd number/],
    ['00 A4 \\\n  04 0O -> 9000', /^2:7 .*the digit 0/],
    ['00 A4 00 00 -> 9000 \\', /^1:21 The file ends after/],
    ['00 A4 00 00 ->', /^1:15 Expected a pattern/],
    ['00 A4 00 00 -> 90', /^1:16 No response fits/],
    ['00 A4 00 00 -> 9xx', /^1:16 A byte takes two digits/],
    ['set aid = 01\n00 A4 00 $aix', /^2:10 .*"aix".*Did you mean "\$aid"/],
    ['set aid = 01\n00 A4 00 aid', /^2:10 .*write \$aid/],
    ['00 A4 00 00\necho $sw', /^2:6 .*with no \$/],
    ['set x = data', /^1:9 There is no reply to read yet/],
    ['00 A4 04 00 len 01', /^1:13 A function needs brackets/],
    ['x = 01', /^1:1 .*"set"/],
    ['ech "hi"', /^1:1 .*Did you mean "echo"/],
    ['asert 1 == 1', /^1:1 .*Did you mean "assert"/],
    ['sleep 5', /^1:1 .*Did you mean "delay"/],
    ['echo "open', /^1:6 .*no closing quote/],
    ['set x = "\\q"', /^1:10 .*not an escape/],
    ['  repeat 2\n00 A4 00 00', /^1:3 This "repeat" has no "end"/],
    ['end', /^1:1 .*closes nothing/],
    ['else', /^1:1 .*no "if"/],
    ['if true\nelse\nelse\nend', /^3:1 .*last "else"/],
    ['break', /^1:1 .*no loop/],
    ['test "a"\ntest "b"\nend\nend', /^2:1 .*within another test/],
    ['for n in 1..0A\nend', /^1:13 .*decimal here/],
    ['for n in 1..2\nfor n in 1..2\nend\nend', /^2:5 .*already/],
    ['for n in 1..300\n00 B2 $n 00\nend', /^2:1 The number 300 does not fit in 1 byte/],
    ['set x = 100\n00 B0 00 00 $x', /^2:1 100 has an odd number of digits/],
    ['set n = 1\n00 B0 00 $n + 1', /^2:13 Arithmetic in a command/],
    ['00 A4 00 00\nif sw == 61xx\nend', /^2:10 Wildcards need "matches"/],
    ['00 A4 00 00\nif sw == 9000 | 6A82\nend', /^2:15 Alternatives need "matches"/],
    ['00 A4 00 00\nassert response == 6F * 9000', /^2:20 Beside \*/],
    ['00 A4 00 00\nassert data[0] & 80 != 0', /^2:18 Beside &, hex needs 0x/],
    ['00 A4 00 00\nset x = tlv(6F50)', /^2:13 .*more than one tag/],
    ['secret pin = env(PIN)', /^1:14 The environment variable PIN is not set/],
    ['secret pin = env(constructor)', /^1:14 .* is not set/],
    ['wait card 30', /^1:13 Expected ms, s or min/],
    ['delay 99999999s', /^1:1 A time is from/],
    ['reader set led.red', /^1:12 Expected KEY=VALUE/],
    ['secret k = 01\nreader do beep $k', /^2:1 A secret could not be kept masked/],
    ['include "gone"', /^1:9 There is no file gone/],
  ])('refuses %j', (text, error) => {
    expect(errorsOf(text)).toEqual([expect.stringMatching(error)])
    expect(check(text).script).toBeUndefined()
  })

  test('reports each mistake once', () => {
    const text = 'set a = 0Z\n00 $a ZZ \\\n  YY\nif $a ==\n  set b = data\nend\nbogus'
    expect(errorsOf(text).map((error) => Number.parseInt(error, 10))).toEqual([1, 2, 4, 7])
  })

  test('does not refuse what a condition guards', () => {
    expect(errorsOf('set x = 01\nif len($x) > 1\nset y = $x[1]\nend')).toEqual([])
    expect(errorsOf('for n in 1..300\n00 B2 $n 00\nif sw != 9000\nbreak\nend\nend')).toEqual([])
    expect(errorsOf('for n in 1..300\nif $n == 3\nset x = $n\nend\nend\n00 B2 $x 00')).toEqual([])
  })

  test('warns of what is likely a slip', () => {
    expect(warningsOf('set n = 10\nrepeat $n\n00 B2 $n 00\nend')).toEqual([expect.stringContaining('as hex in one')])
    expect(warningsOf('for n in 3..1\nend')).toEqual([expect.stringContaining('never runs')])
    expect(warningsOf('set x = 01\n00 D6 00 00 03 $x')).toEqual([expect.stringMatching(/^2:1 Lc is 03/)])
  })

  test('tells what a run will need', () => {
    const text = 'test "one"\nrepeat 3\nfor n in 1..4\n00 B2 $n 00\nend\nend\nend\nuse "SAM"\nreset\n00 84 00 00 08'
    expect(scriptOf(text)).toMatchObject({
      commandCount: 13,
      tests: ['one'],
      needsCard: true,
      readers: [{ text: 'SAM' }],
    })
    expect(scriptOf('wait card\n00 84 00 00\nif sw == 9000\n00 84 00 00\nend')).toMatchObject({
      commandCount: null,
      needsCard: false,
    })
    expect(scriptOf('escape E0 00\nuse "SAM"\nreset').needsCard).toBe(false)
  })

  test('knows the steps that no card can change', () => {
    const text = `set a = 01
      set b = $a 02
      set c = 01
      00 D6 00 00 lv($b)
      set c = 02
      00 D6 00 00 01 $c
      00 D6 00 00 01 data
      use "SAM"
      reset
      00 84 00 00
      escape E0 $a
      reader set led.red=on k="x y"
      reader do beep $a`
    const steps = [...scriptOf(text).knownSteps()].map(({ place, bytes, ...rest }) => [
      place.line,
      bytes ? { ...rest, hex: toHex(bytes) } : rest,
    ])
    expect(steps).toEqual([
      [4, { reader: null, kind: 'apdu', hex: '00D60000020102' }],
      [10, { reader: 'SAM', kind: 'apdu', hex: '00840000' }],
      [11, { reader: 'SAM', kind: 'escape', hex: 'E001' }],
      [12, { reader: 'SAM', kind: 'settings', values: { 'led.red': 'on', k: 'x y' } }],
      [13, { reader: 'SAM', kind: 'action', action: 'beep', args: ['01'] }],
    ])
  })
})

describe('--var', () => {
  test('gives a value, or takes the place of a default', () => {
    const text = '00 $a 00 00\nset a = 01\nset b = $a 02\n00 $a $b\nset a = 03\n00 $a 00 00'
    expect(dry(text, { variables: { a: '0xAA' } })).toEqual(['00AA0000', '00AAAA02', '00030000'])
    expect(dry('00 00 00 00 lv($t)', { variables: { t: '"a b"' } })).toEqual(['0000000003612062'])
  })

  test.each([5, 10, 100, 1000])('is a decimal count of %i', (count) => {
    expect(dry('set n = 1\nrepeat $n\n00 84 00 00\nend', { variables: { n: String(count) } })).toHaveLength(count)
  })

  test('takes the place of the environment, and stays secret', () => {
    const options = { variables: { pin: '1234' }, reveal: false }
    expect(dry('secret pin = env(PIN)\n80 01 00 00 lv($pin)', options)).toEqual(['8001000002****'])
  })

  test('is refused without its value being shown', () => {
    const errors = [
      ...errorsOf('echo $pin', { variables: { pin: 'hunter2' } }),
      ...errorsOf('echo env(P)', { env: { P: 'hunter2' } }),
    ]
    expect(errors).toEqual([expect.stringContaining('--var pin is not hex'), expect.stringContaining('P is not hex')])
    expect(errors.join()).not.toContain('hunter')
  })

  test('is warned of where it does nothing', () => {
    expect(warningsOf('set aid = 01\necho $aid', { variables: { aif: '02' } })).toEqual([
      '1:1 The script never uses --var aif. Did you mean "aid"?',
    ])
    expect(warningsOf('00 84 00 00\nset x = data\necho $x', { variables: { x: '02' } })).toEqual([
      expect.stringMatching(/^2:1 --var x has no effect/),
    ])
  })

  test('has no special names', async () => {
    const variables = JSON.parse('{"__proto__": "01"}')
    const text = 'set constructor = 02\nset data = 03\necho $__proto__ $constructor $data'
    expect((await run(text, { variables })).echoes).toEqual(['01 02 03'])
    expect(errorsOf('toString\necho $valueOf')).toHaveLength(2)
  })
})

describe('limits', () => {
  test('an include cycle is named', () => {
    const files = { a: 'include "b"', b: '\ninclude "a"' }
    expect(check('include "a"', { files }).diagnostics).toMatchObject([
      { file: 'b', line: 2, message: expect.stringContaining('a -> b -> a') },
    ])
  })

  test('includes cannot go too deep, or multiply', () => {
    const chain = (times) =>
      Object.fromEntries(Array.from({ length: 20 }, (_, n) => [n, `include "${n + 1}"\n`.repeat(times)]))
    expect(errorsOf('include "0"', { files: chain(1) })).toEqual([expect.stringContaining('nest 16 deep')])
    expect(errorsOf('include "0"', { files: { ...chain(10), 12: 'reset' } })).toEqual([
      expect.stringContaining('10,000 times'),
    ])
    const files = { big: `#${'x'.repeat(2 ** 24)}` }
    expect(errorsOf('include "big"\n'.repeat(5), { files })).toEqual([expect.stringContaining('64 MiB')])
  })

  test('a block cannot end in another file', () => {
    expect(errorsOf('repeat 2\ninclude "a"\nend', { files: { a: 'end' } })).toEqual(['1:1 This "end" closes nothing.'])
  })

  test.each([
    ['if true\n'.repeat(50_000), 'Blocks can nest'],
    [`set x = ${'('.repeat(50_000)}`, 'Brackets can nest'],
    [`if ${'(not '.repeat(50_000)}\nend`, 'Brackets can nest'],
    [`set x = ${'len('.repeat(50_000)}`, 'Brackets can nest'],
    [`set x = 1${' + 1'.repeat(50_000)}`, 'operators'],
    [`set x = 01\nset y = $x${'[0]'.repeat(50_000)}`, 'operators'],
    [`set x = ${'AB '.repeat(140_000)}`, 'at most 131,072 bytes'],
    [Array.from({ length: 2001 }, (_, n) => `set v${n} = 01`).join('\n'), '2,000 variables'],
    ['echo\n'.repeat(250_001), '250,000 statements'],
  ])('nothing overflows (%#)', (text, cause) => {
    expect(errorsOf(text)).toEqual([expect.stringContaining(cause)])
  })

  test('a line of megabytes is read or refused', () => {
    const long = (character) => character.repeat(12_000_000)
    expect(dry(`00 A4${long('\t')}00 00 -> 9000`)).toEqual(['00A40000'])
    expect(errorsOf(`for i in "${long('a')}"\nend`)).toEqual([expect.stringContaining('at most 131,072 bytes')])
    expect(errorsOf(`echo "${long('a')}";`)).toEqual([expect.stringContaining('too long')])
  })
})

describe('any text', () => {
  const PIECES = [
    ...WORDS.map(({ word }) => word),
    ...'( ) [ ] .. , " \\ -> | * xx $ $a $( = == < + - / # // ; { } 0x 00 9000 1 300 A0 a n powerup'.split(' '),
    ...[
      '\n',
      '\n',
      '\n',
      '\r',
      '\r\n',
      'set a = 01 02\n',
      '00 A4 00 00\n',
      'len(',
      'tlv(50)',
      '\nend\n',
      'repeat 2\n',
      '"a $a"',
    ],
  ]
  const texts = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc
      .array(fc.tuple(fc.constantFrom(...PIECES), fc.constantFrom(' ', ' ', '')), { maxLength: 12 })
      .map((all) => all.flat().join('')),
  )

  test('is checked without a throw, and what passes runs without a fault of ours', async () => {
    const property = fc.asyncProperty(fc.constantFrom('', 'set a = 01\n00 84 00 00\n'), texts, async (start, rest) => {
      const text = start + rest
      const { script, diagnostics } = check(text)
      const lines = text.split(/\r\n?|\n/)
      for (const { line, column, length } of diagnostics) {
        expect(column).toBeGreaterThan(0)
        expect(length).toBeGreaterThanOrEqual(0)
        expect(column + length - 1).toBeLessThanOrEqual(lines[line - 1].length)
      }
      expect(Boolean(script)).toBe(diagnostics.every(({ severity }) => severity === 'warning'))
      if (script)
        expect((await run(text, { run: { signal: AbortSignal.timeout(200) } })).problem?.code).not.toBe('internal')
    })
    await fc.assert(property, { seed: 7816, numRuns: 20_000 })
  })

  test('is split into tokens that cover all but its spaces', () => {
    const property = fc.property(texts, (text) => {
      const covered = tokenize(text).map(({ start, end }) => text.slice(start, end))
      expect(covered.join('').replace(/\s/g, '')).toBe(text.replace(/\s/g, ''))
    })
    fc.assert(property, { seed: 7816, numRuns: 2000 })
  })
})

test('the editor tells the parts of a line apart', () => {
  const kinds = (line) => tokenize(line).map(({ kind }) => kind)
  expect(kinds('00 len($a) "# ->" -> 6F * 63Cx # exit')).toEqual(
    'bytes function operator variable operator text arrow bytes wildcard wildcard comment'.split(' '),
  )
  expect(kinds('set data = data')).toEqual(['statement', 'variable', 'operator', 'capture'])
  expect(variablesIn('set a = 1\n for n in 1..2\n# set b = 1\nreader set k=1\nset a = 2')).toEqual(['a', 'n'])
})

describe('the manual', () => {
  const manual = readFileSync(new URL('../../docs/scripts.md', import.meta.url), 'utf8')

  test('has only scripts that pass the check', () => {
    const blocks = [...manual.matchAll(/^```(\w*)\n(.*?)^```/gms)].filter(([, language]) => language === 'apdu')
    expect(blocks.length).toBeGreaterThan(8)
    const options = {
      env: { CARD_PIN: '1234', CARD_KEY: 'FF'.repeat(6) },
      files: { 'parts/select.apdu': '00 A4 00 00' },
    }
    for (const [, , text] of blocks) expect(check(text, options).diagnostics, text).toEqual([])
  })

  test('names every word', () => {
    expect(WORDS.map(({ word }) => word).filter((word) => !new RegExp(`\`[^\`\n]*\\b${word}\\b`).test(manual))).toEqual(
      [],
    )
  })
})
