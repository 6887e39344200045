import { afterEach, describe, expect, test } from 'vitest'
import { restored } from '../../shared/memory/edits.ts'
import { mapOf } from '../../shared/memory/map.ts'
import { planWrite, reasonsOf, risksOf } from '../../shared/memory/plan.ts'
import { summaryOf } from '../../shared/memory/reports.ts'
import { cleanUp } from '../support/processes.js'
import { edited, openTag, page } from '../support/tag-service.js'

afterEach(cleanUp)

const PASSWORD = '12345678'
const WRITES = /^FFD6|^FFC2.*9506A2/
const TRIES = /1B[0-9A-F]{8}$/
const hex = (number) => number.toString(16).toUpperCase().padStart(2, '0')
const onTag = (tag, number) => tag.ask(`FFB000${hex(number)}04`)

/** `generic` is a reader that Cardscope does not know, and that has transparent sessions. */
async function open(card, model) {
  const tag = openTag(card, model === 'generic' ? 'acr1252u' : model)
  if (model === 'generic') await tag.call('reader.chooseModel', { reader: tag.reader, model })
  return tag
}

/** An NTAG213 whose password guards it from a page on. */
async function guarded(model, from, access) {
  const tag = await open('ntag213', model)
  const writes = [
    `20 04 C0FFEE00`,
    `2B 04 ${PASSWORD}`,
    '2C 04 ABCD0000',
    `2A 04 ${access}050000`,
    `29 04 040000${hex(from)}`,
  ]
  expect(tag.ask(...writes.map((write) => `FFD600 ${write}`))).toBe('9000')
  return tag
}

const CHIPS = [
  ['ultralight', 16, 0],
  ['ultralight-c', 48, 16],
  ['ultralight-ev1-48', 20, 6],
  ['ultralight-ev1-128', 41, 6],
  ['ntag213', 45, 6],
  ['ntag215', 135, 6],
  ['ntag216', 231, 6],
]

describe.each(['acr122u', 'acr1252u', 'generic', 'acr1251u'])('on %s', (model) => {
  test.each(CHIPS)('%s is read to its last page and no further', async (chip, pages, hidden) => {
    const tag = await open(chip, model)
    const dump = await tag.read()
    const hasVersion = hidden === 6 && model !== 'acr1251u'
    expect([dump.chip, dump.image.length / 8, dump.image.split('??').length - 1]).toEqual([chip, pages, hidden])
    expect([Boolean(dump.version), Boolean(dump.guessed)]).toEqual([hasVersion, hidden === 0 || model === 'acr1251u'])
    for (const number of [0, 3, 15, pages - 5]) expect(`${page(dump, number)}9000`).toBe(onTag(tag, number))
    expect(tag.sent(TRIES)).toEqual([])
  })
})

describe('telling the chip', () => {
  test("an ACR122U gets GET_VERSION as one byte, and an EV1's counters are read", async () => {
    const tag = openTag('ultralight-ev1-48', 'acr122u')
    tag.ask('FF00000008D442A50107000000')
    expect(await tag.read()).toMatchObject({
      version: '0004030101000B03',
      counters: [0, 7, 0],
      tearing: ['BD', 'BD', 'BD'],
    })
    expect(tag.sent(/^FF00/)[0]).toBe('FF00000003D44260')
  })

  test('an ACR1251U gets no command that its manual lacks, unless the user allows it', async () => {
    const tag = openTag('ntag215')
    const { dump, notes } = await tag.report()
    expect([mapOf(dump).title, notes]).toEqual([
      'Ultralight family, probably NTAG215',
      [expect.stringContaining('by its size')],
    ])
    expect(tag.sent(/^FF(00|C2)/)).toEqual([])
    expect(await tag.read({ withUnverified: true })).toEqual(dump)
    expect(tag.sent(/^FF00/)[0]).toBe('FF0000000160')
  })

  test.each(['acr122u', 'acr1251u'])(
    "another chip's name is refused on %s: a lock page would pass for data",
    async (model) => {
      await expect(openTag('ntag213', model).read({ chip: 'ntag216' })).rejects.toThrow(/is not NTAG216.*NTAG213/)
      await expect(openTag('ntag213', model).read({ chip: 'ntag212' })).rejects.toThrow('is not NTAG212')
      await expect(openTag('ultralight-c', model).read({ chip: 'ntag215' })).rejects.toThrow('Ultralight C')
      await expect(openTag('ntag213', model).read({ chip: 'classic-1k' })).rejects.toThrow('is not MIFARE Classic 1K')
    },
  )

  test('an unknown chip needs consent for all that its container does not call data', async () => {
    const image = `0401028F0304050604480000E1101200${'00'.repeat(38 * 4)}`
    const dump = await openTag({ chip: 'ultralight-family', uid: '04010203040506', image }, 'acr122u').read()
    expect(dump).toMatchObject({ chip: 'ultralight-family', image })
    expect(risksOf(planWrite(dump, edited(dump, { 39: '01000000', 40: '01000000' })))).toEqual([
      expect.stringMatching(/^Page 40: /),
    ])
  })

  test.each([4, 6, 0x10, 0x29])('pages hidden from %i on are unknown, not copies of the first', async (from) => {
    for (const model of ['acr122u', 'acr1251u']) {
      const dump = await (await guarded(model, from, '80')).read()
      expect(dump.chip).toBe('ntag213')
      expect(dump.image.indexOf('?')).toBe(from * 8)
      expect(dump.image.slice(from * 8)).toMatch(/^\?+$/)
    }
  })

  test('a read that fails once is not taken for the end of the memory', async () => {
    const tag = openTag('ultralight-c')
    tag.intercept = (command, pass) =>
      command === 'FFB0001010' && tag.sent(/^FFB00010/).length === 0 ? '6300' : pass(command)
    expect((await tag.read()).chip).toBe('ultralight-c')
  })

  test('a reader that gives one page at a time is read page by page', async () => {
    const tag = openTag('ntag213')
    const whole = await tag.read()
    tag.intercept = (command, pass) => (/^FFB0.*10$/.test(command) ? '6700' : pass(command))
    expect(await tag.read()).toEqual(whole)
  })
})

