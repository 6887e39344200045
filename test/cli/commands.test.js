import { execFile } from 'node:child_process'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterEach, describe, expect, test } from 'vitest'
import { CLI, ROOT } from '../../scripts/run.js'
import { cleanUp, cli, scratch, startCli, testEnv } from '../support/processes.js'

afterEach(cleanUp)

const T0 = ['--sim', 'cloud2700r=iso7816-t0']
const RUINOUS = `FFD6000710${'00'.repeat(16)}`

describe('atr', () => {
  test('prints the documented JSON', async () => {
    const { json } = await cli(['atr', '--json', '3b:95:13:81:01:80:73:ff:01:00:0b'])
    expect(json).toEqual([
      {
        atr: '3B951381018073FF01000B',
        protocols: [1],
        historical: '8073FF0100',
        tck: 'correct',
        fi: 372,
        di: 4,
        identified: expect.any(Array),
        warnings: [],
        fields: expect.arrayContaining([expect.objectContaining({ offset: 2, length: 1, label: 'TA1', value: '13' })]),
      },
    ])
  })

  test('reads a line at a time, and goes on past a bad one', async () => {
    const input = Buffer.from('\ufeff# mine\r\n3B 00\r\n\r\n3B 0Z\r\n3B 80 01 01\r\n', 'utf16le')
    const { status, json, stderr } = await cli(['atr', '--json', '-'], { input })
    expect(json.map(({ tck }) => tck)).toEqual(['absent', 'wrong'])
    expect([status, stderr]).toEqual([2, 'cardscope: Line 4: "Z" at column 5 is not a hex digit.\n'])
  })

  test("adds names from the user's list, as text only", async () => {
    const list = join(scratch(), 'list.txt')
    writeFileSync(list, '3B 81 80 01 .. ..\n\tMy \x1b[2Jcard\n')
    const { stdout } = await cli(['atr', '3B', '81', '80', '01', '80', '80', '--atr-list', list])
    expect(stdout).toMatch(/MIFARE DESFire.*My \\x1B\[2Jcard/s)
  })
})

describe('decode', () => {
  test.each([
    [['apdu', '00A4000C023F00'], 'INS: A4  SELECT'],
    [['sw', '6A82'], 'File or application not found'],
    [['sw', '6300', '--command', 'FF 86 00 00'], 'The operation failed'],
    [['tlv', '6F06', '8404', '41424344'], '84 DF name: 41 42 43 44  "ABCD"'],
    [['ats', '067577810280'], '64 bytes'],
  ])('%j', async (args, text) =>
    expect(await cli(['decode', ...args])).toMatchObject({ status: 0, stdout: expect.stringContaining(text) }),
  )

  test('gives fields and warnings, masked unless revealed', async () => {
    const args = ['decode', 'tlv', '5A0299995005', '--json']
    const [{ fields, warnings }] = (await cli(args)).json
    expect([fields[0].value, warnings]).toEqual(['****', [expect.stringContaining('Offset 4: Tag 50 is truncated')]])
    expect((await cli([...args, '--reveal'])).json[0].fields[0].value).toBe('9999')
  })

  test('stops quietly when its reader does', async () => {
    const run = startCli(['decode', 'tlv', '-'], { input: '500141'.repeat(20_000) })
    run.child.stdout.once('data', () => run.child.stdout.destroy())
    expect(await run.ended).toMatchObject({ status: 0, stderr: '' })
  })
})

describe('send', () => {
  test('gives the joined response and each real exchange', async () => {
    const { json } = await cli(['send', '--json', ...T0, '00 A4 00 04 02 3F 00 00'])
    const fcp = '620A82013883023F008A01059000'
    expect(json).toEqual([
      {
        command: '00A40004023F0000',
        response: fcp,
        wire: [
          { command: '00A40004023F00', response: '610C' },
          { command: '00C000000C', response: fcp },
        ],
      },
    ])
  })

  test('--raw sends once and as written, even with a wrong Lc', async () => {
    const { json, stderr, status } = await cli(['send', '--json', '--raw', ...T0, '00A40004023F00', '00A4000405AA'])
    expect(json.map(({ wire }) => wire)).toEqual([
      [{ command: '00A40004023F00', response: '610C' }],
      [{ command: '00A4000405AA', response: '6700' }],
    ])
    expect([status, stderr]).toEqual([0, expect.stringContaining('warning: APDU 2: Lc is 05')])
  })

  test('takes an APDU that the shell has split, and explains any status word with status 0', async () => {
    const { status, stdout } = await cli(['send', ...T0, ...'00 A4 00 0C 02 12 34'.split(' ')])
    expect([status, stdout]).toEqual([0, expect.stringContaining('< 6A 82  File or application not found')])
  })

  test('masks PINs and card numbers in text and in JSON', async () => {
    const input = '00A4080C025000\n002000010431323334 # the PIN\n00B0830000\n'
    for (const format of [[], ['--json']]) {
      const { stdout } = await cli(['send', '-', ...T0, ...format], { input })
      expect(stdout.replaceAll(' ', '')).toContain('5A08****')
      expect(stdout.replaceAll(' ', '')).not.toMatch(/31323334|1234|99990000/)
    }
    expect((await cli(['send', '-', ...T0, '--json', '--reveal'], { input })).stdout).toMatch(/31323334.*99990000/s)
  })

  test('a write known to ruin a card needs --yes, and nothing at all is sent without', async () => {
    const args = ['send', '--sim', 'acr1251u', '--json', 'FFCA000000', RUINOUS]
    expect(await cli(args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/contradict.*--yes/s),
    })
    expect((await cli([...args, '--yes'])).json).toHaveLength(2)
  })

  test('--protocol chooses how the command goes out', async () => {
    const wire = async (protocol) =>
      (
        await cli([
          'send',
          '--sim',
          'acr1251u',
          '--json',
          '--reset',
          'cold',
          '--protocol',
          protocol,
          '00A40004023F0000',
        ])
      ).json[0].wire
    expect([(await wire('t0')).length, (await wire('T=1')).length]).toEqual([2, 1])
  })
})

