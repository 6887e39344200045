import { describe, expect, test } from 'vitest'
import { ReaderManager } from '../../service/manager.ts'
import { SimulatorModule } from '../../service/modules/simulator.ts'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { fromHex } from '../../shared/hex.ts'
import { entriesOf, isDate, knownDuration, offsetText } from '../../shared/trace/entries.ts'
import { EXPORT_FORMATS } from '../../shared/trace/export/index.ts'
import { pairsOf, read } from '../support/traces.js'

const apdu = (command, response, more) => ({
  kind: 'apdu',
  time: null,
  reader: '',
  duration: null,
  command,
  response,
  ...more,
})
const entries = (...records) => [...entriesOf({ records })]

describe('a live session', () => {
  async function liveLog() {
    const manager = new ReaderManager()
    await manager.register(new SimulatorModule(['acr122u=classic-1k']))
    await manager.run(manager.readers()[0], async (session) => {
      await session.connect()
      for (const hex of ['FF00480000', 'FF82000006FFFFFFFFFFFF', 'FF860000050100036000', 'FFB0000310'])
        await session.send(fromHex(hex))
    })
    const { entries: live } = manager.log.read(0)
    await manager.close()
    return live
  }
  const exported = (format, live, reveal) => [...EXPORT_FORMATS[format].write(live, { reveal })].join('')

  test.each(['recording', 'json'])('comes back from its %s as the same entries', async (format) => {
    const live = await liveLog()
    expect(live.at(-1).responseSecrets).not.toHaveLength(0)
    const again = [...entriesOf(read(exported(format, live, true)))]
    expect(again).toMatchObject(
      live.map(({ reader, duration: _, ...rest }) => ({ ...rest, reader: { module: 'trace', name: reader.name } })),
    )
    const shown = (all) =>
      all.filter(({ kind }) => kind !== 'event').map((entry) => Object.values(shownBytes(entry, false)))
    expect(pairsOf(read(exported(format, live, false)))).toEqual(shown(live))
  })

  test.each(['text', 'csv', 'html'])('is not read back from its %s report', async (format) => {
    const report = exported(format, await liveLog(), false)
    expect(() => read(report)).toThrow('a report that Cardscope exported')
  })
})

test('each reader has its own conversation, which an ATR ends', () => {
  const [asked, fetched] = [apdu('00B2010C00', '6102'), apdu('00C0000002', '70009000')]
  const reset = { kind: 'event', time: null, reader: '', meaning: 'Reset', atr: '3B00' }
  const found = entries(asked, { ...fetched, reader: 'Other' }, fetched, asked, reset, fetched)
  expect(found.map(({ continues }) => continues)).toEqual([
    undefined,
    undefined,
    '00B2010C',
    undefined,
    undefined,
    undefined,
  ])
  expect(found.map(({ id }) => id)).toEqual([1, 2, 3, 4, 5, 6])
})

test('masked bytes are zeros that are never revealed', () => {
  const [entry] = entries(apdu('00200000043132****', '01**039000'))
  expect(entry).toMatchObject({
    command: '002000000431320000',
    commandSecrets: [{ offset: 5, length: 4 }],
    responseSecrets: [{ offset: 1, length: 1 }],
    redacted: true,
  })
  expect(shownBytes(entry, true)).toEqual({ command: '0020000004********', response: '01**039000' })
})

test('secrets that the file points out are masked until they are revealed', () => {
  const [entry] = entries(apdu('80EE0000020102', '9000', { commandSecrets: [{ offset: 5, length: 2 }] }))
  expect([false, true].map((reveal) => shownBytes(entry, reveal).command)).toEqual(['80EE000002****', '80EE0000020102'])
})

test("commands to the reader keep their names, whatever the reader's model", () => {
  const table = { model: 'not-yet-made', firmware: null }
  const found = entries(
    apdu('', '120442330012', { kind: 'control', meaning: 'List the features' }),
    apdu('E000001800', 'E1', { kind: 'control', table }),
  )
  expect(found).toMatchObject([{ control: { operation: 'List the features' } }, { meaning: 'Escape' }])
})

test('an unknown time is blank, and the start is not', () => {
  const found = entries(...[null, 0, 1250].map((time) => apdu('00440000', '9000', { time })))
  expect(found.map(({ time }) => offsetText(time))).toEqual(['', '+0.000', '+1.250'])
  expect([isDate(found[2].time), knownDuration(found[2])]).toEqual([false, null])
})