describe('one-way bits', () => {
  test('consent shows old OR new and the pages that it locks, and locks come after their pages', async () => {
    const tag = openTag('ntag213', 'acr122u')
    const seen = await tag.read()
    const goal = edited(seen, { 2: `${page(seen, 2).slice(0, 4)}4000`, 3: '0000000F', 6: 'DEADBEEF', 0x28: '01000000' })
    expect(risksOf(planWrite(seen, goal))).toEqual([
      expect.stringContaining('Page 3: It goes from E1 10 12 00 to E1 10 12 0F for good'),
      expect.stringMatching(/^Page 40: .* to 01 00 00 BD .* pages 16-17 can never be written again/),
      expect.stringMatching(/^Page 2: .* page 6 can never be written again/),
    ])
    await expect(tag.write(seen, goal, { agreed: [] })).rejects.toMatchObject({ code: 'consent-needed' })
    const report = await tag.write(seen, goal)
    expect(summaryOf(report)).toEqual(['Written and read back: pages 2-3, 6, 40.'])
    expect([3, 6].map((number) => onTag(tag, number))).toEqual(['E110120F9000', 'DEADBEEF9000'])

    const refusals = planWrite(
      report.dump,
      edited(report.dump, { 0: '00000000', 3: '00000000', 6: '00000000' }),
    ).refusals
    expect(reasonsOf(refusals)).toEqual([
      expect.stringContaining('Page 0: It is set by the maker'),
      'Page 3: It holds E1 10 12 0F, and a bit set there can never be cleared.',
      'Page 6: It is locked for good.',
    ])
  })

  test.each([
    ['ntag213', 0x28],
    ['ntag215', 0x82],
    ['ntag216', 0xe2],
    ['ultralight-c', 0x28],
    ['ultralight-ev1-128', 0x24],
  ])('on %s, exactly the pages from %i on need consent', async (chip, first) => {
    const dump = await openTag(chip, 'acr122u').read()
    const { steps } = planWrite(dump, dump.image.slice(0, 32).padEnd(dump.image.length, '1'))
    const guardedPages = steps.filter(({ risk }) => risk).map(({ address }) => address)
    expect([Math.min(...guardedPages), guardedPages.length]).toEqual([first, dump.image.length / 8 - first])
  })
})

