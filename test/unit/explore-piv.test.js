import { X509Certificate } from 'node:crypto'
import { rootCertificates } from 'node:tls'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { afterEach, describe, expect, test } from 'vitest'
import { parseCommand } from '../../shared/apdu/command.ts'
import { compose } from '../../shared/cards/compose.ts'
import { piv } from '../../shared/cards/piv/application.ts'
import { PIV_OBJECTS } from '../../shared/cards/piv/objects.ts'
import { toHex } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import { applicationOf, exploreTrace, factsOf, fieldIn, nodeIn, openCard } from '../support/explore.js'
import * as pki from '../support/pki.js'
import { cleanUp } from '../support/processes.js'
import { logOf, traceOf } from '../support/recorded.js'

afterEach(cleanUp)

const { apdu, ascii, tlv, warningsIn } = pki
const get = (tag) => apdu('00CB3FFF', tlv('5C', tag))
const object = (...elements) => `${tlv('53', ...elements)}9000`
const explored = async (card) => applicationOf(await card.explore(), 'piv')
const exploredWith = (replies) => explored(pki.cardWith('piv', replies))
const SELECT = '00A4040009A0000003080000100000 > 61114F0600001000010079074F05A0000003089000'

describe('exploring', () => {
  test('reads the card once, with nothing but reads', async () => {
    const card = openCard('piv')
    const found = await explored(card)
    expect(factsOf(found)).toMatchObject({
      GUID: 'ca2d5c09-e000-4000-8000-000000000042',
      Expires: '2074-12-31',
      'PIV PIN tries left': '3',
      'Key management (9D)': 'SPECIMEN TEST (key management); RSA 2048, valid until 2074-12-31',
    })
    const certificates = pki.certificatesIn(found)
    expect(certificates.map(({ attachment }) => attachment.name)).toEqual(
      ['9a', '9c', '9d', '9e', '82'].map((slot) => `piv-${slot}.pem`),
    )
    for (const each of certificates) pki.expectCertificate(each)
    expect(certificates[0].sources).toMatchObject([{ command: get('5FC105') }])
    expect(nodeIn(found, 'Printed information').note).toBe('Needs the PIN')
    expect(nodeIn(found, 'Iris images')).toBeUndefined()
    expect(fieldIn(nodeIn(found, 'Security object'), 'Container').explanation).toMatch(/CHUID/)
    expect(warningsIn(found)).toEqual([])
    expect(card.sent(/^0020/)).toEqual(['00200080'])
    expect(card.sent(/^00CB/)).toEqual([...new Set(card.sent(/^00CB/))])
  })

  test('its recording shows the same', async () => {
    const card = openCard('piv')
    const live = await explored(card)
    const trace = traceOf(...card.wire.map(({ command, response }) => `${command} > ${response}`))
    expect(factsOf(applicationOf(await exploreTrace(trace), 'piv'))).toEqual(factsOf(live))
  })

  test('over the air, what is kept back is no fault', async () => {
    const found = await explored(openCard('piv-contactless', 'acr1251u'))
    expect(nodeIn(found, 'Digital signature (9C)').note).toBe('Only over the contact interface')
    expect(pki.certificatesIn(found)).toHaveLength(1)
    expect(warningsIn(found)).toEqual([])
  })

  test("the FASC-N of the PACS guidance's example, and one with a wrong bit", async () => {
    const example = 'D0439458210C2C19A0846D83685A1082108CE73984108CA3FC'
    const found = await exploredWith({ [get('5FC102')]: object(tlv('30', example)) })
    expect(factsOf(found)['FASC-N']).toBe('0032-0001-092446-0-1-1112223333-1-1223-2')
    expect(warningsIn(found)).toEqual([])
    const broken = await exploredWith({ [get('5FC102')]: object(tlv('30', example.replace(/C$/, 'D'))) })
    expect(warningsIn(broken)).toEqual(['The FASC-N fails its parity or its checksum.'])
  })

  test('a global PIN is asked about if the card announces one', async () => {
    const found = await exploredWith({ [get('7E')]: '7E055F2F0260209000', '00200000': '63CA', '00200080': '6983' })
    expect(factsOf(found)).toMatchObject({ 'Global PIN tries left': '10', 'PIV PIN tries left': '0 (blocked)' })
    expect(fieldIn(found, 'Primary PIN').explanation).toBe('Global PIN')
  })

  test('a compressed certificate is unpacked, but not a bomb or a broken one', async () => {
    const { raw } = new X509Certificate(rootCertificates[0])
    const packed = (bytes) => object(tlv('70', toHex(bytes)), '710101')
    const found = await exploredWith({
      [get('5FC105')]: packed(gzipSync(raw)),
      [get('5FC10A')]: packed(gzipSync(Buffer.alloc(5_000_000))),
      [get('5FC10B')]: packed(gzipSync(raw).subarray(0, 200)),
    })
    expect(pki.certificatesIn(found)[0].hex).toBe(toHex(raw))
    expect(warningsIn(found)).toEqual([
      'The certificate unpacks to more than 65,536 bytes.',
      'The certificate is compressed, and cannot be unpacked.',
    ])
  })

  test('refusals, lies and odd templates are marked, and the rest is read', async () => {
    const expiry = tlv('35', ascii('20300101'))
    const card = pki.cardWith('piv', {
      [get('5FC102')]: `${tlv('73', expiry)}9000`,
      [get('5FC107')]: '5340F501109000',
      [get('5FC105')]: '6F00',
      [get('5FC10A')]: '53009000',
      [get('5FC10C')]: object('C101FFC20100'),
    })
    const found = await explored(card)
    expect(warningsIn(found)).toEqual([
      'The object should come inside tag 53.',
      expect.stringContaining('Tag 53 is truncated'),
      expect.stringContaining('6F 00'),
      'It announces 255 retired keys, and a card has room for 20.',
    ])
    expect(factsOf(found).Expires).toBe('2030-01-01')
    expect(fieldIn(found, 'F5').explanation).toBe('PIV')
    expect(nodeIn(found, 'Digital signature (9C)')).toBeUndefined()
    expect(card.sent(/5FC1(0[D-F]|1.|20)00$/)).toHaveLength(20)
    expect(pki.certificatesIn(found)).toHaveLength(3)
  })

  test('mutated replies', () => pki.expectToSurviveMutation('piv'))
})

