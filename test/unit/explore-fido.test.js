import { encode } from 'cborg'
import { describe, expect, test } from 'vitest'
import { hazardOf } from '../../shared/apdu/hazards.ts'
import { compose } from '../../shared/cards/compose.ts'
import { fido } from '../../shared/cards/fido/application.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import {
  cardAnswering,
  decodedLog,
  expectDecodingSurvives,
  expectExploringSurvives,
  warningsIn,
} from '../support/dialects.js'
import { applicationOf, factsOf, fieldIn, nodeIn, openCard } from '../support/explore.js'
import { ascii, counted } from '../support/simulated-tag.js'

const SELECT = `00A4040008A0000006472F0001 > ${ascii('U2F_V2')} 9000`
const AAGUID = 'F8A011F38C0A4D15800617111F9EDC7D'
/** The example in the CTAP 2.0 specification. */
const INFO = `A6 01 82 66${ascii('U2F_V2')} 68${ascii('FIDO_2_0')} 02 82 63${ascii('uvm')} 6B${ascii('hmac-secret')} 03 50${AAGUID} 04 A4 62${ascii('rk')}F5 62${ascii('up')}F5 64${ascii('plat')}F4 69${ascii('clientPin')}F4 05 1904B0 06 8101`

const filled = (size, byte) => new Uint8Array(size).fill(byte)
const cbor = (...members) => toHex(encode(new Map(members)))
const message = (request, cla = '80') => `${cla}100000${counted(request)}`
const KEY = new Map([
  [1, 2],
  [3, -25],
  [-1, 1],
  [-2, filled(32, 1)],
  [-3, filled(32, 2)],
])
const CHANGE_PIN = `06${cbor([1, 1], [2, 4], [3, KEY], [4, filled(16, 0xaa)], [5, filled(64, 0xbb)], [6, filled(16, 0xcc)])}`

async function withInfo(reply) {
  return applicationOf(await cardAnswering('fido2', 'acr1251u', { 8010: reply }).explore(), 'fido')
}

describe('exploring an authenticator', () => {
  test('asks only for the version and the information', async () => {
    const card = openCard('fido2', 'acr1251u')
    const found = await card.explore()
    expect(factsOf(applicationOf(found, 'fido'))).toMatchObject({
      'U2F version': 'U2F_V2',
      Versions: 'U2F, CTAP 2.0, CTAP 2.1',
      PIN: 'Set',
      Algorithms: 'ES256 (ECDSA with SHA-256), EdDSA',
    })
    expect(warningsIn(found)).toEqual([])
    expect(card.sent(/^(8|000)/)).toEqual(['0003000000', '80100000010400'])
  })

  test('links each member to its bytes', async () => {
    const key = await withInfo(`00 ${INFO} 9000`)
    expect(factsOf(key)).toMatchObject({
      AAGUID: 'f8a011f3-8c0a-4d15-8006-17111f9edc7d',
      PIN: 'Supported, but not set',
    })
    const { hex } = nodeIn(key, 'Authenticator information')
    const bytesOf = ({ offset, length }) => hex.slice(offset * 2, (offset + length) * 2)
    expect(bytesOf(fieldIn(key, 'AAGUID'))).toBe(`0350${AAGUID}`)
    expect(bytesOf(fieldIn(key, 'Longest message'))).toBe('051904B0')
    expect(fieldIn(key, 'Longest message').explanation).toBe('1,200 bytes')
  })

  test('takes a missing protocol for no fault', async () => {
    const found = await openCard('fido-u2f', 'acr1251u').explore()
    expect([factsOf(applicationOf(found, 'fido')), warningsIn(found)]).toEqual([
      { 'U2F version': 'U2F_V2', CTAP2: 'Not supported' },
      [],
    ])
    const card = cardAnswering('fido2', 'acr1251u', {
      '00A4040008A000000647': async (command, pass) => (await pass(command)) && `${ascii('FIDO_2_0')}9000`,
    })
    expect(factsOf(applicationOf(await card.explore(), 'fido'))['U2F version']).toBe('Not supported')
    expect(card.sent(/^0003/)).toEqual([])
  })

  test.each([
    ['an error', '27', /Operation denied/],
    ['nothing', '00', /holds no information/],
    ['a string that is too long', '00 A1 03 5A FFFFFFFF 00', /cut short/],
    ['an array that is too long', '00 A1 01 9A FFFFFFFF 00', /ends before/],
    ['nesting without end', `00 ${'81'.repeat(200)}`, /nested more than 8/],
    ['an indefinite length', '00 BF 0100 FF', /not CBOR as CTAP2 allows/],
    ['bytes after the end', '00 A0 00', /follow the CBOR/],
  ])('marks %s', async (_, reply, warning) => {
    expect(warningsIn({ applications: [await withInfo(`${reply} 9000`)] })).toEqual([expect.stringMatching(warning)])
  })

  test("shows a card's text as text", async () => {
    const key = await withInfo(`00 ${cbor([1, ['\x1b[2J', 'constructor']], [4, { constructor: true }])} 9000`)
    expect(factsOf(key).Versions).toBe('"\\x1B[2J", "constructor"')
    expect(fieldIn(key, 'Member "constructor"').explanation).toBe('Yes')
  })

  test('survives any reply', () => expectExploringSurvives('fido2', 'acr1251u', /^(8010|0003|00A4040008A000000647)/))
})

