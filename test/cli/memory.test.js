import { createHash } from 'node:crypto'
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterEach, describe, expect, test } from 'vitest'
import { cleanUp, cli, scratch } from '../support/processes.js'
import { block, classicDump, edited, FACTORY_KEY } from '../support/tag-service.js'

afterEach(cleanUp)

const CORPUS = fileURLToPath(new URL('../../../shared/corpus/', import.meta.url))
const CLASSIC = ['--sim', 'acr1251u=classic-1k']
const DEMO = ['--sim', 'acr1251u=classic-1k-demo']
const NTAG = ['--sim', 'acr122u=ntag213']
const DATA = '00112233445566778899AABBCCDDEEFF'
const OWN = '0A0B0C0D0E0F'

const one = async (args, options) => (await cli([...args, '--json'], options)).json[0]

function saved(name, content) {
  const path = join(scratch(), name)
  writeFileSync(path, content)
  return path
}
const raw = (image) => saved('card.bin', Buffer.from(image, 'hex'))

const refusal = (status, text) => ({ status, stdout: '', stderr: expect.stringContaining(text) })

test.skipIf(!existsSync(CORPUS))('dump show gives the answers of the public dumps', async () => {
  const { files } = JSON.parse(readFileSync(join(CORPUS, 'expected.json')))
  for (const { path, expected } of files.filter(({ expected }) => expected.card_type)) {
    const { type, uid, image, unknownBytes, ndef } = await one(['dump', 'show', join(CORPUS, path)])
    const hash = createHash('sha256')
      .update(Buffer.from(image.replaceAll('?', '0'), 'hex'))
      .digest('hex')
    expect([type, uid, unknownBytes, hash, ndef], path).toMatchObject([
      expected.card_type,
      expected.uid,
      expected.unknown_bytes,
      expected.image_sha256 ?? expected.image_sha256_unknown_as_00,
      expected.ndef?.records ?? null,
    ])
  }
})

