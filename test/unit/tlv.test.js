import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { walk } from '../../shared/field.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { decodeTlv } from '../../shared/tlv/decode.ts'
import { encodeTlv } from '../../shared/tlv/parse.ts'

const decode = (hex) => decodeTlv(fromHex(hex))
const byTag = (hex, tag) => [...walk(decode(hex).fields)].find((field) => field.tag === tag)

const VECTORS = new URL('../../../shared/corpus/vectors/ber-tlv.json', import.meta.url)

test.skipIf(!existsSync(VECTORS))('the public vectors, which agree with OpenSSL', () => {
  const flat = (fields, above = []) =>
    fields.flatMap(({ tag, offset, value, children }) => [
      { path: [...above, tag].join('/'), offset, value, constructed: Boolean(children) },
      ...flat(children ?? [], [...above, tag]),
    ])
  const { vectors } = JSON.parse(readFileSync(VECTORS, 'utf8'))
  expect(vectors.length).toBeGreaterThan(0)
  for (const { name, hex, tags } of vectors) {
    const { fields, warnings } = decode(hex)
    expect(warnings, name).toEqual([])
    expect(flat(fields), name).toEqual(
      tags.map(({ path, offset, value, constructed }) => ({ path, offset, value, constructed })),
    )
  }
})

describe('names and values', () => {
  test('a tag means what its template says', () => {
    expect(byTag('6203 820138', '82')).toMatchObject({ label: 'File descriptor', explanation: 'DF (a directory)' })
    expect(byTag('7704 82021980', '82').label).toBe('Application interchange profile (AIP)')
    expect(byTag('7C03 820101', '82').label).toBe('Response')
    expect(byTag('3003 820101', '82').label).toBe('Context-specific tag')
    expect(byTag('6F05 A503 880101', '88').label).toBe('Short file identifier (SFI)')
  })

  test.each([
    ['5F2403301231', '2030-12-31'],
    ['06072A864886FC6B01', '1.2.840.114283.1'],
    ['9F36020100', '256'],
    ['500456495341', '"VISA"'],
    ['50021B5B', undefined],
  ])('%s reads %s', (hex, explanation) => expect(decode(hex).fields[0].explanation).toBe(explanation))

  test('padding is shown, and is no fault', () => {
    const { fields, warnings } = decode('00 500141 FFFF')
    expect(warnings).toEqual([])
    expect(fields.map(({ label }) => label)).toEqual(['Padding', 'Application label', 'Padding'])
    expect(decode('FF4000').fields[0].tag).toBe('FF40')
  })
})

describe('bad TLV', () => {
  test.each([
    ['500541', 'Offset 0: Tag 50 is truncated: its length says 5 bytes, with only 1 left.'],
    ['6F03500541', 'Offset 2: Tag 50 is truncated'],
    ['5001419F', 'Offset 3: The data ends inside a tag'],
    ['50', 'has no length'],
    ['508201', 'ends inside the length'],
    ['30800000', 'indefinite length'],
    ['5085', 'the highest is 84'],
    ['9F8181818101', 'longer than 4 bytes'],
    ['5084FFFFFFFF', '4,294,967,295 bytes'],
  ])('%s', (hex, message) => expect(decode(hex).warnings).toEqual([expect.stringContaining(message)]))

  test('nesting stops at 32 levels', () => {
    const nested = (levels) => (levels === 1 ? encodeTlv('50', [0x41]) : encodeTlv('E0', nested(levels - 1)))
    expect(decodeTlv(nested(32)).warnings).toEqual([])
    expect(decodeTlv(nested(33)).warnings).toEqual([
      expect.stringMatching(/^Offset 62: Tag E0 is nested 32 levels deep/),
    ])
    expect([...walk(decodeTlv(nested(2000)).fields)]).toHaveLength(32)
  })
})

test.each([
  [127, '507F'],
  [128, '508180'],
  [256, '50820100'],
])('a value of %i bytes starts %s', (size, header) => {
  expect(toHex(encodeTlv('50', new Uint8Array(size)).subarray(0, -size))).toBe(header)
})
