import { describe, expect, test } from 'vitest'
import { buildCommand, checkCommand, parseCommand } from '../../shared/apdu/command.ts'
import { COMMON_COMMANDS } from '../../shared/apdu/common-commands.ts'
import { decodeCommand, decodeResponse } from '../../shared/apdu/decode.ts'
import { hazardOf } from '../../shared/apdu/hazards.ts'
import { commandMeaning } from '../../shared/apdu/instructions.ts'
import { explainStatus } from '../../shared/apdu/status.ts'
import { walk } from '../../shared/field.ts'
import { fromHex, toHex } from '../../shared/hex.ts'

const meanings = (hex) =>
  Object.fromEntries(
    [...walk(decodeCommand(fromHex(hex)).fields)].map(({ label, explanation }) => [label, explanation]),
  )

describe('the cases of ISO 7816-3, 12.1', () => {
  test.each([
    ['00A40000', 1, false, '', undefined],
    ['00B0000010', 2, false, '', 16],
    ['00B0000000', 2, false, '', 256],
    ['00D6000002AABB', 3, false, 'AABB', undefined],
    ['00A40400023F0000', 4, false, '3F00', 256],
    ['00B00000000101', 2, true, '', 257],
    ['00B00000000000', 2, true, '', 65_536],
    ['00D60000000002AABB', 3, true, 'AABB', undefined],
    ['002A9E9A000002AABB0000', 4, true, 'AABB', 65_536],
  ])('%s is case %i', (hex, number, extended, data, expected) => {
    const command = parseCommand(fromHex(hex))
    expect([command.case, command.extended, toHex(command.data), command.expected]).toEqual([
      number,
      extended,
      data,
      expected,
    ])
    expect(toHex(buildCommand(command))).toBe(hex)
    expect(decodeCommand(fromHex(hex)).fields.at(-1).label).toContain(`Case ${number}`)
  })

  test('the builder goes over to extended lengths where it must', () => {
    const built = buildCommand({ cla: 0, ins: 0xd6, p1: 0, p2: 0, data: new Uint8Array(256), expected: 1 })
    expect([toHex(built.subarray(4, 7)), toHex(built.subarray(-2))]).toEqual(['000100', '0001'])
  })

  test.each([
    ['00A4', 'has 2 bytes'],
    ['00A4040005AABB', 'Offset 4: Lc is 05, which announces 5 data bytes, but 2 bytes follow.'],
    ['00A4040001AABBCC', 'announces 1 data byte, but 3 bytes follow'],
    ['00D60000000004AA', 'Lc is 00 00 04'],
    ['003000000000', 'A command without data has no Lc'],
  ])('%s is refused, unless raw', (hex, message) => {
    expect(() => checkCommand(fromHex(hex), false)).toThrow(message)
    expect(() => checkCommand(fromHex(hex), true)).not.toThrow()
    expect(decodeCommand(fromHex(hex)).warnings).toHaveLength(1)
  })

  test('65,544 bytes is the longest APDU, even raw', () => {
    const longest = fromHex(`00D6000000FFFF${'00'.repeat(65_535)}0000`)
    expect(parseCommand(longest).case).toBe(4)
    expect(() => checkCommand(new Uint8Array(65_545), true)).toThrow('65,545 bytes; the longest APDU has 65,544')
  })

  test("PC/SC's old AUTHENTICATE has no Lc to be wrong", () => {
    expect(() => checkCommand(fromHex('FF 88 00 04 60 00'), false)).not.toThrow()
  })

  test('the common commands are whole APDUs, and harmless', () => {
    for (const { hex } of COMMON_COMMANDS.filter(({ hex }) => !/[ *]$/.test(hex))) {
      expect([parseCommand(fromHex(hex)).problem, hazardOf(fromHex(hex))], hex).toEqual([undefined, undefined])
    }
  })
})

describe('naming', () => {
  test.each([
    ['00A4000C023F00', 'SELECT MF'],
    ['00A404000E325041592E5359532E444446303100', 'SELECT Payment directory, contactless (2PAY.SYS.DDF01)'],
    ['00B2010C00', 'READ RECORD 1 of SFI 1'],
    ['00B0810400', 'READ BINARY SFI 1 at 4'],
    ['A0200001083132333400000000', 'VERIFY CHV'],
    ['80A8000002830000', 'GET PROCESSING OPTIONS'],
    ['FFCA000000', 'GET DATA UID'],
    ['FF860000050100046000', 'GENERAL AUTHENTICATE block 4 with key A'],
    ['00300000', 'Instruction 30'],
  ])('%s is %s', (hex, meaning) => expect(commandMeaning(fromHex(hex))).toBe(meaning))

  test('class and parameters', () => {
    expect(meanings('1DA40804025015')).toMatchObject({
      'Command chaining': 'More commands follow',
      'Secure messaging': 'ISO, header authenticated',
      'Logical channel': '1',
      P1: 'By path from the MF',
      P2: 'First occurrence; return the FCP',
    })
    expect(meanings('41B0000000')['Logical channel']).toBe('5')
  })
})