describe('dump', () => {
  test('read masks keys in text but not in the image, and names the sectors that stay shut', async () => {
    const { status, stdout, stderr } = await cli(['dump', 'read', ...DEMO])
    expect([status, stderr]).toEqual([0, expect.stringContaining('No key opened sectors 5-6')])
    expect(stdout).toContain('   19  ** ** ** ** ** ** 78 77 88 69 ?? ?? ?? ?? ?? ??')
    const dump = await one(['dump', 'read', ...DEMO, '--keys', saved('a.dic', '# Mine\r\nc0ffee0005aa\r\n')])
    expect(dump).toMatchObject({ type: 'MIFARE Classic 1K', unknownBytes: 70, ndef: null })
    expect(block(dump, 23)).toMatch(/^C0FFEE0005AA.{8}C0FFEE0005BB$/)
  })

  test('read saves a private file, which serves as a card and converts with a warning of what is lost', async () => {
    const [mct, bin] = ['card.mct', 'card.bin'].map((name) => join(scratch(), name))
    const { image } = await one(['dump', 'read', mct, ...DEMO])
    if (process.platform !== 'win32') expect(statSync(mct).mode & 0o077).toBe(0)
    expect((await one(['dump', 'read', '--sim', `acr122u=${mct}`])).image).toBe(image)
    expect(await cli(['dump', 'convert', mct, bin])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('134'),
    })
    expect(readFileSync(bin).toString('hex').toUpperCase()).toBe(image.replaceAll('?', '0'))
  })

  test('read replaces neither its key file nor, unasked, a fuller dump; and a dump serves as keys', async () => {
    const [keys, file] = [saved('k.txt', 'C0FFEE0005AA\n'), join(scratch(), 'card.mct')]
    expect(await cli(['dump', 'read', keys, '--keys', keys, ...DEMO])).toMatchObject(
      refusal(2, 'cannot be written too'),
    )
    expect(await cli(['dump', 'read', 'card.png', ...DEMO])).toMatchObject(refusal(2, '.mct'))
    const { image } = await one(['dump', 'read', file, '--keys', keys, ...DEMO])
    expect(await cli(['dump', 'read', file, ...DEMO])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('could not be read now'),
    })
    expect((await one(['dump', 'read', '--keys', file, ...DEMO])).image).toBe(image)
    expect(await cli(['keys', 'extract', file, file])).toMatchObject(refusal(2, 'cannot be written too'))
  })

  test('--sectors chooses what is read, and what of a larger dump is written', async () => {
    expect((await one(['dump', 'read', '--sectors', '1, 3-4', ...CLASSIC])).unknownBytes).toBe(13 * 64)
    const write = [
      'dump',
      'write',
      raw(edited(classicDump(undefined, 'classic-4k'), { 4: DATA, 8: DATA, 200: DATA })),
      ...CLASSIC,
    ]
    expect(await cli(write)).toMatchObject(refusal(2, 'larger than the card'))
    expect((await one([...write, '--sectors', '2-15'])).written).toEqual([8])
    expect(await cli([...write, '--sectors', '16'])).toMatchObject(refusal(2, 'no sector 16'))
    expect(await cli([...write, '--sectors', '3-1'])).toMatchObject(refusal(2, '"3-1" is no sector'))
  })

  test('write names the key that a trailer lacks, and --partial leaves the trailer out', async () => {
    const file = saved('a.mct', `+Sector: 1\n${DATA}\n${DATA}\n${DATA}\n${OWN}78778869------------\n`)
    expect(await cli(['dump', 'write', file, ...CLASSIC, '--yes'])).toMatchObject(
      refusal(2, 'unknown (Key B).\n  Nothing was written. Add --partial'),
    )
    expect((await one(['dump', 'write', file, ...CLASSIC, '--partial'])).written).toEqual([4, 5, 6])
  })

  test('diff marks the bytes, masks keys, and exits with 1', async () => {
    const [a, b] = [
      raw(classicDump().image),
      raw(edited(classicDump(), { 4: '01'.padEnd(32, '0'), 7: `${OWN}FF078069${FACTORY_KEY}` })),
    ]
    const { status, stdout, stderr } = await cli(['dump', 'diff', a, b])
    expect([status, stderr]).toEqual([1, '7 bytes differ.\n'])
    expect(stdout).toMatch(/^Block 4 {2}A {2}00 00.*\n {9}B {2}01 00.*\n {12}\^\^\nBlock 7 {2}A {2}\*\*/)
    expect(await cli(['dump', 'diff', b, '--sim', `acr1251u=${b}`])).toMatchObject({ status: 0, stdout: '' })
  })

  test('write needs --yes for a trailer, and can leave it out', async () => {
    const file = raw(edited(classicDump(), { 4: DATA, 7: `${OWN}78778869${OWN}` }))
    const write = ['dump', 'write', file, ...CLASSIC]
    expect(await cli(write)).toMatchObject(refusal(2, 'Block 7: The sector gets a new key A'))
    expect((await one([...write, '--data-only'])).written).toEqual([4])
    expect((await one([...write, '--yes'])).written).toEqual([4, 7])
    const { changes, risks } = await one([...write, '--dry-run'])
    expect([changes.map(({ after }) => after), risks.length]).toEqual([[DATA, '************78778869************'], 1])
  })

  test('write stops at what the card bars, unless --partial', async () => {
    const file = raw(edited(classicDump(), { 28: DATA }))
    const write = ['dump', 'write', file, ...DEMO, '--data-only']
    expect(await cli(write)).toMatchObject(refusal(1, 'No key that opens sector 5 is known'))
    expect(await cli([...write, '--partial', '--yes'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/read back: blocks .*28\./),
    })
  })
})

test.each([
  ['memory write', () => ['memory', 'write', '7', `${OWN}07806969${OWN}`]],
  ['dump write', () => ['dump', 'write', raw(edited(classicDump(), { 4: DATA, 63: '00'.repeat(16) })), '--partial']],
])('%s refuses inconsistent access bits, even with --yes', async (_, args) => {
  expect(await cli([...args(), ...CLASSIC, '--yes'])).toMatchObject(refusal(2, 'contradict themselves'))
})

