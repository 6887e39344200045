import { describe, expect, test } from 'vitest'
import { concat } from '../../shared/bytes.ts'
import { formatForName, formatsFor, MAX_DUMP_BYTES, readDump, writeDump } from '../../shared/formats/dumps.ts'
import { MAX_KEY_FILE_BYTES, readKeys, writeKeys } from '../../shared/formats/keys.ts'
import { fromHex } from '../../shared/hex.ts'
import { patched, unknownBytes, unknownImage } from '../../shared/memory/image.ts'
import { asBytes, classic, FELICA, textOf, ultralight } from './formats-cards.js'

const ONE_K = classic('classic-1k')
const NTAG = ultralight('ntag213', { container: 'E1101200' })

const read = (content) => readDump(asBytes(content))
const json = (value) => JSON.stringify(value, null, 2)
const edited = (dump, offset, hex) => ({ ...dump, image: patched(dump.image, offset, hex) })
const firstLines = (text, lines) => text.split('\n').slice(0, lines).join('\n')
const refusal = (message) => expect.objectContaining({ code: 'bad-file', message: expect.stringMatching(message) })

describe('raw memory', () => {
  test('tells an Ultralight by its size, and says that it guessed', () => {
    expect(read(fromHex(NTAG.image))).toEqual({ dump: { ...NTAG, guessed: true }, format: 'raw', warnings: [] })
    const { dump, warnings } = read(fromHex(ultralight('ultralight-family', { size: 168 }).image))
    expect([dump.chip, warnings]).toEqual(['ultralight-family', [expect.stringContaining('42 pages')]])
  })

  test('opens a padded 1K as a 1K, unless block 0 is that of a 4K', () => {
    const padded = ({ image }) => read(fromHex(image.slice(0, 2048).padEnd(8192, '0')))
    expect(padded(ONE_K)).toMatchObject({ dump: ONE_K, warnings: [expect.stringContaining('3,072 bytes are zeros')] })
    expect(padded(classic('classic-4k')).dump.chip).toBe('classic-4k')
  })

  test('warns where block 0 is that of a larger card', () => {
    expect(read(fromHex(classic('classic-4k').image.slice(0, 2048)))).toMatchObject({
      dump: { chip: 'classic-1k', guessed: true },
      warnings: [expect.stringMatching(/4K.*may be cut short/)],
    })
  })

  test('a wrong BCC is a warning in every format', () => {
    for (const dump of [edited(ONE_K, 4, '99'), edited(NTAG, 3, '99')]) {
      for (const format of formatsFor(dump).filter((id) => id !== 'cardscope')) {
        expect(read(writeDump(dump, format).bytes), format).toMatchObject({
          dump,
          warnings: [expect.stringContaining('BCC')],
        })
      }
    }
  })

  test.each(['FFFE4100', 'EFBBBF41', '7B226122', '23202020'])('the UID %s does not make it text', (uid) => {
    expect(read(fromHex(edited(ONE_K, 0, uid).image))).toMatchObject({ format: 'raw', dump: { uid } })
  })
})

describe('Proxmark3', () => {
  const VERSION = '0004040201000F03'
  const SIGNATURE = 'A5'.repeat(32)

  test('counters are low byte first, and a tearing flag of 00 is no flag', () => {
    const header = `${VERSION}0000002C${SIGNATURE}${'00'.repeat(8)}030201BD`
    expect(read(fromHex(header + NTAG.image)).dump).toEqual({
      ...NTAG,
      version: VERSION,
      signature: SIGNATURE,
      counters: [null, null, 0x010203],
      tearing: [null, null, 'BD'],
    })
  })

  test('the older header of 48 bytes', () => {
    expect(read(fromHex(`${VERSION}0000BDBDBD808000${SIGNATURE}${NTAG.image}`))).toEqual({
      dump: { ...NTAG, version: VERSION, signature: SIGNATURE, tearing: ['BD', 'BD', 'BD'] },
      format: 'pm3-bin',
      warnings: [],
    })
  })

  test('a header of zeros is no version and no signature', () => {
    const { dump } = read(fromHex(`${'00'.repeat(11)}2C${'00'.repeat(44)}${NTAG.image}`))
    expect([dump.chip, dump.guessed, dump.version, dump.signature]).toEqual(['ntag213', true, undefined, undefined])
  })

  test('pages that only repeat the start are left out', () => {
    const file = JSON.parse(textOf(NTAG, 'pm3-json'))
    file.blocks[45] = file.blocks[0]
    expect(read(json(file))).toMatchObject({ dump: NTAG, warnings: [expect.stringContaining('46 pages')] })
  })

  test('blocks that the JSON lacks are unknown', () => {
    const blocks = { 70: '11'.repeat(16), 0: ONE_K.image.slice(0, 32) }
    const { dump } = read(json({ FileType: 'mfcard', blocks }))
    expect(dump.chip).toBe('classic-2k')
    expect(dump.image).toBe(patched(patched(unknownImage(2048), 0, blocks[0]), 70 * 16, blocks[70]))
  })

  test('what an older client copied from block 0 is not taken for the answer of the card', () => {
    const file = (image, Card) => json({ ...JSON.parse(textOf({ ...ONE_K, image }, 'pm3-json')), Card })
    expect(read(file(ONE_K.image, { UID: '01020304', SAK: '88', ATQA: '0400' })).dump).toEqual({
      ...ONE_K,
      atqa: '0004',
    })
    const image = patched(ONE_K.image, 0, '04112233445580884400')
    expect(read(file(image, { UID: '04112233', SAK: '55', ATQA: '8088' })).dump).toEqual({
      ...ONE_K,
      image,
      uid: '04112233445580',
    })
  })
})

