import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { compose } from '../../shared/cards/compose.ts'
import { gp } from '../../shared/cards/gp/application.ts'
import { toHex } from '../../shared/hex.ts'
import { readTrace } from '../../shared/trace/read.ts'
import {
  cardAnswering,
  decodedLog,
  expectDecodingSurvives,
  expectExploringSurvives,
  warningsIn,
} from '../support/dialects.js'
import { applicationOf, exploreTrace, factsOf, nodeIn, openCard } from '../support/explore.js'
import { counted } from '../support/simulated-tag.js'

const TRACES = new URL('../../../shared/corpus/traces/', import.meta.url)
const traceAt = (name) => readTrace(readFileSync(new URL(name, TRACES)), name)

const SELECT = '00A4040000 > 6F10 8408A000000151000000 A504 9F6501FF 9000'
const MAC = '1122334455667788'
const INSTALL = '05A000000001 06A00000000101 06A00000000102 0104 08C900EF04C8020400 00'
const opened = (level) => [SELECT, `8482${level}0010 ${MAC} ${MAC} > 9000`]
const afterSelect = (line) => decodedLog(SELECT, line)[1]
const answering = (answers) => cardAnswering('globalplatform', 'cloud2700r', answers)

describe('exploring a card manager', () => {
  test('reads all that needs no key, once, with SELECT and GET DATA alone', async () => {
    const card = openCard('globalplatform')
    const found = await card.explore()
    expect(found.applications.map(({ aid }) => aid)).toEqual(['A000000151000000'])
    expect(factsOf(applicationOf(found, 'gp'))).toMatchObject({
      Specification: 'GlobalPlatform 2.2.1',
      'Secure channel': 'SCP02, i=55',
      'Chip maker': 'NXP',
      'Issuer identification number': '999900',
      'Key version 255': '3 keys: DES, 16 bytes',
      'Sequence counter': '0',
      'Free memory': '81,920 bytes',
    })
    expect(warningsIn(found)).toEqual([])
    expect(card.sent(/^8(?!0CA)/)).toEqual([])
    expect(new Set(card.sent(/^80CA/)).size).toBe(card.sent(/^80CA/).length)
    expect(card.sent(/^00A40400..A000000151/)).toEqual([])
  })

  test.each([
    ['gives no name', '48656C6C6F 9000', []],
    ['answers a bare 9000', '9000', []],
    ['has an FCI of its own', '6F07 8405F000000001 9000', [['F000000001', null]]],
  ])('does not take a default application that %s for it', async (_, reply, others) => {
    const { applications } = await answering({ '00A4040000': reply }).explore()
    expect(applications.map(({ aid, application }) => [aid, application])).toEqual([
      ...others,
      ['A000000151000000', 'gp'],
    ])
  })

  test("knows one under a vendor's AID by its FCI", async () => {
    const found = await answering({ '00A4040000': '6F0D 8405F000000002 A5049F6501FF 9000' }).explore()
    expect(found.applications).toMatchObject([{ aid: 'F000000002', application: 'gp' }])
    expect(factsOf(found.applications[0])['Chip maker']).toBe('NXP')
  })

  test("falls back on ISO's class, in which replies have no tag", async () => {
    const found = await answering({ '80CA': '6E00' }).explore()
    expect(factsOf(applicationOf(found, 'gp'))).toMatchObject({ 'Chip maker': 'NXP', Platform: 'Java Card 3' })
    expect(warningsIn(found)).toEqual([])
  })

  test('marks what is refused, cut short or in another template, and goes on', async () => {
    const answers = {
      '80CA0066': '6F00',
      '80CA9F7F': '9F7F2A 47900001 9000',
      '80CA0042': '6982',
      '80CA00E0': 'C00401018810 9000',
    }
    const manager = applicationOf(await answering(answers).explore(), 'gp')
    expect(nodeIn(manager, 'Card data').warnings).toEqual([expect.stringContaining('6F 00')])
    expect(nodeIn(manager, /CPLC/).fields[0].warning).toMatch(/truncated/)
    expect(nodeIn(manager, /^Issuer/)).toMatchObject({ note: 'Needs a secure channel', warnings: [] })
    expect(nodeIn(manager, 'Key information').fields[0].warning).toBe('The reply should start with tag E0.')
    expect(factsOf(manager)).toMatchObject({ 'Key version 1': '1 key: AES, 16 bytes', 'Free memory': '81,920 bytes' })
  })

  test('survives any reply', () => expectExploringSurvives('globalplatform', 'cloud2700r', /^(80CA|00A4040000)/))
})

