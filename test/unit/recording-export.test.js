import { describe, expect, test } from 'vitest'
import { EXPORT_FORMAT_IDS, EXPORT_FORMATS, exportFormatFor } from '../../shared/trace/export/index.ts'
import { logOf } from '../support/recorded.js'

const exported = (id, entries, options = {}) =>
  [...EXPORT_FORMATS[id].write(entries, { reveal: false, ...options })].join('')

const SECRETS = ['0020008004 37373838 > 9000', '00B2010C00 > 700A 5A08 4761739001010010 9000']
const named = (reader) => ({ kind: 'event', meaning: 'Card inserted', atr: '3B00', reader })

/** RFC 4180. */
const cellsOf = (csv) =>
  csv
    .slice(1, -2)
    .split('\r\n')
    .map((row) =>
      [...`${row},`.matchAll(/(?:"((?:[^"]|"")*)"|([^",]*)),/gy)].map(
        ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare,
      ),
    )

describe.for(EXPORT_FORMAT_IDS)('%s', (id) => {
  const squeezed = (...args) => exported(id, ...args).replaceAll(' ', '')

  test('masks secrets unless they are revealed', () => {
    expect(squeezed(logOf(...SECRETS))).not.toMatch(/37373838|7788|7390010/)
    expect(squeezed(logOf(...SECRETS), { reveal: true })).toMatch(/37373838.*4761739001010010/s)
  })

  test('never shows the zeros that stand for masked bytes', () => {
    const text = squeezed(logOf('0020008004 ******** > 9000'), { reveal: true })
    expect(text).toContain('0020008004********')
    expect(text).not.toContain('00000000')
  })

  test('is known by its extension and its start, even when empty', () => {
    expect(exportFormatFor(`A.${EXPORT_FORMATS[id].extensions[0].toUpperCase()}`)).toBe(id)
    expect(exported(id, []).replace('\ufeff', '').startsWith(EXPORT_FORMATS[id].start)).toBe(true)
  })
})

test('JSON has each entry with its outcome', () => {
  const { entries } = JSON.parse(exported('json', logOf(named('R'), '00B2020C00 > 6A83', '00B0000000 > none')))
  expect(entries).toMatchObject([
    { kind: 'event', reader: 'R', atr: '3B00', time: null },
    { command: '00B2020C00', response: '6A83', sw: '6A83', outcome: 'error', duration: null },
    { response: null, sw: null, outcome: 'failed' },
  ])
})

test('text cannot steer a terminal', () => {
  expect(exported('text', logOf(named('a\x1b[2J\nb')))).toContain('Reader: a\\x1B[2J\\x0Ab\n')
})

test('no cell of CSV is a formula, a number, a date or a truth value', () => {
  const risky = ['=1+1', '+1', '-1', '@A1', ' =1', '\t=1', '1E10', 'TRUE', 'May 5', '＝1', '"a","=1"']
  const csv = exported(
    'csv',
    logOf(...[...risky, 'ACS ACR1251 00 00', 'a;=1'].map(named), '1E10 > 00', '00000000 > 6E00'),
  )
  expect(csv.startsWith('\ufeffTime,')).toBe(true)
  const [heading, ...rows] = cellsOf(csv)
  for (const row of rows) expect(row).toHaveLength(heading.length)
  const readers = [...risky.map((name) => `'${name.replace('\t', '\\x09')}`), 'ACS ACR1251 00 00', "a;'=1", '', '']
  expect(rows.map((row) => row[1])).toEqual(readers)
  expect(rows.slice(-2).map((row) => row.slice(4, 7))).toEqual([
    ["'1E 10", "'00", ''],
    ["'00 00 00 00", "'6E 00", "'6E 00"],
  ])
})

describe('the HTML report', () => {
  test('escapes all text, and fetches nothing', () => {
    const markup = '<img src=x>'
    const label = Buffer.from(markup).toString('hex').toUpperCase()
    const failed = {
      kind: 'control',
      command: 'E0',
      response: null,
      meaning: markup,
      problem: { code: 'timeout', message: markup },
    }
    const html = exported('html', logOf(named(markup), named('B'), `00B2010C00 > 700D500B${label}9000`, failed), {
      title: markup,
    })
    expect(html.match(/&#60;img/g).length).toBeGreaterThanOrEqual(6)
    expect(html).not.toMatch(/<(img|script|link)|url\(|href="[^#]/)
    expect(html).toContain(`content="default-src 'none'`)
  })

  test("does not decode a script's secret that happens to read as TLV", () => {
    const [entry] = logOf('8055000004 9F7701AA > 9000')
    expect(exported('html', [entry])).toContain('9F77')
    expect(exported('html', [{ ...entry, commandSecrets: [{ offset: 5, length: 4 }] }])).not.toMatch(/9F ?77/)
  })

  test('of a huge log says what it leaves out, and still has the late failures', () => {
    const [fine, refused] = logOf('0084000001 > 2A9000', '00B2020C00 > 6A83')
    const html = exported('html', [...Array(30_000).fill(fine), refused])
    expect(html).toContain('Of 30,001 entries, only the first 20,000 are listed')
    expect(html.match(/<details/g)).toHaveLength(2000)
    expect(html).toMatch(/href="#n30001".*id="n30001"/s)
  })
})
