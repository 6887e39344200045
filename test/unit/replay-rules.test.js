import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { ReaderManager } from '../../service/manager.ts'
import { replayModuleOf } from '../../service/modules/replay.ts'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { decodeAtr } from '../../shared/atr/decode.ts'
import { fromHex } from '../../shared/hex.ts'
import { logOf, replaying, traceOf } from '../support/recorded.js'

const card = (...lines) => replaying(traceOf(...lines))
const A = '00A4040C05 A000000001'
const B = '00A4040C05 A000000002'
const GET = '80CA9F7F00'

/** Sends each "command > response", and expects that response. */
async function expectReplies(send, ...lines) {
  for (const line of lines) {
    const [command, response] = line.replaceAll(' ', '').split('>')
    if (response === 'nothing') await expect(send(command), line).rejects.toMatchObject({ code: 'unsupported' })
    else expect(await send(command), line).toBe(response)
  }
}

describe('selection', () => {
  const TWO = [`${GET} > 00 9000`, `${A} > 9000`, `${GET} > AA 9000`, '00A4040C05 A000000009 > 6A82', '80100000 > 9000']
  const lines = [...TWO, `${B} > 9000`, `${GET} > BB 9000`]

  test('each application answers for itself, in any order, and a reset returns to the default', async () => {
    const { raw, reset } = await card(...lines)
    await expectReplies(raw, `${B} > 9000`, `${GET} > BB9000`, '80100000 > nothing', `${A} > 9000`, `${GET} > AA9000`)
    await reset()
    await expectReplies(raw, `${GET} > 009000`, '80100000 > nothing')
  })

  test('a SELECT that fails, or has no answer, changes nothing', async () => {
    const { raw } = await card(...lines)
    await expectReplies(
      raw,
      `${B} > 9000`,
      '00A4040C05A000000009 > 6A82',
      '00A4040C05A000000007 > nothing',
      `${GET} > BB9000`,
    )
  })

  test('what follows a SELECT without a response belongs to nothing that was selected before', async () => {
    const { raw } = await card(`${A} > 9000`, `${GET} > AA 9000`, `${B} > none`, `${GET} > BB 9000`)
    await expectReplies(raw, `${A} > 9000`, `${GET} > AA9000`, `${GET} > AA9000`)
    const files = await card('00A4000C022F01 > 9000', '00A4000C022F02 > none', '00B0000001 > 02 9000')
    await expectReplies(files.raw, '00A4000C022F01 > 9000', '00B0000001 > nothing')
  })

  test('each logical channel has its own, and any channel may stand for the recorded one', async () => {
    const { raw } = await card(...lines, '0070000001 > 01 9000')
    await expectReplies(raw, `${A} > 9000`, '0070000001 > 019000', '81CA9F7F00 > 009000', '01A4040C05A000000002 > 9000')
    await expectReplies(
      raw,
      '81CA9F7F00 > BB9000',
      `${GET} > AA9000`,
      '41A4040C05A000000001 > 9000',
      'C1CA9F7F00 > AA9000',
    )
  })

  test('part of an AID, the whole and the next occurrence are told by the name in the reply', async () => {
    const fci = (last) => `6F07 8405 A0000000${last} 9000`
    const [part, next, whole] = ['00A4040004 A0000000 00', '00A4040204 A0000000 00', '00A4040005 A000000002 00']
    const { raw } = await card(
      `${part} > ${fci('01')}`,
      `${GET} > AA9000`,
      `${next} > ${fci('02')}`,
      `${GET} > BB9000`,
      `${whole} > ${fci('02')}`,
    )
    await expectReplies(raw, `${whole} > ${fci('02')}`, `${GET} > BB9000`, `${part} > ${fci('01')}`, `${GET} > AA9000`)
  })

  test('files of the same name in two directories stay apart', async () => {
    const [mf, one, other, file] = ['3F00', '5015', '5016', '4401'].map((id) => `00A4000C02${id} > 9000`)
    const READ = '00B0000001'
    const { raw } = await card(`${A} > 9000`, mf, one, file, `${READ} > 019000`, mf, other, file, `${READ} > 029000`)
    await expectReplies(raw, mf, other, `${READ} > nothing`, file, `${READ} > 029000`, `${READ} > 029000`)
    await expectReplies(raw, mf, one, file, `${READ} > 019000`)
  })

  test('applets that each have an MF do not share it', async () => {
    const mf = '00A4000C023F00 > 9000'
    const { raw } = await card(`${A} > 9000`, mf, '00B0810001 > AA9000', `${B} > 9000`, mf, '00B0820001 > BB9000')
    await expectReplies(raw, `${B} > 9000`, mf, '00B0810001 > nothing', '00B0820001 > BB9000')
  })

  test('a read by short identifier makes its file the current one', async () => {
    const { raw } = await card(
      '00B0810001 > 109000',
      '00B0000101 > 119000',
      '00B0820001 > 209000',
      '00B0000101 > 219000',
    )
    await expectReplies(raw, '00B0820001 > 209000', '00B0000101 > 219000', '00B0810001 > 109000', '00B0000101 > 119000')
  })

  test("DESFire's applications, and its additional frames", async () => {
    const [first, second] = ['905A00000301000000 > 9100', '905A00000302000000 > 9100']
    const version = ['9060000000 > 0191AF', '90AF000000 > 0291AF', '90AF000000 > 039100']
    const list = ['906A000000 > 0A91AF', '90AF000000 > 0B9100']
    const { raw } = await card(...version, ...list, first, '906F000000 > 019100', second, '906F000000 > 029100')
    await expectReplies(raw, ...list, ...version, second, '906F000000 > 029100', first, '906F000000 > 019100')
  })

  test('APDUs that pass through a PN532', async () => {
    const select = (last) => `FF0000000D D44001 00A4040C05A0000000${last} > D54100 9000 9000`
    const get = (byte) => `FF00000008 D44001 ${GET} > D54100 ${byte} 9000 9000`
    const { raw } = await card(select('01'), get('AA'), select('02'), get('BB'))
    await expectReplies(raw, select('02'), get('BB'), select('01'), get('AA'))
  })

  test('a MIFARE Classic answers by the key that is loaded and the sector that is open', async () => {
    const [wrong, right] = ['FF82000006 FFFFFFFFFFFF > 9000', 'FF82000006 A0A1A2A3A4A5 > 9000']
    const [open, read] = ['FF86000005 0100046000', 'FFB0000404']
    const { raw } = await card(
      `${read} > 6300`,
      wrong,
      `${open} > 6300`,
      right,
      `${open} > 9000`,
      `${read} > 01020304 9000`,
    )
    await expectReplies(
      raw,
      right,
      `${open} > 9000`,
      `${read} > 010203049000`,
      wrong,
      `${open} > 6300`,
      `${read} > 6300`,
    )
  })
})