describe.skipIf(!existsSync(TRACES))('the public traces', () => {
  test.each([
    ['gp-hello-world.log', 'Java Card 3', 'SCP02, i=15'],
    ['apdu4j-scp02.dump', 'Java Card 2', 'SCP02, i=55'],
  ])('%s shows its card manager', async (name, Platform, channel) => {
    const found = await exploreTrace(traceAt(name))
    expect(found.applications).toHaveLength(1)
    expect(factsOf(found.applications[0])).toEqual({
      Specification: 'GlobalPlatform 2.2',
      Platform,
      'Secure channel': channel,
    })
  })

  test('a session with C-MAC decodes to the last byte', () => {
    const exchanges = traceAt('apdu4j-scp02.dump').records.filter(({ kind }) => kind === 'apdu')
    const log = decodedLog(...exchanges.map(({ command, response }) => `${command}>${response}`))
    expect(log.flatMap(({ warnings }) => warnings)).toEqual([])
    const [, challenge, authenticate, manager, , , modules, keys, putKey] = log
    expect(challenge.answered).toMatchObject({ 'Key version': '1', Protocol: 'SCP02', 'Sequence counter': '0' })
    expect(authenticate.meaning).toBe('EXTERNAL AUTHENTICATE with C-MAC')
    expect(manager.answered).toMatchObject({
      'Life cycle state': 'OP_READY',
      Privileges: 'Security domain, Card lock, Card terminate, Card reset, CVM management',
    })
    expect(modules.answered).toMatchObject({ 'Life cycle state': 'LOADED', Module: 'A000000151535041' })
    expect(keys.answered.Key).toHaveLength(3)
    expect(putKey.shown.command).toMatch(/^84D801814B\*+$/)
    expect(putKey.answered['Key check value']).toHaveLength(3)
  })
})

