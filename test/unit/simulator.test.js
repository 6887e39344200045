import { describe, expect, test } from 'vitest'
import { ReaderManager } from '../../service/manager.ts'
import { SimulatorModule } from '../../service/modules/simulator.ts'
import { decodeAtr } from '../../shared/atr/decode.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { ISO7816_CARDS } from '../../shared/simulator/cards/iso7816.ts'
import { cardKind } from '../../shared/simulator/catalogue.ts'

async function simulate(description) {
  const manager = new ReaderManager()
  const module = new SimulatorModule([description])
  await manager.register(module)
  const reader = manager.readers().find(({ card }) => card)
  const run = (task) =>
    manager.run(reader, async (session) => {
      await session.connect()
      return task(session)
    })
  const send = async (hex, raw) => (await run((session) => session.send(fromHex(hex), { raw }))).response
  return { module, reader, run, send, raw: (hex) => send(hex, true) }
}

const ascii = (text) => toHex(Buffer.from(text))
const SELECT_APPLICATION = `00A4040C0AF0${ascii('CARDSCOPE')}`
const verify = (pin) => `0020000104${ascii(pin)}`

describe.each(ISO7816_CARDS)('the file system of $name', ({ name }) => {
  const insert = () => simulate(`acr1251u=${name}`)

  test('has a sound ATR', async () => expect(decodeAtr(fromHex((await insert()).reader.card.atr)).warnings).toEqual([]))

  test('selects by identifier, path, name and parent', async () => {
    const { send } = await insert()
    expect(await send('00A4000C025001')).toBe('6A82')
    expect(await send('00A4080C0450005001')).toBe('9000')
    expect(await send('00B0000005')).toBe(`${ascii('Hello')}9000`)
    expect(await send('00A4030C')).toBe('9000')
    expect(await send('00B0000005')).toBe('6986')
    expect(await send('00A4040402F04300')).toMatch(/^62..820138.*83025000.*9000$/)
    expect(await send('00A4010C025001')).toBe('6A82')
    expect(await send('00A4020C025001')).toBe('9000')
  })

  test('reads and writes within bounds', async () => {
    const { send } = await insert()
    await send(SELECT_APPLICATION)
    expect(await send('00D6810002AABB')).toBe('9000')
    expect(await send('00B0000003')).toBe(`AABB${ascii('l')}9000`)
    expect(await send('00B0010001')).toBe('6B00')
    expect(await send('00D6001B02AABB')).toBe('6A84')
    expect(await send('00B2010400')).toBe('6981')
    expect(await send('00B2021400')).toBe(`${ascii('Second record')}0000009000`)
    expect(await send('00B2041400')).toBe('6A83')
  })

  test('guards a file with the PIN until the next reset', async () => {
    const { send, run } = await insert()
    await send(SELECT_APPLICATION)
    expect(await send('00B0830002')).toBe('6982')
    expect(await send(verify('1234'))).toBe('9000')
    expect(await send('00B0830002')).toBe('5F209000')
    await run((session) => session.reset('warm'))
    await send(SELECT_APPLICATION)
    expect(await send('00B0830002')).toBe('6982')
  })

  test('counts tries across removal, blocks, and is unblocked by the resetting code', async () => {
    const { send, module, reader } = await insert()
    expect([await send(verify('0000')), await send('00200001'), await send(verify('0000'))]).toEqual([
      '63C2',
      '63C2',
      '63C1',
    ])
    module.setCard(reader.name, null)
    module.setCard(reader.name, cardKind(name))
    expect([await send(verify('0000')), await send(verify('1234'))]).toEqual(['63C0', '6983'])
    expect(await send(`002C00010C${ascii('123456784321')}`)).toBe('9000')
    expect(await send(`0024000108${ascii('43219999')}`)).toBe('9000')
    expect(await send(verify('9999'))).toBe('9000')
  })

  test.each([
    ['00FE0000', '6D00'],
    ['80A40000', '6E00'],
    ['01A40000', '6881'],
    ['00A4000005AA', '6700'],
    ['00C0000001', '6985'],
  ])('answers %s with %s', async (command, sw) => expect(await (await insert()).raw(command)).toBe(sw))
})

describe('the two protocols differ as on real cards', () => {
  test('T=0 never answers data with data, and wants the exact Le', async () => {
    const { raw } = await simulate('cloud2700r=iso7816-t0')
    expect(await raw('00A40004023F0000')).toBe('6700')
    expect(await raw('00A40004023F00')).toBe('610C')
    expect(await raw('00C0000000')).toBe('6C0C')
    expect(await raw('00C0000002')).toBe('620A610A')
    expect(await raw('00B201F400')).toBe('6C28')
  })

  test('T=1 takes extended lengths', async () => {
    const { raw } = await simulate('cloud2700r=iso7816-t1')
    await raw(SELECT_APPLICATION)
    expect(await raw('00B08400000000')).toHaveLength(602 * 2)
    expect(await raw('00B0025610')).toBe('56576282')
  })

  test('a protocol that the card does not offer is refused', async () => {
    const { run } = await simulate('cloud2700r=iso7816-t0')
    await expect(run((session) => session.connect({ share: 'shared', protocol: 'T=1' }))).rejects.toThrow(
      'does not offer T=1',
    )
  })
})

describe('the ACR1251U, by its manual', () => {
  test('makes the ATR of section 5.5 for that type B card', async () => {
    const { reader, raw } = await simulate('acr1251u=iso14443b')
    expect(reader.card.atr).toBe('3B88800100000000338181003A')
    expect(await raw('FFCA010000')).toBe('6A81')
  })

  test('answers GET DATA as in 5.3.1', async () => {
    const { raw } = await simulate('acr1251u')
    expect(await raw('FFCA000000')).toMatch(/^04.{12}9000$/)
    expect(await raw('FFCA000004')).toBe('6C07')
    expect(await raw('FFCA00000A')).toMatch(/^.{14}6282$/)
  })

  test('gives its firmware version as in 5.7.1, through the control code that it lists', async () => {
    const { run } = await simulate('acr1251u')
    await run(async (session) => {
      expect(toHex(await session.control(session.controlCode(3400), new Uint8Array()))).toBe('120442330012130442000DAC')
      expect(toHex(await session.control(0x42000dac, fromHex('E000001800')))).toBe(
        'E10000000F41435231323531555F563230342E30',
      )
      expect(await session.getAttribute(0x00090303)).toEqual(session.atr)
    })
  })
})

test.each([
  ['acr9', 'no simulated reader "acr9"'],
  ['acr1251u=gold', 'no simulated card "gold"'],
  ['cloud2700r=iso14443a', 'is a contactless card'],
])('--sim %s is refused', (description, message) => expect(() => new SimulatorModule([description])).toThrow(message))
