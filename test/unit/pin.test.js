import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { requireHarmless } from '../../service/pin/status.ts'
import { shownBytes } from '../../shared/apdu/exchange.ts'
import { APPLICATIONS } from '../../shared/cards/applications.ts'
import { verifyCommand } from '../../shared/cards/pins.ts'
import { toHex } from '../../shared/hex.ts'
import { openCard } from '../support/explore.js'
import { cleanUp, until } from '../support/processes.js'

afterAll(cleanUp)

const PIV = { application: 'piv', aid: 'A000000308000010000100' }
const OPENPGP = { application: 'openpgp', aid: 'D27600012401' }
const OWN = {
  id: 'own',
  label: 'Own',
  select: ['00A4000C023F00'],
  cla: 0,
  reference: 1,
  format: 'ascii',
  min: 4,
  max: 8,
  isNumeric: true,
}
const describing = (change) => ({ application: 'pkcs15', aid: null, pins: [{ ...OWN, ...change }] })
/** VERIFY with data. */
const TRY = /^..2000..../

async function open(name = 'piv', owner = PIV, model = undefined) {
  const card = openCard(name, model)
  await card.service.ready
  const { insertion } = card.service.manager.reader(card.reader).card
  const target = { reader: card.reader, insertion, options: { share: 'shared', protocol: 'any' }, owner }
  card.status = () => card.call('pin.status', target)
  card.verify = (code, more) =>
    card.call('pin.verify', {
      ...target,
      pin: owner.pins?.[0].id ?? 'pin',
      code,
      triesSeen: 3,
      consent: false,
      ...more,
    })
  card.tries = () => card.sent(TRY).filter((command) => command.length > 10)
  return card
}

/** Makes the card answer VERIFY without data this way. */
const answering = (sw) => (command, pass) => (/^002000..(00)?$/.test(command) ? sw : pass(command))

test.each([
  // SP 800-73-4 part 2, 2.4.3; EMV book 3, 6.5.12; OpenPGP card 3.4, 7.2.2.
  ['padded', 0x80, '123456', '0020008008313233343536FFFF'],
  ['format2', 0x80, '12345', '00200080082512345FFFFFFFFF'],
  ['ascii', 0x82, '123456', '0020008206313233343536'],
])('a PIN as %s', (format, reference, code, command) => {
  expect(toHex(verifyCommand({ ...OWN, format, reference }, code))).toBe(command)
})

describe('the tries left', () => {
  test('are asked for with one SELECT, and use no try', async () => {
    const card = await open()
    const { pins, hasPad } = await card.status()
    expect(pins.map(({ pin, state, tries }) => [pin.id, state, tries])).toEqual([
      ['pin', 'unverified', 3],
      ['global-pin', 'unavailable', null],
    ])
    expect([hasPad, card.sent(/^00A4/).length, card.tries()]).toEqual([false, 1, []])
  })

  test.each([
    ['9000', 'verified', null],
    ['63C0', 'blocked', 0],
    ['6983', 'blocked', 0],
    ['63CA', 'unverified', 10],
    ['6700', 'unverified', null],
    ['6984', 'unavailable', null],
  ])('by %s the PIN is %s', async (sw, state, tries) => {
    const card = await open()
    card.intercept = answering(sw)
    expect((await card.status()).pins[0]).toMatchObject({ state, tries })
    if (state === 'unverified') return
    await expect(card.verify('123456', { triesSeen: tries, consent: true })).rejects.toMatchObject({ code: 'refused' })
    expect(card.tries()).toEqual([])
  })

  test('are not asked of another application where the SELECT fails', async () => {
    const card = await open('openpgp')
    expect((await card.status()).pins[0]).toMatchObject({
      state: 'unavailable',
      reason: expect.stringContaining('6A 82'),
    })
    await expect(card.verify('123456', { triesSeen: null, consent: true })).rejects.toMatchObject({ code: 'refused' })
    expect(card.sent(/^0020/)).toEqual([])
  })
})