describe('memory', () => {
  test('write backs the card up first, and never over another file', async () => {
    const env = { CARDSCOPE_HOME: scratch() }
    const { backup, steps } = await one(['memory', 'write', '0x08', 'DE', 'AD', 'BE', 'EF', ...NTAG], { env })
    expect(steps).toEqual([{ address: 8, name: 'page 8', outcome: 'verified' }])
    expect((await one(['dump', 'backups'], { env })).path).toBe(backup)
    expect((await one(['dump', 'show', backup])).image.slice(64, 72)).toBe('00000000')
    expect(await cli(['memory', 'write', '8', 'DEADBEEF', ...NTAG, '--backup', backup])).toMatchObject(
      refusal(2, 'exists already'),
    )
  })

  test.each([
    [['4', DATA.repeat(4), ...CLASSIC], 'runs into block 7'],
    [['7', DATA.slice(2), ...CLASSIC], 'takes 16 bytes, and the data has 15'],
    [['0', DATA.repeat(4), ...CLASSIC], 'runs into block 3'],
    [['7', DATA, '--skip-trailers', ...CLASSIC], 'cannot start there'],
    [['0', DATA, ...CLASSIC], 'never writes it'],
    [['64', DATA, ...CLASSIC], 'There is no block 64'],
    [['0A', DATA, ...CLASSIC], 'hex after 0x'],
    [['39', '0000000001000000', ...NTAG], 'runs into page 40'],
    [['4', DATA, '--key', 'FFFF', ...CLASSIC], '--key: A MIFARE Classic key has 6 bytes'],
    [['4', DATA, '--chip', 'mifare', ...CLASSIC], 'There is no chip "mifare"'],
  ])('write %j is refused', async (args, cause) => {
    expect(await cli(['memory', 'write', ...args, '--yes'])).toMatchObject(refusal(2, cause))
  })

  test('write steps over trailers if told to, and needs --yes for lock bits', async () => {
    expect((await one(['memory', 'write', '5', DATA.repeat(3), '--skip-trailers', ...CLASSIC])).written).toEqual([
      5, 6, 8,
    ])
    const lock = ['memory', 'write', '2', '0000FFFF', ...NTAG]
    expect(await cli(lock)).toMatchObject(refusal(2, 'pages 3-15 can never be written again'))
    expect((await one([...lock, '--yes'])).written).toEqual([2])
    expect(await cli(['memory', 'write', '3', '00000000', ...NTAG, '--yes'])).toMatchObject(
      refusal(1, 'can never be cleared'),
    )
  })

  test('value reads and changes value blocks', async () => {
    expect((await cli(['memory', 'value', 'read', '10', ...DEMO])).stdout).toBe('-4\n')
    expect(await one(['memory', 'value', 'increment', '8', '5', ...DEMO])).toMatchObject({ block: 8, value: 105 })
    expect(await one(['memory', 'value', 'store', '1', '-7', ...DEMO])).toMatchObject({ block: 1, value: -7 })
    expect(await cli(['memory', 'value', 'read', '4', ...DEMO])).toMatchObject(refusal(1, 'not a value block'))
  })

  test('protect sets a password and its rules, and a tag that it hides names the cause', async () => {
    const settings = ['--new-password', '12345678', '--from', '4', '--guards', 'reading', '--limit', '3']
    const { changes } = await one(['memory', 'protect', ...settings, ...NTAG, '--dry-run', '--reveal'])
    expect(changes.map(({ address, after }) => [address, after])).toEqual([
      [43, '12345678'],
      [42, '83050000'],
      [41, '04000004'],
    ])
    const pages = edited(await one(['dump', 'read', ...NTAG]), {
      41: '04000004',
      42: '80050000',
      43: '12345678',
      44: '00000000',
    })
    const locked = ['--sim', `acr122u=${raw(pages)}`, '--yes']
    expect(await cli(['ndef', 'write', '--text', 'a', ...locked])).toMatchObject(refusal(1, 'its password'))
    const { stderr } = await cli(['memory', 'protect', '--from', 'none', '--password', '12345678', ...locked])
    expect(stderr).toContain('to 04 00 00 FF. No page will need the password')
  })

  test('verify tries a password, or a key on every sector', async () => {
    expect(await one(['memory', 'verify', 'FFFFFFFF', ...NTAG, '--reveal'])).toEqual({ verified: true, pack: '0000' })
    expect(await cli(['memory', 'verify', '00000000', ...NTAG])).toMatchObject(refusal(1, 'refused the password'))
    expect(await one(['memory', 'verify', 'C0FFEE0006BB', ...DEMO])).toEqual({ verified: true, keyA: [], keyB: [6] })
    expect(await cli(['memory', 'verify', OWN, ...DEMO])).toMatchObject(refusal(1, 'opens no sector'))
  })
})

