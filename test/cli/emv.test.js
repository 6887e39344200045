import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterEach, expect, test } from 'vitest'
import { leaksOf } from '../support/card-numbers.js'
import { cleanUp, cli, scratch } from '../support/processes.js'

afterEach(cleanUp)

const TRACE = fileURLToPath(new URL('../../../shared/corpus/traces/emv-contact-t0.yaml', import.meta.url))

test.each([
  ['cloud2700r=emv', '4111111111111111', 'A0000000031010'],
  ['acr1251u=emv-mastercard', '5555555555554444', 'A0000000041010'],
])('%s shows its number nowhere until it is revealed', async (card, number, aid) => {
  const [html, recording] = ['card.html', 'card.cslog'].map((name) => join(scratch(), name))
  const run = async (...args) => {
    const { status, stdout, stderr } = await cli(args)
    expect(status, stderr).toBe(0)
    return stdout + stderr
  }
  const outputs = [
    await run('inspect', '--sim', card, '--yes', '--html', html, '--record', recording),
    await run('inspect', '--sim', card, '--json'),
    await run('send', '--sim', card, `00A4040007${aid}00`, '00B2010C00'),
    await run('trace', 'show', recording, '--fields', '--reveal'),
    await run('inspect', '--replay', recording, '--yes', '--reveal'),
    readFileSync(html, 'utf8'),
    readFileSync(recording, 'utf8'),
  ]
  expect(outputs.map((output) => output.includes('**'))).toEqual(outputs.map(() => true))
  expect(outputs.flatMap((output) => leaksOf(number, output))).toEqual([])
  expect(outputs[4]).toMatch(/Expires +2030-12-31/)
  expect(await run('inspect', '--sim', card, '--summary', '--reveal')).toContain(number)
})

test.skipIf(!existsSync(TRACE))('trace show names and decodes the public trace', async () => {
  const { stdout } = await cli(['trace', 'show', TRACE, '--fields'])
  for (const text of [
    'GET DATA 9F36, application transaction counter',
    'SFI 1, record 2; SFI 2, records 1 to 2; SFI 3, records 1 to 2',
    'VERIFY enciphered offline PIN',
    'GENERATE AC asking to go online (ARQC)',
    '0.01 EUR',
    '2020-07-24',
    '"Y3", could not go online',
    'Cryptogram information data: 40  Approved (TC)',
  ]) {
    expect(stdout).toContain(text)
  }
  expect(leaksOf('1234560012345608', stdout)).toEqual([])
})
