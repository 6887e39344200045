import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { cleanUp, cli, scratch } from '../support/processes.js'

afterAll(cleanUp)

const PIV = ['--sim', 'cloud2700r=piv']
const saying = (status, text) => ({ status, stderr: expect.stringContaining(text) })

test.each(['pin status', 'pin verify', 'compose'])('%s has help with an example', async (command) => {
  expect((await cli([...command.split(' '), '--help'])).stdout).toContain(`Examples:\n  cardscope ${command}`)
})

test('pin status lists each PIN with its tries', async () => {
  const { status, json } = await cli(['pin', 'status', '--json', '--sim', 'cloud2700r=openpgp'])
  expect([status, ...json.map(({ name, state, tries }) => `${name} ${state} ${tries}`)]).toEqual([
    0,
    'openpgp.user unverified 3',
    'openpgp.signature unverified 3',
    'openpgp.admin unverified 3',
  ])
})

describe('pin verify', () => {
  test.each([
    ['123456\r\n', 0, { state: 'verified', sw: '9000' }],
    ['654321', 1, { state: 'unverified', tries: 2, sw: '63C2' }],
  ])('takes %j from standard input', async (input, status, outcome) => {
    const run = await cli(['pin', 'verify', 'piv.pin', '--json', ...PIV], { input })
    expect(run).toMatchObject({ ...saying(status, '3 tries left'), json: [outcome] })
  })

  test.each([
    [['piv.pin'], '9876', '6 to 8 digits'],
    [['piv.pin'], '', 'has 0 lines'],
    [['piv.pin'], '987654\n987654\n', 'has 2 lines'],
    [['piv.pin', '--pad'], '', 'no PIN pad'],
    [['piv'], '987654', 'piv.pin, piv.global-pin'],
    [['987654'], '', 'no PIN of that name'],
    [['piv.pin', '987654'], '', 'too many arguments'],
  ])('refuses %j with %j, and does not repeat it', async (args, input, text) => {
    const run = await cli(['pin', 'verify', ...args, ...PIV], { input })
    expect(run).toMatchObject({ ...saying(2, text), stdout: '' })
    expect(run.stderr).not.toContain('9876')
  })

  test.each([
    ['emv', []],
    ['pkcs15', []],
    ['gsm-sim', ['chv1']],
  ])('presents it as %s wants it', async (card, name) => {
    expect((await cli(['pin', 'verify', ...name, '--sim', `cloud2700r=${card}`], { input: '1234' })).status).toBe(0)
  })

  test('begins a transaction on a payment card only with --yes', async () => {
    const verify = (...more) => cli(['pin', 'verify', '--sim', 'cloud2700r=emv-mastercard', ...more], { input: '1234' })
    const without = await verify()
    expect(without).toMatchObject(saying(1, 'Add --yes'))
    expect(without.stdout).toMatch(/69 85.*may want GET PROCESSING OPTIONS first.*3 tries left/)
    expect(await verify('--yes')).toMatchObject({ status: 0, stdout: 'The PIN is verified.\n' })
  })

  test('takes it on the pad', async () => {
    const run = await cli(['pin', 'verify', 'admin', '--pad', '--sim', 'pinpad=openpgp', '--sim-pin', '12345678'])
    expect(run).toMatchObject({ status: 0, stdout: 'The PIN is verified.\n' })
  })
})

test('inspect --verify reads what the PIN unlocks; its recording has no PIN, and its last try needs --yes', async () => {
  const file = join(scratch(), 'piv.cslog')
  const inspect = ['inspect', '--json', '--verify', 'piv.pin']
  const locked = await cli(['inspect', '--json', ...PIV])
  const open = await cli([...inspect, '--record', file, ...PIV], { input: '123456' })
  expect(open.status).toBe(0)
  expect([locked, open].map(({ stdout }) => stdout.includes('Employee affiliation'))).toEqual([false, true])
  const recording = readFileSync(file, 'utf8')
  expect(recording.replaceAll(' ', '')).not.toContain('313233343536FFFF')
  expect(await cli([...inspect, ...PIV], { input: '654321' })).toMatchObject({
    ...saying(1, '2 tries left'),
    stdout: '',
  })

  writeFileSync(file, recording.replace(/63 ?C3/g, '63C1'))
  const last = ['pin', 'verify', 'piv.pin', '--replay', file]
  expect(await cli(last, { input: '123456' })).toMatchObject(saying(2, 'last try'))
  expect((await cli([...last, '--yes'], { input: '123456' })).status).toBe(0)
})

describe('compose', () => {
  test('gives what send takes, with the PIN from standard input', async () => {
    const select = await cli(['compose', 'piv', 'select'])
    const verify = await cli(['compose', 'piv', 'verify', 'which=piv pin'], { input: '123456\n' })
    expect(verify.stdout).toBe('00 20 00 80 08 31 32 33 34 35 36 FF FF\n')
    const sent = await cli(['send', '-', '--json', ...PIV], { input: select.stdout + verify.stdout })
    expect(sent.json[1].response).toBe('9000')
  })

  test("lists an application's forms with their inputs", async () => {
    const { json } = await cli(['compose', 'iso', '--json'])
    expect(json.find(({ form }) => form === 'read-record').inputs[1]).toMatchObject({ key: 'record', default: '1' })
  })

  test.each([
    ['visa', 'Choose from: emv'],
    ['iso nothing', 'Choose from: select'],
    ['iso read-record record=0', 'Record takes a number from 1 to 254'],
    ['iso read-record colour=red', 'Choose from: sfi'],
    ['piv verify pin=987654', 'never an argument'],
    ['piv verify 987654', 'KEY=VALUE'],
  ])('refuses %s', async (args, text) => {
    const run = await cli(['compose', ...args.split(' ')])
    expect(run).toMatchObject({ ...saying(2, text), stdout: '' })
    expect(run.stderr).not.toContain('9876')
  })
})
