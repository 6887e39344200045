import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { SimulatorModule } from '../../service/modules/simulator.ts'
import { Service } from '../../service/service.ts'
import { cleanUp, scratch } from '../support/processes.js'

afterEach(cleanUp)

function open(home = scratch()) {
  const service = new Service({ home, simulator: new SimulatorModule() })
  const [picc, , contact] = service.manager.readers()
  const options = { share: 'shared', protocol: 'any' }
  return {
    service,
    home,
    picc,
    contact,
    start: async () => (await service.handle('start', {})).value,
    send: (command, more) =>
      service.handle('card.send', {
        reader: contact,
        insertion: contact.card.insertion,
        options,
        command,
        raw: false,
        consent: false,
        ...more,
      }),
    commands: () => service.manager.log.read(0).entries.flatMap(({ command }) => command ?? []),
  }
}

describe('requests', () => {
  test.each([
    ['toString', {}, 'no request "toString"'],
    ['log.read', { after: 'x' }, 'check after'],
    ['card.connect', null, 'check the input'],
    ['atr.lookUp', { atr: '3B0' }, 'check atr'],
  ])('%s with %j is refused', async (method, input, message) => {
    expect((await open().service.handle(method, input)).problem).toEqual({
      code: 'bad-request',
      message: expect.stringContaining(message),
    })
  })

  test('what cannot be undone needs consent', async () => {
    const { send, commands } = open()
    expect((await send('00E40000')).problem.code).toBe('consent-needed')
    expect(commands()).toEqual([])
    expect((await send('00E40000', { consent: true })).value.response).toBe('6D00')
  })

  test('a command typed for one card does not reach the next', async () => {
    const { service, send, contact, commands } = open()
    await service.handle('simulator.setCard', { name: contact.name, card: 'iso7816-t1' })
    expect((await send('0084000008')).problem.code).toBe('card-removed')
    expect(commands()).toEqual([])
  })

  test('identifying asks only a contactless reader, and holds no connection', async () => {
    const { service, picc, contact, commands } = open()
    expect((await service.handle('card.identify', { reader: contact })).value).toEqual({ uid: null, ats: null })
    expect((await service.handle('card.identify', { reader: picc })).value.uid).toHaveLength(14)
    await service.handle('card.identify', { reader: picc })
    expect(commands()).toEqual(['FFCA000000', 'FFCA010000'])
    expect(service.manager.reader(picc).connection).toBe(null)
  })
})

describe('stored files', () => {
  test('settings and history come back, without the PIN, in files for this user alone', async () => {
    const { service, send, home } = open()
    await send('002000010431323334')
    await service.handle('settings.update', { theme: 'dark' })
    await service.handle('settings.update', { layouts: { rows: { log: 50 } } })
    await service.close()
    expect(await open(home).start()).toMatchObject({
      history: ['0020000104********'],
      settings: { theme: 'dark', layouts: { rows: { log: 50 } } },
    })
    if (process.platform !== 'win32') expect(statSync(join(home, 'history.json')).mode & 0o077).toBe(0)
  })

  test('version 1 opens', async () => {
    const home = scratch()
    writeFileSync(join(home, 'settings.json'), '\ufeff{"version": 1, "theme": "light", "layouts": {}, "atrList": null}')
    writeFileSync(join(home, 'history.json'), '{"version": 1, "commands": ["0084000008"]}')
    expect(await open(home).start()).toMatchObject({
      settings: { theme: 'light' },
      history: ['0084000008'],
      notices: [],
    })
  })

  test("two running at once keep each other's history", async () => {
    const first = open()
    const second = open(first.home)
    await first.send('00010000')
    await first.service.close()
    await second.send('00020000')
    await second.service.close()
    expect((await open(first.home).start()).history).toEqual(['00010000', '00020000'])
  })

  test.each(['{"version": 1, "the', '', 'null', '{"version": 1, "theme": "pink"}'])(
    'a damaged file is set aside: %j',
    async (text) => {
      const home = scratch()
      writeFileSync(join(home, 'settings.json'), text)
      const { settings, notices } = await open(home).start()
      expect([settings.theme, notices[0].message]).toEqual(['system', expect.stringContaining('is damaged')])
      expect(readdirSync(home).map((name) => readFileSync(join(home, name), 'utf8'))).toEqual([text])
    },
  )

  test('a file from a later release is left as it is', async () => {
    const home = scratch()
    writeFileSync(join(home, 'settings.json'), '{"version": 2}')
    const { service, start } = open(home)
    await service.handle('settings.update', { theme: 'dark' })
    expect(await start()).toMatchObject({
      settings: { theme: 'dark' },
      notices: [{ message: expect.stringContaining('later') }],
    })
    expect(readFileSync(join(home, 'settings.json'), 'utf8')).toBe('{"version": 2}')
  })

  test('a folder that cannot be written costs a notice, not the command', async () => {
    const file = join(scratch(), 'file')
    writeFileSync(file, '')
    const { send, service, start } = open(join(file, 'home'))
    expect((await send('0084000008')).ok).toBe(true)
    await service.close()
    expect((await start()).notices).toMatchObject([{ message: expect.stringContaining('could not be saved') }])
  })
})

describe('choosing an ATR list', () => {
  test('a bad choice is explained, and the good one stays', async () => {
    const { service, home, start } = open()
    const choose = (name) => service.handle('atr.chooseList', { path: join(home, name) })
    writeFileSync(join(home, 'good'), '3B 00\n\tMine\n')
    writeFileSync(join(home, 'prose'), 'Dear reader\n')
    mkdirSync(join(home, 'folder'))
    expect((await choose('good')).value.size).toBe(1)
    for (const [name, reason] of [
      ['prose', 'holds no ATRs'],
      ['folder', 'is not a file'],
      ['absent', 'does not exist'],
    ]) {
      expect((await choose(name)).problem.message).toContain(reason)
    }
    expect((await service.handle('atr.lookUp', { atr: '3B00' })).value).toEqual(['Mine'])
    expect((await start()).settings.atrList).toBe(join(home, 'good'))
  })
})
