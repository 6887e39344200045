import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { Conversation } from '../../shared/apdu/conversation.ts'
import { decodeCommand } from '../../shared/apdu/decode.ts'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { hazardOf, needsConsent } from '../../shared/apdu/hazards.ts'
import { commandMeaning } from '../../shared/apdu/instructions.ts'
import { commandSecrets } from '../../shared/apdu/secrets.ts'
import { storageCard } from '../../shared/atr/storage-cards.ts'
import { escapeHazard } from '../../shared/control/carried-apdu.ts'
import { decodeControlCommand, describeControl, findOperation } from '../../shared/control/describe.ts'
import { fromHex, hexByte, toHex } from '../../shared/hex.ts'
import { maskFields } from '../../shared/mask.ts'

const CLASSIC = '3B8F8001804F0CA000000306030001000000006A'
const ULTRALIGHT = '3B8F8001804F0CA0000003060300030000000068'
const ACR122 = { model: 'acr122u', firmware: null }
const IDM = '01010601CB095703'

const counted = (hex) => hexByte(fromHex(hex).length) + hex
const felica = (hex) => hexByte(fromHex(hex).length + 1) + hex
const liteWrite = (element, data = '00'.repeat(16)) => felica(`08 ${IDM} 01 0900 01 ${element} ${data}`)
const trailer = (access, a = 'A1', b = 'B1') => `${a.repeat(6)} ${access} 69 ${b.repeat(6)}`
const shown = (command, reply = '9000', storage = undefined) =>
  shownBytes(new Conversation(storage).describe(fromHex(command), fromHex(reply)), false)

/** How each wraps a frame, and its reply. */
const WRAPPINGS = [
  ['bare', (frame) => `FF000000 ${counted(frame)}`, (reply) => reply],
  ['D4 42', (frame) => `FF000000 ${counted(`D442${frame}`)}`, (reply) => `D54300${reply}`],
  ['D4 40', (frame) => `FF000000 ${counted(`D44001${frame}`)}`, (reply) => `D54100${reply}`],
  [
    'FF C2',
    (frame) => `FFC20001 ${counted(`5F460440420F00 95${counted(frame)}`)}`,
    (reply) => `C0030090009201009602000097${counted(reply)}`,
  ],
]

