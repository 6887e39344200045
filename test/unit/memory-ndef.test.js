import { afterEach, describe, expect, test } from 'vitest'
import { fromHex, toHex } from '../../shared/hex.ts'
import { withData } from '../../shared/memory/edits.ts'
import { formatted, readNdef, withMessage } from '../../shared/memory/ndef.ts'
import { planWrite, risksOf } from '../../shared/memory/plan.ts'
import { summaryOf } from '../../shared/memory/reports.ts'
import { NEW_APPLICATION_RISK } from '../../shared/memory/type4/index.ts'
import { buildRecord } from '../../shared/ndef/build.ts'
import { encodeMessage, textMessage } from '../../shared/ndef/encode.ts'
import { cleanUp } from '../support/processes.js'
import { classicDump, edited, openTag } from '../support/tag-service.js'

afterEach(cleanUp)

const WRITES = /^(FF|00)D6|^FF000000..(D44001)?2008/
const filling = (size) =>
  encodeMessage([buildRecord({ kind: 'raw', values: { tnf: '5', payload: 'A5'.repeat(size - (size > 258 ? 6 : 3)) } })])

async function put(tag, message) {
  const seen = await tag.read()
  return tag.write(seen, withMessage(seen, message), { guardsNdef: true })
}

describe.each(['acr1251u', 'acr122u'])('on %s', (model) => {
  test.each([
    ['classic-mini', 190],
    ['classic-1k', 716],
    ['classic-2k', 1436],
    ['classic-4k', 3356],
    ['ultralight', 46],
    ['ultralight-c', 142],
    ['ultralight-ev1-128', 126],
    ['ntag213', 137],
    ['ntag215', 492],
    ['ntag216', 868],
    ['felica', 512],
    ['felica-lite', 208],
    ['type4', 2046],
  ])('%s takes a message of all its %i bytes, and erasing leaves none of it', async (card, capacity) => {
    const tag = openTag(card, model)
    await expect(put(tag, filling(capacity + 1))).rejects.toThrow(`room for ${capacity}`)
    expect((await put(tag, filling(capacity))).problem).toBeUndefined()
    const full = await tag.read()
    expect(readNdef(full)).toMatchObject({ bytes: filling(capacity), warnings: [] })
    expect(risksOf(planWrite(full, formatted(full)))).toEqual([])
    await put(tag, new Uint8Array())
    const erased = await tag.read()
    expect(readNdef(erased).records).toEqual([])
    expect(erased.image).not.toContain('A5A5')
  })
})

describe('FeliCa', () => {
  test('gives its IDm, its systems, and the blocks that need no key', async () => {
    const tag = openTag('felica')
    const dump = await tag.read()
    expect(`${dump.uid}9000`).toBe(tag.ask('FFCA000000'))
    expect(dump.systems).toEqual([
      { code: 'FE00', shut: ['0208', '0308'] },
      { code: '12FC', shut: [] },
    ])
    expect(dump.services.map(({ read, write, blocks }) => [read, write, blocks.length])).toEqual([
      [expect.stringMatching(/^010/), '0109', 4],
      ['020B', undefined, 2],
      ['000B', '0009', 33],
    ])
  })

  test("a block that was written answers the manual's read command", async () => {
    const tag = openTag('felica')
    const seen = await tag.read()
    const data = new Uint8Array(16).fill(0x42)
    expect(() => withData(seen, 0, data)).toThrow('which service')
    await expect(tag.write(seen, withData(seen, 0, data, { service: '020B' }))).rejects.toThrow('without a key')
    const report = await tag.write(seen, withData(seen, 0, data, { service: '0109' }))
    expect(summaryOf(report)).toEqual(['Written and read back: block 0 of service 0109.'])
    expect(tag.ask(`FF000000 10 10 06 ${seen.uid} 01 09 01 01 80 00`)).toMatch(/(42){16}9000$/)
  })

  test('formatting a Lite asks first, and makes it answer as a Type 3 tag', async () => {
    const tag = openTag('felica-lite')
    const seen = await tag.read()
    await expect(tag.write(seen, formatted(seen), { agreed: [] })).rejects.toThrow('Block 136 of service 0009')
    const { dump } = await tag.write(seen, formatted(seen))
    expect(dump.image.slice(0, 32)).toBe('100401000D0000000000010000000023')
    expect(tag.ask('FF000000 06 06 00 12FC 00 00')).toContain(seen.uid)
  })
})

