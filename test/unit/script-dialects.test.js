import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { decodeText } from '../../shared/text.ts'
import { check, dry, errorsOf, run, scriptOf, warningsOf } from '../support/script-runner.js'

const CORPUS = new URL('../../../shared/corpus/', import.meta.url)
const load = (path) => readFileSync(new URL(path, CORPUS))

const eachLine = (text, change) => text.split('\n').map(change).join('\n')
const SAVED_AS = {
  'as it is': (text) => Buffer.from(text),
  'with a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'in UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'in big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'in Windows-1252': (text, mark) => Buffer.from(`${mark} r\xe9initialis\xe9 \x96 \x85 \xa0\n${text}`, 'latin1'),
  'with CRLF and Ctrl-Z': (text) => Buffer.from(`${text.replaceAll('\n', '\r\n')}\r\n\x1a`),
  'with CR': (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'with tabs': (text) => Buffer.from(eachLine(text, (line) => `\t ${line.replaceAll(' ', '\t')} `)),
  'with comments': (text, mark) => Buffer.from(eachLine(text, (line) => `${line} ${mark} reset; exit\n${mark} EXIT`)),
  'in lower case': (text) => Buffer.from(text.toLowerCase()),
}

describe.skipIf(!existsSync(CORPUS))('the public scripts', () => {
  test.each(Object.keys(SAVED_AS))('give the expected steps %s', async (form) => {
    const scripts = JSON.parse(load('expected.json')).files.filter(({ kind }) => kind === 'scripts')
    expect(scripts.length).toBeGreaterThan(0)
    for (const { path, format, expected } of scripts) {
      const text = decodeText(SAVED_AS[form](String(load(path)), format === 'apdutool' ? '//' : '#'))
      expect(scriptOf(text), path).toMatchObject({ dialect: format, commandCount: expected.apdu_count })
      expect(dry(text), path).toEqual(expected.steps)
      const { calls, commands } = await run(text)
      expect(calls.map((call) => (call[0] === 'reset' ? 'RESET' : call))).toEqual(expected.steps)
      if (format === 'scriptor') expect(commands.every(({ raw }) => raw)).toBe(true)
    }
  })
})

describe('a scriptor file', () => {
  test.each([
    '00a4040002 3f00',
    '0x00, 0xA4, 0x04, 0x0, 0x02, 0x3F, 0x00',
    '{00h A4h 04h 00h 02h 3Fh 00h};',
    '00:A4:04:00:02:3F:00',
    '00-A4-04-00-02-3F-00',
    '00\u00a0A4\u00a004\u200b00 02 3F 00',
    '00 A4 \\\n# reset\n\n  04 00 \\  # more\n023F\\\n00',
  ])('takes %j, as does a script with an expectation', (line) => {
    expect(scriptOf(line).dialect).toBe('scriptor')
    expect(dry(line)).toEqual(['00A40400023F00'])
    expect(dry(`${line}->9000`)).toEqual(['00A40400023F00'])
  })

  test.each(['RESET', 'reset card', 'warm reset', 'Reset;', 'reset "now"'])('resets at %j', async (line) => {
    const text = `00 A4 00 00\n${line}\n00 B0 00 00`
    expect(scriptOf(text).dialect).toBe('scriptor')
    expect((await run(text)).calls).toEqual(['00A40000', ['reset', 'warm'], '00B00000'])
    expect(warningsOf(text)).toHaveLength(line === 'RESET' ? 0 : 1)
  })

  test('ends at exit, whatever follows', () => {
    for (const line of ['exit', 'EXIT now', 'now exit'])
      expect(dry(`00 A4 00 00\n${line}\nset ? "`)).toEqual(['00A40000'])
    expect(dry('00 A4 00 00 -> 9000\nexit\n/send what\nend')).toEqual(['00A40000'])
  })

  test('resets within a continuation first, and drops one that never ends', () => {
    expect(dry('00 A4 \\\nreset\n00 00')).toEqual(['RESET', '00A40000'])
    expect(dry('reset\n00 A4 00 00 \\\n')).toEqual(['RESET'])
    expect(warningsOf('reset\n00 A4 00 00 \\\n')).toEqual([expect.stringMatching(/^2:1 .*not sent/)])
  })

  test('is warned of wrong lengths, but only refused what no APDU can hold', () => {
    expect(warningsOf('00 A4\n  00 A4 04 00 05 01')).toEqual([
      expect.stringMatching(/^1:1 The command has 2 bytes/),
      expect.stringMatching(/^2:3 Lc is 05/),
    ])
    expect(errorsOf('00'.repeat(65_544))).toEqual([])
    expect(errorsOf('00'.repeat(65_545))).toEqual([expect.stringContaining('the longest APDU')])
    const { diagnostics } = check(`${'00 A4\n'.repeat(500)}00 G0`)
    expect(diagnostics).toHaveLength(102)
    expect(diagnostics.at(-1)).toMatchObject({ line: 501, column: 4, severity: 'error' })
  })

  test('passes with a warning if it is empty', async () => {
    expect(warningsOf('# nothing\n')).toEqual(['1:1 The script has nothing to run.'])
    expect((await run('')).outcome).toBe('passed')
  })

  test('stays raw when it is included', async () => {
    const files = { plain: '00 A4 00 00\nexit\n00 FF 00 00' }
    const { commands } = await run('include "plain"\n00 B0 00 00 00', { files })
    expect(commands.map(({ raw, place }) => [raw, place.file])).toEqual([
      [true, 'plain'],
      [false, 'main.apdu'],
    ])
  })
})

describe('an apdutool script', () => {
  test('has statements across and within lines', async () => {
    const text = `/* reset; */ output off; powerup; contacted;
      echo "a; b"; delay 20;
      0x80 32 0 0x1 // the header
        4 'a' "bc" 010 0x7F; 0x80 0xCA 0 0 0 0;
      powerdown;`
    const { calls, commands, echoes } = await run(text)
    expect(calls).toEqual([['reset', 'cold'], ['delay', 20], '8020000104616263087F', '80CA000000'])
    expect(echoes).toEqual(['a; b'])
    expect(commands.map(({ raw, place }) => [raw, place.line, place.column])).toEqual([
      [false, 3, 7],
      [false, 4, 30],
    ])
  })

  test('writes extended lengths as ISO 7816-3 does', () => {
    const text = `extended on; 0x80 1 0 0 0x00 0x02 7 8 0x7F 0xFF; 0x80 2 0 0 0 0 1 0; 0x80 3 0 0 1 9 300;
      extended off; 0x80 4 0 0 0 1;`
    expect(dry(text)).toEqual(['8001000000000207087FFF', '80020000000100', '8003000000000109012C', '8004000001'])
  })

  test('selects by AID, and knows #define', () => {
    const text = '#define wallet //aid/A000000062/0301\n#define ASK 0x80 0x50 0 0\npowerup;\nselect wallet;\nASK 0 2;'
    expect(dry(text)).toEqual(['RESET', '00A4040007A000000062030100', '8050000002'])
  })

  test('has each mistake placed', () => {
    const text =
      'powerup;\n0x80 1 0 0\n  0x03 1 2 0x7F;\n0x80 256 0 0 0 0;\npowerop;\n0x80 1 0 0 0;\n0 A4 0 0 0 0;\n1 2 3 4 0 0'
    expect(errorsOf(text)).toEqual([
      '3:3 Lc is 3, but there are 2 data bytes between it and Le.',
      '4:6 This number does not fit in a byte.',
      expect.stringMatching(/^5:1 .*Did you mean "powerup"/),
      expect.stringMatching(/^6:1 .*only 5 numbers/),
      expect.stringMatching(/^7:3 "A4" is not a number/),
      expect.stringMatching(/^8:12 A ";" is missing/),
    ])
  })

  test('is not seen in hex that ends in a semicolon', () => {
    expect(dry('00 84 00 00 08;')).toEqual(['0084000008'])
  })
})

test('a JCShell script and a binary file each get one error', () => {
  expect(errorsOf('# a test\n/card\nsend 00A4\n/send 00A40400 *9000')).toEqual([
    expect.stringMatching(/^2:1 .*JCShell/),
  ])
  expect(errorsOf('PK\x03\x04\0\0\nzz\nyy')).toEqual([expect.stringContaining('not a script')])
})
