import { existsSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { fromHex, toHex } from '../../shared/hex.ts'
import { buildRecord } from '../../shared/ndef/build.ts'
import { composeMessage } from '../../shared/ndef/compose.ts'
import { decodeNdef } from '../../shared/ndef/decode.ts'
import { describeRecord, recordJson } from '../../shared/ndef/describe.ts'
import { draftOf } from '../../shared/ndef/draft.ts'
import { encodeMessage, textMessage, uriMessage } from '../../shared/ndef/encode.ts'
import { parseNdef } from '../../shared/ndef/parse.ts'
import { newRecord } from '../../shared/ndef/record.ts'

const VECTORS = new URL('../../../shared/corpus/vectors/ndef.json', import.meta.url)
const parse = (hex) => parseNdef(fromHex(hex))

/** A record in the words of the vectors. */
const asVector = ({ tnf, type, id, payload, text, language, encoding, uri, poster, handover, wifi, app }) => ({
  tnf,
  type_hex: toHex(Buffer.from(type)),
  id_hex: toHex(id),
  payload_hex: toHex(payload),
  text,
  language,
  encoding,
  uri: poster ? undefined : uri,
  smart_poster: poster && { uri, titles: poster.titles, action: poster.action ?? null },
  handover_select: handover && {
    version: handover.version,
    carriers: handover.carriers.map(({ powerState, reference }) => ({ power_state: powerState, reference })),
  },
  wifi: wifi && { ...wifi, key: undefined, network_key: wifi.key },
  android_package: app,
})

test.skipIf(!existsSync(VECTORS))('the public vectors', () => {
  const { vectors } = JSON.parse(readFileSync(VECTORS, 'utf8'))
  expect(vectors.length).toBeGreaterThan(0)
  for (const { name, hex, valid, records: expected } of vectors) {
    const { records, warnings } = parse(hex)
    expect(warnings.length === 0, name).toBe(valid)
    expect(decodeNdef(fromHex(hex)).warnings.length === 0, name).toBe(valid)
    if (!valid) continue
    expect(records.map(asVector), name).toEqual(expected)
    expect(records.map(draftOf).map(buildRecord), name).toEqual(records)
  }
})

test("encodes as ndeflib's tests do, with the longest prefix", () => {
  expect(toHex(textMessage('TEXT'))).toBe('D101075402656E54455854')
  expect(toHex(textMessage('Δ', 'el'))).toBe('D101055402656CCE94')
  expect(toHex(uriMessage('http://nfcpy.org'))).toBe('D1010A55036E666370792E6F7267')
  expect(toHex(uriMessage('https://www.nfcpy'))).toBe('D1010655026E66637079')
  expect(toHex(uriMessage('urn:nfc:12345'))).toBe('D1010655233132333435')
})

test('a payload of 256 bytes needs the long form', () => {
  expect(toHex(textMessage('a'.repeat(252)))).toMatch(/^D101FF54/)
  const long = textMessage('a'.repeat(253))
  expect(toHex(long)).toMatch(/^C1010000010054/)
  expect(parseNdef(long).records[0].text).toHaveLength(253)
})

test('a language code is checked', () => expect(() => textMessage('x', 'é')).toThrow('not a language code'))

test.each(['D101075482656CFFFE9403', 'D101075482656CFEFF0394', 'D101055482656C0394'])('reads the UTF-16 of %s', (hex) =>
  expect(parse(hex).records).toMatchObject([{ text: 'Δ', language: 'el' }]),
)

test.each([
  ['', 0, 'is empty'],
  ['900000 5101FF54', 1, 'at byte 3 is cut short'],
  ['C101FFFFFFFF54', 0, 'cut short'],
  ['D00000 FE', 1, 'more follows'],
  ['B5000101 55000102', 0, 'does not continue'],
  ['D101015405', 1, 'text record has a malformed payload'],
  ['D101015524', 1, 'URI record has a malformed payload'],
  ['B5000101', 0, 'No record is marked as the last'],
  ['B00000 56000101', 0, 'marked as empty'],
  ['D102005370', 1, 'has no URI'],
  ['D1020A5370 9101015500 5101015500', 1, 'more than one URI'],
  ['D1020C5370 9101015500 510301616374FF', 1, 'action that is not defined'],
  ['D1020C5370 9101015500 51010373000000', 1, 'not 4 bytes long'],
  ['D102055370 9101015500', 1, 'Inside the record at byte 0: No record is marked as the last'],
  ['D102004873', 1, 'has no version'],
  ['D102094873 13 D102036163 010531', 1, 'carrier of a handover is cut short'],
])('keeps what is whole in "%s", and warns', (hex, whole, warning) => {
  const { records, warnings } = parse(hex)
  expect(records).toHaveLength(whole)
  expect(warnings).toEqual([expect.stringContaining(warning)])
})

test('any bytes give records or a warning', () =>
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      const { records, warnings } = parseNdef(bytes)
      expect(records.length + warnings.length).toBeGreaterThan(0)
    }),
    { seed: 1, numRuns: 2000 },
  ))

