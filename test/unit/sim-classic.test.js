import { describe, expect, test } from 'vitest'
import { hexByte, toHex } from '../../shared/hex.ts'
import { ascii, counted, direct, FAILED, lay, OK, RESET, tight } from '../support/simulated-tag.js'

const FF = 'FFFFFFFFFFFF'
const HIDDEN = '000000000000'
const ZEROS = '00'.repeat(16)
const DATA = '000102030405060708090A0B0C0D0E0F'
const [KEY_A, KEY_B] = ['A1A2A3A4A5A6', 'B1B2B3B4B5B6']

const load = (key, slot = '00') => `FF8200${slot}06${key}`
const auth = (block, key = 'A') => `FF860000050100${hexByte(block)}${key === 'A' ? 60 : 61}00`
const read = (block, count = 1) => `FFB000${hexByte(block)}${hexByte(count * 16)}`
const write = (block, hex) => `FFD600${hexByte(block)}${counted(hex)}`
const value = (block, operation) => `FFD700${hexByte(block)}${counted(operation)}`

/** The value 1234567 at address 17: the example of NXP's data sheet. */
const VALUE = '87D612007829EDFF87D6120011EE11EE'

/** The access bytes for conditions written as C1 C2 C3, for blocks 0 to 2 and the trailer. */
function accessBytes(...conditions) {
  const [c1, c2, c3] = [0, 1, 2].map((bit) => conditions.reduce((sum, each, block) => sum | (each[bit] << block), 0))
  return toHex([~((c2 << 4) | c1), (c1 << 4) | (c3 ^ 15), (c3 << 4) | c2])
}

const dumpWith = (sector) => ({
  chip: 'classic-mini',
  uid: '01020304',
  image: ('??'.repeat(64) + sector).padEnd(640, '?'),
})

/** The keys with which a command succeeds in sector 1 of a fresh card. */
const keysFor = (bits, command, succeeds = (response) => response.endsWith(OK)) =>
  ['A', 'B']
    .filter((key) => {
      const { talk, send } = lay(dumpWith(`${VALUE.repeat(3)}${KEY_A}${bits}69${KEY_B}`))
      talk([load(key === 'A' ? KEY_A : KEY_B)], [auth(4, key)])
      return succeeds(send(command), send)
    })
    .join('')

describe('the manual of the ACR1251U', () => {
  test.each([
    ['classic-1k', '01 00000000 6A', 4],
    ['classic-4k', '02 00000000 69', 4],
    ['classic-mini', '26 00000000 4D', 4],
    ['classic-2k', '36 00000000 5D', 4],
    ['classic-1k-uid7', '01 00000000 6A', 7],
    ['classic-4k-uid7', '02 00000000 69', 7],
  ])('%s has its ATR, and its UID in block 0', (name, end, uidBytes) => {
    const { slot, send, talk } = lay(name)
    expect(toHex(slot.card.atr)).toBe(tight(`3B 8F 80 01 80 4F 0C A0 00 00 03 06 03 00 ${end}`))
    const uid = send('FFCA000000').slice(0, -4)
    expect(uid).toHaveLength(uidBytes * 2)
    talk(
      ['FFCA010000', '6A81'],
      ['00A4040000', FAILED],
      [auth(0)],
      [read(0), new RegExp(`^${uid}`)],
      [write(0, DATA), FAILED],
    )
  })

  test.each(['acr1251u', 'acr1252u', 'acr122u'])('5.4 on the %s', (model) => {
    lay('classic-1k', model).talk(
      ['FF 82 00 00 06 FF FF FF FF FF FF'],
      ['FF 88 00 04 60 00'],
      ['FF 86 00 00 05 01 00 04 60 00'],
      [`FF D6 00 04 10 ${DATA}`],
      ['FF B0 00 04 10', DATA + OK],
      ['FF D7 00 05 05 00 00 00 00 01'],
      ['FF B1 00 05 04', '00000001 9000'],
      ['FF D7 00 05 02 03 06'],
      ['FF D7 00 05 05 01 00 00 00 05'],
      ['FF B1 00 05 04', '00000006 9000'],
      [value(6, '02 00000005')],
      ['FF B1 00 06 04', 'FFFFFFFC 9000'],
    )
  })

  test('a run of blocks stops before the trailer, and the ACR122U takes none', () => {
    lay('classic-4k').talk(
      [auth(0x80)],
      ['FF B0 00 80 F0', ZEROS.repeat(15) + OK],
      [read(0x81, 15), FAILED],
      [auth(4)],
      [write(4, DATA.repeat(3))],
      [write(5, ZEROS.repeat(3)), FAILED],
      [read(4, 4), FAILED],
      [read(7, 2), FAILED],
      ['FFB0000404', FAILED],
      [write(4, DATA.slice(2)), FAILED],
      [read(4, 3), DATA.repeat(3) + OK],
    )
    lay('classic-1k', 'acr122u').talk(
      [auth(4)],
      [read(4, 2), FAILED],
      [write(4, DATA + DATA), FAILED],
      [read(5), ZEROS + OK],
    )
  })

  test('there are two key slots, which outlast a reset of the card', () => {
    lay('classic-1k').talk(
      [load(KEY_A, '01')],
      [load(FF, '02'), FAILED],
      [`FF82200006${FF}`, FAILED],
      ['FF8800046002', FAILED],
      ['FF8800046200', FAILED],
      ['FF8800046000'],
      RESET,
      ['FF8800046001', FAILED],
    )
  })
})

