import { afterEach, describe, expect, test } from 'vitest'
import { compose } from '../../shared/cards/compose.ts'
import { iso } from '../../shared/cards/iso/application.ts'
import { controlFields, informationFields } from '../../shared/cards/iso/fields.ts'
import { parseControl, parseDirectory } from '../../shared/cards/iso/files.ts'
import { shownExploration } from '../../shared/explore/shown.ts'
import { walk } from '../../shared/field.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { exploreTrace, factsOf, fieldIn, nodeIn, openCard } from '../support/explore.js'
import { allWarnings, cardWithFiles, df, ef, faultsWithDamage, filesIn, recordsEf } from '../support/file-cards.js'
import { ascii, tlv } from '../support/pki.js'
import { cleanUp } from '../support/processes.js'
import { logOf, traceOf } from '../support/recorded.js'

afterEach(cleanUp)

const AID = 'F001020304'
const DEMO = `F0${ascii('CARDSCOPE')}`
const COUNTING = toHex(Uint8Array.from({ length: 600 }, (_, index) => index))
const listing = (...entries) => ef(0x2f00, entries.map((each) => tlv('61', ...each)).join(''))
const range = (from, to) => ({ scan: { from, to } })
const explanations = (fields) => Object.fromEntries([...walk(fields)].map((each) => [each.label, each.explanation]))

describe('decoding', () => {
  test.each([
    // A UICC's EF.DIR and ICCID, as ETSI TS 102 221 lays them out.
    [
      '621A 8205422100260283022F008A01058B032F06018002004C8801F0',
      { id: 0x2f00, structure: 'records', recordLength: 38, recordCount: 2, size: 76, sfi: 30, lifeCycle: 5 },
    ],
    ['620F 82024121 83022FE2 8002000A 880110', { structure: 'transparent', size: 10, sfi: 2 }],
    ['6F07 6205 8201 09 8800', { structure: 'transparent', isInternal: true, sfi: undefined }],
    ['6206 820404210020', { structure: 'records', recordLength: undefined }],
    ['6F07 8405F001020304', { structure: 'directory', name: AID }],
    ['6206 8004 00', { size: undefined }],
  ])('the control parameters %s', (hex, control) => {
    expect(parseControl(fromHex(hex.replaceAll(' ', '')))).toMatchObject(control)
  })

  test.each([
    ['01', '8C03 03 FF 00', 'Read: always; update: never'],
    [
      '38',
      '8C03 42 D1 20',
      'Create an EF: external authentication; delete: secure messaging and a PIN, in security environment 1',
    ],
    ['01', 'AB10 800101 9000 800102 A406830101950108', 'Read: always; Update: PIN 01'],
    ['01', 'AB12 8401D4 A00D A406830181950108 9E0140 9700', 'INS D4: (PIN 81 or secure messaging or never)'],
    ['01', '8B03 2F06 04', 'Record 4 of EF.ARR 2F06'],
  ])('the access conditions of a file of kind %s: %s', (descriptor, attributes, words) => {
    const [{ children }] = controlFields(fromHex(tlv('62', tlv('82', descriptor), attributes.replaceAll(' ', ''))))
    expect(children[1].explanation).toBe(words)
  })

  test('a missing condition byte is marked', () => {
    expect(controlFields(fromHex('62048C020300'))[0].children[0].warning).toBe('The condition to read is missing.')
  })

  test('EF.ATR/INFO', () => {
    const fields = informationFields(fromHex('4301F4 47030801CC 7F66080202080002020400'))
    expect(explanations(fields)).toMatchObject({
      'EF.DIR and EF.ATR are read by': 'GET DATA',
      'Implicit DF selection': 'Yes',
      'Extended Lc and Le': 'Yes',
      'Longest command': '2,048 bytes',
      'Longest response': '1,024 bytes',
    })
  })

  test('EF.DIR, as the OpenPGP card specification has it, with filler and a bare AID', () => {
    expect(parseDirectory(fromHex('61114F06D2760001240150074F70656E504750 0000 4F05F001020304 FFFF'))).toMatchObject([
      { aid: 'D27600012401', label: 'OpenPGP' },
      { aid: AID },
    ])
  })

  test('the log names the two files, and knows that a short identifier leads away from them', () => {
    const log = logOf(
      '00A40004023F0000 > 62038201389000',
      '00A40004022F0100 > 62038201019000',
      '00B0810000 > 4301F49000',
    )
    expect(log[1]).toMatchObject({ meaning: 'SELECT EF.ATR/INFO', selected: { application: 'iso', file: '2F01' } })
    const reply = ({ selected }, p1) => iso.dialect.reply({ cla: 0, ins: 0xb0, p1, p2: 0 }, fromHex('4301F4'), selected)
    expect(reply(log[1], 0)[0].children).toHaveLength(6)
    expect(reply(log[2], 0)[0].children).toBeUndefined()
  })
})