test('a repeated command gets its replies in order, and then the last again', async () => {
  const { raw } = await card('0084000001 > 019000', '0084000000 > 6C01', '0084000001 > 029000', '0084000001 > 039000')
  await expectReplies(raw, ...['01', '02', '03', '03'].map((byte) => `0084000001 > ${byte}9000`))
})

test('any wire sequence, however odd, gets exactly its recorded replies', async () => {
  const selects = [A, B, '01A4040005A000000001', '00A4000C023F00', '00A4000C027F10', '00A4000C026F07', 'A0A40000027F20']
  const others = ['00B0000002', '00B0000000', '00B2010C00', '00B2010C02', '0070000001', '00708001', '90AF000000', '00']
  const command = fc.constantFrom(...selects, ...others, '00C0000002', '00C0000000', 'A0C0000002', 'FFB0000402')
  const reply = fc.constantFrom('9000', '6102', '6C02', '9F02', '6A82', '6E00', '019000', '01029000', '03046102', '90')
  const exchange = fc.tuple(command, reply).map((pair) => pair.join(' > '))
  const step = fc.oneof({ weight: 15, arbitrary: exchange }, { weight: 1, arbitrary: fc.constant('ATR 3B00') })
  const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 40, size: 'max' }), async (lines) => {
    const { raw, reset } = await card(...lines)
    for (const line of lines) await (line.startsWith('ATR') ? reset() : expectReplies(raw, line))
  })
  await fc.assert(property, { seed: 1, numRuns: 500 })
})

