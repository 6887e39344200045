import { createCipheriv, createDecipheriv } from 'node:crypto'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { fromHex, hexByte, toHex } from '../../shared/hex.ts'
import { direct, FAILED, lay, OK, RESET, tight } from '../support/simulated-tag.js'

const read = (page, bytes = 4) => `FFB000${hexByte(page)}${hexByte(bytes)}`
const write = (page, hex = '11223344') => `FFD600${hexByte(page)}04${hex}`
const holds = (page, hex) => [read(page), hex + OK]
/** A refusal leaves the tag silent. */
const refused = (command) => [[command, FAILED], [read(0), FAILED], RESET]
const password = (hex) => direct(`1B${hex}`)
/** The ACR1252U passes any command on as it is. */
const tap = (card) => lay(card, 'acr1252u')

describe.each([
  ['ultralight', 0x0f],
  ['ultralight-c', 0x2b],
  ['ultralight-ev1-48', 0x13, '00 04 03 01 01 00 0B 03'],
  ['ultralight-ev1-128', 0x28, '00 04 03 01 01 00 0E 03'],
  ['ntag213', 0x2c, '00 04 04 02 01 00 0F 03'],
  ['ntag215', 0x86, '00 04 04 02 01 00 11 03'],
  ['ntag216', 0xe6, '00 04 04 02 01 00 13 03'],
])('%s', (name, last, version) => {
  test("has the family's ATR, and a UID with its check bytes", () => {
    const { slot, send } = tap(name)
    expect(toHex(slot.card.atr)).toBe(tight('3B 8F 80 01 80 4F 0C A0 00 00 03 06 03 00 03 00 00 00 00 68'))
    const [a, b, c, first, d, e, f, g, second] = fromHex(send(read(0, 12)))
    expect([first, second]).toEqual([0x88 ^ a ^ b ^ c, d ^ e ^ f ^ g])
    expect(send('FFCA000000')).toBe(toHex([a, b, c, d, e, f, g]) + OK)
  })

  test('wraps at its last readable page, and keeps its UID', () => {
    const { send, talk } = tap(name)
    expect(send(read(last, 16)).slice(8)).toBe(send(read(0, 12)))
    talk(...refused(read(last + 1)), ...refused(write(1)), ['FF D6 00 04 04 00 01 02 03'], holds(4, '00010203'))
  })

  test('answers GET_VERSION where the reader passes it, or falls silent', () => {
    const after = [read(4), version ? /9000$/ : FAILED]
    lay(name, 'acr122u').talk(['FF 00 00 00 03 D4 42 60', version ? `D543 00 ${version} 9000` : 'D543 01 9000'], after)
    tap(name).talk(['FF 00 00 00 01 60', version ? version + OK : FAILED], after)
    lay(name).talk(['FF 00 00 00 01 60', FAILED], ['FF C2 00 00 02 81 00', FAILED], [read(4), /9000$/])
  })
})

test('NTAGs come with a capability container and an empty message', () => {
  tap('ntag213').talk([read(3, 12), 'E1101200 0103A00C 340300FE 9000'])
  tap('ntag215').talk([read(3, 8), 'E1103E00 0300FE00 9000'])
  tap('ntag216').talk([read(3, 8), 'E1106D00 0300FE00 9000'], [read(0xe2, 12), '000000BD 040000FF 00050000 9000'])
})

test('the reader takes one page to write, and up to four to read', () => {
  const { talk } = tap('ntag213')
  talk([read(4, 20), FAILED], [read(4, 3), FAILED], [`FFD6000408${'00'.repeat(8)}`, FAILED], holds(4, '0103A00C'))
  talk(...refused('FF860000050100046000'), ...refused(direct('6000')))
})

test('through the PN532, a write reports a CRC error unless it goes by D4 40', () => {
  lay('ntag213', 'acr122u').talk(
    [direct('D442 A204 01020304'), 'D543 02 9000'],
    [direct('D44001 A205 05060708'), 'D541 00 9000'],
    [direct('D44001 60'), 'D541 14 9000'],
    [read(4, 8), '0102030405060708 9000'],
    [direct('D44A0100'), 'D54B 01 01 0044 00 07 045C1D02136B80 9000'],
  )
})

test("the ACR1252U's transparent session", () => {
  const done = 'C0 03 00 90 00'
  tap('ntag213').talk(
    ['FF C2 00 01 03 95 01 60', 'C0 03 01 63 00 9000'],
    ['FF C2 00 00 02 81 00', `${done} 9000`],
    ['FF C2 00 01 03 95 01 77', 'C0 03 01 64 01 9000'],
    ['FF C2 00 02 04 8F 02 00 03', `${done} 8F 01 00 9000`],
    ['FF C2 00 01 03 95 01 60', `${done} 92 01 00 96 02 00 00 97 08 00 04 04 02 01 00 0F 03 9000`],
    ['FF C2 00 01 0F 5F46 04 40420F00 95 06 A204 01020304 00', `${done} 92 01 04 96 02 00 00 97 01 0A 9000`],
    ['FF C2 00 01 03 95 02 60', 'C0 03 01 67 00 9000'],
    ['FF C2 00 00 04 83 00 87 00', 'C0 03 02 6A 81 9000'],
    ['FF C2 00 01 03 95 01 60', 'C0 03 01 64 01 9000'],
    ['FF C2 00 00 02 82 00', `${done} 9000`],
  )
})