describe('the demo cards', () => {
  test.each([
    ['iso7816-t0', 'cloud2700r'],
    ['iso7816-t1', 'cloud2700r'],
    ['iso14443a', 'acr1251u'],
    ['iso14443b', 'acr1251u'],
  ])('%s shows its files with no scan', async (name, model) => {
    const found = await openCard(name, model).explore()
    const [master, demo] = found.applications
    expect(found.applications).toHaveLength(2)
    expect(filesIn(master)).toEqual(['EF.DIR (2F00)'])
    expect(demo).toMatchObject({ label: 'Cardscope demo', aid: DEMO, application: 'iso' })
    expect(demo.children.map(({ note }) => note)).toEqual([
      '28 bytes',
      '3 records',
      'Needs a PIN or a key',
      '600 bytes',
    ])
    expect(fieldIn(demo, 'Text').explanation).toBe('"Hello from a simulated card."')
    expect(demo.children[3].children[0].hex).toBe(COUNTING)
    expect(allWarnings(found)).toEqual([])
  })

  test('a scan finds each file once, and reads nothing twice', async () => {
    const card = openCard('iso7816-t1')
    const [master, demo] = (await card.explore(range(0x4ffe, 0x5010))).applications
    expect(filesIn(master)).toEqual(['EF.DIR (2F00)'])
    expect(filesIn(demo)).toEqual(['EF 5001', 'EF 5002', 'EF 5003', 'EF 5004'])
    expect(card.wire.filter(({ response }) => response.startsWith(ascii('Hello')))).toHaveLength(1)
  })

  test('the card number behind the PIN is masked', async () => {
    const card = openCard('iso7816-t1')
    const [pin] = iso.pins(DEMO)
    card.intercept = async (command, pass) => {
      if (command.startsWith('00B083')) for (const each of [...pin.select, '002000010431323334']) await pass(each)
      return pass(command)
    }
    const found = await card.explore()
    expect(JSON.stringify(shownExploration(found, true))).toContain('9999000011112222')
    expect(JSON.stringify(shownExploration(found, false))).not.toContain('99990000')
    expect(iso.pins(AID)).toEqual([])
  })

  test('damaged replies never make it throw', async () => {
    expect(await faultsWithDamage('iso7816-t1', range(0x5000, 0x5005), 40)).toEqual([])
  }, 60_000)
})

describe('finding applications', () => {
  const app = df(0x7000, [ef(0x7001, 'C0FFEE', { sfi: 1 })])

  test('by path, step by step on a card that rejects paths and gives no FCP', async () => {
    const card = cardWithFiles(
      [listing([tlv('50', ascii('Loyalty ')), tlv('51', '3F007000')]), app],
      (command, pass) => (/^00A4(08|000[04])/.test(command) ? '6A86' : pass(command)),
    )
    const found = await card.explore()
    expect(found.applications[1]).toMatchObject({ label: 'Loyalty', aid: null })
    expect(factsOf(found.applications[1]).Path).toBe('3F00/7000')
    expect(nodeIn(found.applications[1], 'Contents').hex).toBe('C0FFEE')
  })

  test('one that is listed but missing is marked, and the next is read', async () => {
    const files = [listing([tlv('4F', 'F0FFFFFFFF')], [tlv('4F', AID)]), { ...app, name: fromHex(AID) }]
    const [, missing, next] = (await cardWithFiles(files).explore()).applications
    expect(missing.warnings.join()).toContain('6A 82')
    expect(filesIn(next)).toEqual(['EF with SFI 1'])
  })

  test('by GET DATA, where the ATR says so and that there is no MF', async () => {
    const found = await exploreTrace(
      traceOf('ATR 3B038031A5', `00CB2F00025C0000 > 61074F05${AID}9000`, `00A4040005${AID}00 > 9000`),
    )
    expect(found.applications.map(({ aid }) => aid)).toEqual([null, AID])
  })

  test.each(['9000', '6D00', '6E00', '6A82', '6A86'])('a card that always says %s has no files', async (status) => {
    const card = cardWithFiles([], () => status)
    expect((await card.explore()).applications.filter(({ application }) => application === 'iso')).toEqual([])
    expect(card.sent(/^00(A4(00|02|08)|B0)/).length).toBeLessThanOrEqual(4)
  })
})

