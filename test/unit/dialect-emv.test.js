import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { decodeCommand, decodeResponse } from '../../shared/apdu/decode.ts'
import { contextOf, shownBytes } from '../../shared/apdu/exchange.ts'
import { DECODERS } from '../../shared/decoders.ts'
import { walk } from '../../shared/field.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { maskFields } from '../../shared/mask.ts'
import { encodeTlv } from '../../shared/tlv/parse.ts'
import { leaksOf } from '../support/card-numbers.js'
import { logOf } from '../support/recorded.js'

const tlv = (tag, hex) => toHex(encodeTlv(tag, fromHex(hex)))
const ascii = (text) => toHex(Buffer.from(text))
const selecting = (more = '', aid = 'F00102030405') =>
  `00A40400 ${tlv('00', aid).slice(2)} > ${tlv('6F', tlv('84', aid) + tlv('A5', `500141${more}`))} 9000`
const asked = (entry) => [...walk(decodeCommand(fromHex(entry.command), entry).fields)]
const answered = (entry) => decodeResponse(fromHex(entry.response), contextOf(entry)).fields
const wordsIn = (fields) =>
  Object.fromEntries([...walk(fields)].flatMap(({ tag, explanation }) => (tag ? [[tag, explanation]] : [])))

test('an application is known by its FCI, and a card manager is not taken for one', () => {
  expect(logOf(selecting())[0].selected.application).toBe('emv')
  expect(logOf('00A4040005F001020304 > 6F0D 8405F001020304 A504 9F6501FF 9000')[0].selected?.application).not.toBe(
    'emv',
  )
})

test('the data of GET PROCESSING OPTIONS is read by the PDOL', () => {
  const [, right, short] = logOf(
    selecting(tlv('9F38', '9F0206 5F2A02')),
    '80A800000A 8308 000000001234 0826 > 6985',
    '80A8000008 8306 000000001234 > 6700',
  )
  expect(wordsIn(asked(right))['9F02']).toBe('12.34 GBP')
  expect(asked(short).find(({ warning }) => warning).warning).toMatch(/8 bytes, and there are 6/)
})

test('each GENERATE AC is read by its own list, even where the two are as long', () => {
  const [, , first, fetched, second] = logOf(
    selecting(),
    `00B2010C00 > ${tlv('70', '8C039F1A02 8D028A02')} 9000`,
    '80AE8000 02 0246 > 610D',
    '00C000000D > 800B 80 00F3 0102030405060708 9000',
    '80AE4000 02 5933 > 6985',
  )
  expect(first.meaning).toBe('GENERATE AC asking to go online (ARQC)')
  expect(wordsIn(asked(first))).toEqual({ '9F1A': 'Finland (246)' })
  expect(wordsIn(answered(fetched))).toMatchObject({ '9F27': 'Go online (ARQC)', '9F36': '243' })
  expect(wordsIn(asked(second))['8A']).toContain('approved offline')
})

test('a log record is read by the log format, and a card number in it is masked', () => {
  const record = logOf(
    selecting('BF0C05 9F4D020B0A'),
    `80CA9F4F00 > ${tlv('9F4F', '9A03 9F0206 5F2A02 5A08')} 9000`,
    '00B2015C00 > 250301 000000001999 0978 4761739001010010 9000',
  ).at(-1)
  expect(record.meaning).toBe('READ RECORD 1 of the transaction log')
  expect(wordsIn(answered(record))).toMatchObject({ '9A': '2025-03-01', '9F02': '19.99 EUR' })
  expect(shownBytes(record, false).response).toBe(`2503010000000019990978${'**'.repeat(8)}9000`)
})

