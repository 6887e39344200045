import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { ReaderManager } from '../../service/manager.ts'
import { explainFailure, PcscError } from '../../service/modules/pcsc/errors.ts'
import { fromAddon } from '../../service/modules/pcsc/helper/addon.ts'
import { watchSystem } from '../../service/modules/pcsc/helper/system-watcher.ts'
import { missingReaders } from '../../service/modules/pcsc/missing-readers.ts'
import { PcscModule } from '../../service/modules/pcsc/module.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { EMPTY, fakePcsc, PRESENT } from '../support/fake-pcsc.js'
import { cleanUp, scratch } from '../support/processes.js'

// Faults that users of other tools have met, with the numbers that docs/pcsc.md gives them.

afterEach(cleanUp)
afterEach(() => vi.useRealTimers())

async function open(fake) {
  const manager = new ReaderManager()
  const events = []
  manager.events.subscribe(({ event }) => events.push(event))
  onTestFinished(() => manager.close())
  const options = {
    binding: 'system',
    platform: fake.api.abi.platform,
    startHelper: fake.startHelper,
    timeoutMs: 30_000,
  }
  const status = await manager.register(new PcscModule(options))
  const run = (task) => manager.run(manager.readers()[0], task)
  const send = (hex) =>
    run(async (session) => {
      await session.connect()
      return session.send(fromHex(hex))
    })
  /** Waits until the watcher has been round twice more. */
  const settle = () => {
    const before = fake.callsOf('readerListSize').length
    return expect.poll(() => fake.callsOf('readerListSize').length).toBeGreaterThan(before + 2)
  }
  return { manager, status, events, run, send, settle }
}

const explained = (call, result, platform = 'linux') => explainFailure(new PcscError(call, result), platform)

describe('the native layer', () => {
  test('3: with no service, it says so and asks at a bounded rate', async () => {
    const fake = fakePcsc('win32')
    fake.establishContext = () => fake.fail('establishContext', 0x8010001d)
    const started = performance.now()
    const { status } = await open(fake)
    await sleep(600)
    expect(status.problem).toMatchObject({
      code: 'no-service',
      advice: expect.stringContaining('while a reader is plugged in'),
    })
    expect(fake.callsOf('establishContext').length).toBeLessThanOrEqual(2 + (performance.now() - started) / 250)
  })

  test('4: a stop just before the wait ends the watch, and no wait is endless', async () => {
    const fake = fakePcsc()
    const stop = new AbortController()
    const { listReaders } = fake
    fake.listReaders = () => {
      if (fake.callsOf('listReaders').length === 2) stop.abort()
      return listReaders()
    }
    await watchSystem(
      () => fake.api,
      () => {},
      stop.signal,
    )
    expect(Math.max(...fake.callsOf('getStatusChange').map(([, timeout]) => timeout))).toBe(1000)
    expect(fake.callsOf('releaseContext')).toHaveLength(1)
  })

  test('5: "service stopped" from establish is a version mismatch on Linux', () => {
    expect(explained('SCardEstablishContext', 0x8010001e).code).toBe('version-mismatch')
    expect(explained('SCardEstablishContext', 0x8010001e, 'win32').code).toBe('no-service')
    expect(explained('SCardGetStatusChange', 0x8010001e).code).toBe('no-service')
  })

  test('6: results are compared unsigned, by platform, and never by text', () => {
    for (const result of [-2146435060, 2148532236, 2148532236n])
      expect(explained('SCardConnect', result).code).toBe('no-card')
    expect(explained('SCardConnect', 0x57, 'win32').message).toContain('ERROR_INVALID_PARAMETER')
    expect(explained('SCardControl', 0x8010001f).code).toBe('unsupported')
    expect(explained('SCardControl', 0x8010001f, 'win32').code).toBe('link-failed')
    expect(explained('SCardConnect', 0x12345).message).toContain('0x00012345')
    expect(fromAddon(new Error('SCardConnect error: Keine Karte.\r\n(0x8010000c)')).result).toBe(0x8010000c)
  })
})

