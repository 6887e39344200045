import { describe, expect, test } from 'vitest'
import { toHex } from '../../shared/hex.ts'
import { ascii, counted, lay, OK, RESET, tight } from '../support/simulated-tag.js'

const APPLICATION = '00 A4 04 00 07 D2760000850101 00'
const select = (id) => `00A4000C02${id}`
const container = (access) => tight(`000F 20 003B 0034 04 06 E104 0800 ${access}`)

describe('a Type 4 tag', () => {
  test('gives its container and its message, within MLe and MLc', () => {
    lay('type4').talk(
      [select('E103'), '6A82'],
      [APPLICATION],
      ['00B000000F', '6986'],
      [select('E103')],
      ['00B000000F', container('0000') + OK],
      ['00D6000E01FF', '6982'],
      [select('E104')],
      ['00B0000018', `0016 D101125504${ascii('example.com/type4')} 9000`],
      ['00B000003C', '6700'],
      ['00B0000000', '6700'],
      [`00D60000${counted('AB'.repeat(53))}`, '6700'],
      [`00D607CC${counted('AB'.repeat(52))}`],
      ['00D607FF02CDCD', '6A84'],
      ['00B007FF02', 'AB 6282'],
      ['00B0080001', '6B00'],
      RESET,
      ['00B0000002', '6986'],
    )
  })

  test('from a dump: keeps to the access bytes, and refuses unknown bytes', () => {
    const files = [
      { id: 'E103', size: 15 },
      { id: 'E104', size: 4 },
    ]
    const dump = { chip: 'type4', uid: '04112233445566', image: `${container('00FF')}0000????`, files }
    lay(dump).talk(
      [APPLICATION],
      [select('E104')],
      ['00B0000002', '0000 9000'],
      ['00B0000003', '6982'],
      ['00D600000100', '6982'],
    )
    lay({ ...dump, image: '', files: [], ats: '067577810280' }).talk(
      [APPLICATION, '6A82'],
      ['FFCA010000', '067577810280 9000'],
    )
  })
})

describe('a blank DESFire', () => {
  const native = (code, data, status = '00') => [`90${code}0000${data && counted(data)}00`, `91${status}`]
  const CREATE = '010000 0F 21 10E1 D2760000850101'
  const entered = [native('CA', CREATE), native('5A', '010000')]

  test("has the ATR and ATS of the reader's manual, and tells its version in three frames", () => {
    const { slot, talk } = lay('desfire')
    expect(toHex(slot.card.atr)).toBe('3B8180018080')
    talk(
      ['FF CA 01 00 00', '06 75 77 81 02 80 90 00'],
      ['9060000000', '04010101001805 91AF'],
      ['90AF000000', '04010101041805 91AF'],
      ['90AF000000', /^045C1DDE5F6B80.{14}9100$/],
      native('AF', '', '1C'),
      [APPLICATION, '6A82'],
    )
  })

  test('becomes a Type 4 tag', () => {
    lay('desfire').talk(
      native('5A', '000000'),
      ...entered,
      native('CD', '01 03E1 00 EEEE 0F0000'),
      native('3D', `01 000000 0F0000 ${container('0000')}`),
      native('CD', '02 04E1 00 E0EE 001000'),
      native('3D', '02 000000 050000 0003', 'AF'),
      native('AF', 'D00000'),
      RESET,
      [APPLICATION],
      [select('E103')],
      ['00B000000F', container('0000') + OK],
      [select('E104')],
      ['00D6000501AB'],
      ['00B0000006', '0003D00000AB 9000'],
    )
  })

  test('refuses what the real card does', () => {
    lay('desfire').talk(
      native('5A', '010000', 'A0'),
      native('CD', '01 00 EEEE 0F0000', '9D'),
      native('CA', CREATE),
      native('CA', CREATE, 'DE'),
      native('5A', '010000'),
      native('CA', '020000 0F 01', '9D'),
      native('CD', '01 00 EEEE 0F0000', '7E'),
      native('CD', '01 03E1 00 EEEE 002000', '0E'),
      native('CD', '01 03E1 00 00E0 0F0000'),
      native('CD', '02 03E1 00 EEEE 0F0000', 'DE'),
      native('3D', '01 000000 010000 00', 'AE'),
      native('3D', '02 000000 010000 00', 'F0'),
      native('CD', '02 04E1 00 EEEE 0F0000'),
      native('3D', '02 0F0000 010000 00', 'BE'),
      [select('E103')],
      ['00D600000100', '6982'],
    )
  })
})