describe('the chip', () => {
  test('is silent after a wrong key or a refusal, until it is selected again', () => {
    const { talk } = lay('classic-1k')
    talk([load(KEY_A)], [auth(4), FAILED], [load(FF)], [auth(4), FAILED], RESET, [auth(4)])
    talk([read(8), FAILED], [read(4), FAILED], [auth(4), FAILED], RESET, [read(4), FAILED], RESET, [auth(64), FAILED])
  })

  test('hides key A, and gives nothing to a key B that can be read', () => {
    lay('classic-1k').talk([auth(4)], [read(7), `${HIDDEN} FF078069 ${FF} 9000`], [auth(4, 'B')], [read(4), FAILED])
  })

  test.each(['000000', 'FFFFFF', '078069'])('the access bytes %s block the sector for good', (bits) => {
    const { talk } = lay('classic-1k')
    talk([auth(4)], [write(7, `${FF}${bits}69${FF}`)], [read(4), FAILED], RESET, [auth(4), FAILED], RESET, [auth(8)])
  })

  test('17 80 FE is valid, and freezes the trailer', () => {
    const { talk } = lay('classic-1k')
    talk([auth(4)], [write(7, `${FF}1780FE69${FF}`)], RESET, [auth(4, 'B')], [write(7, `${FF}FF078069${FF}`), FAILED])
  })

  test('a large sector has its trailer at 143, and its rights in fives', () => {
    const { talk } = lay('classic-4k')
    talk([auth(128)], [read(131), ZEROS + OK], [write(143, `${FF}${accessBytes('000', '111', '000', '001')}69${FF}`)])
    talk([read(128, 5), /9000$/], [read(138, 5), /9000$/], [read(133), FAILED], RESET, [auth(128)], [read(137), FAILED])
  })

  test.each([
    ['000', 'AB', 'AB', 'AB', 'AB'],
    ['010', 'AB', '', '', ''],
    ['100', 'AB', 'B', '', ''],
    ['110', 'AB', 'B', 'B', 'AB'],
    ['001', 'AB', '', '', 'AB'],
    ['011', 'B', 'B', '', ''],
    ['101', 'B', '', '', ''],
    ['111', '', '', '', ''],
  ])('data under %s: read %j, write %j, increment %j, decrement and copy %j', (condition, ...keys) => {
    expect(accessBytes('100', '100', '100', '011')).toBe('787788')
    const bits = accessBytes('111', condition, condition, '011')
    const commands = [read(5), write(5, DATA), value(5, '0100000001'), value(5, '0200000001'), value(5, '0306')]
    expect(commands.map((command) => keysFor(bits, command))).toEqual([...keys, keys[3]])
  })

  test.each([
    ['000', 'A', '', 'A'],
    ['010', '', '', 'A'],
    ['100', 'B', '', ''],
    ['110', '', '', ''],
    ['001', 'A', 'A', 'A'],
    ['011', 'B', 'B', ''],
    ['101', '', 'B', ''],
    ['111', '', '', ''],
  ])('a trailer under %s: keys written by %j, bits by %j, key B read by %j', (condition, ...keys) => {
    const bits = accessBytes('000', '000', '000', condition)
    const command = write(7, `${FF}${bits}42${FF}`)
    expect([
      keysFor(bits, command, (_, send) => send(load(FF)) === OK && send(auth(4)) === OK),
      keysFor(bits, command, (_, send) => send(read(7)).includes(`${bits}42`)),
      keysFor(bits, read(7), (response) => response.includes(KEY_B)),
    ]).toEqual(keys)
  })

  test('values keep their format and their range, and stay in their sector', () => {
    const { talk } = lay('classic-1k')
    const again = [RESET, [auth(17)]]
    talk(...again, [value(17, '00 0012D687')], [read(17), VALUE + OK], [value(17, '03 14'), FAILED])
    talk(...again, [value(17, '03 13'), FAILED], ...again, ['FFB1001004', FAILED], [value(16, '01 00000001'), FAILED])
    talk(...again, [value(17, '01 7FFFFFFF'), FAILED], ...again, [value(17, '02 FFFFFFFF'), FAILED])
    talk(...again, [write(17, VALUE.replace(/EE$/, 'EF'))], [value(17, '02 00000001'), FAILED])
  })

  test('the PN532 finds it, selects it again, and runs its cipher only for D4 40', () => {
    const open = (key) => direct(`D44001 6004 ${key} 5C1D1024`)
    lay('classic-1k', 'acr122u').talk(
      [open(KEY_A), 'D541 14 9000'],
      [open(FF), 'D541 14 9000'],
      [direct('D44A0100'), 'D54B 01 01 0004 08 04 5C1D1024 9000'],
      [open(FF), 'D541 00 9000'],
      [direct('D44001 3004'), `D541 00 ${ZEROS} 9000`],
      [direct('D442 3004'), 'D543 01 9000'],
    )
  })
})

