import { afterEach, describe, expect, test } from 'vitest'
import { CardNumbers } from '../../shared/cards/card-numbers.ts'
import { effectOf } from '../../shared/explore/harmless.ts'
import { explorationHtml } from '../../shared/explore/html.ts'
import { explorationJson } from '../../shared/explore/json.ts'
import { keptNodes, matcherFor } from '../../shared/explore/search.ts'
import { shownExploration } from '../../shared/explore/shown.ts'
import { nodesIn } from '../../shared/explore/types.ts'
import { fromHex } from '../../shared/hex.ts'
import { maskHex } from '../../shared/mask.ts'
import { CARD_KINDS } from '../../shared/simulator/catalogue.ts'
import { applicationOf, exploreTrace, fieldIn, openCard } from '../support/explore.js'
import { cleanUp } from '../support/processes.js'
import { logOf, traceOf } from '../support/recorded.js'
import { ascii, counted } from '../support/simulated-tag.js'

// What holds for every application. Each has its own tests beside this.

afterEach(cleanUp)

const open = ({ name, interface: side }) => openCard(name, side === 'contact' ? 'cloud2700r' : 'acr1251u')
const sizeOf = ({ applications }) => [...nodesIn(applications)].length

describe.each(CARD_KINDS.map((kind) => [kind.name, kind]))('%s', (_, kind) => {
  test('is only read, the same each time, and each node names its exchange', async () => {
    const card = open(kind)
    const found = await card.explore()
    expect(found.problem).toBeUndefined()
    const warnings = explorationJson(found, false).applications.flatMap((each) => each.warnings)
    expect(warnings).toHaveLength(kind.name === 'emv-blocked' ? 1 : 0)
    expect(found.commands).toBe(card.wire.length)
    // By ISO 7816-4, EMV and DESFire: no PIN, authentication, write, signature, GPO or cryptogram.
    expect(card.sent(/^[08A].(20.{8,}|2[468AC]|4[67]|50|8[2678]|A[8E]|D[0-9A-F]|E[0-9A-F])/)).toEqual([])
    expect(card.sent(/^90(0A|1A|AA|71|3D|3B|0C|DC|C[0-9A-F]|DA|DF|FC)/)).toEqual([])

    const { entries } = await card.call('log.read', { after: 0 })
    for (const { hex, sources } of nodesIn(found.applications)) {
      for (const { entry } of sources) expect(entries.find(({ id }) => id === entry).kind).toBe('apdu')
      if (hex) expect(sources).not.toEqual([])
    }
    expect(explorationJson(await card.explore(), true).applications).toEqual(explorationJson(found, true).applications)
  })

  test('has nothing read twice', async () => {
    const card = open(kind)
    await card.explore({ consent: true })
    let place = ''
    const reads = card.wire.flatMap(({ command, response }) => {
      if (/^(..A[45]|905A)/.test(command) && !/^6[7-F]/.test(response.slice(-4))) place += ` ${command}`
      const isRead = /^..(B0|B2|CA|CB|BD|BB|6C)/.test(command) && response.length > 4
      return isRead ? `${place.split(' ').at(-1)} ${command} ${response}` : []
    })
    expect(reads.filter((read, index) => reads.indexOf(read) !== index && !/(FF){4}9000$/.test(read))).toEqual([])
  })
})

describe('a card that knows none of the applications', () => {
  const answers = ['6A82', '6D00', '6E00', '6700', '6985', '6A81', '6F00', '9000']
  const cases = ['iso7816-t0', 'iso7816-t1', 'iso14443a'].flatMap((name) => answers.map((answer) => [name, answer]))

  test.each(cases)('%s that always says %s costs at most 40 commands', async (name, answer) => {
    const card = open(CARD_KINDS.find((kind) => kind.name === name))
    card.intercept = () => answer
    const { applications, problem } = await card.explore({ consent: true })
    expect(problem).toBeUndefined()
    expect(card.wire.length).toBeLessThanOrEqual(40)
    expect(applications.filter(({ aid }) => aid)).toEqual([])
  })

  test('a tag is sent nothing', async () => {
    const card = openCard('classic-1k', 'acr1251u')
    expect((await card.explore()).notes.join()).toMatch(/memory/)
    expect(card.wire).toEqual([])
  })

  test('one that always has more to say is given up', async () => {
    const card = openCard('iso7816-t1')
    card.intercept = () => '006101'
    expect((await card.explore()).problem.code).toBe('endless-reply')
  })
})

