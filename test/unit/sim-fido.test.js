import { test } from 'vitest'
import { ascii, counted, lay, RESET } from '../support/simulated-tag.js'

const SELECT = ['00A4040008A0000006472F000100', `${ascii('U2F_V2')}9000`]
const GET_INFO = '80100000010400'
const ctap = (request, answer) => [`80100000${counted(request)}00`, `${answer}9000`]
const withPin = (value) => new RegExp(`^00.*${ascii('clientPin')}${value}.*9000$`)

test('a FIDO2 key answers only while it is selected, and a reset clears its PIN', () => {
  lay('fido2').talk(
    [GET_INFO, '6E00'],
    SELECT,
    [GET_INFO, withPin('F5')],
    ctap('07', '00'),
    ['80120100'],
    [GET_INFO, '6E00'],
    RESET,
    SELECT,
    [GET_INFO, withPin('F4')],
  )
})

test('a FIDO2 key joins a chain, and tells of errors in its first byte', () => {
  lay('fido2').talk(
    SELECT,
    ['901000000306A201'],
    ctap('010201', '00A10308'),
    ctap('06A201', '12'),
    ctap('0680', '11'),
    ctap('06A0', '14'),
    ctap('06A201030201', '02'),
    ctap('02A201616102412A', '2E'),
    ctap('0400', '03'),
    ctap('55', '01'),
  )
})

test('a U2F key has no CTAP2, and no key handle is its own', () => {
  lay('fido-u2f').talk(
    SELECT,
    ['0003000000', SELECT[1]],
    [GET_INFO, '6E00'],
    [`00020700${counted(`${'00'.repeat(64)}01AA`)}00`, '6A80'],
    [`00020700${counted(`${'00'.repeat(64)}02AA`)}00`, '6700'],
  )
})
