import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { CLI } from '../../scripts/run.js'
import { startFastReaders } from '../support/fast-reader.js'
import { childrenOf, cleanUp, scratch, start, testEnv } from '../support/processes.js'
import { median, report } from './report.js'

// `cardscope run` through real pcscd and libccid, as whole processes.

const COMMAND = '00 84 00 00 08'
const folder = scratch()
const inFolder = (name) => join(folder, name)

function script(name, text) {
  writeFileSync(inFolder(name), text)
  return inFolder(name)
}

const floor = inFolder('floor')
execFileSync('cc', ['-O2', '-o', floor, 'test/bench/floor.c', '-I/usr/include/PCSC', '-lpcsclite'])

/** The peak memory of a process and of each of its helpers, in MB. */
function notePeaks(pid, peaks) {
  try {
    for (const each of [pid, ...childrenOf(pid)]) {
      peaks.set(each, Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${each}/status`, 'utf8'))[1]) / 1024)
    }
  } catch {
    // It has just ended.
  }
}

/** Output goes to a file, and must have the lines that show that the work was done. */
async function measure([program, ...args], { replies, watchesMemory = false } = {}) {
  const output = openSync(inFolder('output'), 'w')
  // Where this is set, Node reads those certificates before it runs any program.
  const env = testEnv({ NODE_EXTRA_CA_CERTS: undefined })
  const began = performance.now()
  const child = start(program, args, { stdio: ['ignore', output, 'ignore'], env })
  const peaks = new Map()
  const timer = watchesMemory && setInterval(() => notePeaks(child.pid, peaks), 200)
  const [status] = await once(child, 'exit')
  const time = performance.now() - began
  clearInterval(timer)
  closeSync(output)
  const found = replies && Number(execFileSync('grep', ['-cE', '90 ?00', inFolder('output')]))
  if (status !== 0 || found !== replies) throw new Error(`${args.join(' ')}: status ${status}, ${found} replies`)
  rmSync(inFolder('output'))
  return { time, own: peaks.get(child.pid), all: [...peaks.values()].reduce((sum, peak) => sum + peak, 0) }
}

/** The median of the rounds' own ratios: a virtual machine's speed drifts more between rounds than within one. */
const ratio = (times, others) => median(times.map((time, round) => time / others[round]))

/** The times of each command, over rounds in which they take turns. */
async function inTurns(rounds, commands) {
  const times = commands.map(() => [])
  for (let round = 0; round < rounds; round++) {
    for (const [index, [command, replies]] of commands.entries()) {
      times[index].push((await measure(command, { replies })).time)
    }
  }
  return times
}

const run = (...args) => [process.execPath, CLI, 'run', ...args]

async function againstScriptor(name) {
  const count = 20_000
  const plain = script('plain.script', `${COMMAND}\n`.repeat(count))
  const checked = script('checked.apdu', `repeat ${count}\n  ${COMMAND} -> 9000\nend\n`)
  const numbered = (_, index) => `00 84 ${index.toString(16).padStart(4, '0').replace(/../, '$& ')} 08\n`
  const varied = script('varied.script', Array.from({ length: count }, numbered).join(''))
  const [least, scriptor, text, json, loop, recorded, different] = await inTurns(15, [
    [[floor, name, String(count)]],
    [['scriptor', '-r', name, plain], count],
    [run(plain), count],
    [run(plain, '--json'), count],
    [run(checked), count],
    [run(plain, '--record', inFolder('plain.cslog')), count],
    [run(varied), count],
  ])
  report('20,000 APDUs: a C loop', median(least) / 1000, ' s')
  report('  scriptor, against the C loop', ratio(scriptor, least), 'x')
  report('  run, against the C loop', ratio(text, least), 'x')
  report('  run, against scriptor', ratio(text, scriptor), 'x', 1.2)
  report('  run --json, against scriptor', ratio(json, scriptor), 'x', 1.2)
  report('  run, a loop with an expectation, against scriptor', ratio(loop, scriptor), 'x', 1.2)
  report('  run --record, against scriptor', ratio(recorded, scriptor), 'x')
  report('  run, no command like the one before, against scriptor', ratio(different, scriptor), 'x')
}

async function longRuns() {
  const forms = {
    'a loop': (count) => `repeat ${count}\n  ${COMMAND} -> 9000\nend\n`,
    'a line each': (count) => `${COMMAND}\n`.repeat(count),
  }
  for (const [form, text] of Object.entries(forms)) {
    const once = (count) =>
      measure(run(script('long.apdu', text(count)), '--json', '--record', inFolder('long.cslog')), {
        replies: count,
        watchesMemory: true,
      })
    const [short, long] = [await once(100_000), await once(1_000_000)]
    report(`1,000,000 exchanges, ${form}: peak memory`, long.own, ' MB', 200)
    report('  with its two helpers, shared pages counted in each', long.all, ' MB')
    report('  time for each, against a run of 100,000', long.time / short.time / 10, 'x', 1.15)
  }
}

async function inParallel(names) {
  const count = 250
  const slow = script('slow.script', `${COMMAND}\n`.repeat(count))
  const [one, all] = await inTurns(5, [
    [run(slow, '--reader', names[0]), count],
    [run(slow, '--all'), count * names.length],
  ])
  report('Eight readers with 20 ms cards, against one', ratio(all, one), 'x', 1.15)
}

const wanted = (part) => process.argv.length <= 2 || process.argv.includes(part)
try {
  const fast = await startFastReaders(1, 0)
  if (wanted('scriptor')) await againstScriptor(fast.names[0])
  if (wanted('long')) await longRuns()
  await fast.daemon.stop()
  if (wanted('parallel')) await inParallel((await startFastReaders(8, 20)).names)
} finally {
  await cleanUp()
}
