import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { readDump } from '../../shared/formats/dumps.ts'
import { restored, wiped } from '../../shared/memory/edits.ts'
import { planWrite, risksOf } from '../../shared/memory/plan.ts'
import { summaryOf } from '../../shared/memory/reports.ts'
import { cleanUp } from '../support/processes.js'
import { block, classicDump, edited, FACTORY_KEY, openTag } from '../support/tag-service.js'

afterEach(cleanUp)

const OWN = '0A0B0C0D0E0F'
const OTHER = '112233445566'
const DEMO_KEYS = ['C0FFEE0004BB', 'C0FFEE0005AA', 'C0FFEE0006AA', 'C0FFEE0006BB']
const DATA = '00112233445566778899AABBCCDDEEFF'
const UNKNOWN = '??'.repeat(16)
const WRITES = /^FFD[67]/

const hex = (number) => number.toString(16).toUpperCase().padStart(2, '0')
/** Reads a block past the code under test. */
const onCard = (tag, number, key = FACTORY_KEY, type = '60') =>
  tag.ask(`FF82000106${key}`, `FF860000050100${hex(number)}${type}01`, `FFB000${hex(number)}10`)

describe('reading', () => {
  test.each([
    ['classic-1k', 52],
    ['classic-4k', 125],
  ])('a %s with one known key takes at most %i commands, and loads the key once', async (chip, most) => {
    const dump = classicDump(() => `${OWN}FF078069${OTHER}`, chip)
    const tag = openTag(dump)
    expect(await tag.read({ keys: [OWN] })).toEqual(dump)
    expect(tag.wire.length).toBeLessThanOrEqual(most)
    expect(tag.sent(/^FF82/)).toEqual([`FF82000006${OWN}`])
  })

  test.each([
    ['classic-mini', 'classic-mini', 4],
    ['classic-2k', 'classic-2k', 4],
    ['classic-1k-uid7', 'classic-1k', 7],
    ['classic-4k-uid7', 'classic-4k', 7],
  ])('a %s is whole, and its key A is the one that opened it', async (card, chip, uidBytes) => {
    const dump = await openTag(card, 'acr122u').read()
    expect(dump).toMatchObject({ chip, uid: dump.image.slice(0, uidBytes * 2) })
    expect(dump.image).not.toContain('?')
    expect(block(dump, 7)).toBe('FFFFFFFFFFFFFF078069FFFFFFFFFFFF')
  })

  test('shut sectors and hidden keys stay unknown, and the sectors after them are read', async () => {
    const tag = openTag('classic-1k-demo')
    const dump = await tag.read()
    expect([19, 20, 27, 28].map((number) => block(dump, number))).toEqual([
      `${FACTORY_KEY}78778869${'??'.repeat(6)}`,
      UNKNOWN,
      UNKNOWN,
      '00'.repeat(16),
    ])
    const whole = await tag.read({ keys: DEMO_KEYS })
    expect(whole.image).not.toContain('?')
    expect(`${block(whole, 24)}9000`).toBe(onCard(tag, 24, 'C0FFEE0006BB', '61'))
  })

  test('a long list costs one walk when its last key opens every sector', async () => {
    const tag = openTag(classicDump(() => `${OWN}FF078069${OWN}`))
    const wrong = Array.from({ length: 100 }, (_, index) => `0000000001${hex(index)}`)
    expect((await tag.read({ keys: [...wrong, OWN] })).image).not.toContain('?')
    expect(tag.sent(/^FF82/)).toHaveLength(4 + 101)
    expect(tag.sent(/^FF86/)).toHaveLength((4 + 100) * 2 + 16)
  })

  test('a long list costs a factory card nothing', async () => {
    const tag = openTag(classicDump())
    await tag.read({ keys: Array.from({ length: 100 }, (_, index) => `0000000001${hex(index)}`) })
    expect(tag.wire.length).toBeLessThanOrEqual(52)
  })

  test('every pair of key and sector is tried before a sector counts as shut, and none twice', async () => {
    const keys = Array.from({ length: 16 }, (_, sector) => `AAAAAAAAAA${hex(sector)}`)
    const dump = classicDump((sector) => `${keys[15 - sector]}78778869${keys[(sector * 7) % 16]}`)
    const tag = openTag(dump)
    expect(await tag.read({ keys })).toEqual(dump)
    let key
    const tries = tag.wire.flatMap(({ command }) => {
      if (command.startsWith('FF82')) key = command
      return command.startsWith('FF86') ? key + command : []
    })
    expect(new Set(tries).size).toBe(tries.length)
  })

  test('the MAD tells which sectors take the NFC Forum key', async () => {
    const tag = openTag('classic-1k-ndef')
    expect((await tag.read()).image).not.toContain('?')
    expect(tag.wire.filter(({ response }) => response === '6300').length).toBeLessThanOrEqual(2)
  })

  test('starts with a reset, since an earlier wrong key has silenced the card', async () => {
    const tag = openTag(classicDump())
    tag.ask(`FF82000106${OWN}`, 'FF860000050100046001')
    expect(await tag.read()).toEqual(classicDump())
  })

  test('Cancel gives what was read', async () => {
    const tag = openTag(classicDump())
    tag.intercept = async (command, pass) => {
      if (command === 'FFB0000430') await tag.call('reader.cancel', { reader: tag.reader })
      return pass(command)
    }
    const { dump, problem } = await tag.report()
    expect([problem.code, block(dump, 4), block(dump, 8)]).toEqual(['cancelled', '00'.repeat(16), UNKNOWN])
  })
})

