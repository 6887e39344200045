import { describe, expect, test } from 'vitest'
import { DECODERS } from '../../shared/decoders.ts'
import { walk } from '../../shared/field.ts'
import { fieldLines } from '../../shared/field-text.ts'
import { fromHex } from '../../shared/hex.ts'
import { maskFields } from '../../shared/mask.ts'

const decode = (hex) => DECODERS.tlv.decode(fromHex(hex))
const first = (hex) => decode(hex).fields[0]
const all = (hex) => [...walk(decode(hex).fields)]
const setIn = (hex) =>
  first(hex)
    .children.filter(({ value }) => value.includes('1'))
    .map(({ offset, value, label }) => `${offset} ${value} ${label}`)

test.each([
  ['5F28020246', 'Finland (246)'],
  ['9F1A020036', 'Australia (036)'],
  ['5F28020001', '0001'],
  ['5F5603444555', 'Germany'],
  ['9F42020978', 'Euro (EUR)'],
  ['5F2D046465656E', 'German, English'],
  ['9F110105', 'ISO 8859-5, Cyrillic'],
  ['9F1203BCB8C0 9F110105', '"МИР"'],
  ['9F0206000000030104 5F2A020643', '301.04 RUB'],
  ['9F0206000000000005 5F2A020048', '0.005 BHD'],
  ['9F0206000000001500 5F2A020392', '1500 JPY'],
  ['9F2103235901', '23:59:01'],
  ['5F30020201', '201: international with chip, normal authorisation, any service'],
  ['870182', 'Priority 2, if confirmed'],
  ['9F270180', 'Go online (ARQC)'],
  ['9F34035E0300', 'Signature: result unknown'],
  ['9F34033F0001', 'None performed: failed'],
  ['9F350122', 'Attended, online or offline; run by a merchant'],
  ['9F4D020B0A', 'SFI 11, up to 10 records'],
  ['9B02E800', 'Offline data authentication, cardholder verification, card risk management, terminal risk management'],
  ['82025C00', 'SDA, cardholder verification, terminal risk management, issuer authentication'],
  ['94081001010118010100', 'SFI 2, record 1; SFI 3, record 1'],
  ['95050000000000', 'None'],
  ['82015C', undefined],
])('%s reads %s', (hex, explanation) => expect(first(hex).explanation).toBe(explanation))

describe('bits, by the tables of Books 3 and 4', () => {
  test.each([
    [
      '95054080008000',
      ['2 .1...... SDA failed', '3 1....... Application versions differ', '5 1....... Over the floor limit'],
    ],
    ['9F0E050010800000', ['4 ...1.... Service not allowed', '5 1....... Cardholder verification failed']],
    ['9F07020240', ['3 ......1. ATMs', '4 .1...... Cashback abroad']],
    ['9F3303204008', ['3 ..1..... Chip with contacts', '4 .1...... Online PIN', '5 ....1... CDA']],
    [
      '9F660420804000',
      ['3 ..1..... EMV mode', '4 1....... Online cryptogram required', '5 .1...... On-device verification'],
    ],
    ['9F6C024080', ['3 .1...... Signature required', '4 1....... On-device verification done']],
    ['82020102', ['2 .......1 CDA', '3 ......1. Reserved']],
  ])('%s', (hex, bits) => expect(setIn(hex)).toEqual(bits))

  test('a CVM list', () => {
    expect(first('8E10 000003E8 00000000 4206 0103 0900 2080').children.map(({ explanation }) => explanation)).toEqual([
      '1000',
      '0',
      "Online PIN, under amount X in the card's currency",
      'Plain offline PIN, if the terminal supports it',
      'Finger, checked online, always',
      "The scheme's method 20, on the scheme's condition 80",
    ])
  })
})

test('a tag of a scheme is named by the AID around it', () => {
  const labelUnder = (aid) => all(`6F13 8407${aid} A508 BF0C05 9F6E022000`).at(-1).label
  expect(labelUnder('A0000000031010')).toBe('Form factor indicator')
  expect(labelUnder('A0000000041010')).toBe('Third party data')
  expect(labelUnder('A0000001510000')).toBe('Context-specific tag')
})

test('track 2 has its parts, and is masked whole', () => {
  const { fields } = decode('5710 378282246310005D 3012 201 12345678F')
  expect(fields[0].children.map(({ offset, length, explanation }) => [offset, length, explanation])).toEqual([
    [2, 8, '378282246310005'],
    [10, 2, '2030-12'],
    [12, 2, expect.stringMatching(/^201/)],
    [13, 5, '12345678'],
  ])
  expect(fieldLines(maskFields(fields))).toEqual([expect.stringMatching(/data: (\*\* ){16} Masked$/)])
})

test.each([
  ['5A084111111111111111 500541', 'Tag 50 is truncated'],
  ['940400010100', 'No file has SFI 0.'],
  ['940408020100', 'comes before its first'],
  ['940408010102', 'more signed records'],
  ['94050801010008', 'An entry has 4 bytes.'],
  ['9F38049A039F37', 'ends before the length'],
  ['8E09000000000000000042', 'A rule has 2 bytes.'],
])('%s is marked', (hex, warning) => expect(decode(hex).warnings).toEqual([expect.stringContaining(warning)]))