describe('T=0', () => {
  const SELECT = '00A4040005 A000000001'

  test('an unjoined recording', async () => {
    const lines = [
      `${SELECT} > 6104`,
      '00C0000004 > 01020304 6102',
      '00C0000002 > 0506 9000',
      '00B2010C00 > 6C02',
      '00B2010C02 > 7000 9000',
    ]
    const { raw, send } = await card(...lines)
    await expectReplies(raw, ...lines, '00B2010C02 > 70009000', '00B2010C07 > 6C02')
    await expectReplies(
      send,
      `${SELECT} 00 > 0102030405069000`,
      `${SELECT} > 0102030405069000`,
      '00B2010C00 > 70009000',
    )
    await expectReplies(
      raw,
      `${SELECT} 00 > 6104`,
      '00C0000001 > 016105',
      '00C0000000 > 02030405069000',
      '00C0000001 > nothing',
    )
  })

  test('a joined recording', async () => {
    const { raw, send } = await card(`${SELECT} 00 > 010203 9000`, '00B2010C00 > 7000 9000', '80CA9F3602 > 00F0 9000')
    await expectReplies(raw, `${SELECT} > 6103`, '00C0000002 > 01026101', '00C0000001 > 039000')
    await expectReplies(raw, `${SELECT} 00 > 0102039000`, '00C0000003 > 0102039000', '00B2010C02 > 70009000')
    await expectReplies(send, `${SELECT} > 0102039000`, '80CA9F3600 > 00F09000', '80CA9F3609 > nothing')
  })

  test('a long reply comes in pieces to a client without extended lengths', async () => {
    const data = 'AB'.repeat(600)
    const { raw, send } = await card(`00CA7F21000000 > ${data} 9000`)
    await expectReplies(raw, `00CA7F2100 > ${'AB'.repeat(256)} 6100`)
    await expectReplies(send, `00CA7F2100 > ${data} 9000`)
  })

  test("GSM's 9Fxx, both ways", async () => {
    const unjoined = await card('A0A40000027F20 > 9F03', 'A0C0000003 > 010203 9000')
    await expectReplies(unjoined.send, 'A0A40000027F20 > 0102039000')
    await expectReplies(unjoined.raw, 'A0A40000027F20 > 9F03', 'A0C0000002 > 01029000')
    const joined = await card('A0A40000027F2000 > 010203 9000')
    await expectReplies(joined.raw, 'A0A40000027F20 > 9F03', 'A0C0000003 > 0102039000')
  })

  test('READ BINARY may ask for less than was read, but not for more', async () => {
    const { raw } = await card('00B0000004 > 01020304 9000', '00B0000009 > 6700')
    await expectReplies(raw, '00B0000002 > 01029000', '00B0000008 > nothing', '00B0000009 > 6700')
  })

  test('data that was not fetched is taken from a time when it was, or is missing', async () => {
    const { send } = await card(
      `${SELECT} > 6101`,
      '00A4040005A000000002 > 6101',
      `${SELECT} > 6101`,
      '00C0000001 > 2A9000',
    )
    await expectReplies(send, `${SELECT} > 2A9000`, '00A4040005A000000002 > nothing')
  })
})

describe('secrets', () => {
  test('any PIN gets the recorded outcomes in order', async () => {
    const { raw } = await card('0020008002 **** > 63C2', '0020008002 **** > 9000')
    await expectReplies(raw, '00200080023132 > 63C2', '00200080023132 > 9000', '002000800131 > nothing')
  })

  test('a command that is masked from its length on matches too', async () => {
    const { raw } = await card('80D80000 ****** > 9000')
    await expectReplies(raw, '80D8000002AABB > 9000')
  })

  test('masked bytes of a reply are zeros that stay masked', async () => {
    const { raw, manager } = await card(`${GET} > 01 **** 04 9000`)
    await expectReplies(raw, `${GET} > 010000049000`)
    const entry = manager.log.read(0).entries.at(-1)
    expect(entry).toMatchObject({ redacted: true, responseSecrets: [{ offset: 1, length: 2 }] })
  })

  test("the error shows neither side's PIN, nor data that may be a script's secret", async () => {
    const { raw } = await card('0020008002 7788 > 9000')
    for (const command of ['0020008002CDEF', '8055000002CDEF']) {
      const { message, advice } = await raw(command).catch((error) => error)
      expect(message).toContain('no answer')
      expect(message + advice).not.toMatch(/77 ?88|CD ?EF/)
    }
  })
})

describe('with no answer', () => {
  test('it names the command, the application, and where it was answered', async () => {
    const { raw } = await card(`${A} > 9000`, `${GET} > AA9000`, `${B} > 9000`)
    await raw(B)
    await expect(raw(GET)).rejects.toMatchObject({
      message: 'The recording has no answer to 80 CA 9F 7F 00 (GET DATA 9F7F) in the application A000000002.',
      advice: 'It was answered in the application A000000001. Select that first.',
    })
  })

  test('or the nearest command', async () => {
    const { raw } = await card('0084000001 > 019000', `${GET} > AA9000`)
    await expect(raw('80CA9F3600')).rejects.toMatchObject({ advice: expect.stringContaining('80 CA 9F 7F 00') })
  })
})

