import { existsSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { fromHex, toHex } from '../../shared/hex.ts'
import { SIM_CARDS } from '../../shared/simulator/cards/sim/cards.ts'

const SCRIPT = new URL('../../../shared/corpus/scripts/gsm-sim.script', import.meta.url)

/** `send` fetches what 61xx or 9Fxx announces; `raw` does not. */
function open(name) {
  const card = SIM_CARDS.find((kind) => kind.name === name).create()
  const raw = (hex) => toHex(card.process(fromHex(hex.replaceAll(' ', ''))))
  function one(hex) {
    const response = raw(hex)
    return /^(61|9F)..$/.test(response) ? raw(`${hex.slice(0, 2)}C00000${response.slice(2)}`) : response
  }
  return { card, raw, send: (...commands) => commands.map(one).at(-1) }
}

const block = (pin) => Buffer.from(pin).toString('hex').padEnd(16, 'F')
const USIM = '00A4040C07A0000000871002'
const ISIM = '00A4040C07A0000000871004'

// Test set 1 of 3GPP TS 35.208. AUTN is SQN xor f5, AMF and f1.
const RAND = '23553CBE9637A89D218AE64DAE47BF35'
const AUTN = '55F328B43577B9B94A9FFAC354DFAFB3'
const KEYS = '08A54211D5E3BA50BF10B40BA9A3C58B2A05BBF0D987B21BF8CB10F769BCD751044604127672711C6D3441'
const [SRES, KC] = ['46F8416A', 'EAE4BE823AF9A08B']

describe('usim', () => {
  test('speaks T=0, and only its own classes', () => {
    const { raw } = open('usim')
    expect(raw('00A40004022FE2')).toBe('6119')
    expect(raw('00C0000019')).toMatch(/^62178202412183022FE2.*8002000A8801109000$/)
    expect(raw('00B0000000')).toBe('6C0A')
    expect(raw('00B000000A')).toBe('989909000000000010F49000')
    const refusals = ['A0A40000023F00', '80B000000A', '00F2000000', '00CA000000', '00A40000023F00', '00B0000A01']
    expect(refusals.map(raw)).toEqual(['6E00', '6E00', '6E00', '6D00', '6A86', '6B00'])
  })

  test('selects by identifier, path, name and short identifier', () => {
    const { send } = open('usim')
    expect(send('00A4000C026F07')).toBe('6A82')
    expect(send('00A4080C047FFF6F07')).toBe('6A82')
    expect(send(USIM, '00B0000001')).toBe('6986')
    expect(send('00A4000C023F00', '00A4080C047FFF6F07', '00B0000009')).toBe('0809101010325476989000')
    expect(send('00B2010409')).toBe('6981')
    expect(send('00B0830004')).toBe('000000029000')
    expect(send('00A4000C025F3B', '00A4000C026F07')).toBe('6A82')
    expect(send('00A4030C', '00A4000C026F07')).toBe('9000')
    expect(send('00A4040E05A000000087', '80F2000112')).toMatch(/^8410A0000000871004/)
  })

  test('steps through records', () => {
    const { send } = open('usim')
    send('00A4000C022F00')
    expect([1, 2, 3, 4].map(() => send('00B2000226').slice(0, 22))).toEqual([
      '611D4F10A0000000871002',
      '611D4F10A0000000871004',
      'F'.repeat(22),
      '6A83',
    ])
    expect(send('00B2010410')).toBe('6C26')
  })

  test('keeps a selection for each logical channel', () => {
    const { send } = open('usim')
    expect(send('01A4000C023F00')).toBe('6881')
    expect(send(USIM, '0070000001')).toBe('019000')
    expect(send(`01${ISIM.slice(2)}`, '01B0870002')).toBe('01009000')
    expect(send('00B0870002')).toBe('08099000')
    expect(send('00708001', '01B0870002')).toBe('6881')
    expect([1, 2, 3, 4].map(() => send('0070000001'))).toEqual(['019000', '029000', '039000', '6A81'])
  })

  test('applies its access rules, and keeps what is written', () => {
    const { send, card } = open('usim')
    expect(send(USIM, '00D687000100')).toBe('6982')
    expect(send('00D685000101')).toBe('6982')
    expect(send(`0020008108${block('5678')}`, '00D685000101')).toBe('9000')
    expect(send(`0028000108${block('1234')}`)).toBe('9000')
    card.reset()
    expect(send(USIM, '00B0850001')).toBe('6982')
    expect(send(`0020000108${block('1234')}`, '00B0850001')).toBe('019000')
  })

  test('counts wrong PINs and PUKs', () => {
    const { send, card } = open('usim')
    const verify = (pin) => send(`0020000108${block(pin)}`)
    expect(verify('1234')).toBe('6985')
    send(`0028000108${block('1234')}`)
    expect(['0000', '0000', '0000', '1234'].map(verify)).toEqual(['63C2', '63C1', '63C0', '6983'])
    card.reset()
    expect(send('00200001')).toBe('63C0')
    expect(send(`002C000110${block('00000000')}${block('4321')}`, '002C0001')).toBe('63C9')
    expect(send(`002C000110${block('12345678')}${block('43')}`)).toBe('6A80')
    expect(send(`002C000110${block('12345678')}${block('4321')}`)).toBe('9000')
    expect([verify('1234'), verify('4321'), send('002C0001')]).toEqual(['63C2', '9000', '63CA'])
    expect(send('00200081')).toBe('6A88')
    expect(send(USIM, `0026008108${block('5678')}`)).toBe('6985')
  })

  test('authenticates by MILENAGE, once for each sequence number', () => {
    const { send } = open('usim')
    const authenticate = (autn) => send(`008800812210${RAND}10${autn}`)
    expect(authenticate(AUTN)).toBe('6985')
    send(USIM)
    expect(authenticate(`${AUTN.slice(0, -2)}00`)).toBe('9862')
    expect(authenticate(AUTN)).toBe(`DB${KEYS}08${KC}9000`)
    // SQN FF9BB4D0B607 xor f5* 451E8BECA43B.
    expect(authenticate(AUTN)).toMatch(/^DC0EBA853F3C123C.{16}9000$/)
    expect(send(`008800801110${RAND}`)).toBe(`04${SRES}08${KC}9000`)
    expect(send(ISIM, `008800801110${RAND}`)).toBe('9864')
  })
})

describe('gsm-sim', () => {
  test.skipIf(!existsSync(SCRIPT))("answers pcsc-tools' script as it expects", () => {
    const { raw } = open('gsm-sim')
    const commands = readFileSync(SCRIPT, 'utf8').match(/^A0.*/gm)
    const responses = commands.map((line) => raw(line.trim()))
    expect(responses.map((each) => each.slice(-4))).toEqual(['9F17', '9000', '9F17', '9000', '9F0F', '9000'])
    expect([1, 3, 5].map((index) => responses[index].slice(8, 14))).toEqual(['3F0001', '7F1002', '6F3A04'])
  })

  test("refuses in GSM's words", () => {
    const { send } = open('gsm-sim')
    expect(send('00A40004023F00')).toBe('6E00')
    expect(send('A0B0000001')).toBe('9400')
    expect(send('A0A40000026F07')).toBe('9404')
    expect(send('A0A40000027F20', 'A0A40000026F07', 'A0B0000009')).toBe('9804')
    expect(send('A0B2010409')).toBe('9408')
    expect(send('A0A40000026FAD', 'A0B0000005')).toBe('6704')
    expect(send('A0B0000401')).toBe('9402')
    expect(send('A0C000000F')).toBe('6F00')
    expect(send('A0A40000027F10', 'A0A40000026F07')).toBe('9404')
  })

  test('shows its counters in each directory, and unblocks CHV1 as number 00', () => {
    const { send } = open('gsm-sim')
    const verify = (pin) => send(`A020000108${block(pin)}`)
    expect(['0000', '0000', '0000', '1234'].map(verify)).toEqual(['9804', '9804', '9840', '9840'])
    expect(send('A0F2000016').slice(36)).toBe('808A838A9000')
    expect(send(`A02C000110${block('12345678')}${block('1234')}`)).toBe('6B00')
    expect(send(`A02C000010${block('12345678')}${block('1234')}`)).toBe('9000')
    expect(send(`A026000108${block('1234')}`, 'A0F200000E').slice(26)).toBe('919000')
    expect(verify('1234')).toBe('9808')
  })

  test('runs the algorithm after CHV1', () => {
    const { send } = open('gsm-sim')
    expect(send('A0A40000027F20', `A088000010${RAND}`)).toBe('9804')
    expect(send(`A020000108${block('1234')}`, `A088000010${RAND}`)).toBe(`${SRES}${KC}9000`)
  })
})

test.for([
  ['usim', [0x00, 0x01, 0x80], USIM],
  ['gsm-sim', [0xa0], 'A0A40000027F20'],
])('%s gives any command a status word', ([name, classes, start]) => {
  const { card, send } = open(name)
  const instruction = fc.constantFrom(0x10, 0x20, 0x24, 0x2c, 0x70, 0x88, 0xa4, 0xb0, 0xb2, 0xc0, 0xd6, 0xdc, 0xf2)
  const parameter = fc.oneof(fc.constantFrom(0, 1, 4, 0x0c, 0x81), fc.nat(255))
  const header = fc.tuple(fc.constantFrom(...classes), instruction, parameter, parameter)
  const property = fc.property(header, fc.uint8Array({ maxLength: 17 }), (head, data) => {
    send(start)
    expect(toHex(card.process(Uint8Array.of(...head, data.length, ...data)))).toMatch(/[69]...$/)
  })
  fc.assert(property, { seed: 51, numRuns: 2000 })
})