describe('other readers', () => {
  const playing = async (intercept, model = 'generic') => {
    const tag = openTag(classicDump())
    await tag.call('reader.chooseModel', { reader: tag.reader, model })
    tag.intercept = intercept
    return tag
  }

  test('an ACR122U is asked for one block at a time', async () => {
    const tag = openTag(classicDump(), 'acr122u')
    expect(await tag.read()).toEqual(classicDump())
    expect(tag.sent(/^FFB0.*(?<!10)$/)).toEqual([])
  })

  test.each([
    ['refuses', async () => '6700'],
    ['cuts short', (command, pass) => pass(command.replace(/..$/, '10'))],
  ])('one that %s a longer read is asked for it once', async (_, answer) => {
    const tag = await playing((command, pass) => (/^FFB0.*30$/.test(command) ? answer(command, pass) : pass(command)))
    expect(await tag.read()).toEqual(classicDump())
    expect(tag.sent(/^FFB0.*30$/)).toHaveLength(1)
  })

  test('one that lacks GENERAL AUTHENTICATE gets the older form', async () => {
    const tag = await playing((command, pass) => (command.startsWith('FF86') ? '6A81' : pass(command)))
    expect(await tag.read()).toEqual(classicDump())
    expect([tag.sent(/^FF86/).length, tag.sent(/^FF88/)[1]]).toEqual([1, 'FF8800046000'])
  })

  test("Identiv's takes a key by its type", async () => {
    const tag = await playing((command, pass) => {
      if (command.startsWith('FF82'))
        return command.startsWith('FF820060') ? pass(command.replace('FF820060', 'FF820001')) : '6988'
      return pass(command)
    })
    expect(await tag.read()).toEqual(classicDump())
    expect(tag.sent(/^FF86/)[0]).toBe('FF860000050100006001')
  })

  test('one that refuses to load a key is not taken for a card with other keys', async () => {
    const tag = await playing((command, pass) => (command.startsWith('FF82') ? '6300' : pass(command)))
    await expect(tag.read()).rejects.toThrow('The reader refused to load a key (63 00)')
    expect(tag.sent(/^FF8[68]|^FF8220/)).toEqual([])
  })

  test('one with no value commands changes a value by a write', async () => {
    const tag = await playing((command, pass) => (command.startsWith('FFD7') ? '6D00' : pass(command)))
    const { dump } = await tag.value(await tag.read(), 'store', 5, 100)
    await tag.value(dump, 'decrement', 5, 104)
    expect(onCard(tag, 5)).toBe('FCFFFFFF03000000FCFFFFFF05FA05FA9000')
  })
})

