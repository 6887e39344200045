import { describe, expect, test } from 'vitest'
import { compose } from '../../shared/cards/compose.ts'
import { desfire } from '../../shared/cards/desfire/application.ts'
import { toHex } from '../../shared/hex.ts'
import {
  cardAnswering,
  decodedLog,
  expectDecodingSurvives,
  expectExploringSurvives,
  warningsIn,
} from '../support/dialects.js'
import { exploreTrace, factsOf, fieldIn, nodeIn, openCard } from '../support/explore.js'
import { traceOf } from '../support/recorded.js'
import { ascii, counted } from '../support/simulated-tag.js'

const NDEF = 'D2760000850101'
const MAC = 'F1E2D3C4B5A69788'
const native = (code, data = '') => `90${code}0000${data && counted(data)}00`
const answering = (answers) => cardAnswering('desfire-demo', 'acr1251u', answers)
const ticketOf = ({ applications }) => applications.find(({ label }) => label.includes('F55C01'))

describe('exploring a DESFire', () => {
  test('reads every application, and each file that needs no key', async () => {
    const card = answering({})
    const found = await card.explore()
    const [chip, ndef, ticket, locked] = found.applications
    expect(found.applications.map(({ aid }) => aid)).toEqual([null, NDEF, ascii('Specimen ticket'), null])
    expect(chip.label).toBe('MIFARE DESFire EV1')
    expect(factsOf(chip)).toMatchObject({
      Storage: '4,096 bytes',
      UID: '045C1DDE606B80',
      'Production date': 'Week 1 of 2024',
    })
    expect(fieldIn(ndef, 'Record 1').explanation).toContain('https://example.com/desfire')
    expect(factsOf(ticket)).toEqual({
      Keys: '3 keys, AES',
      'File 0': 'Standard data, 32 bytes',
      'File 1': 'Backup data, 16 bytes',
      'File 2': 'Value: 1,250',
      'File 3': 'Linear records, 2 records of 16 bytes',
      'File 4': 'Cyclic records, 3 records of 24 bytes',
      'File 5': 'Standard data, 64 bytes, reading needs key 1 or 2',
      'File 6': 'Value, reading needs key 1 or 2',
    })
    // It lies across two frames.
    const last = nodeIn(nodeIn(ticket, 'File 4'), 'Record 3')
    expect([last.fields[0].explanation, last.sources.length]).toEqual(['"Trip 4: Example Road"', 2])
    expect(factsOf(locked)).toEqual({ Files: 'Listing them needs the master key' })
    expect(warningsIn(found)).toEqual([])
    expect(card.sent(/^90(BD00000705|6C00000106)/)).toEqual([])
    expect(card.sent(/^00A4040007/)).toEqual([])
  })

  test('leaves the card at its top level with no frame waiting, also if one was waiting before', async () => {
    const card = answering({})
    let pass
    card.intercept = async (command, real) => {
      if (!pass) await real(native('60'))
      pass = real
      return real(command)
    }
    expect((await card.explore()).applications).toHaveLength(4)
    expect(await pass(native('6A'))).toBe('010000015CF5025CF59100')
  })

  test('finds the NDEF application by its name where the list needs a key', async () => {
    const found = await answering({ '906A': '91AE' }).explore()
    expect(factsOf(found.applications[0]).Applications).toBe('Listing them needs the master key')
    expect(found.applications.map(({ aid }) => aid)).toEqual([null, NDEF])
  })

  test('costs another contactless card one command, and a contact card none', async () => {
    const cards = [openCard('type4', 'acr1251u'), openCard('iso7816-t1')]
    for (const card of cards) await card.explore()
    expect(cards.map((card) => card.sent(/^90/).length)).toEqual([1, 0])
  })

  test('reads a file that counts its reads only with consent', async () => {
    const card = answering({ '90F500000100': '00 40 10E1 200000 C1F121 9100' })
    const found = await card.explore()
    expect([found.withheld, card.sent(/^90BD00000700/)]).toEqual([[expect.stringMatching(/read counter/)], []])
    expect(nodeIn(nodeIn(ticketOf(await card.explore({ consent: true })), 'File 0'), 'Contents').hex).toContain(
      ascii('SPECIMEN'),
    )
  })

  test.each([
    ['more frames than its size takes', { '90BD00000700': `${'00'.repeat(59)}91AF` }, /frame after frame/],
    ['empty frames', { '90BD00000700': '91AF' }, /frame after frame/],
    ['a size that is wrong', { '90BD00000700': '0102 9100' }, /say 32 bytes, but the card sent 2/],
    ['settings that are cut short', { '90F500000100': '0000 9100' }, /ends early/],
    ['a refusal', { '90F500000100': '91F0' }, /File not found/],
    [
      'a file that is listed twice',
      { '906F': (command, pass) => pass(command).then((list) => list.replace(/^00/, '0000')) },
      /twice/,
    ],
  ])('marks %s, and goes on', async (_, answers, warning) => {
    const found = await answering(answers).explore()
    expect(warningsIn(found)).toEqual([expect.stringMatching(warning)])
    expect(factsOf(ticketOf(found))['File 2']).toBe('Value: 1,250')
  })

  test('gives up on a card whose every frame announces another', async () => {
    const found = await answering({ 90: '04010101001805 91AF' }).explore()
    expect(found.problem).toBeUndefined()
    expect(nodeIn(found.applications[0], 'Version').warnings).toEqual([expect.stringMatching(/frame after frame/)])
    expect(found.commands).toBeLessThan(1000)
  })

  test('keeps what it has read when the card is pulled', async () => {
    const card = answering({ '90F500000103': () => void card.pull() })
    const found = await card.explore()
    expect(found.problem).toBeDefined()
    expect(factsOf(ticketOf(found))['File 2']).toBe('Value: 1,250')
  })

  test('reads a recording that has no version', async () => {
    const lines = [`${native('6A')} > 563412 9100`, `${native('5A', '563412')} > 9100`, `${native('6F')} > 9100`]
    const { applications } = await exploreTrace(traceOf(...lines))
    expect(applications.map(factsOf)).toEqual([{ Applications: '123456' }, { Files: 'None' }])
  })

  test('survives any reply', () => expectExploringSurvives('desfire-demo', 'acr1251u', /^90/))
})

