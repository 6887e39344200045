import { X509Certificate } from 'node:crypto'
import { rootCertificates } from 'node:tls'
import fc from 'fast-check'
import { afterEach, describe, expect, test } from 'vitest'
import { parseCommand } from '../../shared/apdu/command.ts'
import { verifyCommand } from '../../shared/cards/pins.ts'
import { pkcs15Dialect } from '../../shared/cards/pkcs15/dialect.ts'
import { shownExploration } from '../../shared/explore/shown.ts'
import { nodesIn } from '../../shared/explore/types.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import { applicationOf, factsOf, fieldIn, nodeIn, openCard } from '../support/explore.js'
import { allWarnings, cardWithFiles, df, ef, faultsWithDamage, recordsEf } from '../support/file-cards.js'
import { ascii, tlv } from '../support/pki.js'
import { cleanUp } from '../support/processes.js'
import { logOf } from '../support/recorded.js'

afterEach(cleanUp)

const AID = `A000000063${ascii('PKCS-15')}`
const KEY = '0123456789ABCDEF'
const sequence = (...parts) => tlv('30', ...parts)
const path = (file, more = '') => sequence(tlv('04', file), more)
const named = (label) => sequence(tlv('0C', ascii(label)))
const INFO = sequence('020100', '04021597', tlv('80', ascii('Test')), '03020430')
const key = (label, value) => sequence(named(label), sequence('040145', '03020520'), tlv('A1', sequence(value)))
const data = (label, value) => sequence(named(label), sequence(), tlv('A1', value))
const pin = (label, flags, type, more) =>
  sequence(named(label), sequence('040101'), tlv('A1', sequence(flags, `0A01${type}`, '020104', '020108', more)))

/** A token in DF 5015, with no AID and no EF.DIR. */
const tokenWith = (odf, files, above = []) =>
  cardWithFiles([df(0x5015, [ef(0x5031, odf), ef(0x5032, INFO), ...files]), ...above])
const explored = async (card, options) => applicationOf(await card.explore(options), 'pkcs15')

describe('the simulated token', () => {
  test('is read without a warning, and its key files are left alone', async () => {
    const card = openCard('pkcs15')
    const found = await card.explore()
    const token = applicationOf(found, 'pkcs15')
    expect(allWarnings(found)).toEqual([])
    expect(factsOf(token)).toMatchObject({
      Token: 'SPECIMEN token',
      'PIN 1': 'User PIN (4 to 8 digits, reference 01)',
      'Private key 2': 'Signature key (EC private key, ID 46: sign, non-repudiation)',
    })
    const pems = [...nodesIn([token])].flatMap(({ attachment }) => attachment?.text ?? [])
    expect(pems.map((pem) => new X509Certificate(pem).serialNumber)).toEqual(['1501', '1502'])
    expect(nodeIn(token, /4602/).note).toBe('Needs a PIN or a key')
    expect(card.sent(/4B0[123]/)).toEqual([])
    const selections = card.sent(/^00A400..02[45]/)
    expect(selections).toEqual([...new Set(selections)])
  })

  test('takes the PIN as its AODF describes it, and never gives out a key', async () => {
    const card = openCard('pkcs15')
    const { pins } = await explored(card)
    expect(pins.map(({ id, label }) => [id, label])).toEqual([['pin', 'User PIN']])
    const verify = [...pins[0].select, toHex(verifyCommand(pins[0], '1234'))]
    expect(card.ask(...verify, '00A4000C024602', '00B0000004')).toBe(`${ascii('Only')}9000`)
    expect(card.ask(...verify, '00A4000C024B01', '00B0000000')).toBe('6982')
    expect(card.ask('002000010431323334')).toBe('63C2')
  })

  test('damaged replies never make it throw', async () => {
    expect(await faultsWithDamage('pkcs15', {}, 60)).toEqual([])
  }, 60_000)
})