describe('writing', () => {
  test('saves a private backup, sends only what changed, and reads it back', async () => {
    const tag = openTag(classicDump())
    const seen = await tag.read()
    const report = await tag.write(seen, edited(seen, { 4: DATA, 5: DATA, 10: DATA }))
    expect(tag.sent(WRITES)).toEqual([`FFD6000420${DATA}${DATA}`, `FFD6000A10${DATA}`])
    expect(tag.wire.at(-1).command).toBe('FFB0000A10')
    expect(summaryOf(report)).toEqual(['Written and read back: blocks 4-5, 10.'])
    expect(onCard(tag, 10)).toBe(`${DATA}9000`)
    expect(readDump(readFileSync(report.backup)).dump).toEqual(classicDump())
    if (process.platform !== 'win32') expect(statSync(report.backup).mode & 0o077).toBe(0)
    const [{ name }] = await tag.call('backups.list', {})
    expect(await tag.call('backups.open', { name })).toEqual(classicDump())
    await expect(tag.call('backups.open', { name: '../keys.json' })).rejects.toThrow('no backup')
  })

  test('does not start without a backup', async () => {
    const tag = openTag(classicDump())
    writeFileSync(join(tag.home, 'backups'), '')
    const seen = await tag.read()
    await expect(tag.write(seen, edited(seen, { 4: DATA }))).rejects.toThrow('could not be saved')
    expect(tag.sent(WRITES)).toEqual([])
  })

  test.each([
    ['access bytes that contradict themselves', { 7: `${OWN}078069FF${OWN}` }, 'contradict themselves'],
    ['a trailer with an unknown part', { 7: `${OWN}FF078069${'??'.repeat(6)}` }, 'bytes are unknown'],
    ['block 0', { 0: DATA }, 'never writes it'],
  ])('refuses %s, whatever is agreed, and all that goes with it', async (_, rows, reason) => {
    const tag = openTag(classicDump())
    const seen = await tag.read()
    await expect(tag.write(seen, edited(seen, { 4: DATA, ...rows }))).rejects.toThrow(reason)
    expect(tag.sent(WRITES)).toEqual([])
  })

  test('a trailer needs consent, comes after the data, and is proved with both new keys', async () => {
    const tag = openTag(classicDump())
    const seen = await tag.read()
    const goal = edited(seen, { 7: `${OWN}78778869${OTHER}`, 8: DATA })
    await expect(tag.write(seen, goal, { agreed: [] })).rejects.toMatchObject({ code: 'consent-needed' })
    expect(tag.sent(WRITES)).toEqual([])
    expect(summaryOf(await tag.write(seen, goal))).toEqual(['Written and read back: blocks 7-8.'])
    expect(tag.sent(WRITES).map((command) => command.slice(6, 8))).toEqual(['08', '07'])
    expect(tag.sent(/^FF82/).slice(-2)).toEqual([`FF82000006${OWN}`, `FF82000006${OTHER}`])
    expect(onCard(tag, 7, OTHER, '61')).toBe('000000000000787788690000000000009000')
  })

  test('consent says what becomes permanent, and never shows a key', () => {
    const risk = (trailer) => risksOf(planWrite(classicDump(), edited(classicDump(), { 7: trailer })))
    expect(risk(`${OWN}FF078069${FACTORY_KEY}`)).toEqual([
      'Block 7: The sector gets a new key A. The trailer can be changed again only with key A.',
    ])
    expect(risk(`${FACTORY_KEY}1780FE69${FACTORY_KEY}`)[0]).toMatch(
      /Permanent: its access conditions and keys can never be changed again. Nobody can ever write block 4/,
    )
    expect(risk(`000000000000FF078069${FACTORY_KEY}`)[0]).toContain('Key A becomes all zeros')
  })

  test('what the card would refuse is not sent', async () => {
    const tag = openTag('classic-1k-demo')
    const seen = await tag.read()
    const attempt = (number) => expect(tag.write(seen, edited(seen, { [number]: DATA }))).rejects
    await attempt(12).toThrow("Block 12: Sector 3's access conditions let no key write it")
    await attempt(16).toThrow('takes key B of sector 4, which is not known')
    await attempt(20).toThrow('No key that opens sector 5 is known')
    expect(tag.sent(WRITES)).toEqual([])
  })

  test('a read-only block is written after the trailer that frees it', async () => {
    const tag = openTag(classicDump((sector) => (sector === 1 ? `${OWN}0F078F69${OTHER}` : `${OWN}FF078069${OTHER}`)))
    const seen = await tag.read({ keys: [OWN, OTHER] })
    const goal = edited(seen, { 4: DATA, 7: `${OWN}FF078069${OTHER}` })
    expect((await tag.write(seen, goal)).problem).toBeUndefined()
    expect(onCard(tag, 4, OWN)).toBe(`${DATA}9000`)
  })

  test('a block that has changed since it was read is not overwritten unseen', async () => {
    const tag = openTag(classicDump())
    const seen = await tag.read()
    tag.ask('FF860000050100046000', `FFD6000410${'77'.repeat(16)}`)
    await expect(tag.write(seen, edited(seen, { 4: DATA }))).rejects.toThrow('changed since it was read: block 4')
    await tag.write(seen, edited(seen, { 5: DATA }))
    expect(onCard(tag, 4)).toBe(`${'77'.repeat(16)}9000`)
  })

  test.each([
    ['says yes and writes nothing', () => '9000', 'Refused by the card: block 4.'],
    [
      'writes something else',
      (command, pass) => pass(command.replace(/FF$/, '00')),
      'Written, but it reads back differently: block 4.',
    ],
    ['says no', () => '6300', 'Refused by the card: block 4.'],
  ])('a card that %s stops the job', async (_, answer, line) => {
    const tag = openTag(classicDump())
    const seen = await tag.read()
    tag.intercept = (command, pass) => (WRITES.test(command) ? answer(command, pass) : pass(command))
    const report = await tag.write(seen, edited(seen, { 4: DATA, 8: DATA }))
    expect([report.problem.code, ...summaryOf(report)]).toEqual(['refused', line, 'Not written: block 8.'])
    expect(tag.sent(WRITES)).toHaveLength(1)
  })

  test('a dump is restored but for block 0, and wiping gives the factory state back', async () => {
    const file = await openTag('classic-1k-ndef').read()
    const tag = openTag(classicDump())
    const blank = await tag.read()
    const { image, notes } = restored(blank, file)
    expect(notes).toEqual([expect.stringContaining('block 0')])
    await tag.write(blank, image)
    const copy = await tag.read()
    expect(copy.image).toBe(block(blank, 0) + file.image.slice(32))
    await tag.write(copy, wiped(copy))
    expect(await tag.read()).toEqual(classicDump())
  })
})

