import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, expect, test } from 'vitest'
import { startSimulator } from '../support/ccid-rig.js'
import { cleanUp, cli, scratch, startCli, until } from '../support/processes.js'

afterEach(cleanUp)

const ULTRALIGHT = Buffer.from(`041122BF33445566444800000000000001020304${'00'.repeat(44)}`, 'hex')

function file(name, bytes = ULTRALIGHT) {
  const path = join(scratch(), name)
  writeFileSync(path, bytes)
  return path
}

test('--sim takes a dump file, and leaves it as it is', async () => {
  const path = file('my tag=1.bin')
  const commands = ['FFCA000000', 'FFB0000404', 'FFD6000404AABBCCDD']
  const { json } = await cli(['send', '--json', '--sim', `acr1251u=${path}`, ...commands])
  expect(json.map(({ response }) => response)).toEqual(['041122334455669000', '010203049000', '9000'])
  expect(readFileSync(path)).toEqual(ULTRALIGHT)
})

test.each([
  ['acr1251u=ntag999', /no simulated card "ntag999", and no file of that name.*ntag213/s],
  ['acr1251u=-', /no simulated card "-"/],
  [() => `acr1251u=${file('notes.txt', 'Not a dump')}`, /notes\.txt: /],
  [() => `acr38=${file('tag.bin')}`, /"tag\.bin" is a contactless card/],
])('--sim says what is wrong with a card (%#)', async (sim, message) => {
  const { status, stderr } = await cli(['readers', '--sim', typeof sim === 'string' ? sim : sim()])
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)])
})

test('serve starts with a dump on a reader', async () => {
  const run = startCli(['serve', '--json', '--port', '0', '--sim', `acr122u=${file('tag.bin')}`])
  const url = new URL((await until(() => run.json[0], 'the address')).url)
  const headers = { authorization: `Bearer ${url.searchParams.get('token')}` }
  const readers = async () => (await fetch(new URL('/api/readers', url), { headers })).text()
  await expect.poll(readers).toContain('3B8F8001804F0CA0000003060300030000000068')
})

test.runIf(process.platform === 'linux')('sim ccid inserts a file, and obeys its lines in order', async () => {
  const run = await startSimulator(['ccid', '--sim', 'acr122u=none'])
  await Promise.all([run.send(`insert "${file('my tag.bin')}" 122`), run.send('remove')])
  expect(run.stderr).toMatch(/ok: my tag\.bin is in .*\nok: .* is empty/)
})

test('sim list groups the cards', async () => {
  expect((await cli(['sim', 'list'])).stdout).toMatch(/\n\nCards: MIFARE Classic\n {2}classic-mini /)
})
