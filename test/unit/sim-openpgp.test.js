import crypto from 'node:crypto'
import { beforeEach, expect, test } from 'vitest'
import { toHex } from '../../shared/hex.ts'
import { parseTlv } from '../../shared/tlv/parse.ts'
import { ascii, bareCard, bytes } from '../support/pki.js'

const [USER, ADMIN, OTHER] = ['123456', '12345678', 'something else'].map(ascii)
const MESSAGE = Buffer.from('A message')
const HASH = toHex(crypto.createHash('sha256').update(MESSAGE).digest())
const DIGEST_INFO = `3031300D060960864801650304020105000420${HASH}`

let card
beforeEach(() => {
  card = bareCard('openpgp')
  card.send('00A40400', 'D27600012401')
})

const read = (tag) => card.send(`00CA${tag}`).data
const tries = () => read('00C4').slice(8)

function publicKey(occurrence) {
  card.send(`00A5${occurrence}04`, '60045C027F21')
  return new crypto.X509Certificate(bytes(read('7F21'))).publicKey
}

test('it answers only once it is selected, and forgets PINs in a reset', () => {
  card.send('00200082', USER)
  expect(read('0103')).toBe(ascii('This takes the user PIN.'))
  card.reset()
  expect(card.sw('00CA006E')).toBe('6D00')
  card.send('00A40400', 'D27600012401')
  expect(['0103', '0104', '00D3', '0042'].map((tag) => card.sw(`00CA${tag}`))).toEqual(['6982', '6982', '6A88', '6A88'])
})

test('the two references of PW1 share a counter, but not their access', () => {
  expect([card.sw('00200081', OTHER), card.sw('00200082', OTHER), tries()]).toEqual(['63C2', '63C1', '010003'])
  expect([card.sw('00200082', ascii('123')), tries()]).toEqual(['6A80', '010003'])
  expect([card.sw('00200082', USER), card.raw('00200082'), card.raw('00200081')]).toEqual(['9000', '9000', '63C3'])
  expect([card.raw('0020FF82'), card.raw('00200082')]).toEqual(['9000', '63C3'])
})

test('the admin, or a resetting code, unblocks PW1', () => {
  for (let count = 0; count < 3; count++) card.send('00200082', OTHER)
  expect([card.sw('00200082', USER), card.sw('002C0281', OTHER)]).toEqual(['6983', '6982'])
  expect(card.sw('002C0081', ADMIN + OTHER)).toBe('6983')
  card.send('00200083', ADMIN)
  expect([card.sw('002C0281', OTHER), card.sw('00200082', OTHER)]).toEqual(['9000', '9000'])
  const code = ascii('87654321')
  expect([card.sw('00DA00D3', code), card.sw('002C0081', ADMIN + USER), tries()]).toEqual(['9000', '63C2', '030203'])
  expect([card.sw('002C0081', code + USER), card.sw('00200082', USER), tries()]).toEqual(['9000', '9000', '030303'])
})

test('a PIN is changed with the old one before the new', () => {
  expect(card.sw('00240083', ADMIN + USER)).toBe('6A80')
  expect(card.sw('00240081', ascii('000000') + OTHER)).toBe('63C2')
  expect([card.sw('00240081', USER + OTHER), card.sw('00200082', OTHER)]).toEqual(['9000', '9000'])
  expect([card.sw('00240083', ADMIN + OTHER), card.sw('00200083', ADMIN)]).toEqual(['9000', '63C2'])
})

test('each signature takes a PIN and is counted, until the admin lets one PIN last', () => {
  const sign = () => card.send('002A9E9A', DIGEST_INFO)
  card.send('00200082', USER)
  expect([sign().sw, read('007A')]).toEqual(['6982', '7A059303000007'])
  card.send('00200081', USER)
  expect(crypto.verify('sha256', MESSAGE, publicKey('02'), bytes(sign().data))).toBe(true)
  expect([sign().sw, read('007A')]).toEqual(['6982', '7A059303000008'])
  card.send('00200083', ADMIN)
  card.send('00DA00C4', '01')
  card.send('00200081', USER)
  expect([sign().sw, sign().sw, read('007A')]).toEqual(['9000', '9000', '7A05930300000A'])
})

test('it authenticates with ECDSA, and deciphers a chained cryptogram', () => {
  expect(card.sw('00880000', HASH)).toBe('6982')
  card.send('00200082', USER)
  const signature = bytes(card.send('00880000', HASH).data)
  expect(crypto.verify('sha256', MESSAGE, { key: publicKey('00'), dsaEncoding: 'ieee-p1363' }, signature)).toBe(true)

  const parts = parseTlv(bytes(card.send('00478100', 'B800').data))[0].children
  const [n, e] = parts.map(({ value }) => Buffer.from(value).toString('base64url'))
  const key = crypto.createPublicKey({ key: { kty: 'RSA', n, e }, format: 'jwk' })
  const cryptogram = `00${toHex(crypto.publicEncrypt({ key, padding: crypto.constants.RSA_PKCS1_PADDING }, MESSAGE))}`
  expect(card.raw(`102A8086FF${cryptogram.slice(0, 510)}`)).toBe('9000')
  expect(card.send('002A8086', cryptogram.slice(510))).toEqual({ data: toHex(MESSAGE), sw: '9000' })
  expect(card.sw('002A8086', `00${'01'.repeat(256)}`)).toBe('6A80')
})

test('the admin writes objects, within their sizes', () => {
  expect(card.sw('00DA005B', OTHER)).toBe('6982')
  card.send('00200083', ADMIN)
  expect([card.sw('00DA005B', '41'.repeat(40)), card.sw('00DA005B', OTHER)]).toEqual(['6700', '9000'])
  expect(read('0065')).toContain(`5B0E${OTHER}`)
  card.send('00DA00C8', 'AB'.repeat(20))
  expect(read('006E')).toMatch(/C53C.{40}(AB){20}/)
  card.send('00A50104', '60045C027F21')
  card.send('00DA7F21', '5A'.repeat(600))
  card.send('00A50004', '60045C027F21')
  expect(card.send('00CC7F21').data).toBe('5A'.repeat(600))
})