describe('ndef', () => {
  test('read gives the records, and 1 where there is no message', async () => {
    expect((await one(['ndef', 'read', '--sim', 'acr1251u=type4'])).ndef).toMatchObject([
      { tnf: 1, type: 'U', uri: 'https://example.com/type4' },
    ])
    expect(await cli(['ndef', 'read', ...NTAG])).toMatchObject(refusal(0, 'empty'))
    expect(await cli(['ndef', 'read', ...CLASSIC])).toMatchObject(refusal(1, 'not formatted'))
  })

  test('write keeps the order of its records', async () => {
    const records = [
      '--text',
      'a=b',
      '--record',
      'mime',
      'type=a/b',
      `file=${saved('x', 'Z')}`,
      '--uri',
      'tel:1',
      '--language',
      'de',
    ]
    const { changes } = await one(['ndef', 'write', ...records, ...NTAG, '--dry-run'])
    const bytes = changes
      .toSorted((a, b) => a.address - b.address)
      .map(({ after }) => after)
      .join('')
    expect(bytes).toBe('340317' + '91010654026465613D62' + '120301612F625A' + '510102550531' + 'FE00')
  })

  test('format names the data that it erases, and leaves a sector that is not wholly writable', async () => {
    const { stderr, json } = await cli(['ndef', 'format', ...DEMO, '--yes', '--json'])
    expect([stderr, json[0].written]).toEqual([
      expect.stringContaining('erases the data in blocks 4-6.'),
      [1, 4, 5, 6, 7, 3],
    ])
  })

  test('write changes no DESFire for a message that would not fit', async () => {
    const { status, stderr } = await cli([
      'ndef',
      'write',
      '--text',
      'x'.repeat(2100),
      '--sim',
      'acr1251u=desfire',
      '--yes',
    ])
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^cardscope: .* room for 2046.\n$/)])
  })

  test('write formats a blank Classic with consent, and refuses what does not fit or makes no record', async () => {
    const write = ['ndef', 'write', '--uri', 'https://example.com', ...CLASSIC]
    expect(await cli(write)).toMatchObject(refusal(2, '--yes'))
    expect((await one([...write, '--yes'])).written.at(-1)).toBe(3)
    expect(await cli(['ndef', 'write', '--text', 'x'.repeat(200), ...NTAG])).toMatchObject(refusal(2, 'room for 137'))
    expect(await cli(['ndef', 'write', '--record', 'wifi', 'key=swordfish', ...NTAG])).toMatchObject(
      refusal(2, 'Network name'),
    )
    expect(await cli(['ndef', 'write', ...NTAG])).toMatchObject(refusal(2, 'Give records'))
  })
})

test('keys that are stored or remembered serve later commands, until they are removed', async () => {
  const options = { env: { CARDSCOPE_HOME: scratch() } }
  const unknown = async (...more) => (await one(['dump', 'read', ...DEMO, ...more], options)).unknownBytes
  await cli(['keys', 'add', saved('mine.dic', 'C0FFEE0004BB\n')], options)
  await cli(['keys', 'add', saved('mine.dic', `${OWN}\n`)], options)
  expect(await unknown('--key', 'C0FFEE0005AA')).toBe(64)
  expect(await unknown()).toBe(128)
  await unknown('--key', 'C0FFEE0005AA', '--remember')
  await cli(['keys', 'remove', 'mine.dic'], options)
  expect(await unknown()).toBe(64)
  expect(await one(['keys', 'list'], options)).toMatchObject({ files: [], cards: [expect.any(String)] })
  await cli(['keys', 'forget', 'all'], options)
  expect(await unknown()).toBe(134)

  const file = join(scratch(), 'out.dic')
  await cli(['keys', 'extract', raw(edited(classicDump(), { 7: `${OWN}FF078069${OWN}` })), file])
  expect(readFileSync(file, 'utf8').match(/^\w{12}$/gm)).toEqual([FACTORY_KEY, OWN])
})

test('a contact card is not taken for a tag', async () => {
  expect(await cli(['dump', 'read', '--sim', 'cloud2700r'])).toMatchObject({
    stdout: '',
    stderr: expect.stringContaining('not a contactless'),
  })
})
