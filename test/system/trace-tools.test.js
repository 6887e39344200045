import { execFile } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, describe, expect, test } from 'vitest'
import { findOnPath } from '../../scripts/run.js'
import { pcap, toHost, toReader, usbPackets } from '../support/captures.js'
import { startCcidRig } from '../support/ccid-rig.js'
import { cleanUp, cli, scratch, until } from '../support/processes.js'
import { IN_RIG, insertCard, SECOND_SLOT, SLOT, startDaemon } from '../support/rig.js'
import { atrsOf, pairsOf, read } from '../support/traces.js'

// Logs that the real tools write, against what the card was sent and what it answered.

const ATR = '3B800181'
/** Its text looks like hex. */
const FILE = Buffer.from('12 34 AB '.repeat(30)).toString('hex').toUpperCase()
const READS = [1, 6, 14, 15, 16, 30, 255].map((size) => [
  `00B00000${size.toString(16).padStart(2, '0').toUpperCase()}`,
  `${FILE.slice(0, size * 2)}9000`,
])
const PAIRS = [...READS, [`00D6000020${FILE.slice(0, 64)}`, '6982']]
/** The card leaves in place of an answer. */
const FATAL = '00EE000000'
const ALL = [...PAIRS, [FATAL, null]]

/** Gives both outputs as a terminal would show them. */
const tool = (program, args, env) =>
  new Promise((resolve) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 2 ** 26 }
    execFile('sh', ['-c', '"$@" 2>&1', 'sh', program, ...args], options, (_, output) => resolve(output))
  })

function scriptor(reader, lines, flags = []) {
  const script = join(scratch(), 'script')
  writeFileSync(script, lines.join('\n'))
  return tool('scriptor', [...flags, '-r', reader, script])
}

async function startCards(flags, slots = [0]) {
  const daemon = await startDaemon(undefined, flags)
  const answer = (command, card) => (command === FATAL ? void card.remove() : new Map(PAIRS).get(command))
  for (const slot of slots) await insertCard({ slot, atr: ATR, answer })
  const inserted = async () => (await cli(['readers', '--json'])).json.filter(({ atr }) => atr).length === slots.length
  await until(inserted, 'the cards')
  return daemon
}

const logOf = async (daemon, lastLine) =>
  read(await until(() => lastLine.test(daemon.log()) && daemon.log(), 'the log'))

describe.skipIf(!IN_RIG)('logs of the real tools', () => {
  afterEach(cleanUp)

  test.each([
    [['--apdu'], []],
    [['--apdu', '--debug'], []],
    [['--apdu', '--debug', '--color'], ['-u']],
  ])('pcscd %j and scriptor %j', async (daemonFlags, scriptorFlags) => {
    const daemon = await startCards(daemonFlags)
    const script = ['# reset, then read', 'reset', ...ALL.map(([command]) => command)]
    const output = read(await scriptor(SLOT, script, scriptorFlags))
    expect(output).toMatchObject({ format: 'scriptor output', warnings: [] })
    expect(output.records[0]).toMatchObject({ reader: SLOT, atr: ATR, protocol: 'T=1' })
    expect(pairsOf(output)).toEqual(ALL)

    const log = await logOf(daemon, /APDU: 00 EE[\s\S]*SW: .*\n/)
    expect([log.format, pairsOf(log), log.warnings]).toEqual(['pcscd log', ALL, []])
    if (!daemonFlags.includes('--debug')) return
    expect(log.records.find(({ meaning }) => meaning === 'Reset')).toMatchObject({ atr: ATR, protocol: 'T=1' })
    expect(new Set(log.records.map(({ reader }) => reader))).toEqual(new Set([SLOT]))
  })

  test('pcscd with two clients at once', async () => {
    const daemon = await startCards(['--apdu', '--debug', '--color'], [0, 1])
    const work = [
      [SLOT, READS],
      [SECOND_SLOT, READS.toReversed()],
    ]
    await Promise.all(
      work.map(([reader, pairs]) =>
        scriptor(
          reader,
          pairs.map(([command]) => command),
        ),
      ),
    )
    const { records } = await logOf(daemon, new RegExp(`(SW: [\\s\\S]*?){${READS.length * 2}}\n`))
    for (const [name, pairs] of work)
      expect(pairsOf({ records: records.filter(({ reader }) => reader === name) })).toEqual(pairs)
  })

  test.skipIf(!findOnPath('opensc-tool')).each([
    [[], { OPENSC_DEBUG: '9' }, [ATR]],
    [['-vvvv'], {}, []],
  ])('opensc-tool %j %j', async (flags, env, atrs) => {
    await startCards()
    const sends = ALL.flatMap(([command]) => ['-s', command])
    const trace = read(await tool('opensc-tool', [...flags, '-r', SLOT, '-c', 'default', ...sends], env))
    expect([trace.format, pairsOf(trace), atrsOf(trace), trace.warnings]).toEqual(['OpenSC debug log', ALL, atrs, []])
    expect(trace.records.at(-1)).toMatchObject({ reader: SLOT, problem: { code: 'link-failed' } })
  })

  test.each(['iso7816-t1', 'iso7816-t0'])("libccid's messages to %s, put into a USB capture", async (card) => {
    const rig = await startCcidRig({ sims: [`cloud2700r=${card}`] })
    const long = `80EE0000FF${FILE.slice(0, 510)}`
    const sent = await cli([
      'send',
      '--json',
      '--reveal',
      '-r',
      rig.reader(),
      '00A4000C023F00',
      long,
      '0084000000',
      '00FE0000',
    ])
    const wire = sent.json.flatMap((result) => result.wire.map(({ command, response }) => [command, response]))
    expect(wire.length).toBeGreaterThanOrEqual(4)

    const capture = () => {
      const transfers = rig
        .traffic()
        .map(({ type, message }) => (type.startsWith('PC') ? toReader : toHost)(Buffer.from(message, 'hex')))
      const trace = read(pcap(220, usbPackets(220, transfers)))
      return { ...trace, records: trace.records.filter(({ kind }) => kind !== 'control') }
    }
    await until(() => pairsOf(capture())[wire.length - 1]?.[1], 'the last reply')
    const trace = capture()
    expect([pairsOf(trace), trace.warnings]).toEqual([wire, []])
    expect(trace.records.findLast(({ atr }) => atr).protocol).toBe(`T=${card.at(-1)}`)
  })
})