describe.each(['acr122u', 'acr1252u', 'generic'])('a password on %s', (model) => {
  test('is set before the protection, proved, and opens the tag again', async () => {
    const tag = await open('ntag213', model)
    const seen = await tag.read()
    const goal = edited(seen, {
      0x29: '04000010',
      0x2a: '80050000',
      0x2b: PASSWORD,
      0x2c: 'ABCD0000',
      0x20: 'C0FFEE00',
    })
    expect(risksOf(planWrite(seen, goal)).join()).toContain(
      'From page 16 on, reading and writing will need the password',
    )
    const report = await tag.write(seen, goal)
    expect(summaryOf(report)).toEqual(['Written and read back: pages 32, 41-44.'])
    expect(report.steps.map(({ address }) => address)).toEqual([0x20, 0x2b, 0x2c, 0x2a, 0x29])
    expect(onTag(tag, 0x20)).toBe('6300')
    const next = await tag.write(report.dump, edited(report.dump, { 0x21: 'DEADBEEF', 0x29: '040000FF' }))
    expect([next.problem, onTag(tag, 0x21)]).toEqual([undefined, 'DEADBEEF9000'])
  })

  test('is presented once, and only with consent where tries may be limited', async () => {
    const tag = await guarded(model, 0x10, '83')
    const seen = await tag.read()
    await expect(tag.write(seen, edited(seen, { 0x20: '00000000' }))).rejects.toThrow(
      'password, which has not been given',
    )
    const { risks } = await tag.unlock(seen, '00000000')
    expect([risks, tag.sent(TRIES)]).toEqual([[expect.stringContaining('may limit wrong passwords')], []])
    await expect(tag.unlock(seen, '00000000', risks)).rejects.toThrow('refused the password')
    expect(tag.sent(TRIES)).toHaveLength(1)
    await expect(tag.unlock(seen, '123456', risks)).rejects.toThrow('has 4 bytes, not 3')
    const { dump } = await tag.unlock(seen, PASSWORD, risks)
    expect([0x20, 0x2b, 0x2c].map((number) => page(dump, number))).toEqual(['C0FFEE00', PASSWORD, 'ABCD0000'])
  })

  test("is an Ultralight C's key, in the order of its data sheet", async () => {
    const tag = await open('ultralight-c', model)
    tag.ask('FFD6002004C0FFEE00', 'FFD6002A0410000000')
    tag.ask()
    const seen = await tag.read()
    expect([seen.chip, page(seen, 0x20)]).toEqual(['ultralight-c', '????????'])
    await expect(tag.unlock(seen, '00'.repeat(16))).rejects.toThrow('refused the key')
    const { dump } = await tag.unlock(seen, '49454D4B41455242214E4143554F5946')
    expect([page(dump, 0x20), Buffer.from(dump.image.slice(-32), 'hex').toString()]).toEqual([
      'C0FFEE00',
      'BREAKMEIFYOUCAN!',
    ])
    const key = { 44: '07060504', 45: '03020100', 46: '0F0E0D0C', 47: '0B0A0908' }
    expect((await tag.write(dump, edited(dump, key))).problem).toBeUndefined()
    expect(page((await tag.unlock(seen, '000102030405060708090A0B0C0D0E0F')).dump, 0x20)).toBe('C0FFEE00')
  })
})

test('a tag with no limit takes a password unasked, and a reader that cannot pass it says so', async () => {
  const tag = await guarded('acr122u', 4, '00')
  expect(page((await tag.unlock(await tag.read(), PASSWORD)).dump, 0x2c)).toBe('ABCD0000')
  const other = await guarded('acr1251u', 4, '00')
  await expect(other.unlock(await other.read(), PASSWORD)).rejects.toThrow('cannot present a password')
})

test('a password that cannot be proved is reported as not read back', async () => {
  const tag = openTag('ntag213')
  const seen = await tag.read()
  const report = await tag.write(seen, edited(seen, { 0x2b: PASSWORD }))
  expect([report.problem, summaryOf(report)]).toEqual([undefined, ['Written, but not read back: page 43.']])
})

test("restoring another tool's dump writes neither its UID nor the zeros that stand for its password", async () => {
  const tag = openTag('ntag213', 'acr122u')
  const card = await tag.read()
  const rows = { 0: '0401028F', 1: '03040506', 2: '04480000', 9: 'DEADBEEF', 0x2b: '00000000', 0x2c: '00000000' }
  await tag.write(card, restored(card, { ...card, image: edited(card, rows) }).image, { agreed: [] })
  expect(tag.sent(WRITES)).toEqual(['FFD6000904DEADBEEF'])
  expect(() => restored(card, { chip: 'ultralight', uid: null, image: '00'.repeat(64) })).toThrow('does not fit')
})

describe('a password write whose answer is lost', () => {
  async function attempt(model, access) {
    const tag = await guarded(model, 4, access)
    const seen = await tag.read()
    const { dump } = await tag.unlock(seen, PASSWORD, (await tag.unlock(seen, PASSWORD)).risks)
    tag.intercept = async (command, pass) => {
      const response = await pass(command)
      return WRITES.test(command) ? '6300' : response
    }
    const report = await tag.write(dump, edited(dump, { 0x2b: 'CAFEBABE' }))
    return {
      tag,
      report,
      triesAfter: tag
        .sent(/./)
        .slice(tag.sent(/./).findIndex((each) => WRITES.test(each)))
        .filter((each) => TRIES.test(each)),
    }
  }

  test.each(['acr122u', 'generic'])('on %s uses no try where one could be the last', async (model) => {
    const { tag, report, triesAfter } = await attempt(model, '01')
    expect([report.steps[0].outcome, triesAfter]).toEqual([model === 'generic' ? 'unverified' : 'uncertain', []])
    const seen = await tag.read()
    expect(page((await tag.unlock(seen, 'CAFEBABE', (await tag.unlock(seen, 'CAFEBABE')).risks)).dump, 0x2b)).toBe(
      'CAFEBABE',
    )
  })

  test('is proved where tries are free', async () => {
    expect((await attempt('acr122u', '00')).report.steps[0].outcome).toBe('verified')
  })
})