describe('one-way bits', () => {
  test("OTP, by the example of the Ultralight C's data sheet, and the capability container", () => {
    tap('ultralight-c').talk([write(3, 'FFFC0507')], [write(3, 'FF003980')], holds(3, 'FFFC3D87'))
    tap('ntag213').talk([write(3, '0000000F')], [write(3, '00000000')], holds(3, 'E110120F'))
  })

  test('static lock bits act at once on an NTAG, and after a reset on an Ultralight', () => {
    tap('ntag213').talk([write(2, 'FFFF1880')], ...[3, 4, 15].flatMap((page) => refused(write(page))), [write(5)])
    tap('ultralight').talk([write(2, '00001000')], [write(4)], RESET, ...refused(write(4)))
  })

  test('block-locking bits freeze lock bits, and the rest of page 2 never changes', () => {
    tap('ntag213').talk([write(2, '00000200')], [write(2, 'FFFFF0FF')], [write(2, '00000000')], [read(2), /^..4802FC/])
  })

  test.each([
    ['ntag213', 0x28, '02000000', 18, 19],
    ['ntag213', 0x28, '00080000', 38, 39],
    ['ultralight-ev1-128', 0x24, '00020000', 34, 35],
    ['ntag215', 0x82, '80000000', 128, 129],
    ['ntag216', 0xe2, '00010000', 144, 159],
    ['ultralight-c', 0x28, 'E0000000', 28, 39],
    ['ultralight-c', 0x28, '00800000', 44, 47],
  ])('%s: page %i = %s locks pages %i to %i', (name, page, bits, first, last) => {
    const beside = [first - 1, last + 1].filter((each) => each < page).map((each) => [write(each)])
    tap(name).talk([write(page, bits)], RESET, ...refused(write(first)), ...refused(write(last)), ...beside)
  })

  test('dynamic block-locking bits', () => {
    tap('ntag213').talk([write(0x28, '00000100')], [write(0x28, '0F000000')], holds(0x28, '0C0001BD'), [write(16)])
    tap('ultralight-c').talk([write(0x28, '10020000')], RESET, [write(0x28, 'E2300000')], holds(0x28, '12120000'))
  })
})

describe('the password', () => {
  function guarded(access) {
    const tag = tap('ntag213')
    tag.talk([write(0x2b, '01020304')], [write(0x2c, 'AABB0000')], [write(0x2a, `${access}000000`)])
    tag.talk([write(0x29, '04000004')], RESET)
    return tag
  }
  const login = [password('01020304'), 'AABB 9000']
  const wrong = refused(password('FFFFFFFF'))

  test('guards writing, and reads as zeros', () => {
    guarded('00').talk([read(0x2b, 8), '00'.repeat(8) + OK], ...refused(write(4)), ...wrong, login, [write(4)])
  })

  test('with PROT guards reading, which then wraps before the guarded pages', () => {
    const { send, talk } = guarded('80')
    const start = send(read(0, 16))
    talk(
      [read(2, 16), start.slice(16, 32) + start.slice(0, 16) + OK],
      ...refused(read(4)),
      ...refused(direct('3A0304')),
    )
    talk(login, [direct('3A0304'), 'E1101200 0103A00C 9000'], RESET, ...refused(read(4)))
  })

  test('AUTHLIM counts failures in a row, and then shuts the tag for good', () => {
    guarded('02').talk(...wrong, login, ...wrong, login, ...wrong, ...wrong, ...refused(login[0]))
  })

  test('CFGLCK freezes the configuration from the next power-up, but not the password', () => {
    guarded('40').talk(login, ...refused(write(0x29)), login, ...refused(write(0x2a)), login, [write(0x2b)])
  })
})

describe('counters', () => {
  test('of an EV1 only rise, and never overflow', () => {
    const { talk } = tap('ultralight-ev1-48')
    talk([direct('A501 010200FF')], [direct('3901'), '010200 9000'], [direct('3900'), '000000 9000'])
    talk(...refused(direct('A501 FFFFFF00')), ...refused(direct('3903')), [direct('3E01'), 'BD 9000'])
    talk([direct('3C00'), /^.{64}9000$/])
  })

  test('an NTAG counts the first read after each power-up, once that is switched on', () => {
    const { talk } = tap('ntag213')
    const taps = (count) => [direct('3902'), `${count}0000 9000`]
    const look = holds(3, 'E1101200')
    talk(...refused(direct('3902')), ...refused(direct('A502 01000000')), [write(0x2a, '10000000')], RESET, taps('00'))
    talk(look, look, taps('01'), RESET, look, taps('02'), [write(0x2a, '18000000')], ...refused(direct('3902')))
    talk([password('FFFFFFFF'), '0000 9000'], taps('02'))
  })

  test('that of an Ultralight C is set once, then rises by four bits, and shows after a reset', () => {
    const { talk } = tap('ultralight-c')
    talk([write(0x29, 'F0FF0000')], holds(0x29, '00000000'), RESET, [write(0x29, '32110000')], RESET)
    talk(holds(0x29, 'F2FF0000'), ...refused(write(0x29, '0E000000')))
  })
})