describe('a card number is masked', () => {
  const PAN = '4761739001010119'
  const TRACK = `${PAN}D22122011758928889`
  const shown = (entry) => [
    shownBytes(entry, false),
    maskFields(answered(entry), entry.responseSecrets),
    entry.selected,
  ]
  const RECORDS = [
    ['in a template that is too short', `7003 500141 5A08${PAN}`],
    ['in a template that is too long', `7040 5A08${PAN}`],
    ['after a broken length', `700C 5085 5A08${PAN}`],
    ['inside a value that has swallowed it', `700E 8C0C9A03 5A08${PAN}`],
    ['where a wrong length ends in its tag', `700D 500341 5A08${PAN}`],
    ['with too short a length of its own', `700A 5A02${PAN}`],
    ['in a track with too short a length', `7013 5705${TRACK}`],
    ['in a track under a private tag', tlv('70', tlv('DF20', TRACK))],
    ['alone under a private tag', tlv('70', tlv('DF20', PAN))],
    ['as text', tlv('70', tlv('5F20', ascii(PAN)))],
    ['in track 1 after rubbish', `FFFF80 ${tlv('56', ascii(`B${PAN}^ /^2212201`))}`],
  ]

  test.each(RECORDS)('%s', (_, record) => {
    expect(leaksOf(PAN, logOf(selecting(), `00B2010C00 > ${record} 9000`).flatMap(shown))).toEqual([])
    const { fields, warnings } = DECODERS.tlv.decode(fromHex(record))
    expect(leaksOf(PAN, [maskFields(fields), warnings])).toEqual([])
  })

  test('in broken TLV, where no application is known', () => {
    expect(shownBytes(logOf(`00B2010C00 > 5085 5A08${PAN} 9000`)[0], false).response).toBe(
      `50855A08${'**'.repeat(8)}9000`,
    )
  })

  test('wherever T=0 cuts the reply', () => {
    const record = tlv('70', `${tlv('57', TRACK)}82021980${tlv('5A', PAN)}`)
    for (let cut = 2; cut < record.length; cut += 2) {
      const pieces = logOf(
        selecting(),
        `00B2010C00 > ${record.slice(0, cut)} 6110`,
        `00C0000010 > ${record.slice(cut)} 9000`,
      )
      const joined = pieces.slice(1).map((entry) => shownBytes(entry, false).response.slice(0, -4))
      expect(joined.join('')).toBe(`70215711${'**'.repeat(17)}820219805A08${'**'.repeat(8)}`)
    }
  })

  test('once it is known: half a byte off, spaced as text, and in a command', () => {
    const log = logOf(
      selecting(),
      `00B2010C00 > ${tlv('70', tlv('5A', '1234560012345608'))} 9000`,
      `80CADF0100 > ${tlv('DF01', `A1234560012345608B${ascii('1234 5600 1234 5608')}`)} 9000`,
      '80DA9F50 08 1234560012345608 > 9000',
    )
    expect(leaksOf('1234560012345608', log.flatMap(shown))).toEqual([])
  })
})

test('no bytes make the dialect throw, or put a field outside them', () => {
  const hex = (maxLength) => fc.uint8Array({ maxLength }).map(toHex)
  const tags = '57 56 5A 80 82 87 8C 8D 8E 94 95 9F02 9F10 9F11 9F12 9F34 9F38 9F4D 9F4F 9F52 9F6E 5F2D 5F30'.split(' ')
  const object = fc.tuple(fc.constantFrom(...tags), hex(20)).map(([tag, value]) => tlv(tag, value))
  const objects = fc.array(object, { maxLength: 4 }).map((each) => each.join(''))
  const data = fc.oneof(
    hex(30),
    object,
    objects.map((each) => tlv('70', each)),
  )
  const header = fc.constantFrom(
    '80A80000',
    '80AE8000',
    '00880000',
    '00B2010C',
    '00B2015C',
    '80CA9F4F',
    '802A8E80',
    '80EA0000',
  )
  const exchange = fc
    .tuple(header, data, data)
    .map(([start, sent, reply]) => `${start}${sent && tlv('00', sent).slice(2)} > ${reply}9000`)
  const aid = fc.constantFrom('A0000000031010', 'A0000000041010', 'A00000002501')
  const property = fc.property(aid, objects, fc.array(exchange, { maxLength: 5 }), (name, more, lines) => {
    for (const entry of logOf(selecting(more, name), ...lines)) {
      for (const [fields, { length }] of [
        [asked(entry), entry.command],
        [[...walk(answered(entry))], entry.response],
      ]) {
        expect(fields.filter((each) => each.offset + each.length > length / 2)).toEqual([])
      }
    }
  })
  fc.assert(property, { seed: 6, numRuns: 300 })
})
