import { existsSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { compareSessions } from '../../shared/trace/compare.ts'
import { entriesOf } from '../../shared/trace/entries.ts'
import { EXPORT_FORMATS } from '../../shared/trace/export/index.ts'
import { readTrace } from '../../shared/trace/read.ts'
import { readRecording } from '../../shared/trace/recording.ts'
import { replaying } from '../support/recorded.js'

const CORPUS = new URL('../../../shared/corpus/', import.meta.url)
const load = (path) => readFileSync(new URL(path, CORPUS))
const files = existsSync(CORPUS) ? JSON.parse(load('expected.json')).files.filter(({ kind }) => kind === 'traces') : []
const traceAt = (path) => readTrace(load(path), path)
const SIM = 'traces/gsmtap-test-usim.pcapng'
const EMV = 'traces/emv-contact-t0.yaml'

const answered = (trace) => trace.records.filter(({ kind, response }) => kind === 'apdu' && response !== null)

describe.skipIf(files.length === 0)('the public traces', () => {
  test.for(files)('$path answers its own wire sequence exactly', async ({ path, expected }) => {
    const trace = traceAt(path)
    expect(answered(trace)).toHaveLength(expected.pair_count)
    for (const withResets of [true, false]) {
      const card = await replaying(trace)
      for (const { kind, atr, command, response } of trace.records) {
        if (kind === 'event' && atr && withResets) await card.reset()
        if (kind !== 'apdu') continue
        if (response === null) await expect(card.raw(command)).rejects.toMatchObject({ name: 'CardscopeError' })
        else expect(await card.raw(command), command).toBe(response)
      }
    }
  })

  test.for(files)('$path is the same after it is saved, masked or not', ({ path }) => {
    const trace = traceAt(path)
    const entries = [...entriesOf(trace)]
    for (const reveal of [true, false]) {
      const saved = readRecording([...EXPORT_FORMATS.recording.write(entries, { reveal })].join(''))
      expect(saved.warnings).toEqual([])
      expect(compareSessions(entries, entriesOf(saved)).isSame).toBe(true)
      const wire = (each) => answered(each).map(({ command, response }) => [command, response])
      if (reveal) expect(wire(saved)).toEqual(wire(trace))
    }
  })

  test('a client that chains gets the joined replies of the T=0 payment card, in another order', async () => {
    const wire = answered(traceAt(EMV))
    const after = (command, from = 0) =>
      wire[wire.findIndex((each, at) => at >= from && each.command === command) + 1].response
    const card = await replaying(traceAt(EMV))
    const [directory, application] = wire
      .filter(({ command }) => command.startsWith('00A404'))
      .map(({ command }) => command)
    expect(await card.send(application)).toBe(after(application))
    expect(await card.send('00B2020C00')).toBe(after('00B2020C00', 6))
    expect(await card.send('80A8000002830000')).toBe(after('80A80000028300'))
    expect(await card.send(directory)).toBe(after(directory))
    expect(await card.send('00B2020C00')).toBe('6A83')
    await expect(card.send('80A8000002830000')).rejects.toThrow('no answer')
  })

  test("the SIM's files give their own data, with the applications and the files in any order", async () => {
    // Found without the replay's own rules: SELECT of one of an application's files, GET RESPONSE, and a read.
    const wire = answered(traceAt(SIM))
    const applications = new Map()
    const reads = new Map()
    for (const [at, { command }] of wire.entries()) {
      const channel = command.slice(0, 2)
      if (command.startsWith('A40404', 2)) applications.set(channel, command.slice(2))
      const read = wire[at + 2]
      if (!/^0.A40004026F/.test(command) || !/^0.B[02]/.test(read?.command ?? '')) continue
      const key = [applications.get(channel), command.slice(2), read.command.slice(2)].join(' ')
      // These two are in DF TELECOM.
      if (!/6FE5|6F3A/.test(command)) reads.set(key, [...(reads.get(key) ?? []), read.response])
    }
    expect(reads.size).toBeGreaterThan(40)
    for (const order of fc.sample(fc.shuffledSubarray([...reads], { minLength: reads.size }), {
      seed: 1,
      numRuns: 3,
    })) {
      const card = await replaying(traceAt(SIM))
      for (const [key, replies] of order) {
        const [application, file, read] = key.split(' ').map((rest) => `00${rest}`)
        await card.send(application)
        await card.send(file)
        expect(replies, key).toContain(await card.send(read))
      }
    }
  })

  test("the SIM's sessions between resets replay last to first", async () => {
    const sessions = []
    for (const record of traceAt(SIM).records) {
      if (record.atr) sessions.unshift([])
      else if (record.kind === 'apdu') sessions[0].push(record)
    }
    expect(sessions.length).toBeGreaterThan(3)
    const card = await replaying(traceAt(SIM))
    for (const session of sessions) {
      await card.reset()
      for (const { command, response } of session) {
        const reply = await card.raw(command)
        // What a file holds depends on what was written before.
        if (/^0.(A4|C0|70)/.test(command)) expect(reply, command).toBe(response)
      }
    }
  })
})
