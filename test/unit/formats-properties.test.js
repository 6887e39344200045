import fc from 'fast-check'
import { expect, test } from 'vitest'
import { formatsFor, readDump, writeDump } from '../../shared/formats/dumps.ts'
import { readKeys } from '../../shared/formats/keys.ts'
import { pairs, toHex } from '../../shared/hex.ts'
import { CHIP_IDS, CHIPS } from '../../shared/memory/chips.ts'
import { dumpSchema } from '../../shared/memory/dump-schema.ts'
import { byteCount, patched, unknownBytes, unknownImage } from '../../shared/memory/image.ts'
import { ultralightModel } from '../../shared/memory/ultralight/models.ts'
import { asBytes, classic, FELICA, TYPE_4, textOf, ultralight } from './formats-cards.js'

const check = (numRuns, ...args) => {
  const predicate = args.pop()
  fc.assert(
    fc.property(...args, (...values) => void predicate(...values)),
    { seed: 7816, numRuns },
  )
}

const hex = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength }).map(toHex)
const MIFARE = CHIP_IDS.filter((chip) => ['classic', 'ultralight'].includes(CHIPS[chip].family))
const cardOf = (chip, fill) =>
  CHIPS[chip].family === 'classic' ? classic(chip, fill) : ultralight(chip, { fill, size: CHIPS[chip].size ?? 168 })

const SAMPLES = [classic('classic-mini', '5A'), ultralight('ntag213', { container: 'E1101200' }), FELICA, TYPE_4]
const FILES = SAMPLES.flatMap((dump) =>
  formatsFor(dump).map((format) => ({ dump, format, bytes: writeDump(dump, format).bytes })),
)
const TEXT_FILES = FILES.filter(({ format }) => format !== 'raw' && format !== 'pm3-bin')

/** What a file gives, or nothing if it is refused as it should be. */
function attempt(read, bytes) {
  try {
    return read(bytes)
  } catch (error) {
    if (error.code !== 'bad-file') throw error
  }
}

test.each(MIFARE)('%s comes back from every format', (chip) => {
  check(10, hex(1, 37), hex(32), fc.nat(0xffffff), (fill, signature, counter) => {
    const extras = ultralightModel(chip)?.version ? { signature, counters: [1, 2, counter] } : {}
    const dump = { ...cardOf(chip, fill), ...extras }
    for (const format of formatsFor(dump)) {
      const { bytes, warnings } = writeDump(dump, format)
      const back = readDump(bytes)
      expect(back.format).toBe(format)
      if (format === 'flipper' && chip === 'classic-2k') expect(back.dump.image).toBe(dump.image + unknownImage(2048))
      else if (format === 'raw') expect(back.dump).toMatchObject({ uid: dump.uid, image: dump.image })
      else expect([back.dump, warnings], format).toMatchObject([dump, []])
    }
  })
})

const knownOnlyIn = (image, other) =>
  pairs(image).filter((byte, at) => byte !== '??' && !other.startsWith(byte, at * 2))

test('an unknown byte stays unknown, or the export warns', () => {
  const holes = fc.array(fc.tuple(fc.nat(4095), fc.integer({ min: 1, max: 70 })), { minLength: 1, maxLength: 4 })
  check(150, fc.constantFrom(...MIFARE), holes, (chip, spans) => {
    const card = cardOf(chip, '5A')
    const image = spans
      .reduce((all, [offset, length]) => patched(all, offset % byteCount(card.image), unknownImage(length)), card.image)
      .slice(0, card.image.length)
    for (const format of formatsFor(card)) {
      const { bytes, warnings } = writeDump({ ...card, image }, format)
      if (['mct', 'cardscope'].includes(format)) expect(readDump(bytes).dump.image).toBe(image)
      else if (format === 'flipper') expect(knownOnlyIn(readDump(bytes).dump.image, image)).toEqual([])
      else expect(warnings[0].replaceAll(',', '')).toContain(` ${unknownBytes(image)} unknown byte`)
    }
  })
})