/** The host's side of an Ultralight C's authentication, by OpenSSL. */
function authenticate({ send }, key) {
  const crypt = (create, iv, hex) =>
    create('des-ede-cbc', fromHex(key), fromHex(iv)).setAutoPadding(false).update(hex, 'hex', 'hex')
  const challenge = send(direct('1A00')).slice(2, 18)
  const rndB = crypt(createDecipheriv, '00'.repeat(8), challenge)
  const proof = crypt(createCipheriv, challenge, `0011223344556677${rndB.slice(2)}${rndB.slice(0, 2)}`)
  const answer = send(direct(`AF${proof}`))
  return answer !== FAILED && crypt(createDecipheriv, proof.slice(16), answer.slice(2, 18)) === '1122334455667700'
}
const FACTORY_KEY = '49454D4B41455242214E4143554F5946'

describe('Ultralight C', () => {
  test("authenticates as in its data sheet's example", () => {
    const random = vi.spyOn(crypto, 'getRandomValues').mockReturnValue(fromHex('51E764602678DF2B'))
    onTestFinished(() => random.mockRestore())
    lay('ultralight-c', 'acr122u').talk(
      [direct('D442 1A00'), 'D543 00 AF 577293FD2F34CA51 9000'],
      [direct('D442 AF 0A638559FC7737F9F15D7862EBBE967A'), 'D543 00 00 3B884FA07C137CE1 9000'],
    )
  })

  test('takes a new key from the next reset, never shows it, and guards from AUTH0 as AUTH1 says', () => {
    const tag = tap('ultralight-c')
    const key = ['07060504', '03020100', '0F0E0D0C', '0B0A0908'].map((hex, index) => [write(0x2c + index, hex)])
    tag.talk(...key, [write(0x2a, '10000000')])
    expect(authenticate(tag, FACTORY_KEY)).toBe(true)
    tag.talk(RESET, ...refused(read(16)))
    expect(authenticate(tag, FACTORY_KEY)).toBe(false)
    tag.talk(RESET)
    expect(authenticate(tag, '000102030405060708090A0B0C0D0E0F')).toBe(true)
    tag.talk(
      [write(16)],
      [write(0x2b, '01000000')],
      ...refused(read(0x2c)),
      holds(16, '11223344'),
      ...refused(write(16)),
    )
  })
})

describe('from a dump', () => {
  const HEAD = '04112233 44556677 88480000 E1100600'
  const dump = (chip, ...parts) => ({ chip, uid: null, image: tight(HEAD + parts.join('')) })
  const pages = (count, byte = 'AB') => byte.repeat(count * 4)

  test('an unknown password is the factory one only where it guards nothing', () => {
    const withAuth0 = (auth0) => tap(dump('ntag210', pages(12), `000000${auth0} 00000000`, pages(2, '??')))
    withAuth0('FF').talk(
      ['FFCA000000', '04112244556677 9000'],
      [password('FFFFFFFF'), '0000 9000'],
      holds(18, '00000000'),
    )
    withAuth0('04').talk(...refused(password('FFFFFFFF')), ...refused(password('00000000')), ...refused(direct('3C00')))
  })

  test('the same for the key of an Ultralight C', () => {
    const withAuth0 = (auth0) => tap(dump('ultralight-c', pages(38, '00'), `${auth0}000000 01000000`, pages(4, '??')))
    expect(authenticate(withAuth0('30'), FACTORY_KEY)).toBe(true)
    for (const key of [FACTORY_KEY, '00'.repeat(16)]) expect(authenticate(withAuth0('10'), key)).toBe(false)
  })

  test('an unknown end acts as a protected area, and a read that meets a hole is refused', () => {
    const { talk } = tap(dump('ntag212', pages(1), pages(1, '??'), pages(2), pages(33, '??')))
    talk([read(6, 16), `${pages(2)} 04112233 44556677 9000`], ...[4, 5, 8, 39].flatMap((page) => refused(read(page))))
    talk(...refused(write(5)), ...refused(write(8)), ...refused(password('FFFFFFFF')), [
      direct('60'),
      '0004040101000E03 9000',
    ])
  })

  test('counters, flags and the signature are those of the dump', () => {
    const registers = { counters: [258, null, 0], tearing: ['00', null, 'BD'], signature: pages(8) }
    const { talk } = tap({ ...dump('ultralight-ev1-48', pages(12), '000000FF', pages(3, '00')), ...registers })
    talk([direct('3900'), '020100 9000'], [direct('3E00'), '00 9000'], [direct('3C00'), pages(8) + OK])
    talk(...refused(direct('3901')), ...refused(direct('3E01')))
  })
})
