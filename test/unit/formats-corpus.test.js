import { createHash } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { formatsFor, readDump, writeDump } from '../../shared/formats/dumps.ts'
import { readKeys } from '../../shared/formats/keys.ts'
import { titleOf } from '../../shared/memory/dump.ts'
import { unknownBytes } from '../../shared/memory/image.ts'

const CORPUS = new URL('../../../shared/corpus/', import.meta.url)
const load = (path) => readFileSync(new URL(path, CORPUS))
const entries = (wanted) =>
  JSON.parse(load('expected.json')).files.filter(({ kind, format }) => kind === 'dumps' && wanted(format))
const dumps = () => entries((format) => format !== 'key-dictionary')
const FORMATS = {
  raw: 'raw',
  'pm3-mfu-bin': 'pm3-bin',
  'pm3-eml': 'pm3-eml',
  'pm3-mfu-eml': 'pm3-eml',
  'pm3-json-mfu': 'pm3-json',
  'pm3-json-mfc-v2': 'pm3-json',
  'flipper-nfc': 'flipper',
  mct: 'mct',
}

const converted = (name, format) => Buffer.from(writeDump(readDump(load(`dumps/${name}`)).dump, format).bytes)
const fields = (text) => String(text).match(/^[^#\n].*/gm)

describe.skipIf(!existsSync(CORPUS))('the public dumps', () => {
  test('give the expected answers', () => {
    expect(dumps().length).toBeGreaterThan(0)
    for (const { path, format: kind, expected } of dumps()) {
      const { dump, format, warnings } = readDump(load(path))
      const hash = createHash('sha256').update(dump.image.replaceAll('?', '0'), 'hex').digest('hex')
      const lowFirst = expected.file_version === 2 || format === 'pm3-json'
      const found = { ...dump, format, type: titleOf(dump), unknown: unknownBytes(dump.image), hash, warnings }
      const wanted = {
        format: FORMATS[kind],
        type: expected.card_type,
        uid: expected.uid,
        unknown: expected.unknown_bytes,
        hash: expected.image_sha256 ?? expected.image_sha256_unknown_as_00,
        version: expected.get_version,
        signature: expected.signature,
        atqa: expected.atqa_as_written?.replace(/(..)(..)/, lowFirst ? '$2$1' : '$1$2'),
        sak: expected.sak,
        warnings: expected.bcc_ok ? [] : [expect.stringContaining('BCC')],
      }
      for (const [name, value] of Object.entries(wanted)) expect(found[name], `${path}: ${name}`).toEqual(value)
    }
  })

  test('the key lists give theirs', () => {
    const lists = entries((format) => format === 'key-dictionary')
    expect(lists.length).toBeGreaterThan(0)
    for (const { path, expected } of lists) expect(readKeys(load(path)), path).toEqual(expected.keys)
  })

  test('are written as the tools themselves wrote them', () => {
    expect(converted('ntag216-empty.json', 'pm3-bin')).toEqual(load('dumps/ntag216-empty.bin'))
    expect(converted('1k-spool-v4.nfc', 'raw')).toEqual(load('dumps/1k-spool.bin'))
    for (const [from, format, to] of [
      ['ntag216-empty.bin', 'pm3-eml', 'ntag216-empty.eml'],
      ['mini-empty.bin', 'pm3-eml', 'mini-empty.eml'],
      ['1k-spool.bin', 'flipper', '1k-spool-v4.nfc'],
      ['ultralight-c-v4.nfc', 'flipper', 'ultralight-c-v4.nfc'],
      ['2k-partial.mct', 'mct', '2k-partial.mct'],
    ]) {
      expect(fields(converted(from, format)), to).toEqual(fields(load(`dumps/${to}`)))
    }
    const parsed = (bytes) =>
      JSON.parse(bytes, (name, value) => (['Created', 'AccessConditionsText'].includes(name) ? undefined : value))
    for (const name of ['ntag216-empty', '1k-spool']) {
      expect(parsed(converted(`${name}.bin`, 'pm3-json'))).toEqual(parsed(load(`dumps/${name}.json`)))
    }
  })

  test('keep their memory in every format, or warn', () => {
    for (const { path } of dumps()) {
      const { dump } = readDump(load(path))
      for (const format of formatsFor(dump)) {
        const { bytes, warnings } = writeDump(dump, format)
        if (readDump(bytes).dump.image !== dump.image) expect(warnings.join(), path).toMatch(/unknown|will open as/)
        if (unknownBytes(dump.image) === 0) expect(readDump(bytes).dump.image, path).toBe(dump.image)
      }
    }
  })
})
