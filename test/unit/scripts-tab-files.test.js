import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { cleanUp, scratch } from '../support/processes.js'
import { openTag } from '../support/tag-service.js'

afterEach(cleanUp)

const start = (home) => openTag('ntag213', 'acr1251u', home)
const isPosix = process.platform !== 'win32'

/** The service, with one file open. */
async function opened(content) {
  const { call } = start()
  const folder = scratch()
  const path = join(folder, 'a.apdu')
  writeFileSync(path, content)
  const file = await call('script.open', { path, remember: true })
  const save = (text, agreed = []) => call('script.save', { path, text, version: file.version, agreed })
  return { call, folder, path, file, save }
}

describe('a file', () => {
  // Each is "#é", a line ending and "reset"; and afterwards has a line ending and "exit" more.
  test.each([
    ['UTF-8', '23c3a90a7265736574', '0a65786974'],
    ['UTF-8 with a mark and CRLF', 'efbbbf23c3a90d0a7265736574', '0d0a65786974'],
    ['UTF-16LE', 'fffe2300e9000d000a0072006500730065007400', '0d000a006500780069007400'],
    ['UTF-16BE', 'feff002300e9000a00720065007300650074', '000a0065007800690074'],
    ['UTF-16LE with no mark', '2300e9000a0072006500730065007400', '0a006500780069007400'],
    ['Windows-1252', '23e90d0a7265736574', '0d0a65786974'],
  ])('in %s keeps its form', async (_, before, added) => {
    const { file, path, save } = await opened(Buffer.from(before, 'hex'))
    expect(file.text).toBe('#é\nreset')
    await save(`${file.text}\nexit`)
    expect(readFileSync(path, 'hex')).toBe(before + added)
  })

  test('in another code page keeps every byte of its comments', async () => {
    const comment = Buffer.from([0x23, ...Array.from({ length: 128 }, (_, index) => 0x80 + index), 0x0a])
    const { file, path, save } = await opened(comment)
    await save(`${file.text}reset`)
    expect(readFileSync(path)).toEqual(Buffer.concat([comment, Buffer.from('reset')]))
  })

  test('becomes UTF-8 only if the user agrees', async () => {
    const { path, save } = await opened(Buffer.from('23e90d0a', 'hex'))
    expect(await save('#é卡\n')).toEqual({ unsaved: 'encoding' })
    expect(readFileSync(path, 'hex')).toBe('23e90d0a')
    await save('#é卡\n', ['encoding'])
    expect(readFileSync(path, 'utf8')).toBe('#é卡\r\n')
  })

  test('that another program has saved is overwritten only if the user agrees', async () => {
    const { path, save } = await opened('reset\n')
    writeFileSync(path, '# theirs\n')
    expect(await save('# mine\n')).toEqual({ unsaved: 'changed' })
    expect(readFileSync(path, 'utf8')).toBe('# theirs\n')
    await save('# mine\n', ['changed'])
    expect(readFileSync(path, 'utf8')).toBe('# mine\n')
  })

  test.runIf(isPosix)('keeps its mode and a link to it, and no other file is left', async () => {
    const { call, folder, path, file } = await opened('reset\n')
    const link = join(folder, 'link.apdu')
    chmodSync(path, 0o750)
    symlinkSync(path, link)
    await call('script.save', { path: link, text: 'exit\n', version: file.version, agreed: [] })
    expect(readFileSync(path, 'utf8')).toBe('exit\n')
    expect(statSync(path).mode & 0o777).toBe(0o750)
    expect(lstatSync(link).isSymbolicLink()).toBe(true)
    expect(readdirSync(folder)).toEqual(['a.apdu', 'link.apdu'])
  })

  test('that cannot be opened or saved says why', async () => {
    const { call, folder, path } = await opened('')
    const open = (each) => call('script.open', { path: each, remember: true })
    await expect(open(join(folder, 'none'))).rejects.toThrow('there is no such file')
    await expect(open(folder)).rejects.toThrow('it is a folder')
    writeFileSync(path, Buffer.from([0xd4, 0xc3, 0xb2, 0xa1, 2, 0, 4, 0]))
    await expect(open(path)).rejects.toThrow('is not a text file')
    writeFileSync(path, '#'.repeat(1_000_001))
    await expect(open(path)).rejects.toMatchObject({
      message: expect.stringContaining('1,000,000 bytes'),
      advice: expect.stringContaining('cardscope run'),
    })
    const lost = { path: join(folder, 'none', 'a.apdu'), text: '', version: null, agreed: [] }
    await expect(call('script.save', lost)).rejects.toThrow('could not be saved: there is no such file or folder')
  })
})

describe('the stored file', () => {
  const draft = (id, text) => ({ id, name: 'Untitled.apdu', path: null, text, version: null })

  test('has the ten latest paths, each once', async () => {
    const { call, folder, file } = await opened('')
    for (let number = 0; number < 11; number++) {
      await call('script.save', { path: join(folder, `${number}`), text: '', version: null, agreed: [] })
    }
    for (const _ of [1, 2]) await call('script.open', { path: file.path, remember: true })
    const { recent } = await call('script.shelf', {})
    expect(recent.map((path) => path.replace(/.*[\\/]/, '')).join(' ')).toBe('a.apdu 10 9 8 7 6 5 4 3 2')
    await call('script.forgetRecent', {})
    expect((await call('script.shelf', {})).recent).toEqual([])
  })

  test('keeps both texts when two programs edit one draft', async () => {
    const first = start()
    await first.call('script.keep', { draft: draft('1', 'reset'), replaces: [] })
    const second = start(first.home)
    await first.call('script.keep', { draft: draft('2', 'reset # first'), replaces: ['1'] })
    await second.call('script.keep', { draft: draft('3', 'reset # second'), replaces: ['1'] })
    const { drafts } = await start(first.home).call('script.shelf', {})
    expect(drafts.map(({ text }) => text)).toEqual(['reset # first', 'reset # second'])
    if (isPosix) expect(statSync(join(first.home, 'scripts.json')).mode & 0o777).toBe(0o600)
  })

  test('is set aside if it is damaged', async () => {
    const home = join(scratch(), 'home')
    mkdirSync(home)
    writeFileSync(join(home, 'scripts.json'), '{"version":1,"drafts":[{"text":"res')
    const { call } = start(home)
    expect((await call('script.shelf', {})).drafts).toEqual([])
    expect((await call('start', {})).notices[0].message).toContain('scripts.json is damaged')
    expect(readFileSync(join(home, readdirSync(home)[0]), 'utf8')).toContain('"text":"res')
  })
})
