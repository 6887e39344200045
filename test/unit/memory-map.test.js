import { existsSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { walk } from '../../shared/field.ts'
import { readDump } from '../../shared/formats/dumps.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { CHIPS } from '../../shared/memory/chips.ts'
import { dataWords, decodeAccess, encodeAccess, trailerWords } from '../../shared/memory/classic/access.ts'
import { sectorsIn, trailerBlock } from '../../shared/memory/classic/geometry.ts'
import { madChecksum, readMad } from '../../shared/memory/classic/mad.ts'
import { decodeValue, encodeValue } from '../../shared/memory/classic/value.ts'
import { compareDumps } from '../../shared/memory/diff.ts'
import { familyOf } from '../../shared/memory/dump.ts'
import { mapOf, maskedImage } from '../../shared/memory/map.ts'
import { formatted, readNdef, withMessage } from '../../shared/memory/ndef.ts'
import { buildRecord } from '../../shared/ndef/build.ts'
import { encodeMessage } from '../../shared/ndef/encode.ts'
import { block, classicDump, edited, page } from '../support/tag-service.js'

const CORPUS = new URL('../../../shared/corpus/', import.meta.url)
const corpus = existsSync(CORPUS) ? JSON.parse(readFileSync(new URL('expected.json', CORPUS))).files : []
const dumps = corpus.filter(({ kind, expected }) => kind === 'dumps' && expected.card_type)

/** An NTAG whose pages from 3 on start with these bytes. */
const ntag = (hex, chip = 'ntag215') => ({
  chip,
  uid: null,
  image: `0401028F0304050604480000${hex.replaceAll(' ', '')}`.padEnd(CHIPS[chip].size * 2, '0'),
})

test.skipIf(dumps.length === 0)('the public dumps give their MAD, access bits, BCC and NDEF', () => {
  for (const { path, expected } of dumps) {
    const { dump } = readDump(readFileSync(new URL(path, CORPUS)))
    const { ndef, warnings, uses } = mapOf(dump)
    const found = {
      bcc_ok: !warnings.some((warning) => warning.includes('BCC')),
      ndef: ndef.records && {
        message_hex: toHex(ndef.bytes),
        records: ndef.records.map(({ tnf, type, uri }) => ({ tnf, type, uri })),
      },
      unknown_bytes: uses.filter((use) => use === 'unknown').length,
    }
    if (familyOf(dump) === 'classic') {
      const mad = readMad(dump.image)
      const access = sectorsIn(dump.image).map((sector) => block(dump, trailerBlock(sector)).slice(12, 18))
      const known = access.filter((hex) => !hex.includes('?'))
      Object.assign(found, {
        sectors: access.length,
        access_bytes_count: Object.fromEntries(known.map((hex) => [hex, known.filter((each) => each === hex).length])),
        sectors_with_invalid_access_bits: known.filter((hex) => !decodeAccess(fromHex(hex))),
        value_blocks: uses.filter((use) => use === 'value'),
        mad: mad
          ? {
              version: mad.version,
              crc: block(dump, 1).slice(0, 2),
              crc_ok: mad.damaged.length === 0,
              aids_sectors_1_to_15: [...mad.aids.values()].map((aid) => aid.toString(16).toUpperCase()),
            }
          : null,
      })
    } else found.capability_container = page(dump, 3)
    expect(found, path).toEqual(Object.fromEntries(Object.keys(found).map((key) => [key, expected[key]])))
  }
})

describe('access bits', () => {
  test.each([
    ['FF0780', [0, 0, 0, 1]],
    ['787788', [4, 4, 4, 3]],
    ['7F0788', [0, 0, 0, 3]],
    ['08778F', [6, 6, 6, 3]],
    ['078F0F', [2, 2, 2, 6]],
  ])('%s go both ways', (hex, conditions) => {
    expect(decodeAccess(fromHex(hex))).toEqual(conditions)
    expect(toHex(encodeAccess(conditions))).toBe(hex)
  })

  test('that contradict themselves have no meaning, and any one flipped bit does that', () => {
    for (const hex of ['000000', 'FFFFFF', '078069']) expect(decodeAccess(fromHex(hex))).toBeUndefined()
    for (let bit = 0; bit < 24; bit++) {
      expect(decodeAccess(fromHex((0xff0780 ^ (1 << bit)).toString(16)))).toBeUndefined()
    }
  })

  test('read as plain words, in which a readable key B opens nothing', () => {
    expect(dataWords([0, 0, 0, 1], 0)).toBe('Read, write, increment and decrement with key A')
    expect(dataWords([6, 0, 0, 3], 0)).toBe('Read and decrement with key A or B; write and increment with key B')
    expect(dataWords([3, 0, 0, 1], 0)).toBe('No access')
    expect(trailerWords([0, 0, 0, 1])).toBe('Read key B and change the keys and access bits with key A')
    expect(trailerWords([0, 0, 0, 4])).toBe('Change the keys with key B; the access bits can never change')
    expect(trailerWords(decodeAccess(fromHex('1780FE')))).toBe('The keys and access bits can never change')
  })

  test('govern five blocks each in a large sector', () => {
    const dump = classicDump(
      () => `${'FF'.repeat(6)}${toHex(encodeAccess([0, 2, 7, 3]))}69${'FF'.repeat(6)}`,
      'classic-4k',
    )
    const { rows } = mapOf(dump).groups[32]
    expect(rows.map(({ address, isLocked }) => [address, isLocked]).slice(4, 6)).toEqual([
      [132, false],
      [133, true],
    ])
    expect(rows.filter(({ note }) => note === 'No access').map(({ address }) => address)).toEqual([
      138, 139, 140, 141, 142,
    ])
    expect(rows.filter(({ kind }) => kind === 'guarded').map(({ address }) => address)).toEqual([143])
  })
})

test("a value block is laid out as in the data sheet's example", () => {
  const hex = '87D612007829EDFF87D6120011EE11EE'
  expect(toHex(encodeValue({ value: 1_234_567, address: 17 }))).toBe(hex)
  expect(decodeValue(fromHex(hex))).toEqual({ value: 1_234_567, address: 17 })
  expect(decodeValue(fromHex('FCFFFFFF03000000FCFFFFFF05FA05FA')).value).toBe(-4)
  expect(decodeValue(fromHex(hex.replace('11EE11EE', '11EE11EF')))).toBeUndefined()
})

test("the MAD's checksum is that of NXP's example", () => {
  expect(madChecksum(fromHex('01 0108 0108 0108 0000 0000 0000 0400 0310 0310 0210 0210 0000 0000 0000 1130'))).toBe(
    0x89,
  )
})

describe('formatting a Classic', () => {
  test("gives a 1K the MAD and the trailers of NXP's layout, and keeps key B", () => {
    const card = classicDump(() => `${'FF'.repeat(6)}FF078069B0B1B2B3B4B5`)
    const dump = { ...card, image: formatted(card) }
    expect([1, 2, 3, 4, 63].map((number) => block(dump, number))).toEqual([
      `1401${'03E1'.repeat(7)}`,
      '03E1'.repeat(8),
      'A0A1A2A3A4A5787788C1B0B1B2B3B4B5',
      '0300FE'.padEnd(32, '0'),
      'D3F7D3F7D3F77F078840B0B1B2B3B4B5',
    ])
    expect(readNdef(dump).place.capacity).toBe(716)
  })

  test('gives a 4K a second directory, which a long message steps over', () => {
    const card = classicDump(undefined, 'classic-4k')
    const message = encodeMessage([buildRecord({ kind: 'mime', values: { type: 'a/b', hex: 'AB'.repeat(3000) } })])
    const dump = { ...card, image: withMessage(card, message) }
    expect(block(dump, 3).slice(18, 20)).toBe('C2')
    expect(block(dump, 64)).toBe(`E801${'03E1'.repeat(7)}`)
    expect([62, 68].map((number) => block(dump, number))).toEqual(['AB'.repeat(16), 'AB'.repeat(16)])
    expect(readNdef(dump)).toMatchObject({ bytes: message, place: { capacity: 3356 } })
  })

  test("is not done unasked over the user's data", () => {
    const card = { ...classicDump(), image: edited(classicDump(), { 9: '11'.repeat(16) }) }
    expect(() => withMessage(card, fromHex('D00000'))).toThrow('block 9 holds other data')
  })
})

describe('the TLV area', () => {
  test.each([
    [254, '03FE'],
    [255, '03FF00FF'],
    [300, '03FF012C'],
  ])('gives %i bytes the length %s', (size, head) => {
    const dump = ntag('E1103E00 0300FE')
    const image = withMessage(dump, new Uint8Array(size).fill(0x11))
    expect(image.slice(32).replace(/0+$/, '')).toBe(`${head}${'11'.repeat(size)}FE`)
    expect(readNdef({ ...dump, image }).bytes).toHaveLength(size)
  })

  test('is bounded by the container, and by the chip where the container claims more', () => {
    expect(readNdef(ntag('E1103E00 0300FE')).place.capacity).toBe(496 - 4)
    const liar = ntag('E110FF00 0300FE', 'ntag213')
    expect(page({ image: withMessage(liar, new Uint8Array(142).fill(0x11)) }, 0x28)).toBe('00000000')
    expect(() => withMessage(liar, new Uint8Array(143))).toThrow('takes 143 bytes, and the tag has room for 142')
  })

  test('keeps the control blocks before the message and a proprietary one after it, and wipes the old message', () => {
    const dump = ntag('E1101200 0103A00C34 0308 D101045402656E41 FD02BEEF FE', 'ntag213')
    expect(readNdef(dump).records).toMatchObject([{ text: 'A' }])
    expect(withMessage(dump, new Uint8Array()).slice(32, 80)).toBe('0103A00C340300FD02BEEFFE'.padEnd(48, '0'))
  })

  test('steps over the bytes that a memory control block reserves', () => {
    // Page 1 of 16 bytes, byte 9: two bytes from offset 25 on.
    const dump = ntag('E1103E00 0203190204 0303 D000 AAAA 00 FE')
    expect(toHex(readNdef(dump).bytes)).toBe('D00000')
    expect(withMessage(dump, fromHex('11223344')).slice(42, 60)).toBe('03041122AAAA3344FE')
  })

  test('tells an empty message from none, from one cut short, and from an unread one', () => {
    const read = (hex) => readNdef(ntag(hex, 'ultralight'))
    expect(read('E1100600 0103A00C34 0300FE')).toMatchObject({ records: [], warnings: [] })
    expect(read('E1100600 FE')).toMatchObject({ records: null, warnings: [] })
    expect(read(`E1100600 ${'00'.repeat(45)} 03FF01`)).toMatchObject({
      records: null,
      warnings: [expect.stringContaining('past the end')],
    })
    expect(read('E1100600 0303D0????')).toMatchObject({ records: null, isPartial: true })
  })

  test('is not written on a read-only tag, nor made where one-time bits are in the way', () => {
    expect(() => withMessage(ntag('E1103E0F 0300FE'), fromHex('D00000'))).toThrow('read-only')
    expect(() => formatted(ntag('C1313E3F'))).toThrow('page 3 holds C1 31 3E 3F')
  })
})

test('lock bits name their pages on each chip', () => {
  const locked = (chip, rows) =>
    mapOf({ chip, uid: null, image: edited(ntag('', chip), rows) }).facts.find(([label]) => label === 'Locked')[1]
  expect(locked('ultralight', { 2: '0448 1880' })).toBe('Pages 3-4, 15')
  expect(locked('ntag213', { 0x28: '010800BD' })).toBe('Pages 16-17, 38-39')
  expect(locked('ntag215', { 0x82: '810000BD' })).toBe('Pages 16-31, 128-129')
  expect(locked('ntag216', { 0xe2: '002000BD', 0xe4: '40000000' })).toBe('Pages 224-225, 227-228')
  expect(locked('ultralight-c', { 0x28: '22800000' })).toBe('Pages 16-19, 28-31, 44-47')
})

test('keys, passwords and a Wi-Fi key are masked, and nothing else', () => {
  expect(block({ image: maskedImage(classicDump()) }, 7)).toBe('************FF078069************')
  const tag = { ...ntag('E1101200 0300FE', 'ntag213') }
  const wifi = encodeMessage([buildRecord({ kind: 'wifi', values: { ssid: 'Home', key: 'swordfish' } })])
  const image = edited({ image: withMessage(tag, wifi) }, { 0x2b: '12345678', 0x2c: '9ABC0000' })
  const key = toHex(Buffer.from('swordfish'))
  expect(maskedImage({ ...tag, image })).toBe(
    image.replace(key, '**'.repeat(9)).replace('123456789ABC', '**'.repeat(6)),
  )
})

test('a Wi-Fi key is masked in a message whose end is unknown', () => {
  const tag = ntag('E1103E00 0300FE')
  const records = [
    { kind: 'wifi', values: { ssid: 'Home', key: 'swordfish' } },
    { kind: 'text', values: { text: 'x'.repeat(200) } },
  ]
  const image = edited({ image: withMessage(tag, encodeMessage(records.map(buildRecord))) }, { 50: '????????' })
  expect(maskedImage({ ...tag, image })).toContain('**'.repeat(9))
})

test('a comparison tells a different byte from one that only one side knows', () => {
  const a = classicDump()
  const b = { ...a, image: edited(a, { 4: '01'.padEnd(32, '0'), 5: '??'.repeat(16) }) }
  const pairs = compareDumps(a, b).filter(({ likeness }) => likeness !== 'same')
  expect(pairs.map(({ name, likeness }) => [name, likeness])).toEqual([
    ['block 4', 'different'],
    ['block 5', 'unsure'],
  ])
  expect(() => compareDumps(a, ntag(''))).toThrow('cannot be compared')
})

test('any memory has a map that accounts for each byte once', () => {
  const cell = fc.oneof(
    fc.constantFrom('00', '00', '??', 'E1', '03', '01', 'FF', 'FE', 'C1'),
    fc.nat(255).map((byte) => toHex([byte])),
  )
  const start = fc.constantFrom(
    '',
    '0401028F0304050604480000E1101200',
    '000F20003B00340406E10400400000',
    `${'00'.repeat(57)}C2`,
  )
  const shapes = [
    ...['classic-mini', 'ultralight', 'ultralight-c', 'ntag212', 'ultralight-ev1-48'].map((chip) => [
      { chip },
      CHIPS[chip].size,
    ]),
    [{ chip: 'ultralight-family' }, 168],
    [{ chip: 'type4' }, 79],
    [{ chip: 'felica', services: [{ system: '12FC', read: '000B', blocks: [0, 1] }] }, 32],
  ]
  const property = fc.property(
    fc.constantFrom(...shapes),
    start,
    fc.array(cell, { minLength: 320, maxLength: 320 }),
    ([shape, size], head, cells) => {
      const { groups, uses, facts, warnings } = mapOf({
        ...shape,
        uid: null,
        image: (head + cells.join('')).slice(0, size * 2),
      })
      const parts = groups.flatMap(({ rows }) => rows.flatMap((row) => row.parts))
      const mapped = shape.chip === 'type4' && groups.length === 1 ? 15 : size
      expect([parts.reduce((sum, { length }) => sum + length, 0), uses.filter(Boolean).length]).toEqual([
        mapped,
        mapped,
      ])
      const words = [...walk(parts)].flatMap(({ label, explanation }) => [label, explanation])
      expect([words, facts, warnings].join()).not.toMatch(/undefined|NaN|\[object/)
    },
  )
  fc.assert(property, { seed: 4, numRuns: 400 })
})