test('readers and sim list', async () => {
  expect((await cli(['readers', '--json', '--sim', 'acr1251u=iso14443b'])).json).toEqual([
    { module: 'simulator', name: 'Simulated ACS ACR1251U PICC', atr: '3B88800100000000338181003A' },
    { module: 'simulator', name: 'Simulated ACS ACR1251U SAM', atr: null },
  ])
  const names = (await cli(['sim', 'list', '--json'])).json.map(({ name }) => name)
  expect(names).toEqual(expect.arrayContaining(['acr1251u', 'cloud2700r', 'iso7816-t0', 'iso7816-t1', 'iso14443a']))
})

test.each([
  [['send', ...T0, '00010000', '00 A4 0'], 2, 'APDU 2: Odd number of hex digits: the group at column 7'],
  [['send', ...T0, '00010000', '00A4040005AA'], 2, 'APDU 2: Offset 4: Lc is 05'],
  [['send', ...T0, '-'], 2, 'has 65,545 bytes', '00'.repeat(65_545)],
  [['send', ...T0, `00D60000000100${'00'.repeat(256)}`], 2, 'T=0 carries at most 255'],
  [['send', '--sim', 'nope', '00010000'], 2, 'Choose from: acr1251u'],
  [['send', '--module', 'simulator', '00010000'], 2, 'Choose with --reader'],
  [['send', ...T0, '-r', 'omnikey', '00010000'], 3, 'The readers are: "Simulated Identive CLOUD 2700 R"'],
  [['send', '--sim', 'cloud2700r=none', '00010000'], 3, 'no card'],
  [['send', '00010000'], 3, 'could not be loaded'],
  [['readers'], 3, 'could not be loaded'],
  [['atr', ' '], 2, 'no bytes'],
  [['atr', '3B00', '--atr-list', 'absent.txt'], 2, 'does not exist'],
  [['decode', 'jpeg', '00'], 2, 'Choose from: atr, apdu'],
  [['serve', '--port', '70000'], 2, 'from 0 to 65535'],
  [['frobnicate'], 2, 'unknown command'],
  [[], 2, 'Usage'],
])('%j exits with %i and says why', async (args, status, message, input) => {
  const run = await cli(args, { input })
  expect(run).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) })
  expect(run.stderr).not.toMatch(/^\s+at /m)
})

test.each(['serve', 'readers', 'atr', 'decode', 'send', 'sim list'])('%s has help with an example', async (command) => {
  const { status, stdout } = await cli([...command.split(' '), '--help'])
  expect([status, stdout]).toEqual([0, expect.stringContaining(`  cardscope ${command}`)])
})

test('the CLI runs where Node refuses the code that the build compiled', async () => {
  // V8 takes compiled code only under the flags that it was made with.
  const args = ['send', '--sim', 'acr1251u', '--json', 'FFCA000000']
  const { stdout } = await promisify(execFile)(process.execPath, ['--no-opt', CLI, ...args], { env: testEnv() })
  expect(stdout).toBe((await cli(args)).stdout)
  expect(JSON.parse(stdout).response).toMatch(/9000$/)
})

test('the CLI ignores compiled code that is damaged', async () => {
  const folder = scratch()
  for (const part of ['bin', 'out/cli']) cpSync(join(ROOT, part), join(folder, part), { recursive: true })
  const path = join(folder, 'out/cli/main.cjs.v8')
  writeFileSync(path, readFileSync(path).fill(0, 4096, 65_536))
  const { stdout } = await cli(['--version'], { bin: join(folder, 'bin/cardscope.cjs') })
  expect(stdout).toMatch(/^\d+\.\d+\.\d+\n$/)
})