describe('Flipper', () => {
  test('pages from "Pages read" on are unknown', () => {
    const { dump } = read(textOf(NTAG, 'flipper').replace('Pages read: 45', 'Pages read: 4'))
    expect(dump.image).toBe(NTAG.image.slice(0, 32) + unknownImage(41 * 4))
  })

  test('the key maps of data format 1', () => {
    const maps = 'Data format version: 1\nKey A map: 0000000000007FFF\nKey B map: 0000000000007FFE'
    const file = textOf(edited(ONE_K, 63 * 16, '00'.repeat(16)), 'flipper').replace('Data format version: 2', maps)
    expect(read(file).dump.image).toBe(edited(edited(ONE_K, 58, unknownImage(6)), 960, unknownImage(64)).image)
  })

  test('the memory has the last word on the UID', () => {
    expect(read(textOf(ONE_K, 'flipper').replace('UID: 01', 'UID: AA'))).toMatchObject({
      dump: { uid: '01020304' },
      warnings: [expect.stringMatching(/AA020304.*01020304/)],
    })
    expect(read(textOf(edited(ONE_K, 0, unknownImage(16)), 'flipper')).dump.uid).toBe('01020304')
  })

  test.each([
    [ONE_K, 'ATQA: 00 04\nSAK: 08\nMifare Classic type: 1K'],
    [classic('classic-mini'), 'ATQA: 00 04\nSAK: 09\nMifare Classic type: MINI'],
    [edited(classic('classic-4k'), 0, '04112233445580984200'), 'UID: 04 11 22 33 44 55 80\nATQA: 00 42\nSAK: 18'],
    [NTAG, 'Mifare version: 00 04 04 02 01 00 0F 03'],
    [ultralight('ultralight-ev1-128'), 'Mifare version: 00 04 03 01 01 00 0E 03'],
    [ultralight('ntag210'), 'Mifare version: 00 04 04 01 01 00 0B 03'],
  ])('what the dump lacks comes from the chip: %#', (dump, lines) => {
    expect(textOf(dump, 'flipper')).toContain(lines)
  })
})

test('sectors that MIFARE Classic Tool did not read are unknown', () => {
  const start = firstLines(textOf(classic('classic-4k'), 'mct'), 5)
  const { dump, warnings } = read(`${start}\n+Sector: 1\n*No keys found or dead sector`)
  expect([dump.chip, dump.guessed, unknownBytes(dump.image)]).toEqual(['classic-4k', true, 4096 - 64])
  expect(warnings).toEqual([expect.stringContaining('248 blocks')])
})

test('Metrodroid: the keys stand beside the trailers, and what the card hid or refused is unknown', () => {
  const first = ONE_K.image.slice(0, 32)
  const blocks = [first, '04', '', '00000000000078778869000000000000']
  const sectors = [{ blocks, keyA: 'a0a1a2a3a4a5' }, ...Array(15).fill({ isUnauthorized: true })]
  expect(read(json({ tagId: '01020304', mifareClassic: { sectors } }))).toEqual({
    dump: { ...ONE_K, image: `${first}${unknownImage(32)}A0A1A2A3A4A578778869`.padEnd(2048, '?') },
    format: 'metrodroid',
    warnings: [],
  })
  const card = ultralight('ultralight-c')
  const pages = card.image.match(/.{8}/g).map((data) => ({ data }))
  const file = { tagId: card.uid, mifareUltralight: { cardModel: 'MF0ICU2', pages: pages.slice(0, 44) } }
  expect(read(json(file)).dump).toEqual(edited(card, 176, unknownImage(16)))
})