test('our own format keeps everything', () => {
  for (const dump of [
    FELICA,
    TYPE_4,
    { chip: 'type4', uid: '08010203', image: '' },
    { ...SAMPLES[0], guessed: true },
  ]) {
    const { bytes, warnings } = writeDump(dump, 'cardscope')
    expect([readDump(bytes), warnings]).toEqual([{ dump, format: 'cardscope', warnings: [] }, []])
  }
})

const utf16 = (text) => Buffer.from(text, 'utf16le')
const RESAVED = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'UTF-16 with no mark, high byte first': (text) => utf16(text).swap16(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'lower case': (text) => text.toLowerCase(),
  'upper case': (text) => text.toUpperCase(),
  'no final line end': (text) => text.trimEnd(),
  'blank lines and indents': (text) => `\n \n${text.replaceAll('\n', ' \t\n\n\t ')}`,
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'spaced hex': (text) => text.replace(/\b[0-9A-F]{8,}\b/g, (digits) => digits.replace(/..\B/g, '$& ')),
}

test.each(Object.keys(RESAVED))('%s changes nothing', (name) => {
  for (const { dump, format, bytes } of TEXT_FILES) {
    expect(readDump(asBytes(RESAVED[name](textOf(dump, format)))), format).toEqual(readDump(bytes))
  }
  const keys = ['A0A1A2A3A4A5', 'FFFFFFFFFFFF']
  expect(readKeys(asBytes(RESAVED[name](`# Keys\n${keys.join('\n')}\n`)))).toEqual(keys)
})

test('a file cut anywhere is refused, unless the format may lack its end: then it warns', () => {
  for (const { dump, format, bytes } of FILES) {
    for (let length = 0; length < bytes.length; length++) {
      const result = attempt(readDump, bytes.subarray(0, length))
      if (!result || result.dump.image === dump.image) continue
      expect([format, length, result.warnings.length > 0]).toEqual([expect.stringMatching(/raw|mct/), length, true])
    }
  }
})

test('any input gives a valid dump or a refusal', () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.constantFrom('', '?', '-', '\n', '9', '999', ':', '+', '*', '"', 'null', '[]', '{}', '-1').map(asBytes),
  )
  const damaged = fc
    .tuple(fc.constantFrom(...FILES), fc.nat(), fc.nat(6), piece)
    .map(([{ bytes }, at, length, insert]) =>
      Buffer.concat([bytes.subarray(0, at % bytes.length), insert, bytes.subarray((at % bytes.length) + length)]),
    )
  const otherValue = fc
    .tuple(fc.constantFrom(...FILES.filter(({ bytes }) => bytes[0] === 0x7b)), fc.nat(25), fc.jsonValue())
    .map(([{ dump, format }, at, other]) => {
      let index = 0
      return JSON.stringify(JSON.parse(textOf(dump, format)), (_, value) => (index++ === at ? other : value))
    })
  const metrodroid = fc
    .tuple(fc.constantFrom('mifareClassic', 'mifareUltralight'), fc.jsonValue())
    .map(([name, value]) => {
      const list = Array(16).fill({ blocks: value, data: value, keyA: value })
      return JSON.stringify({ tagId: '01020304', [name]: { sectors: list, pages: list, cardModel: value } })
    })
  const noise = fc
    .constantFrom(1, 64, 104, 120, 320)
    .chain((size) => fc.uint8Array({ minLength: size, maxLength: size }))
  check(4000, fc.oneof(damaged, otherValue, metrodroid, noise, fc.string()), (content) => {
    const result = attempt(readDump, asBytes(content))
    if (result) expect(dumpSchema.safeParse(result.dump).error).toBeUndefined()
    for (const key of attempt(readKeys, asBytes(content)) ?? []) expect(key).toMatch(/^[0-9A-F]{12}$/)
  })
}, 30_000)