describe('the log', () => {
  const masked = (...lines) =>
    logOf(SELECT, ...lines)
      .slice(1)
      .map((each) => `${maskHex(each.command, each.commandSecrets)} > ${maskHex(each.response, each.responseSecrets)}`)

  test('names commands, even with no SELECT before them', () => {
    const lines = [`${get('5FC102')} > 53009000`, '00200080 > 63C3', '0087119C027C00 > 6982', '00FD000000 > 0504039000']
    expect(logOf(...lines).map(({ meaning }) => meaning)).toEqual([
      'GET DATA Cardholder unique identifier (CHUID)',
      'VERIFY PIV PIN (tries left)',
      'GENERAL AUTHENTICATE Digital signature',
      'GET VERSION',
    ])
  })

  test('masks keys and what is deciphered, in pieces too, but no signature', () => {
    expect(
      masked(
        '0087119D047C028200 > 6106',
        '00C0000006 > 7C048202ABCD9000',
        '0087079A047C028200 > 7C04820200029000',
        '0087119A047C028200 > 7C048202ABCD9000',
        '10FE079A020102 > 9000',
        '00FFFFFF03039B00 > 9000',
        `${get('5FC109')} > 530688046102`,
        '00C0000004 > 8902ABCD9000',
        '00DB3FFF0A5C035FC1235303990131 > 9000',
      ),
    ).toEqual([
      '0087119D047C028200 > 6106',
      '00C0000006 > ************9000',
      '0087079A047C028200 > ************9000',
      '0087119A047C028200 > 7C048202ABCD9000',
      '10FE079A02**** > 9000',
      '00FFFFFF03****** > 9000',
      `${get('5FC109')} > 530688046102`,
      '00C0000004 > ********9000',
      `00DB3FFF0A${'**'.repeat(10)} > 9000`,
    ])
  })

  test('never throws', () => {
    const { dialect } = piv
    const element = fc.constantFrom(
      ...PIV_OBJECTS.flatMap(({ tag, elements }) => Object.keys(elements).map((each) => [tag, each])),
    )
    const property = fc.property(element, fc.uint8Array({ maxLength: 30 }), fc.nat(255), ([tag, inner], value, ins) => {
      const data = pki.bytes(tlv('53', tlv(inner, toHex(value))))
      for (const hex of [get(tag), apdu(`00${toHex([ins])}079A`, toHex(value))]) {
        const command = parseCommand(pki.bytes(hex))
        dialect.instruction(command)?.subject?.(command)
        dialect.commandData(command)
        dialect.reply(command, data, {})
        expect(dialect.secrets(command, data, {})).toBeInstanceOf(Array)
      }
    })
    fc.assert(property, { seed: 73, numRuns: 1000 })
  })
})

test('the card takes what the forms build', () => {
  const card = pki.bareCard('piv')
  const build = (id, typed = {}) =>
    toHex(
      compose(
        piv.forms.find((form) => form.id === id),
        typed,
      ),
    )
  expect(build('verify', { pin: '123456' })).toBe('0020008008313233343536FFFF')
  expect(() => build('sign', { algorithm: '07', input: '00'.repeat(32) })).toThrow('RSA 2048 signs 256 bytes, not 32.')
  for (const [id, typed, sw = '9000'] of [
    ['select'],
    ['change-puk', { puk: '12345678', new: 'letters' }],
    ['unblock', { puk: 'letters', new: '111111' }],
    ['change-pin', { pin: '111111', new: '22222222' }],
    ['log-out'],
    ['tries', {}, '63C3'],
    ['verify', { pin: '22222222' }],
    ['sign', { slot: '9C', input: '01'.repeat(32) }],
    ['sign', { algorithm: '07', input: '01'.repeat(256) }, '6108'],
    ['get-data', { object: '5FC109' }],
    ['generate', {}, '6982'],
  ]) {
    expect(card.raw(build(id, typed)).slice(-4), id).toBe(sw)
  }
})
