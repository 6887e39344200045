import { existsSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { decodeCommand, decodeResponse } from '../../shared/apdu/decode.ts'
import { contextOf } from '../../shared/apdu/exchange.ts'
import { alphaText } from '../../shared/cards/sim/coding.ts'
import { contentFields } from '../../shared/cards/sim/dialect.ts'
import { DF_GSM, ISIM, MASTER, USIM } from '../../shared/cards/sim/files.ts'
import { plmn } from '../../shared/cards/sim/networks.ts'
import { walk } from '../../shared/field.ts'
import { fromHex, hexByte, toHex } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import { entriesOf } from '../../shared/trace/entries.ts'
import { readTrace } from '../../shared/trace/read.ts'
import { logOf } from '../support/recorded.js'

const CAPTURE = new URL('../../../shared/corpus/traces/gsmtap-test-usim.pcapng', import.meta.url)
const IN_USIM = '00A4040C07A0000000871002 > 9000'
const IN_ISIM = '00A4040C07A0000000871004 > 9000'
const IN_GSM = 'A0A40000027F20 > 9F17'

const last = (...lines) => logOf(...lines).at(-1)
const wordsIn = (fields) =>
  Object.fromEntries([...walk(fields)].map((each) => [each.label, each.explanation ?? each.value]))
const replyOf = (entry) => decodeResponse(fromHex(entry.response), contextOf(entry))
const askedIn = (entry) => decodeCommand(fromHex(entry.command), entry)
const masked = (entry) => maskHex(entry.response, entry.responseSecrets)

describe.skipIf(!existsSync(CAPTURE))("a phone's capture", () => {
  const log = () => [...entriesOf(readTrace(readFileSync(CAPTURE), 'capture.pcapng'))].filter(({ command }) => command)

  test('has its files and commands named', () => {
    const meanings = new Map(log().map(({ command, meaning }) => [command, meaning]))
    expect(Object.fromEntries(meanings)).toMatchObject({
      '00A40004026F07': 'SELECT EF.IMSI',
      '01A40004026F07': 'SELECT EF.IST',
      '00A40804067FFF5F3B4F20': 'SELECT EF.Kc',
      '00A40804067F105F3A4F30': 'SELECT EF.PBR',
      '01B2030432': 'READ RECORD 3 of EF.ARR',
      '002C008100': 'UNBLOCK PIN 2 (tries left)',
      '80F2000C00': 'STATUS',
    })
    expect(log().find(({ response }) => response.startsWith('089910')).meaning).toBe('READ BINARY EF.IMSI')
  })

  test('decodes without a warning, and has only its key files masked', () => {
    // But for one FCP, whose access mode BB has a condition more than ISO 7816-4 gives it.
    const sound = log().filter(({ response }) => !response.includes('8C07BB'))
    expect(sound.flatMap((entry) => [...replyOf(entry).warnings, ...askedIn(entry).warnings])).toEqual([])
    const secret = log().filter((entry) => entry.responseSecrets || entry.commandSecrets)
    expect([...new Set(secret.map(({ meaning }) => meaning))].sort()).toEqual([
      'READ BINARY EF.Hiddenkey',
      'READ BINARY EF.Kc',
      'READ BINARY EF.KcGPRS',
      'READ BINARY EF.Keys',
      'READ BINARY EF.KeysPS',
      'READ RECORD 1 of EF.EPSNSC',
      'UPDATE RECORD 1 of EF.EPSNSC',
    ])
  })

  test("has the UICC's own tags of an FCP explained", () => {
    expect(wordsIn(replyOf(log()[1]).fields)).toMatchObject({
      'Free memory': '101,264 bytes',
      'Class C (1.8 V)': 'Yes',
      'PIN 1': 'Disabled',
      'ADM 2': 'Enabled',
    })
  })
})

describe('codings', () => {
  test.for([
    // The three examples of ETSI TS 102 221, annex A, as in pySim's tests.
    ['800030003100320033', '0123'],
    ['8105135395A6A6FFFF', 'S\u0995\u09a6\u09a6\u09ff'],
    ['820505302D82D32D31', '-\u0532\u0583-1'],
    ['000211245E7F1B65FF41', '@$_¤Üà€'],
  ])('the name %s', ([hex, text]) => expect(alphaText(fromHex(hex))).toBe(text))

  test('a network has two or three digits', () => {
    expect(['22F860', '031263', 'FFFFFF'].map(fromHex).map(plmn)).toEqual([
      '228 06 (Switzerland)',
      '302 361 (Canada)',
      undefined,
    ])
  })

  // The samples of pySim's codecs.
  test.for([
    ['6F07', '082926101160845740', { IMSI: '262011106487504; country 262 (Germany)' }],
    ['6F46', '0147534D2D52204348FFFFFFFFFFFFFFFF', { Name: '"GSM-R CH"', "Show the network's name at home": 'Yes' }],
    ['6F78', '802B', { 'Access classes': '0, 1, 3, 5, 15 (staff)' }],
    ['6F7E', '7802570222F81009780000', { Network: '228 01 (Switzerland)', 'Update status': 'Updated' }],
    ['6F53', 'FFFFFFFFFFFFFF22F8990000FF01', { Network: '228 99 (Switzerland)', 'Update status': 'Not updated' }],
    ['6F60', '62F220488C', { 'Access technologies': 'E-UTRAN, NG-RAN, GSM' }],
    ['6F20', '837D783609A3858F05', { 'Key set identifier': '5' }],
    [
      '6FC7',
      '42204841203120536963FFFFFFFF06810628560810FFFFFFFFFFFFFF',
      { Name: '"B HA 1 Sic"', Number: '6082658001' },
    ],
  ])('file %s of DF.GSM', ([id, hex, words]) => {
    expect(wordsIn(contentFields(DF_GSM.files[id], fromHex(hex), {}))).toMatchObject(words)
  })

  test('an ICCID with a wrong check digit has a warning', () => {
    const warning = (hex) => contentFields(MASTER.files['2FE2'], fromHex(hex), {})[0].warning
    expect([warning('988812010000405600F8'), warning('988812010000405600F7')]).toEqual([
      undefined,
      expect.stringMatching(/Luhn/),
    ])
  })

  test('EF.AD tells where the network code of an IMSI ends', () => {
    const entry = last(IN_USIM, '00B0830004 > 00000003 9000', '00B0870009 > 083901141032547698 9000')
    expect(wordsIn(replyOf(entry).fields).IMSI).toBe('310410123456789; network 310 410 (United States)')
  })
})

describe('secrets', () => {
  const KEYS = `01${'AB'.repeat(32)}`

  test.for([
    ['by identifier', [IN_USIM, '00A4000C026F08 > 9000'], '00B0000021'],
    ['by short identifier', [IN_USIM], '00B0890021'],
    ['after a short identifier', [IN_USIM, '00B0880001 > 019000'], '00B0000120'],
    ['after a SELECT that failed', [IN_USIM, '00A4000C026F08 > 9000', '00A4000C026F99 > 6A82'], '00B0000021'],
    ['in DF.5GS', [IN_USIM, '00A4000C025FC0 > 9000', '00A4000C024F05 > 9000'], '00B0000021'],
    ['in a log that begins late', ['00A4080C047FFF6F08 > 9000'], '00B0000021'],
    ['on a GSM SIM, in a log that begins late', ['A0A40000026F20 > 9F0F'], 'A0B0000021'],
  ])('a key file is masked %s', ([, before, read]) => {
    expect(masked(last(...before, `${read} > ${KEYS}9000`))).toBe(`${'**'.repeat(33)}9000`)
  })

  test("the ISIM's file with the same identifier is not", () => {
    const entry = last(IN_ISIM, '00A4000C026F09 > 9000', '00B2010407 > 800501C0000201 9000')
    expect(entry.responseSecrets).toBeUndefined()
    expect(wordsIn(replyOf(entry).fields).Address).toBe('"192.0.2.1"')
  })

  test("AUTHENTICATE's reply is masked, and has its parts once revealed", () => {
    const [res, ck, ik] = ['11'.repeat(8), '22'.repeat(16), '33'.repeat(16)]
    const command = `008800812210${'AA'.repeat(16)}10${'BB'.repeat(16)} > 612C`
    const [, asked, fetched] = logOf(IN_USIM, command, `00C000002C > DB08${res}10${ck}10${ik}9000`)
    expect(asked.meaning).toBe('AUTHENTICATE AKA')
    expect(wordsIn(askedIn(asked).fields)['Authentication token (AUTN)']).toBe('BB'.repeat(16))
    expect(masked(fetched)).toMatch(/^\*+9000$/)
    expect(wordsIn(replyOf(fetched).fields)).toMatchObject({ Outcome: 'Success', 'Integrity key (IK)': ik })
    const gsm = last(IN_GSM, `A088000010${'AA'.repeat(16)} > 9F0C`, `A0C000000C > 44444444${res}9000`)
    expect(masked(gsm)).toMatch(/^\*+9000$/)
    expect(wordsIn(replyOf(gsm).fields)['Ciphering key (Kc)']).toBe(res)
  })

  test('hidden input for the toolkit is masked', () => {
    const answer = (qualifier) => last(IN_USIM, `801400001381030123${qualifier}820282818301008D050431323334 > 9000`)
    expect(answer('04').commandSecrets).toEqual([{ offset: 5, length: 19 }])
    expect(answer('00').meaning).toBe('TERMINAL RESPONSE GET INPUT')
    expect(wordsIn(askedIn(answer('00')).fields)).toMatchObject({ Result: 'Done', 'Text string': '"1234"' })
  })
})

test('a proactive command is decoded, with its packed text', () => {
  const entry = last(IN_USIM, '801200001B > D019 8103012180 82028102 8D0E00D4F79BBD4ED341D4F29C0E9A01 9000')
  expect(wordsIn(replyOf(entry).fields)).toMatchObject({
    'Command details': 'DISPLAY TEXT',
    'Device identities': 'Card to display',
    'Text string': '"Toolkit Test 3"',
  })
})

describe('any bytes', () => {
  const likely = fc.constantFrom(0, 1, 2, 3, 0x62, 0x80, 0x81, 0x82, 0x83, 0x90, 0xa0, 0xa5, 0xc6, 0xd0, 0xff)
  const bytes = fc
    .array(fc.oneof(likely, fc.nat(255)), { minLength: 1, maxLength: 60, size: 'max' })
    .map((all) => Uint8Array.from(all))
  const expectWithin = (fields, size) =>
    expect(
      [...walk(fields)].filter(({ offset, length }) => offset < 0 || length < 0 || offset + length > size),
    ).toEqual([])

  test('are decoded as any file', () => {
    const all = (file) => [file, ...Object.values(file.files ?? {}).flatMap(all)]
    const files = [MASTER, USIM, ISIM].flatMap(all).filter(({ codec }) => codec)
    const property = fc.property(fc.constantFrom(...files), bytes, (file, data) => {
      expectWithin(contentFields(file, data, { mncDigits: 2 }), data.length)
      file.codec.summary?.(data, {})
    })
    fc.assert(property, { seed: 51, numRuns: 1500 })
  })

  test('are decoded as any command and reply', () => {
    const instruction = fc.constantFrom('10', '12', '14', '20', '88', 'A2', 'A4', 'B0', 'B2', 'C2', 'D6', 'F2')
    const header = fc.tuple(fc.constantFrom('00', '80', 'A0'), instruction, likely.map(hexByte), likely.map(hexByte))
    const property = fc.property(header, bytes, fc.constantFrom('', '62', 'D0'), (head, data, tag) => {
      const body = (tag && tag + hexByte(data.length)) + toHex(data)
      const entry = last(IN_USIM, `${head.join('')}${hexByte(body.length / 2)}${body} > ${body}9000`)
      expectWithin(askedIn(entry).fields, entry.command.length / 2)
      expectWithin(replyOf(entry).fields, entry.response.length / 2)
    })
    fc.assert(property, { seed: 51, numRuns: 600 })
  })
})