describe('Type 4', () => {
  test('a blank DESFire gets the application only with consent, and another card never', async () => {
    const tag = openTag('desfire')
    const bare = await tag.read()
    await expect(tag.addNdef(bare, [])).rejects.toMatchObject({ code: 'consent-needed' })
    expect(readNdef((await tag.addNdef(bare, [NEW_APPLICATION_RISK])).dump).records).toEqual([])
    await put(tag, textMessage('Hi'))
    expect(tag.ask('00A4040007D276000085010100', '00A4000C02E104', '00B000000B')).toBe('0009D101055402656E48699000')

    const other = openTag('iso14443a')
    await expect(other.addNdef(await other.read(), [NEW_APPLICATION_RISK])).rejects.toThrow('only to a MIFARE DESFire')
    expect(other.sent(/^90/)).toEqual(['9060000000'])
  })

  test.each([0, 1, 2])('a format that stopped after %i files is finished by the next', async (files) => {
    const tag = openTag('desfire')
    const isCut = (command) => /^90(CD|3D)/.test(command) && tag.sent(/^90CD/).length === files
    tag.intercept = (command, pass) => (isCut(command) ? '6300' : pass(command))
    await expect(tag.addNdef(await tag.read(), [NEW_APPLICATION_RISK])).rejects.toThrow('refused')
    tag.intercept = (command, pass) => pass(command)
    expect(readNdef((await tag.addNdef(await tag.read(), [NEW_APPLICATION_RISK])).dump).records).toEqual([])
  })

  test('addresses count the bytes of the NDEF file', async () => {
    const tag = openTag('type4')
    const seen = await tag.read()
    await tag.write(seen, withData(seen, 2045, fromHex('010203')))
    expect(tag.ask('00A4040007D276000085010100', '00A4000C02E104', '00B007FC04')).toBe('000102039000')
    expect(() => withData(seen, 2046, fromHex('010203'))).toThrow('past the end')
  })
})

describe.each([
  ['classic-1k-ndef', 'acr1251u'],
  ['classic-1k-ndef', 'acr122u'],
  ['ntag213', 'acr122u'],
  ['felica', 'acr1251u'],
  ['type4', 'acr1251u'],
])('%s on %s, pulled at each command of a write', (card, model) => {
  const [old, next] = [
    textMessage('An older message, over several blocks of the tag'),
    textMessage('A newer one, '.repeat(6)),
  ]

  test.each(['before', 'after'])('%s it runs: the report is true, and no message is torn', async (moment) => {
    let pulls = 0
    for (let isDone = false; !isDone; pulls++) {
      const tag = openTag(card, model)
      const { dump: seen } = await put(tag, old)
      tag.wire.length = 0
      let left
      tag.intercept = async (command, pass) => {
        left = left === undefined ? (WRITES.test(command) ? pulls : undefined) : left - 1
        if (left === 0 && moment === 'after') await pass(command)
        if (left === 0) tag.pull()
        return pass(command)
      }
      const report = await tag.write(seen, withMessage(seen, next), { guardsNdef: true })
      isDone = left > 0
      expect(report.problem?.code).toBe(isDone ? undefined : 'card-removed')
      expect(new Set(tag.sent(WRITES)).size).toBe(tag.sent(WRITES).length)

      tag.intercept = (command, pass) => pass(command)
      tag.putBack()
      const now = await tag.read()
      for (const { offset, length, before } of report.steps) {
        const steps = report.steps.filter((step) => step.offset === offset)
        const surely = steps.findLast(({ outcome }) => outcome.endsWith('verified'))?.after ?? before
        const perhaps = steps.filter(({ outcome }) => outcome === 'uncertain').map(({ after }) => after)
        expect([surely, ...perhaps]).toContain(now.image.slice(offset * 2, (offset + length) * 2))
      }
      expect(report.steps.filter(({ outcome }) => outcome === 'uncertain').length).toBeLessThanOrEqual(3)
      expect([toHex(old), '', toHex(next)]).toContain(toHex(readNdef(now).bytes ?? []))
    }
    expect(pulls).toBeGreaterThan(6)
  })
})

describe('a card that takes the place of the first, unseen by PC/SC', () => {
  const stranger = { ...classicDump(), uid: '05060708', image: classicDump().image.replace('0102030404', '050607080C') }

  test.each([
    ['Classic', classicDump(), stranger, { 4: '11'.repeat(16), 8: '22'.repeat(16) }, 'block 4', 'block 8'],
    ['NTAG', 'ntag213', 'ntag215', { 8: '11111111', 9: '22222222' }, 'page 8', 'page 9'],
  ])('gets none of the writes for a %s', async (_, first, second, rows, written, left) => {
    const [tag, other] = [openTag(first), openTag(second)]
    const seen = await tag.read()
    let isSwapped = false
    tag.intercept = async (command, pass) => {
      if (isSwapped) return other.ask(command)
      isSwapped = WRITES.test(tag.wire.at(-1).command)
      return pass(command)
    }
    const report = await tag.write(seen, edited(seen, rows))
    expect(report.problem.message).toContain('Another card')
    expect(summaryOf(report)).toEqual([`Written and read back: ${written}.`, `Not written: ${left}.`])
    expect(tag.sent(WRITES)).toHaveLength(1)
  })

  test('is not written with what was meant for the first', async () => {
    const tag = openTag(stranger)
    await expect(tag.write(classicDump(), edited(classicDump(), { 4: '11'.repeat(16) }))).rejects.toThrow(
      'Another card',
    )
    expect(tag.sent(WRITES)).toEqual([])
  })
})
