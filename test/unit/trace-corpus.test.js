import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { atrsOf, expectCutsToOpen, pairsOf, read, SPELLINGS } from '../support/traces.js'

const CORPUS = new URL('../../../shared/corpus/', import.meta.url)
const load = (path) => readFileSync(new URL(path, CORPUS))
const FILES = existsSync(CORPUS) ? JSON.parse(load('expected.json')).files.filter(({ kind }) => kind === 'traces') : []
const TEXTS = FILES.filter(({ format }) => !format.startsWith('pcap'))
const TITLES = {
  'apdu4j-log': 'GlobalPlatformPro or apdu4j log',
  'apdu4j-dump': 'apdu4j dump',
  'scriptor-output': 'scriptor output',
  'req-res-yaml': 'List of commands and responses',
  pcscd: 'pcscd log',
  opensc: 'OpenSC debug log',
  'pcapng-gsmtap-sim': 'pcapng capture of GSMTAP SIM',
}

describe.skipIf(!existsSync(CORPUS))('the public traces', () => {
  test.each(FILES)('$path gives the expected answers', ({ path, format, expected }) => {
    const trace = read(load(path))
    const all = pairsOf(trace).map(([command, response]) => ({ command, response }))
    const pairs = all.filter(({ response }) => response !== null)
    const atrs = atrsOf(trace)
    const byInstruction = {}
    for (const { command } of pairs) byInstruction[command.slice(2, 4)] = (byInstruction[command.slice(2, 4)] ?? 0) + 1
    const found = {
      pair_count: pairs.length,
      first_pair: pairs[0] ?? null,
      last_pair: pairs.at(-1) ?? null,
      pairs,
      atrs,
      unanswered_commands: all.filter(({ response }) => response === null).map(({ command }) => command),
      packets: trace.records.length,
      atr_packets: atrs.length,
      distinct_atrs: [...new Set(atrs)],
      ins_counts: byInstruction,
    }
    expect(found).toMatchObject({ unanswered_commands: [], ...expected })
    expect(trace.format).toBe(TITLES[format])
    expect(trace.warnings).toEqual(expected.unanswered_commands ? [expect.stringMatching(/before the response/)] : [])
  })

  test.each(TEXTS)('$path reads the same however it is saved', ({ path }) => {
    const { records, warnings } = read(load(path))
    for (const [name, respell] of Object.entries(SPELLINGS)) {
      const trace = read(respell(String(load(path))))
      expect([trace.records, trace.warnings.length], name).toEqual([records, warnings.length])
    }
  })

  test.each(TEXTS)('$path opens up to a cut at any byte', ({ path }) => expectCutsToOpen(load(path)))

  test('the capture opens up to a cut at any of its first bytes', () => {
    expectCutsToOpen(load('traces/gsmtap-test-usim.pcapng'), 2000)
  })

  test('no script and no dump passes for a log', () => {
    for (const { path, kind, format } of JSON.parse(load('expected.json')).files) {
      if (kind === 'scripts') expect(() => read(load(path)), path).toThrow(/looks like a script/)
      if (kind === 'dumps' && format !== 'key-dictionary') expect(() => read(load(path)), path).toThrow(/is a dump/)
    }
  })
})