describe('watching', () => {
  test.each([0x8010001e, 0x8010001d, 0x80100003, 6])('7: after %i, one removal and one arrival', async (result) => {
    const fake = fakePcsc('win32')
    const { events } = await open(fake)
    fake.failures = { getStatusChange: [result], establishContext: [0x8010001d, 0x8010001d] }
    const arrival = ['reader-added', 'card-inserted']
    await expect.poll(() => events).toEqual([...arrival, 'card-removed', 'reader-removed', ...arrival])
  })

  test('7: no readers is an empty list, not an error', async () => {
    expect((await open(Object.assign(fakePcsc(), { readers: {} }))).status).toEqual({ state: 'running' })
  })

  test('8: the PnP entry goes back with its count', async () => {
    const fake = Object.assign(fakePcsc('win32'), { pnpState: 0x00010002 })
    await (await open(fake)).settle()
    const sent = fake.callsOf('getStatusChange').flatMap(([, , queries]) => queries)
    expect(sent.findLast(({ address }) => fake.nameOf(address) === '\\\\?PnP?\\Notification').known).toBe(0x00010000)
  })

  test('8: without PnP, new readers are still found, and a wait that returns at once does not spin', async () => {
    const fake = Object.assign(fakePcsc('darwin'), { readers: {}, pnpState: 0x6 })
    const started = performance.now()
    const { events, settle } = await open(fake)
    await settle()
    expect(fake.callsOf('readerListSize').length).toBeLessThanOrEqual(3 + (performance.now() - started) / 150)
    fake.readers = { One: { state: EMPTY }, Two: { state: EMPTY } }
    await expect.poll(() => events).toEqual(['reader-added', 'reader-added'])
  })

  test.each([
    ['a quick swap shows in the counter', 'linux', PRESENT, { state: 0x00030022 }, ['card-removed', 'card-inserted']],
    ['"in use" is no event', 'linux', PRESENT, { state: 0x00010122 }, []],
    ['another ATR after a reset is no event', 'linux', PRESENT, { atr: '3B0100' }, []],
    ['with no counter, another ATR is a swap', 'darwin', 0x22, { atr: '3B0100' }, ['card-removed', 'card-inserted']],
  ])('9: %s', async (_, platform, state, change, expected) => {
    const fake = fakePcsc(platform)
    fake.readers.Reader.state = state
    const { events, settle } = await open(fake)
    expect(events.splice(0)).toEqual(['reader-added', 'card-inserted'])
    Object.assign(fake.readers.Reader, change)
    await settle()
    expect(events).toEqual(expected)
  })

  test('9: state follows the name, not the place in the list', async () => {
    const fake = fakePcsc()
    const { events, settle } = await open(fake)
    fake.readers = { Newcomer: { state: EMPTY }, ...fake.readers }
    await settle()
    expect(events.slice(2)).toEqual(['reader-added'])
  })

  test('10: a list that grows between the two calls is read again', async () => {
    const fake = Object.assign(fakePcsc(), { readers: { One: { state: EMPTY }, Two: { state: EMPTY } } })
    fake.failures.listReaders = [0x80100008]
    expect((await open(fake)).manager.readers().map(({ name }) => name)).toEqual(['One', 'Two'])
  })

  test.each([15, 16, 40])('11: %i readers are all watched', async (count) => {
    const fake = fakePcsc()
    fake.readers = Object.fromEntries(Array.from({ length: count }, (_, index) => [`R${index}`, { state: EMPTY }]))
    const { events, settle } = await open(fake)
    await settle()
    fake.readers[`R${count - 1}`] = { state: PRESENT, atr: '3B00' }
    await expect.poll(() => events).toEqual([...Array(count).fill('reader-added'), 'card-inserted'])
  })

  test('12: name bytes 41 E5 go back as 41 E5', async () => {
    const fake = Object.assign(fakePcsc(), { readers: { 'A\xE5': { state: PRESENT, atr: '3B00' } } })
    const { manager, send } = await open(fake)
    await send('00010000')
    expect(manager.readers()[0].name).toBe('A\\xE5')
    expect(toHex(fake.callsOf('connect')[0][1])).toBe('41E5')
  })

  test('13: a refusal by polkit names the action to allow, and does not suggest root', () => {
    const service = explained('SCardEstablishContext', 0x8010006a)
    expect(service).toMatchObject({ code: 'permission-denied', advice: expect.stringContaining('access_pcsc') })
    expect(explained('SCardConnect', 0x8010006a).advice).toContain('access_card')
    expect(service.advice).not.toMatch(/root|sudo/)
  })

  test('14: an ACR122U that the kernel has taken is pointed out', () => {
    const sysfs = scratch()
    expect(missingReaders(0, 'linux', sysfs)).toBeUndefined()
    mkdirSync(join(sysfs, 'bus/usb/drivers/pn533_usb/1-4:1.0'), { recursive: true })
    mkdirSync(join(sysfs, 'bus/usb/devices/1-4'), { recursive: true })
    writeFileSync(join(sysfs, 'bus/usb/devices/1-4/idVendor'), '072f\n')
    writeFileSync(join(sysfs, 'bus/usb/devices/1-4/idProduct'), '2200\n')
    expect(missingReaders(0, 'linux', sysfs).advice).toMatch(/blacklist pn533_usb.*acsccid/)
    expect(missingReaders(1, 'linux', sysfs)).toBeUndefined()
  })
})