describe('value blocks', () => {
  test("send the manual's commands", async () => {
    const tag = openTag(classicDump())
    let dump = await tag.read()
    for (const step of [
      ['store', 5, 1],
      ['copy', 5, 6],
      ['increment', 5, 5],
      ['decrement', 6, 5],
    ]) {
      const report = await tag.value(dump, ...step)
      expect(report.steps).toMatchObject([{ outcome: 'verified' }])
      dump = report.dump
    }
    expect(tag.sent(WRITES)).toEqual([
      'FFD70005050000000001',
      'FFD70005020306',
      'FFD70005050100000005',
      'FFD70006050200000005',
    ])
    expect(tag.ask('FF860000050100046000', 'FFB1000604')).toBe('FFFFFFFC9000')
  })

  test('refuse a trailer, plain data, another sector and an overflow, and ask before a decrement for good', async () => {
    const tag = openTag('classic-1k-demo')
    const seen = await tag.read()
    await expect(tag.value(seen, 'store', 7, 1)).rejects.toThrow('sector trailer')
    await expect(tag.value(seen, 'copy', 10, 11)).rejects.toThrow('sector trailer')
    await expect(tag.value(seen, 'increment', 4, 1)).rejects.toThrow('not a value block')
    await expect(tag.value(seen, 'copy', 10, 12)).rejects.toThrow('within its sector')
    await expect(tag.value(seen, 'increment', 8, 2 ** 31 - 1)).rejects.toThrow('lies between')
    await expect(tag.value(seen, 'increment', 9, 1)).rejects.toThrow('let no key increment')
    await expect(tag.value(seen, 'decrement', 9, 1)).rejects.toMatchObject({ code: 'consent-needed' })
    expect(tag.sent(WRITES)).toEqual([])
  })
})

test("a purse's value is not lowered unasked when the key that could raise it is unknown", async () => {
  const purse = classicDump(() => `${FACTORY_KEY}08778F69${OWN}`)
  const tag = openTag({ ...purse, image: edited(purse, { 4: '640000009BFFFFFF6400000004FB04FB' }) })
  await expect(tag.value(await tag.read(), 'decrement', 4, 100)).rejects.toThrow('cannot be put back')
  expect((await tag.value(await tag.read({ keys: [OWN] }), 'decrement', 4, 100)).problem).toBeUndefined()
})

describe('stored keys', () => {
  const card = classicDump((sector) => `${sector % 2 ? OWN : OTHER}FF078069${FACTORY_KEY}`)

  test('are remembered only once the user agrees, for that user alone, and then cost no wrong try', async () => {
    const tag = openTag(card)
    const dump = await tag.read({ keys: [OWN, OTHER] })
    expect(await tag.call('keys.list', {})).toEqual({ files: [], remembers: null, cards: [] })
    expect((await tag.call('keys.remember', { remembers: true, dump })).cards).toEqual(['01020304'])
    if (process.platform !== 'win32') expect(statSync(join(tag.home, 'keys.json')).mode & 0o077).toBe(0)

    const later = openTag(card, 'acr1251u', tag.home)
    expect(await later.read()).toEqual(card)
    expect([later.wire.length, later.sent(/^FF82/).length]).toEqual([51, 2])
    await later.call('keys.forget', { uid: '01020304' })
    await later.call('keys.remember', { remembers: false, dump: null })
    expect(block(await later.read(), 4)).toBe(UNKNOWN)
    expect(readFileSync(join(tag.home, 'keys.json'), 'utf8')).not.toContain(OWN)
  })

  test('of the first format open as they are', async () => {
    const { home } = openTag(card)
    const stored = {
      version: 1,
      files: [{ name: 'a.dic', keys: [OWN] }],
      remembers: false,
      cards: { '01020304': [[OTHER, null]] },
    }
    writeFileSync(join(home, 'keys.json'), JSON.stringify(stored))
    expect(await openTag(card, 'acr1251u', home).read()).toEqual(card)
  })
})
