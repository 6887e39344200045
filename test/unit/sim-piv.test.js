import crypto from 'node:crypto'
import { gunzipSync } from 'node:zlib'
import { beforeEach, expect, test } from 'vitest'
import { toHex } from '../../shared/hex.ts'
import { ecKey } from '../../shared/simulator/cards/pki/keys.ts'
import { parseTlv } from '../../shared/tlv/parse.ts'
import { ascii, bareCard, bytes, tlv } from '../support/pki.js'

// Status words are those of SP 800-73-4, part 2. Node's OpenSSL checks the cryptography.

const pin = (digits) => ascii(digits).padEnd(16, 'F')
const [PIN, WRONG, PUK] = [pin('123456'), pin('654321'), ascii('12345678')]
const MESSAGE = Buffer.from('A message')
const HASH = toHex(crypto.createHash('sha256').update(MESSAGE).digest())

let card
beforeEach(() => {
  card = bareCard('piv')
})

const read = (tag) => card.send('00CB3FFF', tlv('5C', tag))
const elements = (hex) =>
  Object.fromEntries(parseTlv(parseTlv(bytes(hex))[0].value).map(({ tag, value }) => [tag, value]))
const authenticate = (parameters, ...objects) => card.send(`0087${parameters}`, tlv('7C', ...objects))

function certificate(tag) {
  const { 70: der, 71: flags } = elements(read(tag).data)
  return new crypto.X509Certificate(flags[0] ? gunzipSync(der) : der)
}

test('SELECT takes the AID with or without its version, and another AID leaves the PIN verified', () => {
  expect(card.send('00A40400', 'A00000030800001000').data).toMatch(/^61..4F0600001000010079074F05A000000308/)
  expect(card.sw('00A40400', 'A000000308000010000100')).toBe('9000')
  card.send('00200080', PIN)
  expect(card.sw('00A40400', 'A0000000031010')).toBe('6A82')
  expect(card.raw('00200080')).toBe('9000')
  expect([card.raw('80CA9F7F00'), card.raw('00B0000000'), read('5FC121').sw]).toEqual(['6E00', '6D00', '6A82'])
})

test('a long object comes in pieces, or at once with an extended Le', () => {
  expect(card.raw('00CB3FFF055C035FC10500')).toMatch(/^5382.{508}6100$/)
  expect(card.raw('00CB3FFF0000055C035FC1050000')).toBe(`${read('5FC105').data}9000`)
})

test('the PIN opens its objects until a log-out or a reset', () => {
  for (const end of [() => card.raw('0020FF80'), card.reset]) {
    expect(read('5FC109').sw).toBe('6982')
    card.send('00200080', PIN)
    expect(read('5FC109').data).toContain(ascii('SPECIMEN, TEST'))
    end()
  }
  expect(read('5FC103').sw).toBe('6982')
})

test('wrong PINs block it, a malformed one costs nothing, and the PUK sets a new one', () => {
  expect([ascii('123456'), pin('12345'), pin('abcdef')].map((each) => card.sw('00200080', each))).toEqual(
    Array(3).fill('6A80'),
  )
  expect([WRONG, WRONG, WRONG, PIN].map((each) => card.sw('00200080', each))).toEqual(['63C2', '63C1', '63C0', '6983'])
  card.reset()
  expect(card.raw('00200080')).toBe('6983')
  expect(card.sw('002C0080', PIN + WRONG)).toBe('63C2')
  expect(card.sw('002C0080', PUK + WRONG)).toBe('9000')
  expect([card.raw('00200080'), card.sw('00200080', WRONG)]).toEqual(['63C3', '9000'])
})

test('the PIN and the PUK can be changed', () => {
  expect(card.sw('00240080', WRONG + WRONG)).toBe('63C2')
  expect(card.sw('00240080', PIN + pin('12'))).toBe('6A80')
  expect(card.sw('00240080', PIN + WRONG)).toBe('9000')
  expect(card.sw('00200080', PIN)).toBe('63C2')
  expect(card.sw('00240081', PUK + ascii('abcdefgh'))).toBe('9000')
  expect([PUK, ascii('abcdefgh')].map((puk) => card.sw('002C0080', puk + PIN))).toEqual(['63C2', '9000'])
})

test('the authority in the CHUID has signed every certificate', () => {
  const signed = parseTlv(elements(read('5FC102').data)['3E'])[0].children[1].children[0]
  const authority = new crypto.X509Certificate(signed.children[3].value)
  for (const tag of ['5FC105', '5FC10A', '5FC10B', '5FC101', '5FC10D']) {
    expect(certificate(tag).verify(authority.publicKey), tag).toBe(true)
  }
})

test('9E signs without the PIN, and 9C only straight after it', () => {
  const sign = (slot) => authenticate(`11${slot}`, '8200', tlv('81', HASH))
  const isBy = (tag, { data }) => crypto.verify('sha256', MESSAGE, certificate(tag).publicKey, elements(data)[82])
  expect(isBy('5FC101', sign('9E'))).toBe(true)
  expect(sign('9C').sw).toBe('6982')
  card.send('00200080', PIN)
  expect(isBy('5FC10A', sign('9C'))).toBe(true)
  expect(sign('9C').sw).toBe('6982')
  expect(sign('9A').sw).toBe('6A86')
})