const mime = (type, payload) => parseNdef(encodeMessage([newRecord(2, type, payload)]))
const contactIn = (...lines) => mime('text/x-vCard', Buffer.from(lines.join('\r\n'), 'latin1')).records[0].contact

test("a smart poster has every part of ndeflib's tests", () => {
  const inner = '9101015500 110108540264656E66637079 11030161637401 1101047312345678 11010374612F62'
  const payload = fromHex(`${inner} 520901696D6167652F706E6701`)
  expect(parseNdef(encodeMessage([newRecord(1, 'Sp', payload)])).records[0].poster).toEqual({
    uri: '',
    titles: { de: 'nfcpy' },
    action: 'save',
    size: 0x12345678,
    type: 'a/b',
    icons: [{ type: 'image/png', size: 1 }],
  })
})

test('a handover request has carriers with auxiliary references', () =>
  expect(parse('D102134872 12 91020263721234 5102066163 020131010132').records[0].handover).toEqual({
    role: 'request',
    version: '1.2',
    carriers: [{ powerState: 'activating', reference: '1', auxiliary: ['2'] }],
  }))

test('a vCard is unfolded before it is decoded, and then unescaped', () =>
  expect(
    contactIn(
      'begin:vcard',
      'FN:Ren\xc3',
      ' \xa9 Public\\, Esq.',
      'ORG:ABC\\, Inc.;Marketing',
      'item1.TEL;VALUE=uri;LABEL="a:b":tel:+1-555-555-5555',
      'TEL;CELL:2',
      'EMAIL;TYPE=internet:jqpublic@example.com',
      'URL:http\\://example.com/a;b',
      'ADR:;;123 Main Street;Any Town;CA;91921-1234',
      'NOTE:one\\ntwo \\\\n',
      'END:VCARD',
      'BEGIN:VCARD',
      'TEL:3',
    ),
  ).toEqual({
    name: 'René Public, Esq.',
    organisation: 'ABC, Inc., Marketing',
    phones: ['+1-555-555-5555', '2'],
    emails: ['jqpublic@example.com'],
    urls: ['http://example.com/a;b'],
    addresses: ['123 Main Street, Any Town, CA, 91921-1234'],
    note: 'one\ntwo \\n',
  }))

test('a vCard 2.1 may be quoted-printable, and have no formatted name', () =>
  expect(contactIn('BEGIN:VCARD', 'N;ENCODING=QUOTED-PRINTABLE:M=C3=', '=BCller;Eva;;Dr.', 'END:VCARD').name).toBe(
    'Dr. Eva Müller',
  ))

test.each([
  ['D1021A5370 91010A55036E666370792E6F7267 5101085402656E6E66637079', 'Smart poster', 'nfcpy, http://nfcpy.org'],
  ['D1020A4873 13D10204616301013100', 'Handover select', 'version 1.3, carrier "1" active'],
  ['D30300 613A62', 'Absolute URI', 'a:b'],
  ['D20303 612F62 780A79', 'a/b', 'x y'],
  ['D40302 613A62 0001', 'a:b', '00 01'],
  ['D00000', 'Empty', ''],
])('describes %s', (hex, ...line) => expect(describeRecord(parse(hex).records[0])).toEqual(line))

test('a Wi-Fi key is described only on request, but is always in the JSON', () => {
  const record = buildRecord({ kind: 'wifi', values: { ssid: 'Guests', key: 'open sesame' } })
  expect(describeRecord(record)).toEqual(['Wi-Fi', 'Guests, WPA2 personal, key ********'])
  expect(describeRecord(record, true)[1]).toContain('open sesame')
  expect(recordJson(record).wifi.key).toBe('open sesame')
  const { records, warnings } = mime(record.type, record.payload.subarray(0, 45))
  expect(warnings).toEqual(['Attribute 1027 of a Wi-Fi record is cut short.'])
  expect(describeRecord(records[0])).toEqual(['Wi-Fi', '45 bytes'])
})

test('nesting has a limit, and chunks have none', () => {
  let nested = uriMessage('tel:1')
  for (let depth = 0; depth < 2000; depth++) nested = encodeMessage([newRecord(1, 'Sp', nested)])
  for (const read of [parseNdef, decodeNdef]) expect(read(nested).warnings.join()).toContain('more than 8 deep')
  const chunked = encodeMessage([newRecord(5, '', new Uint8Array(200_000))], { chunkSize: 1 })
  expect(parseNdef(chunked).records[0].payload).toHaveLength(200_000)
}, 30_000)

test('hex to send may hold a faulty poster, but no faulty text or framing', () => {
  for (const hex of ['D102005370', 'D1020553709101015500']) expect(toHex(composeMessage('hex', hex))).toBe(hex)
  for (const hex of ['D101015405', '9102005370']) expect(() => composeMessage('hex', hex)).toThrow('not an NDEF')
})