describe('what was read stays', () => {
  test.each(['emv', 'piv', 'usim'])('when %s is pulled', async (name) => {
    const whole = await openCard(name).explore()
    let before = 0
    for (let at = 0; at < whole.commands; at += Math.ceil(whole.commands / 12)) {
      const card = openCard(name)
      card.intercept = (command, pass) => {
        if (card.wire.length === at) card.pull()
        return pass(command)
      }
      const found = await card.explore()
      expect(found.problem.code).toBe('card-removed')
      expect(card.wire.length).toBe(at)
      expect(sizeOf(found)).toBeGreaterThanOrEqual(before)
      before = sizeOf(found)
    }
    expect(before).toBeGreaterThan(sizeOf(whole) / 2)
  })

  test('when a scan is cancelled, and the reader is free again', async () => {
    const card = openCard('iso7816-t1')
    card.intercept = (command, pass) => {
      if (card.wire.length === 300) void card.call('reader.cancel', { reader: card.reader })
      return pass(command)
    }
    const found = await card.explore({ scan: { from: 0, to: 0xffff } })
    expect(found.problem.code).toBe('cancelled')
    expect(card.wire.length).toBeLessThan(305)
    expect(sizeOf(found)).toBeGreaterThan(1)
    expect((await card.explore()).problem).toBeUndefined()
  })
})

test.each([
  '00200080082412 34FFFFFFFFFF',
  '0020FF80',
  '002C0001',
  '00D6000001 00',
  '0088000004 01020304',
  '80AE800001 00',
  '8050000008 0102030405060708',
  '8010000001 04',
  '90AF000001 0000',
  '900A000001 0000',
  'A020000108 31323334FFFFFFFF',
  'FFD6000404 01020304',
])('%s is not among the harmless commands', (command) => {
  expect(effectOf(fromHex(command))).toBe('unknown')
})

test('a card number is known again half a byte off, and as text', () => {
  const numbers = new CardNumbers()
  numbers.learn(fromHex('4111111111111111D2812201'), [{ offset: 0, length: 12 }])
  const masked = (hex) => maskHex(hex, numbers.withKnown(fromHex(hex), []))
  expect(masked('AAB4111111111111111CDD')).toBe(`AA${'**'.repeat(9)}DD`)
  expect(masked(`42${ascii('4111111111111111')}5E`)).toBe(`42${'**'.repeat(16)}5E`)
})

describe('the log follows the selected application', () => {
  const PIV = '00A4040009A00000030800001000'
  const applications = (...lines) => logOf(...lines).map(({ selected }) => selected?.application)

  test('on each channel, until a reset, and not through a SELECT that fails', () => {
    const read = '00CA006E00 > 6A88'
    expect(
      applications(
        `${PIV} > 9000`,
        '01A4040006D27600012401 > 9000',
        '01CA006E00 > 6A88',
        '00A4040006D27600012401 > 6A82',
        read,
        'ATR 3B00',
        read,
      ),
    ).toEqual(['piv', 'openpgp', 'openpgp', 'piv', 'piv', undefined, undefined])
  })
})

describe('a hostile payment card', () => {
  const LABEL = '<img src=x>\x1b[2J'
  const AID = 'A0000000031010'
  const NUMBER = '4111111111111111'
  const fci = `6F${counted(`84${counted(AID)}A5${counted(`50${counted(ascii(LABEL))}DF01${counted(NUMBER)}`)}`)}`
  const explore = () =>
    exploreTrace(
      traceOf(`00A40400${counted(AID)}00 > ${fci}9000`, `00B2010C00 > 70${counted(`5A${counted(NUMBER)}`)}9000`),
    )

  test('has its number masked also where it stood before it was known', async () => {
    const found = await explore()
    expect(fieldIn(applicationOf(found, 'emv'), 'DF01').value).toBe(NUMBER)
    for (const text of [JSON.stringify(explorationJson(found, false)), explorationHtml(found, false)]) {
      expect(text.replaceAll(' ', '')).not.toContain('41111111')
    }
    expect(keptNodes(shownExploration(found, false).applications, matcherFor('4111'))).toEqual([])
    expect(keptNodes(shownExploration(found, true).applications, matcherFor('41 11'))).toHaveLength(1)
  })

  test('has its text kept as text in the report', async () => {
    const html = explorationHtml(await explore(), true)
    expect(html).not.toContain('<img')
    expect(html).not.toContain('\x1b')
  })
})

test('a recording shows the applications that it selected, though nothing lists them', async () => {
  const select = (aid, answer) => `00A40400${counted(aid)} > ${answer}`
  const found = await exploreTrace(traceOf(select('F001020304', '9000'), select('F001020305', '6A82')))
  expect(found.applications.map(({ aid }) => aid)).toEqual(['F001020304'])
})