describe('the log', () => {
  test('dates a CPLC as GlobalPlatformPro does, but for the decade', () => {
    // It reads 6351 as 2016-12-16, 8048 as 2018-02-17 and 5038 as 2015-02-07, and calls 474D invalid.
    const cplc = `4790 0503 8211 6351 0302 8048 00000001 0001 0001 5038 0001 474D ${'00'.repeat(16)}`
    expect(afterSelect(`80CA9F7F00 > 9F7F2A ${cplc} 9000`).answered).toMatchObject({
      'Operating system release date': 'Day 351 (about 17 December) of a year ending in 6',
      'IC fabrication date': 'Day 48 (17 February) of a year ending in 8',
      'Module packaging date': 'Day 38 (7 February) of a year ending in 5',
      'Embedding date': 'Not a date',
      'Personalisation date': 'Not set',
    })
  })

  test.each([
    ['0170 A180 A003', 'Version 112, key 1: RSA public modulus, 128 bytes; RSA public exponent, 3 bytes'],
    [
      '0173 FFA10080 A00003 0184 0100',
      'Version 115, key 1: RSA public modulus, 128 bytes; RSA public exponent, 3 bytes',
    ],
    ['0202 FF880010 FF100001 0100 0100', 'Version 2, key 2: AES, 16 bytes; Private type 10, 1 byte'],
    ['1301 B120 F000', 'Version 1, key 19: ECC private key, 32 bytes; Curve reference, P-256'],
  ])('reads the key %s', (key, words) => {
    const { answered, warnings } = afterSelect(`80CA00E000 > E0 ${counted(`C0${counted(key)}`)} 9000`)
    expect([answered.Key, warnings]).toEqual([words, []])
  })

  test("reads SCP03's challenge, and SCP80's identifier", () => {
    const { answered } = decodedLog(`8050000008 ${MAC} 00 > ${'00'.repeat(10)} 300370 ${MAC} ${MAC} 000102 9000`)[0]
    expect(answered).toMatchObject({
      Protocol: 'SCP03',
      'Protection of replies': 'R-MAC and R-ENCRYPTION',
      'Sequence counter': '258',
    })
    const recognition = afterSelect('80CA006600 > 660F 730D 640B 06092A864886FC6B048000 9000')
    expect(recognition.answered['Secure channel']).toBe('SCP80, i=00')
  })

  const CONTENT = [
    ...opened('01'),
    `84E6020012 05A000000001 00 00 00 00 ${MAC} > 00 9000`,
    `84E800000F C4820123 01000F ${MAC} > 00 9000`,
    `84E60C00 ${counted(INSTALL + MAC)} > 00 9000`,
    `84F240020A 4F00 ${MAC} > E310 4F05A000000002 9F70010F C503808000 E30E 4F05A000000003 9F700183 C50100 6310`,
    `84F210000A 4F00 ${MAC} > 05A000000001 0100 01 06A00000000101 9000`,
    `84E400800F 4F05A000000001 ${MAC} > 00 9000`,
    `84E2880022 0101 0C 700A5A089999000011112222 8010 08 241234FFFFFFFFFF ${MAC} > 9000`,
  ]

  test('decodes loading, installing, listing, deleting and personalising', () => {
    const log = decodedLog(...CONTENT)
    expect(log.flatMap(({ warnings }) => warnings)).toEqual([])
    const [, , forLoad, load, install, status, , remove, store] = log
    expect(forLoad).toMatchObject({ meaning: 'INSTALL for load', asked: { 'Load file': 'A000000001', Token: 'None' } })
    expect(load.asked).toMatchObject({ 'Length in all': '291 bytes', 'Start of the load file': '01000F', 'C-MAC': MAC })
    expect(install.meaning).toBe('INSTALL for install and make selectable')
    expect(install.asked).toMatchObject({
      Application: 'A00000000102',
      Privileges: 'Card reset',
      'Non-volatile memory for data': '1,024 bytes',
    })
    expect(status.answered).toMatchObject({
      'Life cycle state': ['PERSONALIZED', 'LOCKED'],
      Privileges: ['Security domain, Trusted path', 'None'],
    })
    expect(remove.asked).toMatchObject({ AID: 'A000000001', P2: 'With all that depends on it' })
    expect(store.shown.command).toBe(`84E288002201010C700A5A08${'*'.repeat(16)}801008${'*'.repeat(16)}${MAC}`)
  })

  test('does not read what is encrypted, however plain it looks', () => {
    const [, authenticate, { asked, answered }] = decodedLog(
      ...opened('33'),
      `84F280020A 4F00 ${MAC} > E3034F01A0 ${MAC} 9000`,
    )
    expect(authenticate.meaning).toMatch(/C-MAC, C-DECRYPTION, R-MAC and R-ENCRYPTION$/)
    expect([asked['Encrypted data'], asked.AID]).toEqual(['4F00', undefined])
    expect([answered['Encrypted data'], answered['R-MAC'], answered.AID]).toEqual(['E3034F01A0', MAC, undefined])
  })

  test('without the security level, reads only what fits its format', () => {
    expect(afterSelect(`84E60C00 ${counted(INSTALL + MAC)} > 9000`).asked.Module).toBe('A00000000101')
    const { asked, warnings } = afterSelect(`84E60C0010 D1E2F30415263748 ${MAC} > 9000`)
    expect([asked['Data, perhaps encrypted'], warnings]).toEqual(['D1E2F30415263748', []])
  })

  test('survives any bytes', () =>
    expectDecodingSurvives([
      ...CONTENT,
      `8050000008 ${MAC} > ${'00'.repeat(10)} 300370 ${MAC} ${MAC} 000102 9000`,
      '80CA00E000 > E00F C00D 0173FFA10080A0000301840100 9000',
    ]))
})

test.each([
  ['select', { aid: '' }, '00A4040000'],
  ['get-data', { object: '00E0' }, '80CA00E000'],
  ['initialize-update', { challenge: MAC }, `8050000008${MAC}00`],
  ['get-status', {}, '80F24002024F0000'],
  ['delete', { aid: 'A000000001', extent: '80' }, '80E40080074F05A00000000100'],
  [
    'install',
    { 'load-file': 'A000000001', module: 'A000000002', application: 'A000000003' },
    '80E60C001805A00000000105A00000000205A000000003010002C9000000',
  ],
])('the form %s', (id, typed, command) => {
  expect(
    toHex(
      compose(
        gp.forms.find((form) => form.id === id),
        typed,
      ),
    ),
  ).toBe(command)
})
