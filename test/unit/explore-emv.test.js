import { existsSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { afterAll, describe, expect, test } from 'vitest'
import { getProcessingOptions } from '../../shared/cards/emv/commands.ts'
import { explorationJson, warningsIn } from '../../shared/explore/json.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { encodeTlv } from '../../shared/tlv/parse.ts'
import { leaksOf } from '../support/card-numbers.js'
import { exploreTrace, factsOf, fieldIn, nodeIn, openCard } from '../support/explore.js'
import { cleanUp } from '../support/processes.js'
import { replaying, traceOf } from '../support/recorded.js'
import { read } from '../support/traces.js'

afterAll(cleanUp)

const TRACE = new URL('../../../shared/corpus/traces/emv-contact-t0.yaml', import.meta.url)
const tlv = (tag, hex) => toHex(encodeTlv(tag, fromHex(hex)))
const paymentsIn = ({ applications }) => applications.filter(({ aid }) => aid?.startsWith('A'))

/** `answers` pairs patterns of commands with the responses that replace the card's. */
async function explore(name, { model, answers = [], consent = true } = {}) {
  const card = openCard(name, model)
  card.intercept = (command, pass) => answers.find(([pattern]) => pattern.test(command))?.[1] ?? pass(command)
  const found = await card.explore({ consent })
  const [application] = paymentsIn(found)
  return { card, found, application, facts: application && factsOf(application) }
}

describe('GET PROCESSING OPTIONS is built from the PDOL', () => {
  const built = (pdol) => toHex(getProcessingOptions(pdol && fromHex(pdol), new Date(2025, 5, 14)))

  test('without one', () => expect(built()).toBe('80A8000002830000'))

  test('with no amount, and no call for a cryptogram', () => {
    expect(built('9F6604 9F0206 9F3704 5F2A02 9A03')).toMatch(/^80A80000158313260000000{12}.{8}097825061400$/)
  })

  test('zeros for unknown tags; numbers are fitted on the left, and others on the right', () => {
    expect(built('DF810102 9F1A03 9A02 9F6602 9F3304')).toBe('80A800000F830D000000027606142600E0F8C80000')
  })
})

describe('the simulated cards', () => {
  test.each([
    ['cloud2700r', /^00A404000E32/],
    ['acr1251u', /^00A404000E31/],
  ])('on %s, with the directory that suits it', async (model, otherDirectory) => {
    const { card, found, application, facts } = await explore('emv', { model })
    expect(facts).toMatchObject({
      'Card number': '4111111111111111',
      Cardholder: 'SPECIMEN/TEST',
      Expires: '2030-12-31',
      'Issuer country': 'United Kingdom (826)',
      'Transaction counter': '42',
      'Last online at counter': '40',
      'Transaction log': '3 transactions, with room for 10',
    })
    expect(nodeIn(application, 'Transaction 3').note).toBe(
      '2025-05-30 12:00:00, 1500 JPY, Purchase, TEST KIOSK, Japan, Declined (AAC)',
    )
    expect(found.applications.flatMap(warningsIn)).toEqual([])
    expect(card.sent(otherDirectory)).toEqual([])
    expect(card.sent(/^80A8/)).toHaveLength(1)
    expect(card.sent(/^..(AE|88|82|84|2008)/)).toEqual([])
    const reads = card.sent(/^(00B2..(?!0C)..00|80CA9F..00)$/)
    expect(reads).toEqual([...new Set(reads)])
  })

  test('without consent the counter stays, and a scan finds the records', async () => {
    const { card, found, facts } = await explore('emv', { consent: false })
    expect(card.sent(/^80A8/)).toEqual([])
    expect(found.withheld).toEqual([expect.stringContaining('transaction counter')])
    expect(facts).toMatchObject({
      'Card number': '4111111111111111',
      'Transaction counter': '41',
      'PIN tries left': '3',
    })
  })

  test.each([
    ['emv-mastercard', ['5555555555554444']],
    ['emv-two-apps', ['5555555555554444', '6759649826438453']],
    ['emv-unknown-tag', ['378282246310005']],
    ['emv-no-directory', ['4111111111111111', '4012888888881881']],
  ])('%s, by either interface', async (name, numbers) => {
    for (const model of ['cloud2700r', 'acr122u']) {
      const { found } = await explore(name, { model })
      expect(paymentsIn(found).map((each) => factsOf(each)['Card number'])).toEqual(numbers)
      expect(paymentsIn(found).map((each) => fieldIn(each, '94')?.tag)).toEqual(numbers.map(() => '94'))
      expect(found.applications.flatMap(warningsIn)).toEqual([])
      expect(numbers.flatMap((number) => leaksOf(number, explorationJson(found, false)))).toEqual([])
      expect(leaksOf(numbers[0], explorationJson(found, true))).not.toEqual([])
    }
  })

  test.each([
    ['emv', 'acr1251u'],
    ['emv-unknown-tag', 'cloud2700r'],
  ])('a recording of %s shows the same, although the random number differs', async (name, model) => {
    const { card, application } = await explore(name, { model })
    const trace = traceOf(...card.wire.map(({ command, response }) => `${command} > ${response}`))
    const [replayed] = paymentsIn(await exploreTrace(trace, { consent: true }))
    expect(nodeIn(replayed, 'Processing options').hex).toBe(nodeIn(application, 'Processing options').hex)
    expect(factsOf(replayed)).toEqual(factsOf(application))
  })

  test('a blocked application is marked, and the next one is read', async () => {
    const [blocked, next] = paymentsIn((await explore('emv-blocked')).found)
    expect(blocked).toMatchObject({ note: 'blocked', children: [] })
    expect(factsOf(blocked)).toMatchObject({ State: 'Blocked', Label: 'MASTERCARD TEST' })
    expect(factsOf(next)['Card number']).toBe('6759649826438453')
  })
})

describe('bad cards', () => {
  const bad = (...answers) => explore('emv-mastercard', { answers })
  const directory = (...entries) => `${tlv('70', entries.map((each) => tlv('61', each)).join(''))}9000`

  test.each(['6D00', '6E00', '9000'])('one that answers %s to everything costs EMV at most 21 commands', async (sw) => {
    const { card, found } = await bad([/./, sw])
    expect(found.applications.filter(({ application }) => application === 'emv')).toEqual([])
    expect(card.wire.length).toBeLessThanOrEqual(40)
  })

  test.each(['6A82', '6D00', '6A81'])('a directory that answers %s', async (sw) => {
    expect((await bad([/^00A404000E/, sw])).facts['Card number']).toBe('5555555555554444')
  })

  test('a refusal to begin is marked, and the records are found anyway', async () => {
    const { application, facts } = await bad([/^80A8/, '6985'])
    expect(warningsIn(application)).toEqual([expect.stringMatching(/^Processing options: .*69 85/)])
    expect(facts['Card number']).toBe('5555555555554444')
  })

  test('a PDOL that no command can hold', async () => {
    const fci = tlv('6F', `8407A0000000041010${tlv('A5', tlv('9F38', '9F02FF9F03FF'))}`)
    const { card, application } = await bad([/^00A4040007A0000000041010/, `${fci}9000`])
    expect(application.warnings).toEqual([expect.stringContaining('510 bytes')])
    expect(card.sent(/^80A8/)).toEqual([])
  })

  test('an AFL with nonsense, overlaps and records that are not there', async () => {
    const { card, application, facts } = await bad([/^80A8/, `${tlv('80', '3900 F8010100 1001FF00 10010200')}9000`])
    expect(facts['Card number']).toBe('5555555555554444')
    expect(warningsIn(application).join()).toMatch(/SFI 31.*up to 255.*6A 83/)
    expect(card.sent(/^00B2..14/)).toHaveLength(5)
  })

  test('a directory that lists itself, and gives that record for every number', async () => {
    const { card, found, facts } = await bad([/^00B2..0C/, directory(tlv('9D', '315041592E5359532E4444463031'))])
    expect(warningsIn(found.applications[0]).join()).toMatch(/keeps giving the same record.*read already/)
    expect(facts['Card number']).toBe('5555555555554444')
    expect(card.sent(/^00A404000E31/)).toHaveLength(1)
  })

  test('directories without end', async () => {
    const card = openCard('emv-mastercard')
    let made = 0
    card.intercept = (command) => {
      if (/^00A40400(0E31|05F1)/.test(command)) return '6F05A5038801019000'
      return command === '00B2010C00' ? directory(tlv('9D', `F1000000${(10 + made++).toString()}`)) : '6A82'
    }
    const found = await card.explore()
    expect(made).toBe(8)
    expect(warningsIn(found.applications[0]).join()).toContain('Only 8 directories')
  })

  test.each(['77', '6F', '30', 'E1', '80', 'C1'])('a record in template %s is decoded and masked', async (tag) => {
    const { application, facts, found } = await bad([/^00B20114/, `${tlv(tag, '5A085555555555554444 9F0702FF00')}9000`])
    expect(warningsIn(application)).toEqual([expect.stringContaining('template 70 was expected')])
    expect(facts).toMatchObject({ 'Card number': '5555555555554444', 'Usable for': expect.stringContaining('ATMs') })
    expect(leaksOf('5555555555554444', explorationJson(found, false))).toEqual([])
  })

  test('a card number as a label or a name stays out of the summary', async () => {
    const name = tlv('5F20', toHex(Buffer.from('5555 5555 5555 4444')))
    const { found, facts } = await bad([/^00B2010C00$/, `${tlv('70', name)}9000`])
    expect(facts.Cardholder).toBeUndefined()
    expect(leaksOf('5555555555554444', explorationJson(found, false))).toEqual([])
  })

  test.each([
    ['17 bytes', '6F138411A00000000410105A085555555555554444'],
    ['16 bytes', '6F138410A00000000410105A085555555555554444'],
  ])('a name of %s that swallows the card number is not used', async (_, fci) => {
    const { application, found } = await bad([/^00A4040007A0000000041010/, `${fci}9000`])
    expect(application.aid).toBe('A0000000041010')
    expect(application.warnings).toContain('Card data stands in its FCI.')
    expect(leaksOf('5555555555554444', explorationJson(found, false))).toEqual([])
  })

  test('a recording does not tell such a name where it has no answer', async () => {
    const trace = traceOf('00A4040007A000000003101000 > 6F138411A00000000310105A0841111111111111119000')
    const { run } = await replaying(trace)
    const asking = run(async (session) => {
      await session.connect()
      await session.send(fromHex('00A4040007A000000003101000'))
      return session.send(fromHex('80CA9F3600'))
    })
    await expect(asking).rejects.toThrow('in the application A0000000031010 (')
  })

  test('a bare number is not read as a tag and a length', async () => {
    const { application } = await bad([/^00B20114/, '40128888888818819000'])
    expect(warningsIn(application)).toEqual([expect.stringMatching(/: Card data stands where a tag should.$/)])
  })

  test('a card number in place of the AFL names no records', async () => {
    const { card, application } = await bad([/^80A8/, `${tlv('80', '3900 5A085555555555554444')}9000`])
    expect(warningsIn(application).join()).toContain('where the AFL should')
    expect(card.sent(/^00B255/)).toEqual([])
  })

  test.each([
    ['a record that is not TLV', [/^00B20114/, '40128888888818819000']],
    ['a log record without its format', [/^80CA9F4F/, '6A88'], [/^00B2015C/, '25010140128888888818819000']],
  ])('a number without a tag is masked in %s', async (_, ...answers) => {
    const { found } = await bad(...answers)
    expect(leaksOf('4012888888881881', explorationJson(found, true))).not.toEqual([])
    expect(leaksOf('4012888888881881', explorationJson(found, false))).toEqual([])
  })

  test.each([
    ['61xx', () => '006101', /given up.*without end/],
    ['6Cxx', (count) => `6C${10 + (count % 80)}`, /6C/],
    ['records', (count) => `7004DF0101${10 + (count % 80)}9000`, undefined],
  ])('endless %s in one application leave the next one to be read', async (_, answer, warning) => {
    const card = openCard('emv-two-apps')
    let [isInFirst, count] = [false, 0]
    card.intercept = (command, pass) => {
      if (command.startsWith('00A4')) isInFirst = command.includes('A0000000041010')
      return isInFirst && /^00(B2|C0)/.test(command) && (count > 0 || command.startsWith('00B2'))
        ? answer(count++)
        : pass(command)
    }
    const found = await card.explore({ consent: warning !== undefined })
    const [first, second] = paymentsIn(found)
    expect(found.problem).toBeUndefined()
    expect(warningsIn(first).join()).toMatch(warning ?? /Only its first 128/)
    expect(factsOf(second)['Card number']).toBe('6759649826438453')
  })

  test('what was read before the card is pulled stays', async () => {
    const card = openCard('emv-mastercard')
    card.intercept = (command, pass) => {
      if (command === '00B2012400') card.pull()
      return pass(command)
    }
    const found = await card.explore({ consent: true })
    expect(found.problem.code).toBe('card-removed')
    expect(factsOf(paymentsIn(found)[0]).Expires).toBe('2030-12-31')
  })

  test('mutated replies never stop or hang it', async () => {
    const change = fc.record({ reply: fc.nat(20), at: fc.nat(60), byte: fc.nat(255) })
    const property = fc.asyncProperty(fc.array(change, { minLength: 4, maxLength: 12 }), async (changes) => {
      const card = openCard('emv', 'acr122u')
      let replies = 0
      card.intercept = async (command, pass) => {
        const bytes = fromHex(await pass(command))
        if (bytes.length > 2) replies++
        for (const { reply, at, byte } of changes) if (reply % 10 === replies && at < bytes.length - 2) bytes[at] = byte
        return toHex(bytes)
      }
      const found = await card.explore({ consent: true })
      expect(found.problem).toBeUndefined()
      expect([...found.notes, ...found.applications.flatMap(warningsIn)].join()).not.toContain('given up')
    })
    await fc.assert(property, { seed: 6, numRuns: 25 })
  })
})

test.skipIf(!existsSync(TRACE)).each([true, false])('the public trace, with consent %s', async (consent) => {
  const [application] = paymentsIn(await exploreTrace(read(readFileSync(TRACE)), { consent }))
  expect(application).toMatchObject({ aid: 'AFFFFFFFFF1234', label: 'VESA ELECTRON' })
  expect(factsOf(application)).toMatchObject({
    'Card number': '1234560012345608',
    Expires: '2018-11-30',
    'Issuer country': 'Finland (246)',
    Currency: 'Euro (EUR)',
    'Service code': expect.stringMatching(/^221/),
    'Transaction counter': '240',
  })
  const files = application.children.filter(({ kind }) => kind === 'file')
  expect(files.map(({ children }) => children.map(({ label }) => label.at(-1)).join())).toEqual(['2', '1,2', '1,2'])
  expect(warningsIn(application)).toEqual([])
})