describe('reading', () => {
  async function read(file, bend) {
    const found = await cardWithFiles([file], bend).explore(range(file.id, file.id))
    return { node: found.applications[0].children[0], warnings: allWarnings(found), found }
  }
  const reading = (bend) => (command, pass) => (command.startsWith('00B0') ? bend(command, pass) : pass(command))
  const withFcp = (fcp, next = (command, pass) => pass(command)) => {
    return (command, pass) =>
      /^00A400..020101/.test(command) ? pass(command) && `${tlv('62', fcp, '83020101')}9000` : next(command, pass)
  }
  const small = reading((command, pass) => pass(command).replace(/^(.{100}).*(.{4})$/, '$1$2'))
  const exact = reading((command, pass) => {
    const reply = command.slice(8) === '00' || command.slice(8) > '40' ? '6700' : pass(command)
    return reply.endsWith('6282') ? '6700' : reply
  })

  test.each([
    ['short pieces', small],
    ['short pieces and no size', withFcp('820101', small)],
    ['a small buffer', exact],
    ['a small buffer, an exact Le and no size', withFcp('820101', exact)],
    ['no structure', withFcp('')],
  ])('a file comes whole with %s', async (_, bend) => {
    const { node, warnings } = await read(ef(0x0101, COUNTING), bend)
    expect(node.children[0].hex).toBe(COUNTING)
    expect(warnings).toEqual([])
  })

  test.each([
    ['a size that is too large', withFcp('82010180021000'), 'It should have 4,096 bytes, but the card gave 3.'],
    ['more than was asked for', reading(() => '01020304059000'), 'The card sent 5 bytes when asked for 3.'],
    [
      'an offset that is ignored',
      withFcp(
        '820101',
        reading(() => '0102039000'),
      ),
      'the same bytes at any offset',
    ],
    [
      'no end',
      withFcp(
        '820101',
        reading(() => `${'AB'.repeat(256)}9000`),
      ),
      'Only 32,768 bytes of it were read.',
    ],
    ['a fault', reading(() => '6581'), '65 81'],
  ])('%s is marked', async (_, bend, warning) => {
    expect((await read(ef(0x0101, '010203'), bend)).warnings).toEqual([expect.stringContaining(warning)])
  })

  test('records are counted, whatever the card says', async () => {
    const file = recordsEf(0x0101, ['0101', '0202'])
    expect((await read(file, withFcp(''))).node.children.map(({ hex }) => hex)).toEqual(['0101', '0202'])
    expect((await read(file, withFcp('82050221000205'))).warnings).toEqual([
      'It should have 5 records, but record 3 is missing.',
    ])
    const looping = withFcp('820102', (command, pass) => (command.startsWith('00B2') ? '01029000' : pass(command)))
    expect((await read(file, looping)).warnings).toEqual(['The card gives the same record for any number.'])
  })

  test('what came before the card was pulled stays', async () => {
    const card = openCard('iso7816-t1')
    card.intercept = (command, pass) => {
      if (command.startsWith('00B00200')) card.pull()
      return pass(command)
    }
    const found = await card.explore()
    expect(found.problem).toBeDefined()
    expect(nodeIn(found.applications[1], 'EF with SFI 4').children[0].hex).toBe(COUNTING.slice(0, 1024))
  })
})

