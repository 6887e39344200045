import { realpathSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { cleanUp, scratch, until } from '../support/processes.js'
import { openTag } from '../support/tag-service.js'

const opened = []

afterEach(async () => {
  vi.unstubAllEnvs()
  for (const { service } of opened.splice(0)) await service.close()
  await cleanUp()
})

const NAME = 'a.apdu'
const source = (text) => ({ name: NAME, path: null, text, variables: {}, secrets: {} })

/** The service with a card, and what a page would see of its runs. */
function bench(card = 'iso7816-t1', model = 'cloud2700r') {
  const tag = openTag(card, model)
  const { service, reader, call } = tag
  const updates = []
  opened.push(tag)
  service.events.subscribe((event) => event.type === 'script' && updates.push(event))
  const reached = (key, fits = Boolean) =>
    until(() => fits(updates.at(-1)?.status[key]) && updates.at(-1).status[key], key)
  return Object.assign(tag, {
    updates,
    reached,
    info: () => service.manager.reader(reader),
    pausedAt: (line) => reached('paused', (paused) => paused?.place.line === line),
    async run(text, more) {
      await service.ready
      const options = { share: 'shared', protocol: 'any' }
      const insertion = tag.info().card?.insertion ?? null
      const terms = { id: 'run', reader, insertion, options, breakpoints: {}, steps: false }
      return call('script.run', { ...source(text), ...terms, ...more })
    },
  })
}

test('a script with an error is not started', async () => {
  const { run, wire, call } = bench()
  const report = await run('00 84 00 00 08\n00 A4 0G\n')
  expect(report).toMatchObject({ errors: 1, diagnostics: [{ file: NAME, line: 2, severity: 'error' }] })
  expect(await call('script.current', {})).toBeNull()
  expect(wire).toEqual([])
})

test('each line keeps a count, and its failure rather than its last success', async () => {
  const { run, reached, call, info } = bench()
  await run('00 A4 08 0C 04 50 00 50 01\nfor n in 0..2\ntest "byte"\n00 B0 00 $n 01 -> 48 9000 | 6C 9000\nend\nend\n')
  expect((await reached('end')).summary).toMatchObject({ outcome: 'failed', tests: { passed: 2, failed: 1 } })
  const { lines, output } = await call('script.current', {})
  // The file begins with "Hel".
  const result = { count: 3, failures: 1, passed: false, sw: '9000', data: { hex: '65' } }
  expect(lines.find(({ line }) => line === 4)).toMatchObject(result)
  expect(output.lines.map(({ kind }) => kind)).toEqual(['passed', 'failure', 'passed'])
  expect((await call('script.exchange', { file: NAME, line: 4 })).exchange.command).toBe('00B0000101')
  expect(info().attachedBy).toBeNull()
})

test('the card stays connected for the Console, and a computed wrong Lc is warned of', async () => {
  const { run, reached, call, info } = bench()
  await run('00 84 00 00 04\n80 42 00 00 08 data\n')
  await reached('end')
  expect(info()).toMatchObject({ attachedBy: null, connection: { share: 'shared' } })
  const { lines, output } = await call('script.current', {})
  expect(output.lines).toMatchObject([{ kind: 'warning', text: expect.stringContaining('Lc is 08') }])
  expect(lines.map(({ count }) => count)).toEqual([1, 1])
})

test('it pauses before a breakpoint, steps, and takes new breakpoints on the way', async () => {
  const { run, pausedAt, reached, call, wire } = bench()
  await run('set a = 01 02\n00 84 00 00 01\n00 84 00 00 02\n00 84 00 00 03\n00 84 00 00 04\n', {
    breakpoints: { [NAME]: [2] },
  })
  expect((await pausedAt(2)).variables).toEqual({ a: '01 02' })
  expect(wire).toHaveLength(0)
  await expect(run('reset')).rejects.toThrow('a.apdu is still running')
  await call('script.resume', { steps: true })
  await pausedAt(3)
  expect(wire).toHaveLength(1)
  await call('script.breakpoints', { breakpoints: { [NAME]: [5] } })
  await call('script.resume', { steps: false })
  await pausedAt(5)
  await call('script.stop', { force: false })
  expect((await reached('end')).summary.outcome).toBe('stopped')
  expect(wire).toHaveLength(3)
})

test.each([
  ['a loop that sends', 'while 1 == 1\n00 84 00 00 01\nend'],
  ['a loop that only computes', 'while 1 == 1\nset a = 01\nend'],
  ['a delay', 'delay 600000'],
  ['a wait', 'wait removal'],
])('%s can be stopped', async (_, text) => {
  const { run, reached, call, info, updates } = bench()
  await run(`echo "begun"\n${text}`)
  await until(() => updates.some(({ output }) => output), 'the echo')
  await call('script.stop', { force: false })
  expect((await reached('end')).summary.outcome).toBe('stopped')
  expect(info().attachedBy).toBeNull()
})

test('a long loop is told in few and small events, and its echoes leave room for a failure', async () => {
  const { run, reached, updates, call } = bench()
  await run('test "first"\n00 84 00 00 01 -> 6A82\nend\nfor n in 1..5000\n00 84 00 00 01\necho "round"\nend')
  await reached('end')
  const { lines, output } = await call('script.current', {})
  expect(lines.find(({ line }) => line === 5).count).toBe(5000)
  expect(output.lines[0].kind).toBe('failure')
  expect(output.dropped).toBe(4900)
  expect(updates.length).toBeLessThan(1000)
  expect(Math.max(...updates.map((each) => JSON.stringify(each).length))).toBeLessThan(20_000)
})

test('the run is for the card that the user saw', async () => {
  const tag = bench()
  await tag.service.ready
  const { insertion } = tag.info().card
  tag.pull()
  tag.putBack()
  await expect(tag.run('00 84 00 00 01', { insertion })).rejects.toThrow('removed or changed')

  await tag.run('00 84 00 00 01', { steps: true })
  await tag.pausedAt(1)
  tag.pull()
  tag.putBack()
  await tag.call('script.resume', { steps: false })
  expect((await tag.reached('end')).summary.problem.code).toBe('card-removed')
  expect(tag.wire).toEqual([])
})

// Page 2 of an NTAG213 ends in its static lock bytes.
const LOCK = 'FF D6 00 02 04 00 00 FF FF'

test('what cannot be undone waits for consent before the first byte', async () => {
  const { run, reached, call, wire, sent } = bench('ntag213', 'acr1251u')
  await run(`FF CA 00 00 00\n${LOCK}`)
  const { number, risks } = await reached('question')
  expect(risks).toMatchObject([{ place: { line: 2 } }])
  await call('script.resume', { steps: false })
  await call('script.answer', { question: number + 1, agreed: true })
  await call('script.answer', { question: number, agreed: false })
  expect((await reached('end')).problem.code).toBe('cancelled')
  expect(wire).toEqual([])

  await run(LOCK)
  await call('script.answer', { question: (await reached('question')).number, agreed: true })
  await reached('end')
  expect(sent(/^FFD6/)).toEqual(['FFD60002040000FFFF'])
})

test('a command that is computed from a reply asks when its turn comes', async () => {
  const { run, reached, call, sent } = bench('ntag213', 'acr1251u')
  await run('FF CA 00 00 00\nset first = data[0]\nFF D6 00 02 04 00 00 FF $first')
  await call('script.answer', { question: (await reached('question')).number, agreed: false })
  expect((await reached('end')).summary.outcome).toBe('stopped')
  expect(sent(/./)).toEqual(['FFCA000000'])
})

test('a secret comes from the environment or from the page, and is never told as text', async () => {
  const { run, reached, pausedAt, call, wire, updates } = bench()
  const text = 'set pin = env(TEST_PIN)\n00 20 00 01 len($pin) $pin -> 9000\necho $pin'
  expect(await call('script.check', source(text))).toMatchObject({ errors: 1, secretNames: ['TEST_PIN'] })
  await run(text, { secrets: { TEST_PIN: '31323334' }, breakpoints: { [NAME]: [3] } })
  await pausedAt(3)
  await call('script.resume', { steps: false })
  await reached('end')
  expect(wire).toEqual([{ command: '002000010431323334', response: '9000' }])
  expect(JSON.stringify(updates)).not.toMatch(/31 ?32 ?33/)
  expect(updates.flatMap(({ output }) => output?.lines ?? [])[0].text).toContain('tries')

  vi.stubEnv('TEST_PIN', '31323334')
  expect(await call('script.check', source(text))).toMatchObject({ errors: 0, secretNames: [] })
})

test('an included file is found beside a saved script, and has breakpoints under its path', async () => {
  const { run, pausedAt, call } = bench()
  const folder = realpathSync(scratch())
  const part = join(folder, 'part.apdu')
  writeFileSync(part, '# A part\n00 84 00 00 01\n')
  const text = 'include "part.apdu"'
  expect((await call('script.check', source(text))).diagnostics[0].message).toContain('Save the script first')
  await run(text, { path: join(folder, NAME), breakpoints: { [part]: [2] } })
  expect((await pausedAt(2)).place.file).toBe(part)
})

test('each bundled example opens, and finds what it includes', async () => {
  const { call } = bench()
  const { examples } = await call('script.shelf', {})
  expect(examples.length).toBeGreaterThan(2)
  for (const { path, about } of examples) {
    const file = await call('script.open', { path, remember: true })
    const { secretNames } = await call('script.check', { ...source(''), ...file })
    const secrets = Object.fromEntries(secretNames.map((name) => [name, '31323334']))
    expect(await call('script.check', { ...source(''), ...file, secrets }), path).toMatchObject({ diagnostics: [] })
    expect(about, path).not.toBe('')
  }
  expect((await call('script.shelf', {})).recent).toEqual([])
})