describe('connections', () => {
  test.each([
    [0x80100068, 'card-reset'],
    [0x80100067, 'card-reset'],
    [0x80100069, 'card-removed'],
    [0x80100008, 'link-failed'],
  ])('15, 27: a write that meets %i is sent exactly once', async (result, code) => {
    const fake = fakePcsc()
    fake.failures.transmit = [result]
    await expect((await open(fake)).send('00D6000001AA')).rejects.toMatchObject({ code })
    expect(fake.callsOf('transmit')).toHaveLength(1)
  })

  test('15: after a reset a task cannot go on, and the next one reads the ATR and the protocol again', async () => {
    const fake = fakePcsc()
    const { run, send } = await open(fake)
    fake.failures.transmit = [0x80100068]
    await run(async (session) => {
      await session.connect()
      await session.transmit(fromHex('00010000')).catch(() => {})
      await expect(session.transmit(fromHex('00020000'))).rejects.toMatchObject({ code: 'card-reset' })
    })
    Object.assign(fake, { status: () => fromHex('3B0100'), connect: () => ({ card: 2n, protocol: 1 }) })
    await send('00030000')
    expect(await run(async ({ atr, protocol }) => [toHex(atr), protocol])).toEqual(['3B0100', 'T=0'])
    expect(fake.callsOf('transmit').map(([, protocol, bytes]) => [protocol, bytes[1]])).toEqual([
      [2, 1],
      [1, 3],
    ])
  })

  test('16: shared by default, one transaction round a chain, and the card left alone', async () => {
    const fake = fakePcsc()
    fake.transmit = (_card, _protocol, command) => fromHex(command[1] === 0xc0 ? 'AA9000' : '6101')
    const { run, send } = await open(fake)
    await send('00010000')
    await run((session) => session.disconnect())
    const names = fake.calls.map(([name]) => name).filter((name) => /transmit|Transaction/.test(name))
    expect(names).toEqual(['beginTransaction', 'transmit', 'transmit', 'endTransaction'])
    expect([fake.callsOf('connect')[0][2], fake.callsOf('disconnect')]).toEqual([2, [[1n, 0]]])
  })

  test('16: a card that is busy for a moment is waited for; one that stays busy is explained', async () => {
    const fake = fakePcsc()
    const { run, send } = await open(fake)
    fake.failures.connect = [0x8010000b, 0x8010000b]
    expect((await send('00010000')).response).toBe('9000')
    await run((session) => session.disconnect())
    fake.failures.connect = Array(9).fill(0x8010000b)
    await expect(send('00010000')).rejects.toMatchObject({
      code: 'in-use',
      advice: expect.stringContaining('scdaemon'),
    })
  })

  test('17: SELECT, a pause of 6 s and READ pass where an idle transaction is reset after 5 s', async () => {
    const fake = fakePcsc('win32')
    const { run } = await open(fake)
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] })
    let lastCall = Date.now()
    for (const name of ['transmit', 'status']) {
      const answer = fake[name]
      fake[name] = () => {
        if (Date.now() - lastCall > 5000) fake.fail(name, 0x80100068)
        lastCall = Date.now()
        return answer()
      }
    }
    const read = await run(async (session) => {
      await session.connect()
      return session.transaction(async () => {
        await session.send(fromHex('00A4000C023F00'))
        await vi.advanceTimersByTimeAsync(6000)
        return session.send(fromHex('00B0000000'))
      })
    })
    expect(read.response).toBe('9000')
    expect(vi.getTimerCount()).toBe(0)
  })

  test('18: a card that fails when offered both protocols gets T=0 alone', async () => {
    const fake = fakePcsc()
    fake.failures.connect = [0x80100066]
    const { manager, send } = await open(fake)
    await send('00010000')
    expect(fake.callsOf('connect').map(([, , , protocols]) => protocols)).toEqual([3, 1])
    expect(manager.readers()[0].connection.protocol).toBe('T=0')
  })

  test('18: state 0222 is a mute card, and watching never connects', async () => {
    const fake = Object.assign(fakePcsc(), { readers: { Reader: { state: 0x0222 } } })
    expect((await open(fake)).manager.readers()[0].card.atr).toBe(null)
    expect(fake.callsOf('connect')).toEqual([])
  })

  test.each([
    ['linux', 0, 0x42000dac],
    ['darwin', 3, 0x42000dac],
    ['win32', 0, 0x003136b0],
  ])('19: a direct connection on %s asks for protocols %i', async (platform, protocols, escapeCode) => {
    const fake = Object.assign(fakePcsc(platform), { readers: { Reader: { state: EMPTY } } })
    await (await open(fake)).run(async (session) => {
      await session.connect({ share: 'direct', protocol: 'any' })
      expect([session.protocol, session.controlCode(3500)]).toEqual([null, escapeCode])
    })
    expect(fake.callsOf('connect')[0].slice(2)).toEqual([3, protocols])
  })

  test('an empty reply is an error that names the cause, and is logged as it came', async () => {
    const fake = Object.assign(fakePcsc(), { transmit: () => new Uint8Array() })
    const { manager, send } = await open(fake)
    await expect(send('00010000')).rejects.toThrow('The reply is empty')
    expect(manager.log.read(0).entries.at(-1)).toMatchObject({ response: '', problem: { code: 'no-status-word' } })
  })
})
