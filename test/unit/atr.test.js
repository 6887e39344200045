import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { parseAtrList } from '../../shared/atr/atr-list.ts'
import { decodeAts } from '../../shared/atr/contactless.ts'
import { decodeAtr } from '../../shared/atr/decode.ts'
import { walk } from '../../shared/field.ts'
import { fromHex } from '../../shared/hex.ts'

const atr = (hex) => decodeAtr(fromHex(hex))
const facts = (hex) => Object.fromEntries(atr(hex).summary.map(({ label, value }) => [label, value]))
const meanings = ({ fields }) =>
  Object.fromEntries([...walk(fields)].map(({ label, explanation }) => [label, explanation]))

describe('interface bytes (ISO 7816-3)', () => {
  test('with none, the defaults hold', () => {
    expect(atr('3B 00')).toMatchObject({ protocols: [0], fi: 372, di: 1, tck: 'absent', historical: '', warnings: [] })
    // 10 × 960 × 372 cycles at 4 MHz.
    expect(facts('3B 00')).toMatchObject({
      'Guard time': '12 etu',
      'Waiting time': '893 ms at 4 MHz',
      Mode: 'Negotiable',
    })
  })

  test('a T=1 card with every kind of byte', () => {
    const openPgp = '3B DA 18 FF 81 B1 FE 75 1F 03 00 31 C5 73 C0 01 40 00 90 00 0C'
    expect(atr(openPgp)).toMatchObject({ protocols: [1], fi: 372, di: 12, tck: 'correct', warnings: [] })
    expect(facts(openPgp)).toMatchObject({
      Convention: 'Direct',
      'Bit rate': '129,032 bit/s at 4 MHz, up to 161,290 bit/s at 5 MHz',
      'Guard time': '12 etu under T=0, 11 under T=1',
      IFSC: '254 bytes',
      // 2^7 × 960 × 372 cycles at 4 MHz; 11 + 2^5.
      'Block waiting time': '11 etu + 11.4 s at 4 MHz',
      'Character waiting time': '43 etu',
      'Voltage classes': 'A (5 V), B (3 V)',
      'Clock stop': 'Not supported',
    })
    expect(meanings(atr(openPgp))).toMatchObject({
      'Selection by full DF name': 'Yes',
      'EF.DIR and EF.ATR are read by': 'GET DATA',
      'Has an MF': 'No',
      'Extended Lc and Le': 'Yes',
      'Command chaining': 'No',
      'Status word': 'Success',
    })
  })

  test('T=15 is no protocol, but calls for a TCK', () => {
    const usim = '3B 9F 96 80 1F C7 80 31 A0 73 BE 21 13 67 43 20 07 18 00 00 01 A5'
    expect(atr(usim)).toMatchObject({ protocols: [0], fi: 512, di: 32, tck: 'correct' })
    expect(facts(usim)).toMatchObject({
      'Clock stop': 'In either state',
      'Voltage classes': 'A (5 V), B (3 V), C (1.8 V)',
    })
  })

  test('specific mode, and the inverse convention', () => {
    expect(facts('3F 90 11 11 81 11')).toMatchObject({ Convention: 'Inverse', Mode: 'Specific, T=1' })
    expect(meanings(atr('3F 90 11 11 81 11'))['Can change mode']).toBe('No')
  })

  test('reserved speeds are null, not a guess', () => {
    expect(atr('3B 10 7F')).toMatchObject({ fi: null, di: null, warnings: [expect.stringContaining('TA1')] })
  })
})

describe('real ATRs that break tidy parsers (fault 22)', () => {
  test('bytes after TCK', () => {
    const { tck, warnings, fields } = atr('3B 84 80 01 01 11 20 03 36 90 00')
    expect(tck).toBe('correct')
    expect(warnings).toEqual(['Offset 9: 2 extra bytes after the end of the ATR.'])
    expect(fields.at(-1)).toMatchObject({ offset: 9, length: 2, value: '9000' })
  })

  test('a wrong TCK', () => {
    expect(atr('3B 80 01 01')).toMatchObject({ tck: 'wrong', warnings: ['Offset 3: TCK is 01, but should be 81.'] })
  })

  test('historical bytes that are not compact TLV', () => {
    const { historical, warnings } = atr('3F 6A 00 00 00 64 01 50 01 0C 82 01 01 A9')
    expect(historical).toBe('00640150010C820101A9')
    expect(warnings).toEqual([expect.stringContaining('Compact TLV byte 82')])
  })

  test('a TCK of 00 is a TCK', () => expect(atr('3B 81 01 80 00').tck).toBe('correct'))

  test('TC1 is the guard time, and only a later TC chooses CRC', () => {
    expect(facts('3B C0 01 01 C0')).toMatchObject({ 'Guard time': '13 etu', 'Error detection': 'LRC' })
    expect(facts('3B 80 81 41 01 41')['Error detection']).toBe('CRC')
  })

  test.each([
    ['', 'empty'],
    ['3B', 'ends before T0'],
    ['3B F0 11', 'ends before TB1'],
    ['3B 04 01', '1 of 4 historical bytes'],
    ['3B 80 01', 'TCK is missing'],
    ['A2 00', 'starts with 3B or 3F'],
    ['3B 01 55 54', 'only T=0 has none'],
  ])('%j warns: %s', (hex, text) => expect(atr(hex).warnings).toEqual([expect.stringContaining(text)]))
})