describe('a try', () => {
  test('that is right leaves the card connected and the PIN verified', async () => {
    const card = await open()
    expect(await card.verify('123456')).toMatchObject({ state: 'verified', sw: '9000' })
    expect(card.tries()).toEqual(['0020008008313233343536FFFF'])
    expect((await card.status()).pins[0].state).toBe('verified')
  })

  test('that is wrong counts down, and the last needs consent', async () => {
    const card = await open()
    expect(await card.verify('000000')).toMatchObject({ state: 'unverified', tries: 2, message: 'The PIN is wrong.' })
    await card.verify('000000', { triesSeen: 2 })
    await expect(card.verify('000000', { triesSeen: 1 })).rejects.toMatchObject({ code: 'consent-needed' })
    expect(card.tries()).toHaveLength(2)
    expect(await card.verify('000000', { triesSeen: 1, consent: true })).toMatchObject({ state: 'blocked', tries: 0 })
  })

  test('of an unknown number needs consent', async () => {
    const card = await open()
    card.intercept = answering('6700')
    await expect(card.verify('123456', { triesSeen: null })).rejects.toMatchObject({ code: 'consent-needed' })
    expect(card.tries()).toEqual([])
    expect((await card.verify('123456', { triesSeen: null, consent: true })).state).toBe('verified')
  })

  test('is followed by a new count where the reply has none', async () => {
    const card = await open('openpgp', OPENPGP)
    card.intercept = async (command, pass) => (await pass(command)).replace(/^63C.$/, '6982')
    expect(await card.verify('654321', { pin: 'user' })).toMatchObject({
      sw: '6982',
      tries: 2,
      message: 'The PIN is wrong.',
    })
  })

  test.each(['', '12345', '123456789', '12345a', '123456\n', '１２３４５６'])('is not used on %j', async (code) => {
    const card = await open()
    const error = await card.verify(code).catch((each) => each)
    expect([error.code, error.message]).toEqual(['bad-request', 'That cannot be the PIN. It takes 6 to 8 digits.'])
    expect(card.wire).toEqual([])
  })

  test("is not used on a PIN that the card's description allows and its format cannot hold", async () => {
    const card = await open('iso7816-t1', describing({ format: 'padded', min: 0, max: 12 }))
    for (const code of ['', '123456789']) await expect(card.verify(code)).rejects.toThrow('1 to 8 digits')
  })

  test('is refused when another program has used one since', async () => {
    const card = await open()
    await card.status()
    card.ask('00A4040009A0000003080000100000', '0020008008303030303030FFFF')
    await expect(card.verify('123456')).rejects.toThrow('2 tries left')
    expect(card.tries()).toEqual([])
  })

  test('is refused for another card, even with the same count', async () => {
    const card = await open()
    card.pull()
    card.putBack()
    await expect(card.verify('123456')).rejects.toMatchObject({ code: 'card-removed' })
    expect(card.wire).toEqual([])
  })

  test.each(['6C08', '6110', '6F00', ''])('goes once when the card answers %j', async (sw) => {
    const card = await open()
    card.intercept = (command, pass) => (command.startsWith('0020008008') ? sw : pass(command))
    expect((await card.verify('123456').catch((error) => error)).state).not.toBe('verified')
    expect(card.tries()).toHaveLength(1)
  })

  test('is masked in the log, and is not in the history', async () => {
    const card = await open()
    await card.verify('123456')
    const { entries } = await card.call('log.read', { after: 0 })
    expect(shownBytes(entries.at(-1), false).command).toBe(`0020008008${'**'.repeat(8)}`)
    await card.service.close()
    const history = join(card.home, 'history.json')
    expect(existsSync(history) ? readFileSync(history, 'utf8') : '').not.toContain('0020')
  })
})