describe('locks on the configuration come with what they lock', () => {
  test('CFGLCK with AUTH0', async () => {
    const tag = openTag('ntag213', 'acr122u')
    const seen = await tag.read()
    const report = await tag.write(seen, edited(seen, { 0x29: '04000004', 0x2a: '40050000', 0x2b: PASSWORD }))
    expect([report.problem, onTag(tag, 0x29), onTag(tag, 0x2a)]).toEqual([undefined, '040000049000', '400500009000'])
  })

  test("an Ultralight C's lock bits with its key", async () => {
    const tag = openTag('ultralight-c', 'acr122u')
    const seen = await tag.read()
    const key = { 44: '07060504', 45: '03020100', 46: '0F0E0D0C', 47: '0B0A0908' }
    const report = await tag.write(seen, edited(seen, { 40: '00E00000', 42: '10000000', 43: '01000000', ...key }))
    expect(summaryOf(report)).toEqual(['Written and read back: pages 40, 42-47.'])
    expect(page((await tag.unlock(await tag.read(), '000102030405060708090A0B0C0D0E0F')).dump, 42)).toBe('10000000')
  })
})

test("page 2 keeps the UID's checksum on the wire, and frozen lock bits are not promised", async () => {
  const tag = openTag('ntag213', 'acr122u')
  const seen = await tag.read()
  const goal = edited(seen, { 2: '00000200' })
  expect(risksOf(planWrite(seen, goal))[0]).toContain('can never be locked')
  const { dump } = await tag.write(seen, goal)
  expect(tag.sent(WRITES)).toEqual([`FFD6000204${page(seen, 2).slice(0, 4)}0200`])
  await expect(tag.write(dump, edited(dump, { 2: '00001200' }))).rejects.toThrow('frozen')
})

test('a name is refused unless the pages or the container bear it out', async () => {
  const image = `0401028F0304050604480000E1101200${'00'.repeat(38 * 4)}`
  const ntag203 = openTag({ chip: 'ultralight-family', uid: '04010203040506', image })
  await expect(ntag203.read({ chip: 'ntag215' })).rejects.toThrow('42 pages can be read')
  const hidden = await guarded('acr1251u', 0x2b, '80')
  await expect(hidden.read({ chip: 'ntag215' })).rejects.toThrow('suggests NTAG213')
  expect(await hidden.read({ chip: 'ntag213' })).toMatchObject({ image: (await hidden.read()).image })
})

test('user pages that repeat the first four are not taken for a wrap', async () => {
  const tag = openTag('ntag213', 'acr122u')
  const seen = await tag.read()
  const { dump } = await tag.write(seen, seen.image.slice(0, 32).repeat(5) + seen.image.slice(160))
  expect(await tag.read()).toEqual(dump)
})

test('pages under a mirror are not written, since they cannot be read back', async () => {
  const seen = await openTag('ntag213', 'acr122u').read()
  // The UID's 14 characters from byte 1 of page 12 on.
  const dump = { ...seen, image: edited(seen, { 0x29: '54000CFF' }) }
  expect(mapOf(dump).warnings).toEqual([expect.stringContaining('pages 12-15')])
  expect(planWrite(dump, edited(dump, { 15: '01010101', 16: '01010101' }))).toMatchObject({
    steps: [{ address: 16 }],
    refusals: [{ address: 15 }],
  })
})

test('reading again presents the password of an earlier reading, but never to another tag', async () => {
  const tag = await guarded('acr122u', 4, '80')
  const locked = await tag.read()
  const { dump } = await tag.unlock(locked, PASSWORD, (await tag.unlock(locked, PASSWORD)).risks)
  expect(await tag.read({ seen: dump })).toEqual(dump)
  tag.wire.length = 0
  expect([await tag.read({ seen: { ...dump, uid: '04000000000000' } }), tag.sent(TRIES)]).toEqual([locked, []])
})

test('a password that has changed since it was given costs one try, however often the write is asked for', async () => {
  const tag = await guarded('acr122u', 4, '00')
  const { dump } = await tag.unlock(await tag.read(), PASSWORD)
  expect(tag.ask(`FF00000007D4421B${PASSWORD}`, 'FFD6002B04CAFEBABE')).toBe('9000')
  tag.wire.length = 0
  const write = () => expect(tag.write(dump, edited(dump, { 8: '11111111' }))).rejects.toThrow('password')
  await write()
  await write()
  expect([tag.sent(TRIES).length, tag.sent(WRITES)]).toEqual([1, []])
})