describe.each(WRAPPINGS)('a frame passed %s', (_, wrap, answer) => {
  test.each([
    ['60', 'GET_VERSION'],
    ['3004', 'READ at 4'],
    ['3A040F', 'FAST_READ 4 to 15'],
    ['1B11223344', 'PWD_AUTH'],
    ['3902', 'READ_CNT 2'],
    ['3C00', 'READ_SIG'],
    ['0600FFFF0100', 'FeliCa Polling FFFF'],
    [felica(`0C${IDM}`), 'FeliCa Request System Code'],
    [felica(`0A${IDM}0000`), 'FeliCa Search Service Code'],
    [`1006${IDM}010901018000`, 'FeliCa Read Without Encryption'],
  ])('%s is named %s, masked or not', (frame, name) => {
    const command = fromHex(wrap(frame))
    expect(commandMeaning(command).split(': ')[1]).toBe(name)
    expect(maskFields(decodeCommand(command).fields).map(({ label }) => label)).toContain(name)
  })

  test.each([
    [`A007${trailer('000000')}`, CLASSIC, undefined, 'ruin'],
    [`A007${trailer('FF0780')}`, CLASSIC, undefined, 'caution'],
    ['A007', CLASSIC, undefined, 'caution'],
    ['A004', CLASSIC, undefined, undefined],
    ['B007', CLASSIC, undefined, 'ruin'],
    ['B006', CLASSIC, undefined, undefined],
    ['A228FF000000', ULTRALIGHT, undefined, 'caution'],
    ['A228FF000000', ULTRALIGHT, 'ntag213', 'irreversible'],
    [`A028FF${'00'.repeat(15)}`, ULTRALIGHT, 'ntag213', 'irreversible'],
    [`A027${'FF'.repeat(16)}`, ULTRALIGHT, 'ntag213', undefined],
    ['1B11223344', ULTRALIGHT, undefined, 'try'],
    ['A50001000000', ULTRALIGHT, undefined, 'caution'],
    [liteWrite('8088'), null, undefined, 'caution'],
    [liteWrite('008800'), null, 'felica-lite', 'irreversible'],
    [liteWrite('8088', `FFFFFF01${'00'.repeat(12)}`), null, 'felica-lite', 'caution'],
    [liteWrite('800E'), null, undefined, 'caution'],
    [liteWrite('800E'), null, 'felica', undefined],
    [liteWrite('8001'), null, undefined, undefined],
  ])('%s with ATR %s and chip %s is a hazard of level %s', (frame, atr, chip, level) => {
    for (const judge of [hazardOf, escapeHazard]) expect(judge(fromHex(wrap(frame)), atr, chip)?.level).toBe(level)
  })

  test.each([
    ['1B7E7E7E7E', true],
    ['A2857E7E7E7E', true],
    ['A2847E7E7E7E', false],
    [`A0857E7E7E7E${'00'.repeat(12)}`, true],
    [`A007${trailer('FF0780', '7E')}`, true],
    [liteWrite('8087', '7E'.repeat(16)), true],
    [`AF${'7E'.repeat(16)}`, false],
  ])('%s is masked, also while it is typed: %s', (frame, isMasked) => {
    const hex = toHex(fromHex(wrap(frame)))
    for (let end = hex.indexOf('7E') + 2; end <= hex.length; end += 2) {
      expect(shown(hex.slice(0, end)).command.includes('7E')).toBe(!isMasked)
    }
  })

  test('a PACK and the keys of a trailer are masked in the reply', () => {
    expect(shown(wrap('1B11223344'), `${answer('D57E')}9000`).response).toBe(`${answer('****')}9000`)
    const keys = (byte) => `${answer(trailer('FF0780', byte, byte).replaceAll(' ', ''))}9000`
    expect(shown(wrap('3007'), keys('7E'), 'classic').response).toBe(keys('**'))
    expect(shown(wrap('3007'), keys('7E'), 'ultralight').response).toBe(keys('7E'))
  })
})

test('the two frames of a WRITE in one session are judged together', () => {
  const command = fromHex(`FFC20001 ${counted(`9502A007 9510${trailer('000000')}`)}`)
  expect(hazardOf(command, CLASSIC).level).toBe('ruin')
  expect(commandSecrets(command)).toEqual([{ offset: 5, length: 22 }])
})

test("a session's lock bits need consent only once the chip is known", () => {
  const command = fromHex('FFC2000108 9506 A2020000FFFF')
  expect([undefined, 'ntag213'].map((chip) => needsConsent(hazardOf(command, ULTRALIGHT, chip)))).toEqual([false, true])
})

test("an ACR122U's table names the frame too", () => {
  const command = fromHex('FF00000003D44260')
  const operation = findOperation(ACR122, command)
  expect(describeControl(ACR122, operation, command, null).meaning).toBe('Direct transmit: GET_VERSION')
  expect(decodeControlCommand(operation, command).fields.at(-1).explanation).toBe('GET_VERSION')
})

test.each([
  [`FFD6000710 ${trailer('FF0780')}`, /replaces both keys of its sector\.$/],
  [`FFD6000710 ${trailer('FF0780', '00')}`, /Key A would be all zeros/],
  [`FFD6000710 ${trailer('787788', '00', '00')}`, /Both keys would be all zeros/],
  [`FFD6000010 ${'11'.repeat(16)}`, /Block 0/],
])('%s is a caution', (hex, message) => {
  const hazard = hazardOf(fromHex(hex), CLASSIC)
  expect([hazard.level, needsConsent(hazard)]).toEqual(['caution', false])
  expect(hazard.message).toMatch(message)
})

