import { existsSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { afterEach, describe, expect, test } from 'vitest'
import { compose } from '../../shared/cards/compose.ts'
import { pinsOf } from '../../shared/cards/pins-of.ts'
import { sim } from '../../shared/cards/sim/application.ts'
import { nodesIn } from '../../shared/explore/types.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { readTrace } from '../../shared/trace/read.ts'
import { exploreTrace, factsOf, fieldIn, fieldsIn, nodeIn, openCard } from '../support/explore.js'
import { cleanUp } from '../support/processes.js'
import { traceOf } from '../support/recorded.js'

afterEach(cleanUp)

const CAPTURE = new URL('../../../shared/corpus/traces/gsmtap-test-usim.pcapng', import.meta.url)
const PIN = '0831323334FFFFFFFF'

const warningsIn = ({ applications }) => [...nodesIn(applications)].flatMap(({ warnings }) => warnings)
const simsIn = ({ applications }) => applications.filter(({ application }) => application === 'sim')

/** The file that each read went to. */
function readsOf({ wire }) {
  let file
  return wire.flatMap(({ command, response }) => {
    if (/^.0A4/.test(command) && /^(61|9F|90)/.test(response)) file = command.slice(10)
    return /^.0B[02]/.test(command) ? `${file} ${command}` : []
  })
}

/** A card on which `change(command, response)` may give another response while one file is selected. */
function withFile(name, id, change) {
  const card = openCard(name)
  let isSelected = false
  card.intercept = async (command, pass) => {
    if (/^.0A4/.test(command)) isSelected = command.endsWith(id)
    const response = await pass(command)
    return (isSelected && change(command, response)) || response
  }
  return card
}

describe('a UICC', () => {
  test('is read once, with nothing but reads', async () => {
    const card = openCard('usim')
    const found = await card.explore()
    const [uicc, usim, isim] = found.applications
    expect(found.applications).toHaveLength(3)
    expect(factsOf(uicc)).toMatchObject({ ICCID: '8999900000000000014', Languages: 'English' })
    expect(factsOf(usim)).toMatchObject({
      IMSI: '001010123456789',
      'Home network': '001 01 (test network)',
      Provider: 'Cardscope Test',
      'Own number': '+447700900123',
      'SMS centre': '+447700900000',
      Languages: 'English, German',
      'Emergency codes': '112 (Emergency), 911',
      'Access class': '9',
      'Last LTE location': '001 01 (test network), area 7, updated',
      'PIN 1': 'Disabled, 3 tries left',
      'PIN 2': 'Enabled, 3 tries left',
    })
    expect(factsOf(isim)).toMatchObject({
      'Home domain': 'ims.mnc001.mcc001.3gppnetwork.org',
      Proxies: 'pcscf.example.com',
    })
    expect(warningsIn(found)).toEqual([])
    expect(found.applications.flatMap(fieldsIn).filter(({ warning, secret }) => warning || secret)).toEqual([])
    expect(card.sent(/^(?!00(A4|B0|B2|C0)|002000..$)/)).toEqual([])
    expect(card.sent(/^00200001/)).toHaveLength(1)
    expect(new Set(readsOf(card)).size).toBe(readsOf(card).length)
  })

  test('is not asked for files that its service table rules out', async () => {
    const card = withFile('usim', '6F38', (command) => command.startsWith('00B0') && `${'00'.repeat(11)}9000`)
    const [, usim] = (await card.explore()).applications
    expect(card.sent(/^00A4.*6F(46|40|42|56|60|61|62|D9|E3)$/)).toEqual([])
    expect(factsOf(usim)).toMatchObject({ Services: 'None', 'Access class': '9' })
  })

  test('with its PIN enabled shows what is open, with notes for the rest', async () => {
    const card = openCard('usim')
    card.ask(`00280001${PIN}`)
    card.ask()
    const found = await card.explore()
    const [, usim] = found.applications
    expect(factsOf(usim)).toMatchObject({ Provider: 'Cardscope Test', 'PIN 1': 'Enabled, 3 tries left' })
    expect(factsOf(usim).IMSI).toBeUndefined()
    expect(nodeIn(usim, /EF.IMSI/).note).toMatch(/Needs a PIN/)
    expect(warningsIn(found)).toEqual([])
  })

  test('without EF.DIR still has its applications found', async () => {
    const card = withFile('usim', '2F00', () => '6A82')
    expect((await card.explore()).applications.map(({ label }) => label)).toEqual(['UICC', 'USIM', 'ISIM'])
  })

  test('has a file that it refuses or cuts short marked, and the rest read', async () => {
    for (const [reply, warning] of [
      ['6F00', /6F 00/],
      ['08099000', /should have 9 bytes/],
    ]) {
      const card = withFile(
        'usim',
        '6F07',
        (command) => /^00B0/.test(command) && (/^00B00000/.test(command) ? reply : '6B00'),
      )
      const [, usim] = (await card.explore()).applications
      expect(warningsIn({ applications: [nodeIn(usim, /EF.IMSI/)] }).join()).toMatch(warning)
      expect(factsOf(usim).IMSI).toBeUndefined()
      expect(factsOf(usim).Provider).toBe('Cardscope Test')
    }
  })

  test('keeps what was read when it is pulled', async () => {
    const card = withFile('usim', '6F46', () => void card.pull())
    const found = await card.explore()
    expect(found.problem).toBeDefined()
    expect(factsOf(found.applications[1]).IMSI).toBe('001010123456789')
  })

  test('offers the PINs that each directory lists', async () => {
    const [uicc, usim] = (await openCard('usim').explore()).applications
    expect(pinsOf(uicc)).toMatchObject([{ id: 'pin1', cla: 0, reference: 1, note: expect.stringMatching(/disabled/) }])
    expect(pinsOf(usim).map(({ reference }) => reference)).toEqual([0x01, 0x81])
  })
})

describe('a GSM SIM', () => {
  test('shows what is open, and the rest after CHV1', async () => {
    const card = openCard('gsm-sim')
    const locked = await card.explore()
    expect(factsOf(locked.applications[0])).toMatchObject({
      ICCID: '8999900000000000022',
      Provider: 'Cardscope GSM',
      CHV1: 'Enabled, 3 tries left; PUK: 10 tries left',
    })
    expect(warningsIn(locked)).toEqual([])
    expect(card.sent(/^A0(?!A4|B0|B2|C0)/)).toEqual([])

    card.ask(`A0260001${PIN}`)
    expect(factsOf((await card.explore()).applications[0])).toMatchObject({
      IMSI: '001010000000002',
      'Own number': '+447700900124',
      Services: '8 in use',
      CHV1: expect.stringMatching(/^Disabled/),
    })
  })

  test('has its tries read from a description', () => {
    const [chv1, chv2] = sim.pins(null)
    const description = fromHex('000020007F200200000000000A11000E0400828A030A00')
    expect([chv1.tries.read(description), chv2.tries.read(description)]).toEqual([2, null])
  })
})

test.for([
  ['usim', 0x6f00, 0x6f3f, /EF.Keys /],
  ['gsm-sim', 0x6f20, 0x6f3f, /EF.Kc /],
])('a scan of %s lists keys, messages and contacts without reading them', async ([name, from, to, keys]) => {
  const card = openCard(name)
  card.ask(`A0260001${PIN}`)
  const found = await card.explore({ scan: { from, to } })
  const subscription = found.applications.find((each) => nodeIn(each, keys))
  expect(nodeIn(subscription, keys).note).toMatch(/not read/)
  expect(nodeIn(subscription, /EF.SMS /).note).toMatch(/not read/)
  expect(fieldIn(subscription, 'Search period').explanation).toBe('30 minutes')
  expect(readsOf(card).filter((read) => /^6F(08|20|3A|3B|3C) /.test(read))).toEqual([])
  expect(warningsIn(found)).toEqual([])
})

test.for(['9000', '6D00', '6E00', undefined])('a card that answers %s, or is plain ISO, is no SIM', async (sw) => {
  const card = openCard('iso7816-t0')
  if (sw) card.intercept = async () => sw
  expect(simsIn(await card.explore())).toEqual([])
  expect(card.sent(/^A0|A000000087/)).toHaveLength(1)
})

describe('a recording', () => {
  // The values are those that pySim-trace prints for this capture.
  test.skipIf(!existsSync(CAPTURE))('of a phone shows what its card holds', async () => {
    const found = await exploreTrace(readTrace(readFileSync(CAPTURE), 'capture.pcapng'))
    const [uicc, usim, isim] = found.applications
    expect(factsOf(uicc)).toEqual({ ICCID: '8988211000000465008', Applications: 'USIM (USim1), ISIM (ISim1)' })
    expect(usim.aid).toBe('A0000000871002FFFFFFFF8907090000')
    expect(factsOf(usim)).toMatchObject({
      IMSI: '901700000046734',
      'Home network': '901 70 (international)',
      'Access class': '0',
      'PIN 1': 'Disabled, 3 tries left',
      // These three are decoded from the bytes by TS 31.102.
      Provider: 'Magic',
      'SMS centre': '0015555',
      'Forbidden networks': '262 01 (Germany), 262 02 (Germany), 262 03 (Germany)',
    })
    const available = (top) =>
      fieldsIn(top).flatMap(({ label, explanation }) => (explanation === 'Available' ? Number.parseInt(label, 10) : []))
    expect(available(usim).join(' ')).toBe(
      '2 3 4 5 6 8 9 10 11 12 13 14 15 16 17 18 19 20 21 24 25 27 28 29 32 33 34 35 38 39 40 42 43 44 45 46 51 60 71 73 ' +
        '85 86 87 89 90 93 94 122 123 124 126',
    )
    // The phone reached EF.EST only by its path, and the ISIM only on channel 1, whose table is 19 02 00.
    expect(factsOf(usim)['Enabled services']).toBe('None')
    expect(available(isim)).toEqual([1, 4, 5, 10])
    expect(warningsIn(found)).toEqual([])
  })

  test("without the MF's FCP is known by the ICCID's", async () => {
    const found = await exploreTrace(
      traceOf(
        '00A40804022FE2 > 62178202412183022FE28A01058B032F06018002000A8801109000',
        '00B000000A > 989909000000000010F49000',
      ),
    )
    expect(factsOf(simsIn(found)[0]).ICCID).toBe('8999900000000000014')
  })
})

test('the forms build commands that the cards take', () => {
  const build = (id, typed = {}) =>
    toHex(
      compose(
        sim.forms.find((form) => form.id === id),
        typed,
      ),
    )
  const gsm = { card: 'A0' }
  expect(build('select-usim-file')).toBe('00A40804047FFF6F0700')
  expect(build('verify', { which: '02', pin: '5678' })).toBe('002000810835363738FFFFFFFF')
  expect(build('tries', { code: 'PUK 1' })).toBe('002C0001')
  const card = openCard('gsm-sim')
  const unblock = build('unblock-pin', { ...gsm, puk: '12345678', new: '4321' })
  const change = build('change-pin', { ...gsm, pin: '4321', new: '1111' })
  expect(card.ask(unblock, change, build('disable-pin', { ...gsm, pin: '1111' }))).toBe('9000')
  const select = (file) => build('select-gsm-file', { file })
  expect(card.ask(select('7F20'), select('6F07'), build('read-binary', { ...gsm, length: '2' }))).toBe('08099000')
  expect(card.ask(build('status', gsm))).toHaveLength(48)
})

test.for(['usim', 'gsm-sim'])('exploring %s ends without a fault of ours, whatever is changed', async (name) => {
  const card = openCard(name)
  card.ask(`A0260001${PIN}`)
  const edit = fc.record({ turn: fc.nat(70), at: fc.nat(40), byte: fc.nat(255), cuts: fc.boolean() })
  const property = fc.asyncProperty(fc.array(edit, { minLength: 5, maxLength: 30 }), async (edits) => {
    let turn = 0
    card.intercept = async (command, pass) => {
      const response = await pass(command)
      let data = fromHex(response).slice(0, -2)
      for (const { at, byte, cuts } of edits.filter((each) => each.turn === turn)) {
        if (cuts) data = data.subarray(0, at)
        else data[at % data.length] = byte
      }
      turn++
      return toHex(data) + response.slice(-4)
    }
    const found = await card.explore()
    expect([...warningsIn(found), ...found.notes].filter((text) => /given up/.test(text))).toEqual([])
  })
  await fc.assert(property, { seed: 51, numRuns: 15 })
})