describe('scanning', () => {
  const files = () => [
    ef(0x0001, 'A1'),
    df(0x0002, [ef(0x0001, 'B1'), df(0x0005, [ef(0x0006, 'C1')]), ef(0x0007, 'B2')]),
    df(0x0003, [ef(0x0008, 'D1')]),
    ef(0x0004, 'A2', { isInternal: true }),
  ]
  const TREE = [
    'EF 0001',
    'DF 0002',
    'DF 0002/EF 0001',
    'DF 0002/DF 0005',
    'DF 0002/DF 0005/EF 0006',
    'DF 0002/EF 0007',
    'DF 0003',
    'DF 0003/EF 0008',
    'EF 0004',
  ]

  test('tells children from parents and siblings, and leaves internal files unread', async () => {
    const card = cardWithFiles(files())
    const [master] = (await card.explore(range(0, 9))).applications
    expect(filesIn(master)).toEqual(TREE)
    expect(card.wire.filter(({ command }) => /^00B00/.test(command)).map(({ response }) => response)).toEqual(
      ['A1', 'B1', 'B2', 'C1', 'D1'].map((data) => `${data}9000`),
    )
  })

  test('finds directories on a card that gives no FCP', async () => {
    const card = cardWithFiles(files(), (command, pass) => (/^00A4000[04]/.test(command) ? '6A86' : pass(command)))
    expect(filesIn((await card.explore(range(0, 9))).applications[0])).toEqual(TREE)
  })

  test("without relative paths, an identifier that the parent has is taken for the parent's", async () => {
    const card = cardWithFiles(files(), (command, pass) => (command.startsWith('00A409') ? '6A86' : pass(command)))
    expect(filesIn((await card.explore(range(0, 9))).applications[0])).toEqual(TREE.toSpliced(2, 1))
  })

  test('goes four levels down', async () => {
    const deep = [7, 6, 5, 4, 3, 2, 1].reduce((inner, id) => [df(id, inner)], [])
    const [master] = (await cardWithFiles(deep).explore(range(0, 9))).applications
    expect(filesIn(master)).toHaveLength(5)
    expect(nodeIn(master, 'DF 0005').note).toContain('Not scanned')
  })

  test.each([
    ['says yes to all', () => '9000', 'the same answer for any file'],
    ['fails', () => '6F00', 'The scan ended at 000F'],
    ['invents files', (id) => `620B820101800200008302${id}9000`, 'at most 500 files'],
  ])('ends on a card that %s', async (_, answer, warning) => {
    const bend = (command, pass) =>
      /^00A4000402(0|FFFF)/.test(command) ? answer(command.slice(10, 14)) : pass(command)
    expect(allWarnings(await cardWithFiles([], bend).explore(range(0, 0xffff)))).toEqual([
      expect.stringContaining(warning),
    ])
  })

  test('may be longer than the limit for one application', async () => {
    const found = await cardWithFiles([ef(0x0c00, 'AA')]).explore(range(0, 0x0c00))
    expect(filesIn(found.applications[0])).toEqual(['EF 0C00'])
  }, 30_000)
})

test.each([
  ['select', {}, '00A40004023F0000'],
  ['select', { path: '3F0050005001', reply: '0C' }, '00A4080C0450005001'],
  ['select-name', { aid: AID }, `00A4040005${AID}00`],
  ['read-binary', { offset: '300', length: '16' }, '00B0012C10'],
  ['read-binary', { sfi: '4' }, '00B0840000'],
  ['read-record', { sfi: '2', record: '3' }, '00B2031400'],
  ['update-binary', { sfi: '1', data: 'AABB' }, '00D6810002AABB'],
  ['update-record', { data: 'AA' }, '00DC010401AA'],
  ['get-data', { tag: '5F52' }, '00CA5F5200'],
  ['get-challenge', {}, '0084000008'],
  ['tries-left', {}, '00200001'],
  ['verify', { pin: '1234', padding: 'FF' }, '002000010831323334FFFFFFFF'],
  ['change-pin', { pin: '1234', new: '5678' }, '00240001083132333435363738'],
  ['unblock-pin', { puk: '12345678', new: '0000' }, '002C00010C313233343536373830303030'],
])('the form %s', (id, typed, command) => {
  const form = iso.forms.find((each) => each.id === id)
  expect(toHex(compose(form, typed))).toBe(command)
})