test.each([
  ['ntag213', '27', 'FFFFFFFF', undefined],
  ['ntag213', '28', '000000BD', undefined],
  ['ntag213', '28', '000001BD', 'irreversible'],
  ['ntag213', '29', '040000FF', 'caution'],
  ['ntag213', '29', '04000004', 'irreversible'],
  ['ntag213', '2A', '10000000', 'caution'],
  ['ntag213', '2A', '40000000', 'irreversible'],
  ['ntag213', '2A', '01000000', 'irreversible'],
  ['ntag213', '2A', '80000000', 'irreversible'],
  ['ntag213', '2B', '11223344', 'caution'],
  ['ntag215', '28', 'FFFFFFFF', undefined],
  ['ntag215', '82', '01000000', 'irreversible'],
  ['ntag216', 'E2', '01000000', 'irreversible'],
  ['ultralight-ev1-48', '11', '40050000', 'irreversible'],
  ['ultralight-c', '29', '01000000', 'irreversible'],
  ['ultralight-c', '2A', '30000000', 'caution'],
  ['ultralight-c', '2A', '2F000000', 'irreversible'],
  ['ultralight-c', '2F', '11223344', 'caution'],
  ['ultralight-family', 'E2', '01000000', 'caution'],
  [undefined, '30', 'FFFFFFFF', undefined],
  [undefined, '01', '00000000 0000FFFF', 'caution'],
])('on %s, page %s set to %s: %s', (chip, page, data, level) =>
  expect(hazardOf(fromHex(`FFD600${page} ${counted(data)}`), ULTRALIGHT, chip)?.level).toBe(level),
)

test('with no chip, the caution names those that it concerns', () =>
  expect(hazardOf(fromHex('FFD6002804FF000000'), ULTRALIGHT).message).toMatch(
    /acknowledgement on .*NTAG212; lock bits on NTAG213 and MIFARE Ultralight C\./,
  ))

test('only the pages of passwords and keys are masked', () => {
  const pages = Array.from({ length: 256 }, (_, page) => hexByte(page))
  const masked = pages.filter((page) => shown(`FFD600${page}0411223344`).command.endsWith('04********'))
  expect(masked.join(' ')).toBe('12 13 27 28 2B 2C 2D 2E 2F 85 86 E5 E6')
})

test.each([
  ['FFD70005050000000001', 'VALUE BLOCK OPERATION store at 5'],
  ['FFD70005050100000005', 'VALUE BLOCK OPERATION increment at 5'],
  ['FFD70005050200000005', 'VALUE BLOCK OPERATION decrement at 5'],
  ['FFD70005020306', 'VALUE BLOCK OPERATION copy 5 to 6'],
  ['FFC20000028100', 'TRANSPARENT SESSION start'],
  ['FF00000002D402', 'READER COMMAND Direct transmit'],
])('%s is %s', (hex, meaning) => expect(commandMeaning(fromHex(hex))).toBe(meaning))

test("an ACR122U's code for a FeliCa is named", () =>
  expect(storageCard(fromHex('804F0CA00000030603F01100000000')).name).toBe('FeliCa (212 kbit/s)'))

test('no frame or reply makes anything throw, or a mask change a length', () => {
  const bytes = fc.uint8Array({ maxLength: 20 }).map(toHex)
  const start = fc.constantFrom('', '00B2', '1B', '30', 'A0', 'A2', 'B0', `2008${IDM}010900`)
  fc.assert(
    fc.property(fc.constantFrom(...WRAPPINGS), start, bytes, bytes, ([, wrap, answer], head, tail, data) => {
      const [command, reply] = [fromHex(wrap(head + tail)), `${answer(data)}9000`]
      expect(JSON.stringify([hazardOf(command, ULTRALIGHT), commandMeaning(command)])).not.toMatch(/undefined|NaN/)
      expect(shown(toHex(command), reply, 'classic').response).toHaveLength(reply.length)
    }),
    { seed: 1, numRuns: 1000 },
  )
})