describe('the log', () => {
  const LINES = [
    `${native('60')} > 04 01 01 33 00 1A 05 91AF`,
    `${native('AF')} > 04 01 01 03 00 1B 05 91AF`,
    `${native('AF')} > 00000000000000 0102030405 21 19 9100`,
    `${native('CA', `563412 E9 A3 10E1 ${NDEF}`)} > 9100`,
    `${native('5A', '563412')} > 9100`,
    `${native('CC', '02 03 3412 9CFFFFFF 64000000 00000000 01')} > 9100`,
    `${native('AA', '01')} > ${MAC}${MAC} 91AF`,
    `${native('AF', MAC.repeat(4))} > ${MAC}${MAC} 9100`,
    `${native('6F')} > 0102 ${MAC} 9100`,
    `${native('6C', '02')} > ${MAC}${MAC} 9100`,
    `${native('F5', '03')} > 04 01 00E0 100000 050000 020000 ${MAC} 9100`,
    `${native('C4', `01${MAC}`)} > 9100`,
    `${native('5A', '563412')} > 9100`,
    `${native('6C', '02')} > FFFFFFFF 9100`,
  ]
  const log = decodedLog(...LINES)

  test('follows the frames of a version', () => {
    expect(log[0].answered).toMatchObject({ 'Hardware type': 'MIFARE DESFire EV3', 'Hardware storage': '8,192 bytes' })
    expect(log[1].meaning).toBe('ADDITIONAL FRAME of GET VERSION')
    expect(log[1].answered['Software storage']).toBe('Between 8,192 and 16,384 bytes')
    expect(log[2].answered).toMatchObject({
      UID: expect.stringMatching(/^Hidden/),
      'Production date': 'Week 21 of 2019',
    })
  })

  test('decodes settings bit by bit', () => {
    expect(log[3].meaning).toBe('CREATE APPLICATION 123456')
    expect(log[3].asked).toMatchObject({
      'Key that changes keys': 'Each key itself',
      'Listing files': 'Needs the master key',
      Keys: '3 keys, AES',
      'ISO identifier': 'E110',
    })
    // libfreefare writes the rights as the number 1234: read, write, both, change.
    expect(log[5].asked).toMatchObject({
      Read: 'Key 1',
      Write: 'Key 2',
      'Read and write': 'Key 3',
      'Change the settings': 'Key 4',
      Communication: 'Enciphered',
      'Lower limit': '-100',
    })
  })

  test('tells MACs and cipher text from data while a session lasts, and masks keys', () => {
    expect(log[8].answered).toMatchObject({ File: ['1', '2'], MAC })
    expect(log[9].answered.Value).toBeUndefined()
    expect(log[10].answered).toMatchObject({ 'File type': 'Cyclic records', Records: '2', MAC })
    expect([log[11].meaning, log[11].shown.command]).toEqual(['CHANGE KEY', `90C4000009${'**'.repeat(9)}00`])
    expect(log[13].answered.Value).toBe('-1')
    expect(log.flatMap(({ warnings }) => warnings)).toEqual([])
  })

  test('survives any bytes', () => expectDecodingSurvives(LINES))
})

test.each([
  ['select', { aid: '123456' }, '905A00000356341200'],
  ['read-data', { file: '2', offset: '258', length: '32' }, '90BD0000070202010020000000'],
  ['write-data', { data: 'ABCD' }, '903D00000901000000020000ABCD00'],
  ['next-frame', {}, '90AF000000'],
])('the form %s', (id, typed, command) => {
  expect(
    toHex(
      compose(
        desfire.forms.find((form) => form.id === id),
        typed,
      ),
    ),
  ).toBe(command)
})