test('a recorded failure comes again, in the application where it happened', async () => {
  const problem = { code: 'card-reset', message: 'Another program reset the card.' }
  const { raw, run } = await card(
    `${A} > 9000`,
    { kind: 'event', meaning: 'Reset from outside', atr: null },
    { kind: 'apdu', command: GET, response: null, duration: 1, problem },
    `${GET} > 00 9000`,
  )
  await raw(A)
  await expect(raw(GET)).rejects.toMatchObject(problem)
  await run((session) => session.connect())
  expect(await raw(GET)).toBe('009000')
})

describe('the module', () => {
  test.for([
    [`${A} > 6102`, 'T=0'],
    [`${A} > 9000`, 'T=1'],
    ['00CA7F21000000 > 6102', 'T=1'],
  ])('gives a log with %s and no ATR a sound stand-in for %s', async ([line, protocol]) => {
    const { manager, reader } = await card(line)
    const info = manager.reader(reader)
    expect(info).toMatchObject({ name: 'Replay of test (stand-in ATR)', connection: { protocol } })
    expect(decodeAtr(fromHex(info.card.atr)).warnings).toEqual([])
  })

  test('has a reader for each card that was used, and takes readers away', async () => {
    const manager = new ReaderManager()
    const module = await replayModuleOf(manager)
    expect(await replayModuleOf(manager)).toBe(module)
    const inserted = (reader, atr) => ({ kind: 'event', meaning: 'Card inserted', reader, atr })
    const used = (reader) => ({ kind: 'apdu', reader, command: GET, response: '9000', duration: 1 })
    const trace = traceOf(
      inserted('Idle', '3B00'),
      inserted('One', '3B0101'),
      used('One'),
      inserted('One', '3B0102'),
      used('One'),
    )
    expect(module.add(trace, 'a.log')).toEqual(['Replay of a.log: One', 'Replay 2 of a.log: One'])
    module.remove('Replay of a.log: One')
    expect(manager.readers().map(({ card }) => card.atr)).toEqual(['3B0102'])
    expect(() => module.add(traceOf(), 'b.log')).toThrow('b.log holds no command')
  })

  test('lets the event loop turn during a long job', async () => {
    const { run } = await card(`${GET} > 9000`)
    let hasTurned = false
    setImmediate(() => {
      hasTurned = true
    })
    await run(async (session) => {
      for (let sent = 0; sent < 1_000_000 && !hasTurned; sent++) await session.transmit(fromHex(GET))
      expect(hasTurned).toBe(true)
    })
  })
})

describe('what a revealed recording marks as secret', () => {
  const marked = (command, response, secrets) => ({ kind: 'apdu', command, response, duration: null, ...secrets })
  const SELECT = marked('00A4040C05A000C0FFEE', '9000', { commandSecrets: [{ offset: 5, length: 5 }] })
  const DERIVE = marked('8010000002BEEF00', '01AABB049000', {
    commandSecrets: [{ offset: 5, length: 2 }],
    responseSecrets: [{ offset: 1, length: 2 }],
  })
  const logged = ({ manager }) => manager.log.read(0).entries.filter(({ kind }) => kind === 'apdu')

  test('reaches the client, and is masked in the log, in whatever pieces it is asked for', async () => {
    const replay = await card(DERIVE)
    await expectReplies(
      replay.raw,
      '8010000002BEEF00 > 01AABB049000',
      '80100000000002BEEF > 6104',
      '00C0000002 > 01AA6102',
      '00C0000002 > BB049000',
    )
    expect(logged(replay).map((entry) => Object.values(shownBytes(entry, false)).join(' '))).toEqual([
      '8010000002****00 01****049000',
      '80100000000002**** 6104',
      '00C0000002 01**6102',
      '00C0000002 **049000',
    ])
    expect(shownBytes(logged(replay)[0], true).response).toBe(DERIVE.response)
  })

  test('is not repeated by a meaning', async () => {
    const replay = await card(SELECT)
    await replay.raw(SELECT.command)
    const entries = [...logged(replay), ...logOf(SELECT, '00A4040C05A000****** > 9000')]
    expect(entries.map(({ meaning }) => meaning)).toEqual(['SELECT', 'SELECT', 'SELECT'])
  })

  test('is not named where there is no answer', async () => {
    const { raw } = await card(SELECT, `${GET} > 9000`)
    const told = (command) => raw(command).catch(({ message, advice }) => `${message} ${advice}`)
    const texts = [await told(GET), await told(A), await told(SELECT.command), await told('80100000')]
    expect(texts[0]).toContain('whose name is secret')
    expect(texts[1]).toContain('00 A4 04 0C 05 ** ** ** ** **')
    expect(texts.join()).not.toMatch(/C0 ?FF/)
  })
})