test('the card with a link opens with the keys of the MAD and of the NFC Forum', () => {
  lay('classic-1k-ndef').talk(
    [load('A0A1A2A3A4A5')],
    [auth(0)],
    [read(1, 2), `1401${'03E1'.repeat(15)}9000`],
    [load('D3F7D3F7D3F7')],
    [auth(4)],
    [read(4, 2), new RegExp(`^0318D101145504${ascii('example.com/classic')}FE`)],
    [read(7), `${HIDDEN} 7F078840 ${HIDDEN} 9000`],
  )
})

test('the sample card is as the manual says', () => {
  const { talk } = lay('classic-1k-demo')
  talk([auth(8, 'B')], [value(8, '0100000001')], [value(9, '0200000001')], ['FFB1000904', '00000009 9000'])
  talk([value(10, '0100000004')], [value(9, '0100000001'), FAILED], RESET, [auth(8)], [value(8, '0100000001'), FAILED])
  talk(RESET, [auth(12)], [read(12), /9000$/], [write(12, DATA), FAILED], RESET, [auth(16)], [write(16, DATA), FAILED])
  talk(RESET, [load('C0FFEE0004BB')], [auth(16, 'B')], [write(16, DATA)], [load('C0FFEE0005AA')], [auth(20)])
  talk(
    [load('C0FFEE0006BB')],
    [auth(24, 'B')],
    [read(24), /9000$/],
    [load('C0FFEE0006AA')],
    [auth(24)],
    [read(24), FAILED],
  )
})

test("a dump's unknown keys match nothing, and its unknown bytes are refused", () => {
  const unknown = '??'.repeat(6)
  const { talk } = lay(dumpWith(`${DATA}??${DATA.slice(2)}${DATA}${FF}78778869${unknown}`))
  talk([auth(4)], [read(4), DATA + OK], [read(7), `${HIDDEN}78778869${HIDDEN}9000`], [read(5), FAILED])
  for (const key of [FF, HIDDEN]) talk([load(key)], RESET, [auth(4, 'B'), FAILED], RESET, [auth(8), FAILED])
  lay(dumpWith(`${DATA.repeat(3)}${FF}FF078069${unknown}`)).talk([auth(4)], [read(4), DATA + OK], [read(7), FAILED])
})