describe('other tokens', () => {
  test("the access rules of a secure element, from Android's tests, by AID alone", async () => {
    const dodf = 'A12930 00300F0C0D47502053452041636320 43746CA1143012060A2A864886FC6B81480101300404024200'
    const files = [ef(0x5031, 'A706300404025207'), ef(0x5207, dodf.replaceAll(' ', '')), ef(0x4200, '0401AA')]
    const token = await explored(cardWithFiles([df(0x7f50, files, AID)]))
    const object = nodeIn(token, 'Identified data object')
    expect(object.note).toBe('Identified data object, GP SE Acc Ctl')
    expect(fieldIn(object, 'Type').explanation).toBe('1.2.840.114283.200.1.1')
    expect(nodeIn(object, 'Contents').hex).toBe('0401AA')
    expect(nodeIn(token, /TokenInfo/).warnings.join()).toContain('6A 82')
  })

  test('EF.DIR may give another path, and other places for the ODF and TokenInfo', async () => {
    const ddo = tlv('73', '06012A', path('6001'), tlv('A0', tlv('04', '6002')))
    const card = cardWithFiles([
      ef(0x2f00, tlv('61', tlv('4F', AID), tlv('51', '3F004100'), ddo)),
      df(0x4100, [ef(0x6001, tlv('A0', tlv('A0', key('Inline', path('4B01'))))), ef(0x6002, INFO)]),
    ])
    const found = await card.explore()
    expect(factsOf(applicationOf(found, 'pkcs15'))).toEqual({
      Token: 'Test',
      'Serial number': '1597',
      Flags: 'Generates random numbers, EID compliant',
      'Private key 1': 'Inline (RSA private key, ID 45: sign)',
    })
    expect(allWarnings(found)).toEqual([])
  })

  test('follows paths out of its directory and back, into records and parts of files', async () => {
    const objects = [
      data('Outside', path('3F0060006001')),
      data('Part', path('50154601', '020101800102')),
      data('Record', path('3FFF4602', '020102800100')),
      data('Again', path('3F0060006001')),
    ]
    const files = [ef(0x4405, objects.join('')), ef(0x4601, 'B0B1B2B3'), recordsEf(0x4602, ['C1', 'C2', 'C3'])]
    const token = await explored(tokenWith(tlv('A7', path('4405')), files, [df(0x6000, [ef(0x6001, 'A0')])]))
    const contents = (label) => nodeIn(token, label).children[0].children.map(({ hex }) => hex)
    expect(['Outside', 'Part', 'Record', 'Again'].map(contents)).toEqual([['A0'], ['B1B2'], ['C2'], []])
  })

  test('reads on after an erased entry, and marks one that is cut short', async () => {
    const erased = `00${data('Gone', '').slice(2)}`
    const file = ef(0x4405, `${erased}${data('Kept', '')}${data('Broken', path('4601')).slice(0, -8)}`)
    const directory = nodeIn(await explored(tokenWith(tlv('A7', path('4405')), [file])), /DODF/)
    expect(directory.children.map(({ label }) => label)).toEqual(['Erased entry', 'Kept', 'Broken'])
    expect(directory.children[2].fields[0].warning).toContain('truncated')
  })

  test.each([
    ['inside [0]', (der) => tlv('A0', der)],
    ['under [0]', (der) => `A0${der.slice(2)}`],
    ['untagged', (der) => der],
  ])('a certificate in the CDF itself, %s', async (_, wrap) => {
    const { raw } = new X509Certificate(rootCertificates[0])
    const entry = sequence(named('Root'), sequence('040145'), tlv('A1', sequence(wrap(toHex(raw)))))
    const token = await explored(tokenWith(tlv('A5', path('4404')), [ef(0x4404, entry)]))
    expect(nodeIn(token, /^Certificate of/).hex).toBe(toHex(raw))
  })

  test('offers only the PINs that it can present', async () => {
    const pins = [
      pin('Plain', '03020388', '02', '800181'),
      pin('Officer', '0302000D', '01', '8002008204 01FF'.replace(' ', '')),
      pin('Zeros', '0302020C', '01', '040100'),
      pin('BCD', '03020308', '00', ''),
      pin('Unset', '030100', '01', ''),
    ]
    const token = await explored(tokenWith(tlv('A8', path('4401')), [ef(0x4401, pins.join(''))]))
    expect(token.pins).toMatchObject([
      { id: 'pin', label: 'Plain', reference: 0x81, format: 'ascii', isNumeric: false, min: 4, max: 8 },
      { id: 'officer', reference: 0x82, format: 'padded', isNumeric: true },
    ])
    expect(nodeIn(token, 'Zeros').note).toContain('cannot present')
  })
})