test.each([
  [{ select: ['00D6000001FF'] }],
  [{ select: ['00A4000C023F00', '002000010430303030'] }],
  [{ select: ['80A8000002830000'] }],
  [{ select: [''] }],
  [{ cla: 0xff }],
])('a PIN described with %j sends nothing', async (change) => {
  const card = await open('iso7816-t1', describing(change))
  await expect(card.status()).rejects.toMatchObject({ code: 'bad-request' })
  await expect(card.verify('1234')).rejects.toMatchObject({ code: 'bad-request' })
  expect(card.wire).toEqual([])
})

test("each module's PINs are reached by harmless commands, and a count is asked for by no other", () => {
  const pins = Object.values(APPLICATIONS).flatMap(({ dialect, pins }) =>
    [null, ...dialect.prefixes].flatMap((aid) => pins?.(aid) ?? []),
  )
  expect(pins.length).toBeGreaterThan(5)
  for (const pin of pins) expect(() => requireHarmless(pin)).not.toThrow()
  expect(() => requireHarmless({ ...OWN, tries: { command: '002000010430303030' } })).toThrow('00 20 00 01')
})

describe('on the pad', () => {
  async function typing(digits) {
    const card = await open('piv', PIV, 'pinpad')
    expect((await card.status()).hasPad).toBe(true)
    const outcome = card.verify(null)
    await until(() => card.service.manager.reader(card.reader).simulated.signals.prompt, 'the pad to ask')
    await card.call('simulator.enterPin', { name: card.reader.name, digits })
    return { ...(await outcome), sent: card.tries() }
  }

  test.each([
    ['123456', { state: 'verified' }],
    ['654321', { state: 'unverified', tries: 2, message: 'The PIN is wrong.' }],
    ['123', { tries: 3, message: expect.stringContaining('too short') }],
    [null, { tries: 3, message: expect.stringContaining('Cancelled on the pad') }],
  ])('%j is typed', async (digits, outcome) => {
    expect(await typing(digits)).toMatchObject({ ...outcome, sent: [] })
  })

  test('a reader without one says so', async () => {
    await expect((await open()).verify(null)).rejects.toMatchObject({ code: 'unsupported' })
  })
})

describe('a payment card', () => {
  const mastercard = () => open('emv-mastercard', { application: 'emv', aid: 'A0000000041010' })

  test('gets GET PROCESSING OPTIONS only with consent, and only while the count holds', async () => {
    const card = await mastercard()
    expect((await card.status()).pins[0].prelude.cost).toContain('transaction counter')
    expect(await card.verify('1234', { consent: true })).toMatchObject({ sw: '6985', tries: 3 })
    await expect(card.verify('1234', { withPrelude: true, triesSeen: 2 })).rejects.toMatchObject({ code: 'refused' })
    expect(card.sent(/^80A8/)).toEqual([])
    expect(await card.verify('1234', { withPrelude: true })).toMatchObject({ state: 'verified' })
    expect(card.sent(/^80A8/)).toEqual(['80A8000002830000'])
  })

  test('gets what its PDOL asks for', async () => {
    const card = await open('emv', { application: 'emv', aid: 'A0000000031010' })
    expect(await card.verify('1234', { withPrelude: true })).toMatchObject({ state: 'verified' })
    expect(card.sent(/^80A80000..83(?!00)/)).toHaveLength(1)
  })

  test.each([
    ['refuses to begin', /^80A8/, '6985', 'refused GET PROCESSING OPTIONS: 69 85'],
    ['asks for too much', /^00A4/, '6F0BA5099F38069F02FF9F03FF9000', '510 bytes'],
  ])('that %s gets no PIN', async (_, pattern, answer, text) => {
    const card = await mastercard()
    card.intercept = async (command, pass) => {
      const response = await pass(command)
      return pattern.test(command) ? answer : response
    }
    await expect(card.verify('1234', { withPrelude: true })).rejects.toThrow(text)
    expect(card.tries()).toEqual([])
  })
})
