import fc from 'fast-check'
import { afterEach, describe, expect, test } from 'vitest'
import { parseCommand } from '../../shared/apdu/command.ts'
import { compose } from '../../shared/cards/compose.ts'
import { openpgp } from '../../shared/cards/openpgp/application.ts'
import { openpgpObjects } from '../../shared/cards/openpgp/objects.ts'
import { toHex } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import { applicationOf, exploreTrace, factsOf, fieldIn, nodeIn, openCard } from '../support/explore.js'
import * as pki from '../support/pki.js'
import { cleanUp } from '../support/processes.js'
import { logOf, traceOf } from '../support/recorded.js'

afterEach(cleanUp)

const { ascii, tlv, warningsIn } = pki
const explored = async (card) => applicationOf(await card.explore(), 'openpgp')
const fileNames = (found) => pki.certificatesIn(found).map(({ attachment }) => attachment.name)
const SELECT = '00A4040006D2760001240100 > 9000'

describe('exploring', () => {
  test('reads the card, and nothing that needs a PIN', async () => {
    const card = openCard('openpgp')
    const found = await explored(card)
    expect(factsOf(found)).toMatchObject({
      Version: '3.4',
      Cardholder: 'SPECIMEN, TEST',
      URL: 'https://example.com/specimen.asc',
      'User PIN tries left': '3',
      'Resetting code tries left': '0 (not set, or blocked)',
      'Signatures made': '7',
      'Authentication key': expect.stringMatching(/^ECDSA P-256, created 2024-01-01; (\w{4} ?){10}$/),
    })
    expect(fileNames(found)).toEqual(['openpgp-signature.pem', 'openpgp-authentication.pem'])
    for (const each of pki.certificatesIn(found)) pki.expectCertificate(each)
    expect(nodeIn(found, 'Signature key').children[0].label).toBe('Certificate of SPECIMEN TEST (signature)')
    expect(fieldIn(found, 'GET CHALLENGE')).toMatchObject({ value: '.1......', explanation: 'Yes' })
    expect(warningsIn(found)).toEqual([])
    expect(card.sent(/^00(47|20|CA010[34])/)).toEqual([])
  })

  test('its recording shows the same', async () => {
    const card = openCard('openpgp')
    const live = await explored(card)
    const trace = traceOf(...card.wire.map(({ command, response }) => `${command} > ${response}`))
    const replayed = applicationOf(await exploreTrace(trace), 'openpgp')
    expect(factsOf(replayed)).toEqual(factsOf(live))
    expect(pki.certificatesIn(replayed).map(({ label }) => label)).toEqual(
      pki.certificatesIn(live).map(({ label }) => label),
    )
  })

  test('version 2: no tag around a template, other capabilities, and one certificate', async () => {
    const discretionary = ['C00A7C000800080008000800', 'C106010800002000', tlv('C5', '00'.repeat(60))]
    const card = pki.cardWith('openpgp', {
      '00CA006E00': `${tlv('4F', 'D2760001240102010005000012340000')}${tlv('73', ...discretionary)}9000`,
      '00CA006500': `${tlv('5B', ascii('TEST<<TWO<NAMES'))}9000`,
      '00CA7F2100': '6700',
    })
    const found = await explored(card)
    expect(factsOf(found)).toMatchObject({
      Version: '2.1',
      Manufacturer: 'ZeitControl',
      Cardholder: 'TEST, TWO NAMES',
      'Signature key': 'None',
    })
    expect(fieldIn(found, 'Longest reply').explanation).toBe('2,048 bytes')
    expect(card.sent(/^00A5/)).toEqual([])
    expect(fileNames(found)).toEqual(['openpgp-authentication.pem'])
    expect(warningsIn(found)).toEqual([])
  })

  test("a YubiKey's curves, key derivation and form of SELECT DATA", async () => {
    const discretionary = [
      'C00A7D000BFE080000FF0000',
      'C10A162B06010401DA470F01',
      'C20C122B060104019755010501FF',
      'D6020220',
    ]
    const related = tlv('6E', tlv('4F', 'D2760001240103040006000012340000'), tlv('73', ...discretionary))
    const card = openCard('openpgp')
    const replies = { '00CA006E00': `${related}9000`, '00CA00F900': '8101038702ABCD9000' }
    card.intercept = (command, pass) =>
      replies[command] ?? (/^00A5..0406/.test(command) ? '6A80' : pass(command.replace(/^(00A5..04)07/, '$1')))
    const found = await explored(card)
    expect(factsOf(found)).toMatchObject({
      'Signature key': 'EdDSA Ed25519',
      'Decryption key': 'ECDH Curve25519',
      'Key derivation for PINs': 'Iterated and salted (S2K)',
    })
    expect(fieldIn(nodeIn(found, 'Signature key'), 'Mode').explanation).toBe('On for good')
    expect(nodeIn(found, 'Key derivation (KDF)').secrets).toEqual([{ offset: 5, length: 2 }])
    expect(fileNames(found)).toHaveLength(2)
  })

  test('refusals, lies and odd templates are marked, and the rest is read', async () => {
    const card = pki.cardWith('openpgp', {
      '00CA006E00': `${tlv('6E', 'C403007F7F')}9000`,
      '00CA006500': `${tlv('70', tlv('5B', ascii('TEST')))}9000`,
      '00CA005E00': '6F00',
      '00CA007A00': '7A7F93030000019000',
      '00CA7F2100': '30030201019000',
    })
    const found = await explored(card)
    expect([...new Set(warningsIn(found))]).toEqual([
      'PW status does not have the standard form.',
      'Tag 65 was asked for, and 70 came.',
      expect.stringContaining('6F 00'),
      expect.stringContaining('Tag 7A is truncated'),
      'It cannot be read as an X.509 certificate.',
    ])
    expect(factsOf(found)).toMatchObject({ Cardholder: 'TEST', 'Signatures made': '1' })
  })

  test('mutated replies', () => pki.expectToSurviveMutation('openpgp'))
})

