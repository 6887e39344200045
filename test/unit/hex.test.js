import { describe, expect, test } from 'vitest'
import { cArray, parseHex, scanHex, spaced, toHex } from '../../shared/hex.ts'
import { decodeText, visible } from '../../shared/text.ts'

describe('hex as people paste it', () => {
  test.each([
    '00A4040C',
    '00 a4 04 0c',
    '00:A4:04:0C',
    '00-A4-04-0C',
    '00,\tA4,\r\n04, 0C',
    '0x00 0xA4 0X04 0x0c',
    '0x00A4040C',
    '0x000xA40x040x0C',
    '{ 0x0, 0xA4, 0x4, 0xC };',
    '00h A4h 04H 0Ch',
    '{00 A4 04 0Ch}',
    '[00 A4] (04 0C)',
    '\\x00\\xa4\\x04\\x0c',
    '\ufeff00\u00a0A4\u202f04\u200b0C',
    '00\u2013A4\u201104\u22120C',
  ])('%j', (text) => expect(toHex(parseHex(text))).toBe('00A4040C'))

  test.each([
    ['00 A4 0', 'the group at column 7 has 1'],
    ['00A40', 'the group at column 1 has 5'],
    ['0 0 A4', 'the group at column 1 has 1'],
    ['00 G4', '"G" at column 4 is not a hex digit'],
    ['00 4G', '"G" at column 5'],
    ['0O A4', 'Did you mean the digit 0?'],
    ['00\nA4 ZZ', 'line 2, column 4'],
    ['0x', 'No hex digit follows "0x" at column 1'],
    ['00 \x1b[2J', '"\\x1B" at column 4'],
  ])('%j is refused with its place', (text, message) => expect(() => parseHex(text)).toThrow(message))

  test('tells half a byte at the end from a mistake', () => {
    expect(scanHex('00 A').error.unfinished).toBe(true)
    expect(scanHex('00 A 04').error.unfinished).toBe(false)
  })
})

test('the forms for copying', () => {
  expect(spaced('00A4**')).toBe('00 A4 **')
  expect(cArray('00A4')).toBe('{ 0x00, 0xA4 }')
})

test('control characters are spelled out', () => {
  expect(visible('a\x1b[31m\n\u202eb é')).toBe('a\\x1B[31m\\x0A\\u202Eb é')
})

test.each([
  ['UTF-8', Buffer.from('3B é')],
  ['UTF-8 with a mark', Buffer.from('\ufeff3B é')],
  ['UTF-16', Buffer.from('\ufeff3B é', 'utf16le')],
  ['UTF-16 with no mark', Buffer.from('3B é', 'utf16le')],
  ['big-endian UTF-16', Buffer.from('\ufeff3B é', 'utf16le').swap16()],
  ['Windows-1252', Buffer.from('3B é', 'latin1')],
])('text in %s', (_, bytes) => expect(decodeText(bytes)).toBe('3B é'))