describe('keys', () => {
  test('a readable key file is not read, by a path that leads there or by a scan', async () => {
    const odf = tlv('A7', path('4405')) + tlv('A0', path('4402'))
    const files = [
      ef(0x4405, data('Decoy', path('4B01'))),
      ef(0x4402, key('A', path('4B01')) + key('B', path('3F004B02'))),
    ]
    const card = tokenWith(odf, [...files, ef(0x4b01, KEY)], [ef(0x4b02, KEY)])
    const found = await card.explore({ scan: { from: 0x4b00, to: 0x4b03 } })
    expect(nodeIn(found.applications[0], 'EF 4B02').note).toContain('not read')
    expect(JSON.stringify(card.wire)).not.toContain(KEY)
  })

  test('one that a directory holds itself is masked, even if erased', async () => {
    const entry = key('Direct', tlv('A0', tlv('04', KEY)))
    const found = await tokenWith(tlv('A3', path('4406')), [ef(0x4406, `${entry}00${entry.slice(2)}`)]).explore()
    expect(JSON.stringify(found)).toContain(KEY)
    expect(JSON.stringify(shownExploration(found, false))).not.toContain(KEY)
  })

  test('the log names the directories, and masks keys', () => {
    const log = logOf(
      '00A4080C025015 > 9000',
      '00A4000C024406 > 9000',
      `00B0000000 > ${key('Direct', tlv('A0', tlv('04', KEY)))}9000`,
      '00A4000C025031 > 9000',
      `00B0000000 > ${tlv('A0', path('4402'))}9000`,
      '00A4000C024402 > 9000',
      `00B0000000 > ${key('A', path('4B01'))}9000`,
      '00A4000C024B01 > 9000',
      `00B0000000 > ${KEY}9000`,
    )
    expect([0, 3, 5].map((index) => log[index].meaning)).toEqual([
      'SELECT DF.PKCS15',
      'SELECT ODF',
      'SELECT PrKDF 4402',
    ])
    expect(log.map(({ response, responseSecrets }) => maskHex(response, responseSecrets)).join()).not.toContain(KEY)
    expect(log[6].responseSecrets).toBeUndefined()
  })
})

test('the dialect never throws', () => {
  const tag = fc.constantFrom('30', 'A0', 'A1', 'A8', '02', '03', '04', '06', '0A', '0C', '18', '80', '00', '62', 'AB')
  const { object } = fc.letrec((tie) => ({
    object: fc.tuple(
      tag,
      fc.oneof({ maxDepth: 4 }, fc.uint8Array({ maxLength: 4 }).map(toHex), tie('list'), tie('list')),
    ),
    list: fc.array(tie('object'), { maxLength: 3 }).map((all) => all.map((each) => tlv(...each)).join('')),
  }))
  const notes = { 4400: 'A0', 4401: 'A8', 4402: 'A4', 4403: 'A7' }
  const file = fc.constantFrom('5031', '5032', '2F01', '1234', ...Object.keys(notes))
  const property = fc.property(object, file, fc.constantFrom('00B0000000', '00A4000400'), (parts, file, hex) => {
    const [bytes, command] = [fromHex(tlv(...parts)), parseCommand(fromHex(hex))]
    const selected = { application: 'pkcs15', file, notes }
    pkcs15Dialect.learn(command, bytes, selected)
    const spans = [
      ...(pkcs15Dialect.reply(command, bytes, selected) ?? []),
      ...pkcs15Dialect.secrets(command, bytes, selected),
    ]
    return spans.every(({ offset, length }) => offset >= 0 && offset + length <= bytes.length)
  })
  fc.assert(property, { seed: 15, numRuns: 2000 })
})