test('9A signs a block that comes in a chain, and another command drops the chain', () => {
  const info = `3031300D060960864801650304020105000420${HASH}`
  const template = tlv('7C', '8200', tlv('81', `0001${'FF'.repeat(202)}00${info}`))
  const [first, last] = [
    () => card.raw(`1087079AFF${template.slice(0, 510)}`),
    () => card.send('0087079A', template.slice(510)),
  ]
  expect([first(), last().sw]).toEqual(['9000', '6982'])
  card.send('00200080', PIN)
  first()
  const signature = elements(last().data)[82]
  expect(crypto.verify('sha256', MESSAGE, certificate('5FC105').publicKey, signature)).toBe(true)
  expect([first(), card.raw('00200080'), last().sw]).toEqual(['9000', '9000', '6A80'])
  expect(card.raw('10CB3FFF015C')).toBe('6884')
  expect(authenticate('079A', '8200', tlv('81', 'FF'.repeat(256))).sw).toBe('6A80')
})

test('9D deciphers, and the retired key agrees on a secret', () => {
  card.send('00200080', PIN)
  const key = { key: certificate('5FC10B').publicKey, padding: crypto.constants.RSA_PKCS1_PADDING }
  const { data } = authenticate('079D', '8200', tlv('81', toHex(crypto.publicEncrypt(key, MESSAGE))))
  expect(toHex(elements(data)[82])).toMatch(new RegExp(`^0002.*00${toHex(MESSAGE)}$`))

  const other = crypto.createECDH('prime256v1')
  const agreed = authenticate('1182', '8200', tlv('85', toHex(other.generateKeys())))
  const point = certificate('5FC10D').publicKey.export({ type: 'spki', format: 'der' }).subarray(-65)
  expect(toHex(elements(agreed.data)[82])).toBe(toHex(other.computeSecret(point)))
  expect(authenticate('1182', '8200', tlv('85', '04', '01'.repeat(64))).sw).toBe('6A80')
})

test('the administration key allows writing and new keys', () => {
  const des = (create, block) =>
    toHex(
      create('des-ede3', bytes('0102030405060708'.repeat(3)), null)
        .setAutoPadding(false)
        .update(block),
    )
  const write = () => card.sw('00DB3FFF', tlv('5C', '5FC121') + tlv('53', 'BC0100'))
  const challenge = () => elements(authenticate('039B', '8100').data)[81]
  challenge()
  expect([authenticate('039B', tlv('82', PUK)).sw, write()]).toEqual(['6982', '6982'])
  expect([authenticate('039B', tlv('82', des(crypto.createCipheriv, challenge()))).sw, write()]).toEqual([
    '9000',
    '9000',
  ])

  const witness = des(crypto.createDecipheriv, elements(authenticate('039B', '8000').data)[80])
  const { data } = authenticate('039B', tlv('80', witness), tlv('81', PUK))
  expect(toHex(elements(data)[82])).toBe(des(crypto.createCipheriv, bytes(PUK)))
  const point = elements(card.send('0047009E', 'AC03800111').data)[86]
  const [x, y] = [point.subarray(1, 33), point.subarray(33)].map((each) => Buffer.from(each).toString('base64url'))
  const signature = elements(authenticate('119E', '8200', tlv('81', HASH)).data)[82]
  expect(crypto.verify('sha256', MESSAGE, { key: { kty: 'EC', crv: 'P-256', x, y }, format: 'jwk' }, signature)).toBe(
    true,
  )

  card.send('00200080', PIN)
  expect(read('5FC121').data).toBe('5303BC0100')
  card.reset()
  expect(write()).toBe('6982')
})

test('over the air it gives only what opens a door', () => {
  card = bareCard('piv-contactless')
  expect(['5FC102', '5FC101', '7E', '5FC105'].map((tag) => read(tag).sw)).toEqual(['9000', '9000', '9000', '6982'])
  expect(card.sw('00200080', PIN)).toBe('6A81')
  expect(authenticate('119E', '8200', tlv('81', HASH)).sw).toBe('9000')
})

test('P-256 signatures hold whatever the sizes of their numbers and of the hash', () => {
  const key = ecKey('any')
  const spki = bytes(`3059301306072A8648CE3D020106082A8648CE3D030107034200${toHex(key.point())}`)
  const theirs = crypto.createPublicKey({ key: spki, format: 'der', type: 'spki' })
  const lengths = new Set()
  for (let count = 0; !lengths.has(69); count++) {
    const [message, hash] = [Buffer.from(`${count}`), ['sha1', 'sha256', 'sha512'][count % 3]]
    const signature = key.sign(crypto.createHash(hash).update(message).digest(), 'der')
    expect(crypto.verify(hash, message, theirs, signature)).toBe(true)
    lengths.add(signature.length)
  }
  expect([...lengths].sort()).toEqual([69, 70, 71, 72])
})