describe('the log', () => {
  const authenticatorData = `${'11'.repeat(32)} 45 00000007 ${AAGUID} 0002 ABCD ${toHex(encode(KEY))}`
  const LINES = [
    SELECT,
    `${message(CHANGE_PIN)} > 31 9000`,
    `${message(`06${cbor([1, 1], [2, 5], [6, filled(16, 0xcc)])}`)} > 00 ${cbor([2, filled(32, 0xdd)])} 9000`,
    `${message(`01${cbor([1, filled(32, 3)], [2, { id: 'example.com' }], [4, [{ alg: -257, type: 'public-key' }]])}`)} > 6100`,
    `00C0000000 > 00 A2 01 66${ascii('packed')} 02 58${counted(authenticatorData)} 9000`,
    `00010000 ${counted('22'.repeat(64))} > 05 04${'33'.repeat(64)} 02ABCD 3003020101 30060201010201019000`,
    `00020300 ${counted(`${'22'.repeat(64)}02ABCD`)} > 01 00000100 3006020101020101 9000`,
  ]

  test('names and decodes CTAP2 and U2F', () => {
    const log = decodedLog(...LINES)
    expect(log.flatMap(({ warnings }) => warnings)).toEqual([])
    const [, change, token, make, made, register, authenticate] = log
    expect([change, token, make, register].map(({ meaning }) => meaning)).toEqual([
      'authenticatorClientPIN changePIN',
      'authenticatorClientPIN getPinToken',
      'authenticatorMakeCredential',
      'U2F REGISTER',
    ])
    expect(change.answered['CTAP status']).toBe('Wrong PIN')
    expect(make.asked).toMatchObject({ Identifier: '"example.com"', Algorithm: expect.stringMatching(/^RS256/) })
    expect(made.answered).toMatchObject({
      'User verified': 'Yes',
      'Signature counter': '7',
      'Credential identifier': 'ABCD',
      'Curve or modulus': 'P-256',
    })
    expect(register.answered).toMatchObject({
      'Key handle': 'ABCD',
      'Attestation certificate': '3003020101',
      Signature: '3006020101020101',
    })
    expect(authenticate.answered).toMatchObject({ 'User present': 'Yes', 'Signature counter': '256' })
  })

  test('masks PIN material, and nothing else of a whole request', () => {
    const [, change, token] = decodedLog(...LINES)
    expect(change.shown.command).toBe(
      change.command.replace(/(AA){16}|(BB){64}|(CC){16}/g, (run) => '*'.repeat(run.length)),
    )
    expect(token.shown.response).toBe(`00A1025820${'**'.repeat(32)}9000`)
  })

  test('masks it also in pieces, and still knows what the reply answers', () => {
    const log = decodedLog(
      SELECT,
      `${message(CHANGE_PIN.slice(0, 240), '90')} > 9000`,
      `${message(CHANGE_PIN.slice(240))} > 00 A1 02 5820 DDDD 611E`,
      `00C000001E > ${'DD'.repeat(30)} 9000`,
      `${message('04')} > 00 ${INFO} 9000`,
    )
    expect(JSON.stringify(log.map(({ shown }) => shown))).not.toMatch(/AAAA|BBBB|CCCC|DDDD/)
    expect(log.slice(1, 3).map(({ meaning }) => meaning)).toEqual(Array(2).fill('authenticatorClientPIN (part)'))
    expect(log[4].answered.Versions).toBe('U2F, CTAP 2.0')
  })

  test('survives any bytes', () => expectDecodingSurvives(LINES))
})

test('a reset cannot be undone, and says so', () => {
  expect(hazardOf(fromHex(message('07')))).toMatchObject({
    level: 'irreversible',
    message: expect.stringMatching(/erased/),
  })
  expect(hazardOf(fromHex(message('04')))).toBeUndefined()
})

test.each([
  ['select', {}, '00A4040008A0000006472F000100'],
  ['pin-tries', { protocol: '2' }, `${message(`06${cbor([1, 2], [2, 1])}`)}00`],
  [
    'check-key-handle',
    { application: '11'.repeat(32), handle: 'ABCD' },
    `0002070043${'00'.repeat(32)}${'11'.repeat(32)}02ABCD00`,
  ],
])('the form %s', (id, typed, command) => {
  expect(
    toHex(
      compose(
        fido.forms.find((form) => form.id === id),
        typed,
      ),
    ),
  ).toBe(command)
})
