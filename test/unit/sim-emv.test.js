import { describe, expect, test } from 'vitest'
import { decodeAtr } from '../../shared/atr/decode.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { cardKind } from '../../shared/simulator/catalogue.ts'
import { SimulatedDevice } from '../../shared/simulator/device.ts'

const PSE = '00A404000E315041592E5359532E4444463031'
const PPSE = '00A404000E325041592E5359532E4444463031'
const VISA = '00A4040007A0000000031010'
const MASTERCARD = '00A4040007A0000000041010'
const verify = (pin) => `002000800824${pin}FFFFFFFFFF`

/** Gives the last response, with what GET RESPONSE fetches. */
function open(name, through) {
  const card = cardKind(name).create(through)
  const raw = (hex) => toHex(card.process(fromHex(hex)))
  const send = (hex) => {
    const response = raw(hex)
    return /^61..$/.test(response) ? raw(`00C00000${response.slice(2)}`) : response
  }
  return { card, raw, ask: (...commands) => commands.map(send).at(-1) }
}

test.each([
  ['cloud2700r', 'contact'],
  ['acr38', 'contact'],
  ['acr1251u', 'contactless'],
  ['acr122u', 'contactless'],
])('in %s it lies in the %s slot', (model, where) => {
  const { slots } = new SimulatedDevice(`${model}=emv`)
  expect(slots.filter(({ card }) => card).map((slot) => slot.interface)).toEqual([where])
})

test.each(['emv', 'emv-mastercard'])('%s has a sound ATR', (name) => {
  expect(decodeAtr(open(name).card.atr).warnings).toEqual([])
})

describe('selection', () => {
  test('each interface has its own directory', () => {
    const [contact, contactless] = [open('emv'), open('emv', 'contactless')]
    expect(contact.ask(PPSE)).toBe('6A82')
    expect(contact.ask(PSE)).toMatch(/^6F.*880101.*9000$/)
    expect(contact.raw('00B2010C00')).toMatch(/^6C/)
    expect(contact.raw('00B2020C00')).toBe('6A83')
    expect(contactless.ask(`${PSE}00`)).toBe('6A82')
    expect(contactless.ask(`${PPSE}00`)).toMatch(/BF0C..61..4F07A0000000031010.*9000$/)
  })

  test('the start of a name finds each application in turn', () => {
    const { ask } = open('emv-no-directory')
    const next = '00A4040207A0000000031010'
    expect(ask(PSE)).toBe('6A82')
    expect(ask(VISA)).toContain('8408A000000003101001')
    expect(ask(next)).toContain('8408A000000003101002')
    expect(ask(next)).toBe('6A82')
  })

  test('a blocked application gives its FCI with 6283', () => {
    expect(open('emv-blocked').ask(MASTERCARD)).toMatch(/^6F.*6283$/)
  })
})

describe('GET PROCESSING OPTIONS', () => {
  test('needs an application and the length that its PDOL asks for', () => {
    const { ask } = open('emv')
    expect(ask('80A800000483020826')).toBe('6985')
    expect(ask(VISA, '80A80000028300')).toBe('6700')
    expect(ask('80A800000484020826')).toBe('6A80')
    expect(ask('80CA9F3605')).toBe('9F360200299000')
  })

  test('advances the counter once for each selection, and for good', () => {
    const { ask, card } = open('emv')
    expect(ask(VISA, '80A800000483020826')).toBe('800E3C000801010010010200180102019000')
    expect(ask('80A800000483020826')).toBe('6985')
    card.reset()
    expect(ask(VISA, '80CA9F3605')).toBe('9F3602002A9000')
  })

  test('has format 2 on the Mastercard', () => {
    expect(open('emv-mastercard').ask(MASTERCARD, '80A8000002830000')).toMatch(/^77128202390094/)
  })
})

describe('the PIN', () => {
  test('three wrong ones block it, and a right one restores the tries', () => {
    const { ask } = open('emv')
    expect(ask(VISA, verify('0000'))).toBe('63C2')
    expect(ask('80CA9F1704')).toBe('9F1701029000')
    expect(ask(verify('1234'))).toBe('9000')
    expect(['1111', '2222', '3333', '1234'].map((pin) => ask(verify(pin)))).toEqual(['63C2', '63C1', '63C0', '6983'])
    expect(ask('80CA9F1704')).toBe('9F1701009000')
  })

  test('a block that is not format 2 costs no try', () => {
    const { ask } = open('emv')
    expect(ask(VISA, '002000800831323334FFFFFFFF')).toBe('6A80')
    expect(ask('0020008008251234FFFFFFFFFF')).toBe('6A80')
    expect(ask('80CA9F1704')).toBe('9F1701039000')
  })

  test('is refused over the air, and by the Mastercard outside a transaction', () => {
    expect(open('emv', 'contactless').ask(VISA, verify('1234'))).toBe('6985')
    const { ask } = open('emv-mastercard')
    expect(ask(MASTERCARD, verify('1234'))).toBe('6985')
    expect(ask('80A8000002830000', verify('1234'))).toBe('9000')
  })
})