describe("contactless cards (the ACR1251U manual's examples)", () => {
  test.each([
    ['3B 8F 80 01 80 4F 0C A0 00 00 03 06 03 00 01 00 00 00 00 6A', 'MIFARE Classic 1K'],
    ['3B 8F 80 01 80 4F 0C A0 00 00 03 06 11 00 3B 00 00 00 00 42', 'FeliCa'],
    ['3B 81 80 01 80 80', 'MIFARE DESFire'],
    ['3B 88 80 01 00 00 00 00 33 81 81 00 3A', 'ISO 14443-4 card, probably type B'],
  ])('%s is %s', (hex, name) => {
    expect(atr(hex)).toMatchObject({ protocols: [0, 1], tck: 'correct', warnings: [] })
    expect(atr(hex).identified[0]).toBe(name)
  })

  test('the ATQB inside a type B ATR', () => {
    const ezLink = atr('3B 88 80 01 1C 2D 94 11 F7 71 85 00 BE')
    expect([...walk(ezLink.fields)].find(({ label }) => label === 'Application data').value).toBe('1C2D9411')
    expect(meanings(ezLink)).toMatchObject({
      'Card to reader': '106, 212, 424, 848 kbit/s',
      'Largest frame': '128 bytes',
      'Frame waiting time': '77.3 ms',
      'CID supported': 'Yes',
      'NAD supported': 'No',
    })
  })

  test('an ATS', () => {
    const ats = decodeAts(fromHex('06 75 77 81 02 80'))
    expect(ats.warnings).toEqual([])
    expect(meanings(ats)).toMatchObject({
      'Largest frame': '64 bytes',
      'Start-up guard time': '604 µs',
      'CID supported': 'Yes',
    })
    expect(decodeAts(fromHex('06 75 77')).warnings).toHaveLength(2)
  })

  test('a prefix alone identifies nothing', () =>
    expect(atr('3B 8F 80 01 80 4F').identified).not.toContain('MIFARE Classic 1K'))
})

describe("the user's ATR list", () => {
  const list = parseAtrList(
    [
      '# comment',
      '3B 02 14 50',
      '\tFirst',
      '\t# second, a name',
      '',
      '3b 02 1. 5[0-3]',
      '  Pattern',
      '3B 03 .*',
      '\tOpen',
      '(3+)+$',
      '\tLost',
    ].join('\r\n'),
  )

  test('matches literals, wildcards and classes', () => {
    expect(list.lookUp(fromHex('3B021450'))).toEqual(['First', '# second, a name', 'Pattern'])
    expect(list.lookUp(fromHex('3B021F53'))).toEqual(['Pattern'])
    expect(list.lookUp(fromHex('3B03010203'))).toEqual(['Open'])
    expect(list.lookUp(fromHex('3B02145000'))).toEqual([])
  })

  test('skips other expressions, and says where', () =>
    expect(list).toMatchObject({ size: 3, skipped: { count: 1, line: 10 } }))
})

const DEBIAN_LIST = '/usr/share/pcsc/smartcard_list.txt'

describe.runIf(existsSync(DEBIAN_LIST))("pcsc-tools' list", () => {
  const text = existsSync(DEBIAN_LIST) ? readFileSync(DEBIAN_LIST, 'utf8') : ''
  const literals = text.split('\n').filter((line) => /^[0-9A-F]{2}( [0-9A-F]{2})*$/.test(line))

  test('every literal ATR decodes, with each byte in one field, and is found in the list', () => {
    const list = parseAtrList(text)
    expect(list.skipped).toBeUndefined()
    expect(literals.length).toBeGreaterThanOrEqual(3803)
    for (const line of literals) {
      const { atr: hex, fields } = atr(line)
      expect(fields.map(({ value }) => value).join(''), line).toBe(hex)
      expect(list.lookUp(fromHex(line)), line).not.toEqual([])
    }
  })

  test("agrees with pcsc-tools' ATR_analysis on a sample", () => {
    // It goes online for an ATR that it does not know, so it is given only ATRs of its own list.
    const env = { PATH: process.env.PATH, HOME: '/nonexistent' }
    for (const line of literals.filter((_, index) => index % 40 === 0)) {
      const theirs = execFileSync('ATR_analysis', [line], { env, encoding: 'utf8', stdio: 'pipe' })
      const ours = atr(line)
      const [, fi = '372', di = '1'] = /Fi=(\w+), Di=(\w+)/.exec(theirs) ?? []
      const offered = [...theirs.matchAll(/Protocol T = (\d+)/g)].map(([, t]) => Number(t)).filter((t) => t !== 15)
      expect([ours.fi ?? 'RFU', ours.di ?? 'RFU'].map(String), line).toEqual([fi, di])
      expect(ours.protocols, line).toEqual(offered.length > 0 ? [...new Set(offered)].sort((a, b) => a - b) : [0])
      if (/ERROR!|WRONG CHECKSUM/.test(theirs)) expect(ours.warnings, line).not.toEqual([])
      if (ours.warnings.length > 0) continue
      expect(ours.historical, line).toBe((/Historical bytes: (.*)/.exec(theirs)?.[1] ?? '').replaceAll(' ', ''))
      expect(ours.tck, line).toBe(theirs.includes('correct checksum') ? 'correct' : 'absent')
    }
  })
})
