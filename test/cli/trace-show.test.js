import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, expect, test } from 'vitest'
import { cleanUp, cli, scratch } from '../support/processes.js'

afterEach(cleanUp)

const connect = (thread, name) =>
  `00000000 [${thread}] winscard.c:258:SCardConnect() Attempting Connect to ${name} using protocol: 3`
const LOG = `${[
  connect(1, 'One'),
  '00000000 [1] Card ATR: 3B 80 01 81',
  '00250000 [1] APDU: 00 20 00 80 02 31 32',
  '00012000 [1] SW: 90 00',
  connect(2, 'Two\x07'),
  '00001000 [2] Control TxBuffer: E0 00 00 18 00',
  '00001000 [2] Control RxBuffer: E1 00',
  '00001000 [2] APDU: 00 B0 00 00 02',
].join('\n')}\n`

const show = (input, ...flags) => cli(['trace', 'show', '-', ...flags], { input })

test('--json has one line for each exchange, masked unless revealed, and a cut is only a warning', async () => {
  const run = await show(LOG, '--json')
  expect(run.json).toEqual([
    { command: '0020008002****', response: '9000' },
    { command: 'E000001800', response: 'E100', control: true },
    { command: '00B0000002', response: null },
  ])
  expect([run.status, run.stderr]).toEqual([
    0,
    expect.stringMatching(/^warning: Standard input: .*cut off.*line 8\.\n$/),
  ])
  expect((await show(LOG, '--json', '--reveal', '-r', 'one')).json).toEqual([
    { command: '00200080023132', response: '9000' },
  ])
})

test('the text has times, readers, meanings and a summary', async () => {
  const { stdout, stderr } = await show(LOG)
  expect(stdout).toMatch(/^\[One\]\n +\+0\.000 {2}\* Power on {2}ATR 3B 80 01 81\n/)
  expect(stdout).toMatch(/\+0\.250 {2}> 00 20 00 80 02 \*\* \*\* {2}VERIFY.*\(12 ms\)\n +< 90 00 {2}\w+/)
  expect(stdout).toContain('[Two\\x07]\n')
  expect(stdout).toMatch(/READ BINARY.*\n +No response\.\n$/)
  expect(stderr).toContain('pcscd log: 3 exchanges, 1 command without a response, 1 event, 2 readers.')
})

test('what cannot be read is bad input', async () => {
  const missing = await cli(['trace', 'show', join(scratch(), 'none')])
  for (const [run, message] of [
    [missing, /none could not be read/],
    [await show(''), /Standard input: The file is empty/],
    [await show('00 A4 04 00 00\n'), /script[\s\S]*cardscope run/],
    [await show(LOG, '-r', 'three'), /"three"[\s\S]*"One"/],
  ]) {
    expect([run.status, run.stdout, run.stderr]).toEqual([2, '', expect.stringMatching(message)])
  }
})

test("a command's own --json output is a log", async () => {
  const sent = await cli(['send', '--sim', 'cloud2700r=iso7816-t0', '--json', '00A40004023F0000', '0084000008'])
  const wire = sent.json.flatMap((result) => result.wire)
  expect(wire.length).toBeGreaterThan(2)
  expect((await show(sent.stdout, '--json')).json).toEqual(wire)
})

test('output that is far longer than a pipe comes out whole', async () => {
  const file = join(scratch(), 'long.log')
  writeFileSync(file, '00000100 APDU: 00 B0 00 00 01 \n00000100 SW: 41 90 00 \n'.repeat(50_000))
  const { status, stdout } = await cli(['trace', 'show', file, '--json'])
  expect([status, stdout === '{"command":"00B0000001","response":"419000"}\n'.repeat(50_000)]).toEqual([0, true])
})