describe('our own format', () => {
  // Backups are files like this one. It must open in every later release: never change it.
  const VERSION_1 = `{
  "format": "cardscope-dump",
  "version": 1,
  "card": {
    "chip": "ultralight-ev1-48",
    "uid": "04112233445580",
    "atqa": "0044",
    "sak": "00",
    "version": "0004030101000B03",
    "counters": [7, null, 0],
    "tearing": ["BD", null, "BD"]
  },
  "image": [
    "04 11 22 BF 33 44 55 80 A2 48 00 00 00 00 00 00",
    "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00",
    "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00",
    "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00",
    "00 00 00 FF 00 05 00 00 ?? ?? ?? ?? ?? ?? 00 00"
  ]
}`

  test('version 1 opens, and is what is written', () => {
    const { dump, format } = read(VERSION_1)
    expect(format).toBe('cardscope')
    expect(dump).toEqual({
      ...edited(ultralight('ultralight-ev1-48'), 64, '000000FF00050000????????????0000'),
      atqa: '0044',
      sak: '00',
      version: '0004030101000B03',
      counters: [7, null, 0],
      tearing: ['BD', null, 'BD'],
    })
    expect(JSON.parse(textOf(dump, 'cardscope'))).toEqual(JSON.parse(VERSION_1))
  })

  test.each([
    ['"version": 1', '"version": 2', /later Cardscope/],
    ['"0044"', '"44"', /"card.atqa" at line 7 is not valid/],
    ['ev1-48', 'ev9', /"card.chip" at line 5/],
    ['ev1-48', 'ev1-128', /"image" at line 13 is not the size/],
    ['"sak": "00"', '"files": 0', /"card.files" at line 8/],
    ['00 FF', '00 FG', /line 18 has "G"/],
  ])('%s as %s is refused', (from, to, message) => {
    expect(() => read(VERSION_1.replace(from, to))).toThrow(refusal(message))
  })

  test('so is a list of any length', () => {
    const file = VERSION_1.replace('[7,', `[${'"",'.repeat(200_000)}`)
    expect(() => read(file)).toThrow(refusal(/"card" at line 4 is not valid/))
  })
})

describe('a file that is refused says why', () => {
  const [eml, nfc, mct, pm3] = ['pm3-eml', 'flipper', 'mct', 'pm3-json'].map((format) => textOf(ONE_K, format))
  const sized = (start) => concat(asBytes(start), new Uint8Array(1024)).subarray(0, 1024)

  test.each([
    ['', /empty/],
    [new Uint8Array(MAX_DUMP_BYTES + 1), /more than 4,194,304 bytes/],
    [sized(fromHex('89504E470D0A1A0A')), /PNG/],
    [sized(fromHex('504B0304')), /ZIP/],
    [sized('%PDF-1.7'), /PDF/],
    ['Dear Sir, '.repeat(32), /text of another kind/],
    ['Привет'.repeat(15), /text of another kind/],
    ['<!doctype html><p>Not found', /web page/],
    ['{"name": "cardscope"}', /JSON of another kind/],
    ['# Keys\nFFFFFFFFFFFF\n', /list of keys/],
    ['{"FileType": "iclass"}', /line 1 is "iclass"/],
    ['Filetype: IR signals file\nVersion: 1\nname: On\nname: Off', /line 1 is "IR signals file"/],
    [nfc.replace('Mifare Classic\n', 'Mifare DESFire\n'), /line 3 is "Mifare DESFire"/],
    [nfc.replace('Version: 4', 'Version: 5'), /line 2 is 5/],
    [firstLines(nfc, 28), /line 28 with no "Block 20"/],
    [nfc.replace('Block 9:', 'Block 8:'), /line 18 is at line 17 too/],
    [nfc.replace('1K', 'MINI'), /"Block 20" at line 29 is past the end/],
    [nfc.replace('Block 1: 00', 'Block 1: 0?'), /line 10 has a byte that is only half known/],
    [eml.slice(0, 1024), /line 32 has 1 hex digit, not 32/],
    [firstLines(eml, 63), /cut short: it has 63 blocks, up to line 63/],
    [eml.replace('0102', 'O102'), /line 1 has "O"/],
    [firstLines(textOf(NTAG, 'pm3-eml'), 45), /cut short.*45 pages.*31 pages, up to line 45/],
    [firstLines(mct, 13), /cut short: sector 2 at line 11 has 2 blocks/],
    [mct + mct, /Sector 0 comes again at line 81/],
    [mct.replace(': 1\n', ': 40\n'), /heading at line 6/],
    [firstLines(pm3, 20), /cut short.*line 20/],
    [pm3.replace('"5": "', '"5": x"'), /not valid at line 15/],
    [pm3.replace('"5":', '"5"'), /not valid at line 15/],
    [pm3.replace('"5": "00', '"5": "'), /"blocks.5" at line 15 has 30 hex digits/],
    [pm3.replace('"5":', '"256":'), /line 15 is not a block/],
    [fromHex(ONE_K.image).subarray(0, 1000), /cut short: it has 1,000 bytes.*1,024/],
    [fromHex(ONE_K.image).subarray(0, 540), /cut short/],
    [fromHex(NTAG.image).subarray(0, 64), /cut short.*capability container/],
    [writeDump(ultralight('ntag216'), 'pm3-bin').bytes.subarray(0, 320), /cut short.*231 pages/],
    [fromHex(ultralight('ntag216', { container: 'E1106D00' }).image).subarray(0, 320), /cut short/],
    [mct.replace('0102', '01\0').slice(0, 1024), /line 2 has "\\x00"/],
    [new Uint8Array(5000), /5,000 bytes, which is the size of no card/],
  ])('%#: $1', (content, message) => {
    expect(() => read(content)).toThrow(refusal(message))
  })
})