describe('status words in context', () => {
  test.each([
    ['6A82', '00A40400', 'error', 'File or application not found'],
    ['6100', '00A40400', 'more', '256 bytes or more waiting'],
    ['6C26', '00B00000', 'more', '38 bytes available'],
    ['63C2', '002000010431323334', 'error', 'Wrong PIN; 2 tries left'],
    ['63C2', '00200001', 'warning', 'Not verified; 2 tries left'],
    ['6300', '00D60000', 'warning', 'memory has changed'],
    ['6300', '84820100', 'error', 'host cryptogram'],
    ['6300', 'FF860000', 'error', 'The operation failed'],
    ['6310', '80F24000', 'more', 'More data available'],
    ['9F0F', 'A0A40000', 'more', '15 bytes waiting'],
    ['9120', 'A0F20000', 'ok', 'proactive command of 32 bytes'],
    ['91AF', '90600000', 'more', 'Another frame'],
    ['9000', 'FF20000003FFFFFF', 'warning', 'locked'],
    ['9007', 'FF20000003FFFFFF', 'ok', 'right'],
    ['9007', 'FF20000002FFFF', 'error', '3 tries left'],
    ['6983', 'FF82000006FFFFFFFFFFFF', 'error', 'Reader key not supported'],
    ['9006', 'FF20000003FFFFFF', 'error', '2 tries left'],
    ['9002', 'FF00400E0400000000', 'ok', 'red LED off, green LED on'],
    ['1234', '00A40400', 'error', 'Not a status word'],
  ])('%s after %s', (sw, command, outcome, meaning) => {
    expect(explainStatus(Number.parseInt(sw, 16), fromHex(command))).toMatchObject({
      outcome,
      meaning: expect.stringContaining(meaning),
    })
  })

  test("with no command, each specification's reading is listed", () => {
    const [status] = decodeResponse(fromHex('6300')).fields
    expect(status.children.map(({ label }) => label)).toEqual(['In GlobalPlatform', 'In PC/SC part 3, ACS'])
  })

  test('a reply too short for one says so', () => {
    expect(decodeResponse(fromHex('7F')).warnings).toEqual([
      'Offset 0: The reply is the single byte 7F: it has no status word.',
    ])
  })

  test('random bytes and text are not read as TLV', () => {
    expect(
      decodeResponse(fromHex('5A0612345678901290 00'), { command: fromHex('0084000008') }).fields[0].children,
    ).toBeUndefined()
    expect(decodeResponse(Buffer.from('application\x90\x00', 'latin1')).warnings).toEqual([])
  })
})

describe('hazards', () => {
  const CLASSIC = '3B8F8001804F0CA000000306030001000000006A'
  const ULTRALIGHT = '3B8F8001804F0CA0000003060300030000000068'
  const SLE4442 = '3B04A2131091'
  const trailer = (block, access) => fromHex(`FFD600${block}10 FFFFFFFFFFFF ${access} 69 FFFFFFFFFFFF`)

  // FF 07 80 is the factory setting; 78 77 88 and 7F 07 88 are those of NFC Forum tags; 07 8F 0F is their read-only one.
  test.each([
    ['07', 'FF0780', 'caution'],
    ['07', '787788', 'caution'],
    ['07', '7F0788', 'caution'],
    ['07', '078F0F', 'irreversible'],
    ['07', '000000', 'ruin'],
    ['07', 'FF0781', 'ruin'],
    ['07', 'FFFFFF', 'ruin'],
    ['07', '078069', 'ruin'],
    ['07', '1780FE', 'irreversible'],
    ['04', '000000', undefined],
    ['83', '000000', undefined],
    ['8F', '000000', 'ruin'],
  ])('MIFARE Classic block %s with access bytes %s: %s', (block, access, level) => {
    expect(hazardOf(trailer(block, access), CLASSIC)?.level).toBe(level)
  })

  test.each([
    ['a trailer of 15 bytes', 'FFD600070F FFFFFFFFFFFF 078069 FFFFFFFFFFFF', CLASSIC, 'ruin'],
    ['a value stored in a trailer', 'FFD700070500 00000001', CLASSIC, 'ruin'],
    ['a value copied to a trailer', 'FFD70005020307', CLASSIC, 'ruin'],
    ['a value copied to a data block', 'FFD70005020306', CLASSIC, undefined],
    ["16 bytes at a memory card's address 35", `FFD6002310${'00'.repeat(16)}`, SLE4442, undefined],
    ["a memory card's ATR bytes", 'FFD0000201AA', SLE4442, 'irreversible'],
  ])('%s', (_, hex, atr, level) => expect(hazardOf(fromHex(hex), atr)?.level).toBe(level))

  test('a trailer inside a longer write is found', () => {
    expect(hazardOf(fromHex(`FFD6000620${'00'.repeat(32)}`), CLASSIC).message).toContain('block 7')
  })

  test.each([
    ['FFD60002040000FF00', 'irreversible'],
    ['FFD600020412340000', undefined],
    ['FFD6000304E1101200', 'irreversible'],
    ['FFD6000404FFFFFFFF', undefined],
  ])('Ultralight %s: %s', (hex, level) => expect(hazardOf(fromHex(hex), ULTRALIGHT)?.level).toBe(level))

  test.each([
    ['002000010431323334', 'try'],
    ['00200001', undefined],
    ['00FE0000', 'irreversible'],
    ['84F080FF', 'irreversible'],
    ['0004DEAD', 'irreversible'],
    ['00FB0000', 'irreversible'],
    ['900C000005010100000000', undefined],
    ['00D6000001AA', undefined],
  ])('%s: %s', (hex, level) => expect(hazardOf(fromHex(hex))?.level).toBe(level))
})
