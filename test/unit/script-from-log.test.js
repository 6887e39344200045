import { afterEach, expect, test } from 'vitest'
import { ReaderManager } from '../../service/manager.ts'
import { SimulatorModule } from '../../service/modules/simulator.ts'
import { runOnReader } from '../../service/script/run.ts'
import { DEFAULT_CONNECTION } from '../../shared/readers.ts'
import { scriptFromLog } from '../../shared/script/from-log.ts'
import { dry, scriptOf } from '../support/script-runner.js'

const managers = []
afterEach(() => Promise.all(managers.splice(0).map((manager) => manager.close())))

/** Runs a script on new simulated readers, and gives what their log then holds. */
async function logOf(text, readers, env) {
  const manager = new ReaderManager()
  managers.push(manager)
  await manager.register(new SimulatorModule(readers))
  const entries = []
  manager.log.added.subscribe((entry) => entries.push(entry))
  const options = {
    reader: manager.readers()[0],
    connection: DEFAULT_CONNECTION,
    owner: 'a test',
    review() {},
    report() {},
  }
  const summary = await runOnReader(manager, scriptOf(text, { env }), options)
  expect(summary, text).toMatchObject({ outcome: 'passed' })
  return entries
}

const sent = (entries) => entries.map(({ command, meaning }) => command ?? meaning)

/** Gives the script made from a session, once it has done the same again. */
async function repeated(text, readers, { env, reveal } = {}) {
  const entries = await logOf(text, readers)
  const script = scriptFromLog(entries, { reveal })
  expect(sent(await logOf(script, readers, env))).toEqual(sent(entries))
  return script
}

const SESSION = `reset cold
  00 A4 04 00 lv(F0 "CARDSCOPE") 00
  00 84 00 00 08
  00 20 00 01 lv("1234")
  00 B0 83 00 00
  00 20 00 01 lv("1234")
  00 A4 00 0C 02 12 34`

test('T=0 pieces become one command, and secrets come from the environment', async () => {
  const script = await repeated(SESSION, ['cloud2700r=iso7816-t0'], { env: { CARD_SECRET_1: '31323334' } })
  expect(script).not.toMatch(/^00 C0|31 32 33 34|CARD_SECRET_2/m)
  expect(script).toMatch(/^reset cold +-> 3B /m)
  expect(script).toMatch(/^00 A4 04 00 0A .* -> 6F 16 .* 90 ?00 {2}# SELECT/m)
  expect(script).toMatch(/^00 84 00 00 08 +-> (xx ){8}9000/m)
  expect(script).toMatch(/^00 B0 83 00 00 +-> 5F 20 .* 5A 08 (xx ){8}9000/m)
  expect(script).toMatch(/-> 6A82/)
})

test('revealed secrets are written out', async () => {
  const script = await repeated(SESSION, ['cloud2700r=iso7816-t1'], { reveal: true })
  expect(script).toContain('00 20 00 01 04 31 32 33 34')
  expect(script).not.toContain('env(')
})

test.each([
  '00 A4 00 00 02 3F 00\n00 84 00 00 08',
  '00 A4 00 00 02 3F 00\n00 C0 00 00 02\n00 C0 00 00 00',
  '00 A4 00 00 02 3F 00 -> 9000\n00 84 00 00 04\n00 A4 00 00 02 3F 00 -> 9000\nreset\n00 C0 00 00 05',
  '00 A4 00 00 02 3F 00\n00 C0 00 00 0C\n00 C0 00 00 0C\n00 B0 00',
])('exchanges that chaining would not repeat stay as they were: %j', async (text) => {
  await repeated(text, ['cloud2700r=iso7816-t0'])
})

test('escapes and a second reader are kept, and part 10 calls left out', async () => {
  const text = 'FF CA 00 00 00\nescape E0 00 00 18 00\nuse "CLOUD"\n00 84 00 00 08\nuse main\nFF CA 00 00 00'
  const script = await repeated(text, ['acr1251u', 'cloud2700r'])
  expect(script.match(/^(escape|use) .{4}/gm)).toEqual(['escape E0 0', 'use "Sim', 'use main'])
})

const entry = (parts) => ({
  kind: 'apdu',
  reader: { module: 'm', name: 'first' },
  response: '9000',
  meaning: '',
  ...parts,
})

test('masked bytes of a file are never written as zeros', () => {
  const verify = entry({ command: '00200001020000', commandSecrets: [{ offset: 5, length: 2 }], redacted: true })
  const script = scriptFromLog([verify, verify], { reveal: true })
  expect(dry(script, { env: { CARD_SECRET_1: '1111', CARD_SECRET_2: '2222' } })).toEqual([
    '00200001021111',
    '00200001022222',
  ])
})

test("a card's or a reader's text cannot add a line", () => {
  const text = 'x" $y \\\r00 FF 00 00\n00 FF 00 00\u2028\0 \\'
  const reader = { module: 'm', name: text }
  const entries = [
    entry({ command: '00010000', meaning: text }),
    { kind: 'event', reader, meaning: text, atr: null },
    entry({ command: '00020000', reader, response: null }),
  ]
  const script = scriptFromLog(entries, {})
  expect(dry(script)).toEqual(['00010000', '00020000'])
  expect(scriptOf(script).readers.map((each) => each.text)).toEqual([text])
})
