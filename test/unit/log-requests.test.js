import fs, { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { homedir } from 'node:os'
import { join, parse } from 'node:path'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { MOST_LISTED } from '../../service/files/list.ts'
import { SimulatorModule } from '../../service/modules/simulator.ts'
import { Service } from '../../service/service.ts'
import { fromReply } from '../../shared/errors.ts'
import { DEFAULT_CONNECTION } from '../../shared/readers.ts'
import { readRecording } from '../../shared/trace/recording.ts'
import { cleanUp, scratch } from '../support/processes.js'

const READER = { module: 'simulator', name: 'Simulated Identive CLOUD 2700 R' }
const VERIFY = '002000010431323334'
const CHALLENGE = '0084000008'

let service
let folder
let events

const call = async (method, input = {}) => fromReply(await service.handle(method, input))
const send = async (command, reader = READER) =>
  (
    await call('card.send', {
      reader,
      insertion: null,
      options: DEFAULT_CONNECTION,
      command,
      raw: false,
      consent: true,
    })
  ).response

beforeEach(async () => {
  folder = scratch()
  service = new Service({ home: scratch(), simulator: new SimulatorModule(['cloud2700r=iso7816-t1']) })
  events = []
  service.events.subscribe((event) => events.push(event))
  await service.ready
})

afterEach(async () => {
  await service.close()
  await cleanUp()
})

describe('files.list', () => {
  const list = (path, extensions = []) => call('files.list', { path, from: folder, extensions })
  const names = ({ entries }) => entries.map(({ name, isFolder }) => name + (isFolder ? '/' : ''))

  test('gives folders first, in the order of their numbers, and only the files that fit', async () => {
    for (const name of ['b10.apdu', 'b2.APDU', 'a.txt', '.hidden.apdu']) writeFileSync(join(folder, name), '')
    mkdirSync(join(folder, 'z'))
    symlinkSync(join(folder, 'z'), join(folder, 'link'), 'junction')
    expect(names(await list('', ['.apdu']))).toEqual(['link/', 'z/', 'b2.APDU', 'b10.apdu'])
    expect(names(await list(''))).toContain('a.txt')
  })

  test('takes a path that is relative, in quotes, or starts with ~', async () => {
    mkdirSync(join(folder, 'my cards'))
    expect(await list('"my cards"')).toMatchObject({ folder: join(folder, 'my cards'), isRoot: false, file: undefined })
    expect((await list('my cards/..')).folder).toBe(folder)
    expect((await list('~')).folder).toBe(homedir())
    expect((await list(parse(folder).root)).isRoot).toBe(true)
  })

  test('says of a file whether it is there', async () => {
    writeFileSync(join(folder, 'old.apdu'), '')
    expect((await list('old.apdu')).file).toEqual({ path: join(folder, 'old.apdu'), name: 'old.apdu', exists: true })
    expect(await list('new.apdu')).toMatchObject({ folder, file: { exists: false } })
  })

  test('names the folder that cannot be read, and why', async () => {
    writeFileSync(join(folder, 'file'), '')
    await expect(list('gone/a.apdu')).rejects.toThrow(`${join(folder, 'gone')} cannot be read: there is no such file`)
    await expect(list('gone/')).rejects.toThrow('there is no such file')
    await expect(list('file/a.apdu')).rejects.toThrow('it is a file')
  })

  test('is bounded, and counts what it leaves out', async () => {
    for (let number = 0; number < MOST_LISTED + 5; number++) writeFileSync(join(folder, `${number}.apdu`), '')
    const { entries, omitted } = await list('')
    expect([entries.length, omitted]).toEqual([MOST_LISTED, 5])
  })
})

describe('recording', () => {
  const read = (path) => readRecording(readFileSync(path, 'utf8'))
  const commands = (path) => read(path).records.flatMap(({ command }) => command ?? [])

  test('starts with the log, grows with it, and ends when it is stopped', async () => {
    const path = join(folder, 'a.cslog')
    await send(VERIFY)
    await call('recording.start', { path, reveal: false })
    await send(CHALLENGE)
    expect(commands(path)).toEqual(['0020000104********', CHALLENGE])
    const recording = { path, name: 'a.cslog', reveal: false }
    expect(await call('recording.state')).toEqual(recording)

    await call('recording.stop')
    await send(CHALLENGE)
    expect(commands(path)).toHaveLength(2)
    expect(read(path).warnings).toEqual([])
    expect(events.filter(({ type }) => type === 'recording').map((event) => event.recording)).toEqual([recording, null])
  })

  test('ends cleanly with the service', async () => {
    const path = join(folder, 'a.cslog')
    await call('recording.start', { path, reveal: false })
    await service.close()
    expect(read(path).warnings).toEqual([])
  })

  test('is replaced neither by a second one nor by a save', async () => {
    const path = join(folder, 'a.cslog')
    await call('recording.start', { path, reveal: false })
    await expect(call('recording.start', { path: join(folder, 'b.cslog'), reveal: false })).rejects.toThrow('a.cslog')
    await expect(call('recording.save', { path, reveal: true })).rejects.toThrow('being recorded')
    await send(VERIFY)
    expect(commands(path)).toEqual(['0020000104********'])
    expect(existsSync(join(folder, 'b.cslog'))).toBe(false)
  })

  test('that cannot be written does not start', async () => {
    await expect(call('recording.start', { path: folder, reveal: false })).rejects.toThrow('it is a folder')
    expect(await call('recording.state')).toBeNull()
  })

  test('ends with a notice when the disk is full, and the command still goes through', async () => {
    const path = join(folder, 'a.cslog')
    await call('recording.start', { path, reveal: false })
    await send(VERIFY)
    const full = vi.spyOn(fs, 'writeSync').mockImplementation(() => {
      throw Object.assign(new Error(), { code: 'ENOSPC' })
    })
    syncBuiltinESMExports()
    const response = await send(CHALLENGE).finally(() => {
      full.mockRestore()
      syncBuiltinESMExports()
    })
    expect(response).toMatch(/9000$/)
    expect(events.find(({ type }) => type === 'notice').problem.message).toContain('the disk is full')
    expect(await call('recording.state')).toBeNull()
    expect(commands(path)).toHaveLength(1)
  })

  test.each(['recording.save', 'recording.start'])('%s leaves the old file as it was if it fails', async (method) => {
    const path = join(folder, 'a.cslog')
    writeFileSync(path, 'the old one')
    await send(VERIFY)
    const { writeSync } = fs
    const full = vi.spyOn(fs, 'writeSync').mockImplementation((file, text) => {
      if (String(text).includes(' apdu ')) throw Object.assign(new Error(), { code: 'ENOSPC' })
      return writeSync(file, text)
    })
    syncBuiltinESMExports()
    const error = await call(method, { path, reveal: false }).catch((thrown) => thrown)
    full.mockRestore()
    syncBuiltinESMExports()
    expect(error.message).toBe(`${path} could not be written: the disk is full.`)
    expect([fs.readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['a.cslog'], 'the old one'])
  })

  test.skipIf(process.platform === 'win32')('follows a link, and is not replaced through one', async () => {
    const [path, link] = [join(folder, 'a.cslog'), join(folder, 'link.cslog')]
    writeFileSync(path, 'the old one')
    symlinkSync(path, link)
    await call('recording.start', { path: link, reveal: false })
    await expect(call('recording.save', { path, reveal: true })).rejects.toThrow('being recorded')
    await send(CHALLENGE)
    expect([commands(path), fs.statSync(path).mode & 0o777]).toEqual([[CHALLENGE], 0o600])
  })

  test('a saved session holds secrets only if that is asked for', async () => {
    const path = join(folder, 'a.cslog')
    await send(VERIFY)
    expect(await call('recording.save', { path, reveal: false })).toBe(read(path).records.length)
    expect(readFileSync(path, 'utf8')).not.toContain('31323334')
    await call('recording.save', { path, reveal: true })
    expect(commands(path)).toEqual([VERIFY])
    expect(await call('recording.state')).toBeNull()
  })
})

describe('replay', () => {
  const exchange = (command, response) => ({ kind: 'apdu', time: null, reader: '', command, response, duration: null })
  const replays = () => service.manager.readers().filter(({ module }) => module === 'replay')

  test('takes a log in pages, answers from it, and is removed', async () => {
    await call('replay.send', { upload: 'u', offset: 0, records: [exchange('00CA010000', '019000')] })
    await call('replay.send', { upload: 'u', offset: 1, records: [exchange('00CA020000', '029000')] })
    const [name] = await call('replay.add', { upload: 'u', size: 2, title: 'field.log' })
    expect(name).toContain('field.log')
    expect(await send('00CA020000', { module: 'replay', name })).toBe('029000')
    await call('replay.remove', { name })
    expect(replays()).toEqual([])
  })

  test('does not quote what its file marks as secret', async () => {
    const records = [{ ...exchange('80E2000004C0FFEE11', '9000'), commandSecrets: [{ offset: 5, length: 4 }] }]
    await call('replay.send', { upload: 'u', offset: 0, records })
    const [name] = await call('replay.add', { upload: 'u', size: 1, title: 'a' })
    const { message, advice } = await send('80E200000401020304', { module: 'replay', name }).catch((error) => error)
    expect(message + advice).toContain('80 E2 00 00 04 ** ** ** **')
  })

  test('masks a reply that its file marks as secret', async () => {
    const records = [{ ...exchange('80100000', 'C0FFEE9000'), responseSecrets: [{ offset: 0, length: 3 }] }]
    await call('replay.send', { upload: 'u', offset: 0, records })
    const [name] = await call('replay.add', { upload: 'u', size: 1, title: 'a' })
    expect(await send('80100000', { module: 'replay', name })).toBe('C0FFEE9000')
    expect(service.manager.log.read(0).entries.at(-1).responseSecrets).toEqual([{ offset: 0, length: 3 }])
  })

  test('refuses a log with a page missing, or mixed with another', async () => {
    const records = [exchange('00CA010000', '9000')]
    await call('replay.send', { upload: 'u', offset: 0, records })
    await expect(call('replay.send', { upload: 'u', offset: 2, records })).rejects.toThrow('did not arrive')
    await call('replay.send', { upload: 'v', offset: 0, records })
    await expect(call('replay.add', { upload: 'u', size: 1, title: 'a' })).rejects.toThrow('did not arrive')
    expect(replays()).toEqual([])
  })

  test.each(['0', '0G', '0*', '*00*', '00 00'])('refuses the bytes "%s"', async (command) => {
    const request = { upload: 'u', offset: 0, records: [exchange(command, null)] }
    await expect(call('replay.send', request)).rejects.toThrow('not valid')
  })

  test('of the live log answers as the card did, and leaves out earlier replays', async () => {
    const challenge = await send(CHALLENGE)
    const [name] = await call('replay.addLog')
    expect(await send(CHALLENGE, { module: 'replay', name })).toBe(challenge)
    expect(await call('replay.addLog')).toHaveLength(1)
  })

  test('of an empty log says that there is nothing to replay', async () => {
    await call('log.clear')
    await expect(call('replay.addLog')).rejects.toThrow('no command')
  })
})