describe('the log', () => {
  test.each([
    ['00CA006E00', 'GET DATA Application related data'],
    ['00A502040660045C027F21', 'SELECT DATA Certificate of the signature key'],
    ['0047810002B80000', 'GENERATE ASYMMETRIC KEY PAIR Decryption key (read only)'],
    ['00200083', 'VERIFY Admin PIN (PW3) (tries left)'],
    ['002A9E9A010000', 'PERFORM SECURITY OPERATION compute digital signature'],
  ])('%s is %s', (command, meaning) => {
    expect(logOf(SELECT, `${command} > 9000`)[1].meaning).toBe(meaning)
  })

  test.each([
    ['00DB3FFF025C01 > 9000', '00DB3FFF02**** > 9000'],
    ['002A808602000100 > ABCD9000', '002A808602000100 > ****9000'],
    ['00CA010300 > ABCD9000', '00CA010300 > ****9000'],
    ['00DA010402ABCD > 9000', '00DA010402**** > 9000'],
    ['00DA00D102ABCD > 9000', '00DA00D102**** > 9000'],
    ['00DA00F9048702ABCD > 9000', '00DA00F904******** > 9000'],
    ['00CA010100 > ABCD9000', '00CA010100 > ABCD9000'],
  ])('%s is shown as %s', (line, shown) => {
    const { command, commandSecrets, response, responseSecrets } = logOf(SELECT, line)[1]
    expect(`${maskHex(command, commandSecrets)} > ${maskHex(response, responseSecrets)}`).toBe(shown)
  })

  test('never throws', () => {
    const { dialect } = openpgp
    const tags = fc.constantFrom(...Object.keys(openpgpObjects()), 'C0')
    const property = fc.property(tags, fc.uint8Array({ maxLength: 70 }), fc.nat(255), (tag, value, ins) => {
      for (const code of [0xca, 0xda, ins]) {
        const command = parseCommand(pki.bytes(pki.apdu(`00${toHex([code])}${tag.padStart(4, '0')}`, toHex(value))))
        dialect.instruction(command)?.subject?.(command)
        dialect.commandData(command, {})
        dialect.reply(command, value, {})
        expect(dialect.secrets(command, value, {})).toBeInstanceOf(Array)
      }
    })
    fc.assert(property, { seed: 73, numRuns: 1000 })
  })
})

test('the card takes what the forms build, and the PINs read their own tries', () => {
  const card = pki.bareCard('openpgp')
  const build = (id, typed = {}) =>
    toHex(
      compose(
        openpgp.forms.find((form) => form.id === id),
        typed,
      ),
    )
  expect(() => build('verify', { which: '83', pin: '123456' })).toThrow('at least 8')
  for (const [id, typed, sw = '9000'] of [
    ['select'],
    ['get-data'],
    ['select-certificate'],
    ['public-key', { key: 'A400' }],
    ['challenge'],
    ['verify', { which: '83', pin: '12345678' }],
    ['put-text', { text: 'NEW<<NAME' }],
    ['reset-pin', { new: 'second' }],
    ['change-pin', { pin: 'second', new: 'the third' }],
    ['verify', { pin: 'the third' }],
    ['authenticate', { input: '01'.repeat(32) }],
    ['verify', { which: '81', pin: 'the third' }],
    ['sign', { input: '01'.repeat(51) }],
    ['log-out'],
    ['unblock', { code: '87654321', new: 'fourth' }, '6983'],
    ['verify', { which: '83', pin: 'not right' }, '63C2'],
  ]) {
    expect(card.raw(build(id, typed)).slice(-4), id).toBe(sw)
  }
  const left = openpgp.pins().map(({ tries }) => tries.read(pki.bytes(card.raw(tries.command).slice(0, -4))))
  expect(left).toEqual([3, 3, 2])
})
