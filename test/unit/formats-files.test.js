import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { readDumpFile, readKeyFile, writeDumpFile } from '../../cli/dump-files.ts'
import { MAX_DUMP_BYTES } from '../../shared/formats/dumps.ts'
import { patched } from '../../shared/memory/image.ts'
import { classic, ultralight } from './formats-cards.js'

const ONE_K = classic('classic-1k')
let folder
let said

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'cardscope-formats-'))
  said = []
  vi.spyOn(process.stderr, 'write').mockImplementation((text) => said.push(text))
})

afterEach(() => {
  vi.restoreAllMocks()
  rmSync(folder, { recursive: true })
})

test('a dump is written by its name and read by its content, with the warnings of both', async () => {
  const path = join(folder, 'card.bin')
  await writeDumpFile(path, { ...ONE_K, image: patched(ONE_K.image, 4, '??') })
  expect((await readDumpFile(path)).format).toBe('raw')
  await writeDumpFile(path, ONE_K, 'mct')
  expect(await readDumpFile(path)).toEqual({ dump: ONE_K, format: 'mct', warnings: [] })
  expect(said).toEqual([expect.stringMatching(/^warning: .*card.bin: .*1 unknown/), expect.stringContaining('BCC')])
  expect(readdirSync(folder)).toEqual(['card.bin'])
})

test.skipIf(process.platform === 'win32')(
  'a new file is its owner’s alone, and an old one keeps its mode',
  async () => {
    const path = join(folder, 'card.nfc')
    await writeDumpFile(path, ONE_K)
    expect(statSync(path).mode & 0o777).toBe(0o600)
    chmodSync(path, 0o640)
    await writeDumpFile(path, ONE_K)
    expect(statSync(path).mode & 0o777).toBe(0o640)
  },
)

test('a refused export leaves the file, and errors start with its name', async () => {
  const path = join(folder, 'card.mct')
  writeFileSync(path, 'FFFFFFFFFFFF\n')
  await expect(writeDumpFile(path, ultralight('ntag213'))).rejects.toThrow('cannot hold')
  expect(readFileSync(path, 'utf8')).toBe('FFFFFFFFFFFF\n')
  expect(await readKeyFile(path)).toEqual(['FFFFFFFFFFFF'])
  await expect(readDumpFile(path)).rejects.toThrow(`${path}: This is a list of keys`)
  writeFileSync(path, Buffer.alloc(MAX_DUMP_BYTES + 1))
  await expect(readDumpFile(path)).rejects.toThrow(`${path} has more than`)
})