describe('an export warns of what it does not keep', () => {
  const warnings = (dump, format) => writeDump(dump, format).warnings

  test('unknown bytes, keys and access bits', () => {
    const shut = edited(ONE_K, 64, unknownImage(64))
    for (const format of ['raw', 'pm3-eml', 'pm3-json']) {
      expect(warnings(shut, format)).toEqual([expect.stringMatching(/00 .* 64 unknown bytes.*2 keys.*1 sector/)])
    }
    for (const format of ['flipper', 'mct', 'cardscope']) expect(warnings(shut, format)).toEqual([])
    expect(warnings(edited(ONE_K, 16, '??'), 'raw')).toEqual([expect.stringMatching(/1 unknown byte\.$/)])
  })

  test('a password, and pages after an unknown one', () => {
    const hidden = edited(NTAG, 43 * 4, unknownImage(4))
    expect(warnings(hidden, 'pm3-bin')).toEqual([expect.stringMatching(/4 unknown bytes.*password/)])
    expect(warnings(hidden, 'flipper')).toEqual([expect.stringContaining('4 known bytes')])
  })

  test('the version, signature and counters', () => {
    const full = { ...NTAG, version: '0004040201000F03', signature: 'A5'.repeat(32), counters: [null, null, 5] }
    expect(warnings(full, 'raw')).toEqual([expect.stringContaining('version, signature and counters')])
    expect(warnings(full, 'pm3-json')).toEqual([])
  })

  test('the chip', () => {
    expect(warnings(classic('classic-2k'), 'flipper')).toEqual([expect.stringContaining('open as MIFARE Classic 4K')])
    const overstated = edited(ultralight('ultralight'), 12, 'E1106D00')
    expect(warnings(overstated, 'raw')).toEqual([expect.stringContaining('will not open')])
  })
})

test('a name picks a format that can hold the card', () => {
  expect(['a.bin', 'A.MFD', 'a.b.json', 'a.nfc'].map((name) => formatForName(name, NTAG))).toEqual([
    'raw',
    'raw',
    'pm3-json',
    'flipper',
  ])
  expect(formatForName('a.json', FELICA)).toBe('cardscope')
  expect(formatsFor(FELICA)).toEqual(['cardscope'])
  expect(() => formatForName('a.png', ONE_K)).toThrow(/\.bin, .*\.mct, .*\.cardscope/)
  expect(() => formatForName('a.mct', NTAG)).toThrow('cannot hold this NTAG213')
  expect(() => writeDump(ONE_K, 'pm3-bin')).toThrow('cannot hold this MIFARE Classic 1K')
  expect(() => writeDump(ONE_K, 'metrodroid')).toThrow('can only be read')
})

describe('key files', () => {
  const keys = (content) => readKeys(asBytes(content))

  test('take hex as it is pasted, each key once', () => {
    const file =
      '# Ours\r\n a0a1a2a3a4a5 # MAD\r\rD3:F7:D3:F7:D3:F7\n0xFFFFFFFFFFFF,//old\nA0 A1 A2 A3 A4 A5\n010203040506 a door'
    const expected = ['A0A1A2A3A4A5', 'D3F7D3F7D3F7', 'FFFFFFFFFFFF', '010203040506']
    expect(keys(file)).toEqual(expected)
    expect(writeKeys(expected)).toBe(`${expected.join('\n')}\n`)
  })

  test.each([
    ['FFFFFFFFFFFF\n\nA0A1A2A3A4', /^The key at line 3 has 5 bytes, not 6\.$/],
    ['A0A1A2A3A4A', /^The key at line 1 has an odd number of digits\.$/],
    ['A0A1A2A3A4AG', /^The key at line 1 is not hex\.$/],
    ['A0A1A2A3A4A5 B0B1B2B3B4B5', /line 1 has 12 bytes/],
    ['# None\n', /no key/],
    [fromHex(ONE_K.image), /binary file/],
    [new Uint8Array(MAX_KEY_FILE_BYTES + 1), /too large/],
  ])('%#: $1', (content, message) => {
    expect(() => keys(content)).toThrow(refusal(message))
  })
})
