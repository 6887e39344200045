import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { tried } from '../../shared/errors.ts'
import { entriesOf } from '../../shared/trace/entries.ts'
import { readTrace } from '../../shared/trace/read.ts'
import { MAX_TRACE_BYTES } from '../../shared/trace/types.ts'
import { ccid, gsmtap, ipv4, pcap, pcapng, toHost, toReader, usbPackets } from '../support/captures.js'
import { atrsOf, expectCutsToOpen, pairsOf, read, SPELLINGS } from '../support/traces.js'

const text = (...lines) => `${lines.flat().join('\n')}\n`
const spaced = (hex) => hex.replace(/../g, '$& ')
const rows = (hex) => hex.match(/.{1,32}/g)
const wrapped = (hex) => spaced(hex).replace(/.{48}/g, '$&\n')

const ATR = '3B800181'
const PAIRS = [
  ['00A4040007A000000003101000', '6A82'],
  ['00B000000E', `${'41'.repeat(14)}9000`],
  ['00A40000026F07', '9000'],
  ['00B0000020', `${'313220'.repeat(10)}33349000`],
  [`00D600001B${'AB'.repeat(27)}`, '6581'],
]
const each = (write) => PAIRS.flatMap(([command, response]) => write(command, response))
const labels = (out, back) => text(each((command, response) => [out + spaced(command), back + spaced(response)]))

const OPENSC = 'P:71; T:0x1399 23:59:59.990 [opensc-tool] reader-pcsc.c:326:pcsc_transmit: '
const dump = (hex) =>
  rows(hex).map(
    (row) =>
      spaced(row).padEnd(hex.length > 32 ? 48 : 0) +
      Buffer.from(row, 'hex')
        .toString('latin1')
        .replace(/[^ -~]/g, '.'),
  )
const counted = (value) => String(value).padStart(4, '0')
const DATA_BYTES = [7, 0, 2, 0, 27]

/** The same exchanges as each tool writes them, with the title of its format. */
const SAMPLES = {
  pcscd: ['pcscd log', labels('00000012 APDU: ', '00001500 SW: ')],
  'pcscd in colour': [
    'pcscd log',
    labels('\x1b[36m00000012\x1b[0m [14] APDU: ', '\x1b[36m00000012\x1b[0m [14] \x1b[34mSW: '),
  ],
  'pcscd in the journal': [
    'pcscd log',
    labels('Mar 03 10:00:01 lab pcscd[88]: 00000012 APDU: ', 'Mar 03 10:00:02 lab pcscd[88]: 00000012 SW: '),
  ],
  'pcscd in syslog': [
    'pcscd log',
    labels('2024-03-03T10:00:01.5+01:00 lab pcscd: APDU: ', '2024-03-03T10:00:01.7+01:00 lab pcscd: SW: '),
  ],
  GlobalPlatformPro: [
    'GlobalPlatformPro or apdu4j log',
    text(
      PAIRS.flatMap(([command, response], index) => [
        `A>> T=1 (4+${counted(DATA_BYTES[index])}) ${command.slice(0, 8)} ${command.slice(8)}`,
        `A<< (${counted(response.length / 2 - 2)}+2) (17ms) ${response.slice(0, -4)} ${response.slice(-4)}`,
      ]),
    ),
  ],
  'the newest apdu4j': ['GlobalPlatformPro or apdu4j log', text(each((c, r) => [`>> ${c}`, `<< ${r} (0.52ms)`]))],
  'apdu4j dump': ['apdu4j dump', text(each((c, r) => ['# Sent', c, '# Received in 4ms', r]))],
  OpenSC: [
    'OpenSC debug log',
    text(
      each((c, r) => [
        OPENSC,
        `Outgoing APDU (${c.length / 2} bytes):`,
        ...dump(c),
        '',
        OPENSC,
        `Incoming APDU (${r.length / 2} bytes):`,
        ...dump(r),
      ]),
    ),
  ],
  scriptor: [
    'scriptor output',
    text(
      'Using T=1 protocol',
      each((c, r) => ['# > 00', c, `> ${spaced(c)}`, `< ${wrapped(r).trimEnd()} : Normal processing.`]),
    ),
  ],
  gscriptor: [
    'gscriptor output',
    text(
      'Beginning script execution...',
      each((c, r) => [
        `Sending: ${wrapped(c)}`,
        `Received: ${wrapped(r)}`,
        '0x2F bytes of response still available.',
        '',
      ]),
    ),
  ],
  'JSON lines': ['JSON log', text(each((command, response) => JSON.stringify({ command, response })))],
  'a JSON list': [
    'JSON log',
    text(
      JSON.stringify(
        each((command, response) => ({ command, response })),
        null,
        2,
      ),
    ),
  ],
  ...Object.fromEntries(
    Object.entries({
      'send and resp': text(each((c, r) => [`send:${c}`, `resp: ${r.toLowerCase()}`])),
      YAML: text(each((c, r) => [`- req: '${spaced(c).trim()}'`, `  res: "${r}"`])),
      'bare hex': text(each((c, r) => [c, spaced(r)])),
      angles: labels('> ', '< '),
      arrows: labels('=> ', '<= '),
      'arrows with times': labels('[10:00:01.250] --> ', '[10:00:01.300] <-- '),
      letters: labels('C: ', 'R: '),
      'C-APDU': labels('C-APDU: ', 'R-APDU '),
      'commas and colons': text(each((c, r) => [`TX: ${c.replace(/../g, '$&, ')}`, `RX: ${r.match(/../g).join(':')}`])),
    }).map(([name, sample]) => [name, ['List of commands and responses', sample]]),
  ),
}

describe.each(Object.keys(SAMPLES))('%s', (name) => {
  const [format, sample] = SAMPLES[name]

  test('gives its exchanges, however it is saved', () => {
    expect(read(sample)).toMatchObject({ format, warnings: [], hasDates: false })
    for (const [spelling, respell] of Object.entries({
      plain: String,
      'no last line end': (all) => all.trimEnd(),
      ...SPELLINGS,
    })) {
      expect(pairsOf(read(respell(sample))), spelling).toEqual(PAIRS)
    }
  })

  test('opens up to a cut at any byte', () => expectCutsToOpen(sample))

  test('a damaged line is named, and no response goes to another command', () => {
    for (const [bytes, left] of [
      [/41([ :]?)41/, PAIRS.with(1, [PAIRS[1][0], null])],
      [/6F(, | ?)07(?!\n>)/, PAIRS.toSpliced(2, 1)],
    ]) {
      const line = sample.slice(0, sample.search(bytes)).split('\n').length
      const trace = read(sample.replace(bytes, (found) => `${found.slice(0, -1)}?`))
      // A JSON line holds both halves, and an object is named by its first line.
      if (name !== 'a JSON list') expect(trace.warnings).toEqual([expect.stringContaining(`Line ${line} is damaged`)])
      expect(pairsOf(trace)).toEqual(left)
    }
  })
})

test('a cut within a character or a UTF-16 unit spoils nothing before it', () => {
  const sample = text('Using given card reader: Lesegerät', '> 00 B0 00 00 01', '< 41 90 00 : Normal', '# €')
  for (const bytes of [Buffer.from(sample), Buffer.from(`\ufeff${sample}`, 'utf16le')]) {
    expectCutsToOpen(bytes)
    for (const lost of [1, 2, 3]) expect(read(bytes.subarray(0, -lost)).records[0].reader).toBe('Lesegerät')
  }
})

test('the zeros that a crash leaves at the end are a cut', () => {
  const trace = read(`${labels('> ', '< ')}> 00 B0 00 00 04\n< 01 02 03\0\0\0\0`)
  expect(pairsOf(trace).at(-1)).toEqual(['00B0000004', null])
  expect(trace.warnings).toEqual(['The file is cut off in line 12: its response is left out.'])
})

test('a million exchanges open', { timeout: 300_000 }, () => {
  const { records } = read('00000100 APDU: 00 B0 00 00 01 \n00000100 SW: 41 90 00 \n'.repeat(1_000_000))
  expect([records.length, records.at(-1)]).toMatchObject([1_000_000, { time: 199_999.8, response: '419000' }])
})

describe('pcscd', () => {
  const log = (...lines) => read(text(lines.map((line) => `00001000 ${line}`)))
  const connect = (thread, name) =>
    `[${thread}] winscard.c:258:SCardConnect() Attempting Connect to ${name} using protocol: 3`

  test('threads are kept apart, with their readers and times', () => {
    const trace = log(
      connect(1, 'One 00 00'),
      `[1] Card ATR: ${spaced(ATR)}`,
      '[1] winscard.c:430:SCardConnect() Active Protocol: T=1',
      connect(2, 'Two 01 00'),
      '[1] APDU: 00 B0 00 00 01',
      '[2] APDU: 00 B0 00 00 02',
      '[2] SW: 02 02 90 00',
      '[1] SW: 01 90 00',
      '[3] eventhandler.c:358:EHStatusHandlerThread() Card Removed From Two 01 00',
    )
    expect(trace.records).toMatchObject([
      { reader: 'One 00 00', atr: ATR, protocol: 'T=1', time: 1 },
      { reader: 'One 00 00', response: '019000', time: 4, duration: 3 },
      { reader: 'Two 01 00', response: '02029000', time: 5, duration: 1 },
      { reader: 'Two 01 00', meaning: 'Card removed' },
    ])
  })

  test('a client with two cards gets no name unless the driver tells the slot', () => {
    const transmit = [
      '[1] winscard_svc.c:361:ContextThread() Received command: TRANSMIT from client 9',
      '[1] APDU: 00 B0 00 00 01',
    ]
    const slot = (call) => `[1] ifdhandler.c:1398:${call}() usb:08e6/3437 (lun: 10000)`
    const start = [connect(1, 'One'), connect(1, 'Two'), ...transmit, '[1] SW: 90 00']
    const named = [
      '[7] readerfactory.c:1093:RFInitializeReader() Attempting startup of Two using libccid.so',
      '[7] ifdhandler.c:111:CreateChannelByNameOrChannel() Lun: 10000, device: usb',
    ]
    const trace = log(...named, ...start, ...transmit, slot('IFDHTransmitToICC'), '[1] SW: 90 00')
    expect(trace.records.map(({ reader }) => reader)).toEqual(['', 'Two'])
  })

  test('without threads, a client stands for its thread', () => {
    const asks = (client, what) => `winscard_svc.c:361:ContextThread() Received command: ${what} from client ${client}`
    const connects = [5, 6].flatMap((client) => [asks(client, 'CONNECT'), connect(1, `R${client}`).slice(4)])
    const exchanges = [5, 6, 5].flatMap((client) => [asks(client, 'TRANSMIT'), 'APDU: 00 44 00 00', 'SW: 90 00'])
    expect(log(...connects, ...exchanges).records.map(({ reader }) => reader)).toEqual(['R5', 'R6', 'R5'])
  })

  test('without threads, an unanswered command is told from two that overlap', () => {
    const start = ['APDU: 00 B0 00 00 01', 'APDU: 00 B0 00 00 02', 'SW: 6A 82']
    expect(pairsOf(log(...start)).map(([, response]) => response)).toEqual([null, '6A82'])
    const trace = log(...start, 'SW: 6A 83', 'APDU: 00 B0 00 00 03', 'SW: 6A 84')
    expect(pairsOf(trace).map(([, response]) => response)).toEqual([null, null, '6A84'])
    expect(trace.warnings).toEqual([expect.stringMatching(/overlap before line 4.*--debug/)])
  })

  test('a log made without --apdu says so', () => {
    const note = 'pcscdaemon.c:666:main() pcsc-lite 1.9.9 daemon ready.'
    expect(tried(() => log(note)).problem.advice).toMatch(/--apdu/)
    expect(log(note, `Card ATR: ${spaced(ATR)}`).warnings).toEqual([expect.stringMatching(/--apdu/)])
  })
})

test('GlobalPlatformPro: connections, channels, buffers, control calls and failures', () => {
  const trace = read(
    text(
      `# SCardConnect("One (1) 0", T=*) -> T=0, ${ATR}`,
      '[DEBUG] A#1>> (4+0000) 01B00000 01',
      '[DEBUG] A#1<< (0001+2) (15s9ms) 41 9000',
      'B>> T=0 (5) 00B0000001',
      'B<< (3) 429000',
      'SCardControl("One (1) 0", 0x42000D48, null) -> 120442330012',
      'A>> T=0 (4+0000) 00B00000 02',
      'A<< (0002+2) (1ms) 9000',
      'A>> T=0 (4+0000) 00B00000 03',
      '<< (40ms) SCARD_E_NOT_TRANSACTED',
    ),
  )
  expect(trace.records).toMatchObject([
    { reader: 'One (1) 0', atr: ATR, protocol: 'T=0' },
    { reader: 'One (1) 0', command: '01B0000001', response: '419000', duration: 15_009 },
    { command: '00B0000001', response: '429000' },
    { kind: 'control', command: '', response: '120442330012', meaning: 'List the features' },
    { command: '00B0000002', response: null },
    { response: null, problem: { message: 'The exchange failed: SCARD_E_NOT_TRANSACTED.' } },
  ])
  expect(trace.warnings).toEqual(['Line 8 is damaged: its response is left out.'])
})

test('OpenSC: an ATR counts once for a connection, and time runs on past midnight', () => {
  const atr = `${OPENSC}ATR     : 3b:80:01:81`
  const trace = read(
    text(
      atr,
      `${OPENSC}ATR try : 3B:80:80:01:01`,
      atr,
      'Outgoing APDU (4 bytes):',
      '00 44 00 00 .D..',
      OPENSC.replace('23:59:59.990', '00:00:00.015'),
      'Incoming APDU (2 bytes):',
      '90 00 ..',
    ),
  )
  expect(trace.records).toMatchObject([{ atr: ATR }, { time: 0, duration: 25 }])
})

test('scriptor: resets, an echo with no line end, and a colon in a line of its own', () => {
  const trace = read(
    text(
      '> RESET',
      '< KO: Card was removed.',
      'reset> RESET',
      `< OK: ${spaced(ATR)}`,
      '00B000000E> 00 B0 00 00 0E',
      `< ${wrapped(PAIRS[1][1])} : Normal processing.`,
    ),
  )
  expect(trace.records).toMatchObject([
    { meaning: 'Reset failed: Card was removed.' },
    { atr: ATR },
    { response: PAIRS[1][1] },
  ])
})

test('gscriptor: a reset and a failure', () => {
  const trace = read(
    text(
      '[Reset]',
      `ATR: ${spaced(ATR)}`,
      'Sending: 00 44 00 00',
      '',
      'Errors During Script Execution: Transaction failed.',
    ),
  )
  expect(trace.records).toMatchObject([
    { atr: ATR },
    { problem: { message: 'The exchange failed: Transaction failed.' } },
  ])
})

describe('lists', () => {
  test('a command may lack its response, and a response its command', () => {
    for (const [out, back] of [
      ['', ''],
      ['> ', '< '],
    ]) {
      const trace = read(
        text(
          `${out}00B0000001`,
          `${out}00A40000026F07`,
          `${back}6A82`,
          `${back}6A83`,
          `${out}00B0000002`,
          `${back}01026110`,
        ),
      )
      expect(pairsOf(trace)).toEqual([
        ['00B0000001', null],
        ['00A40000026F07', '6A82'],
        ['00B0000002', '01026110'],
      ])
      expect(trace.warnings).toEqual(['Line 4 has a response with no command, which is left out.'])
    }
  })

  test('bytes may be written as in C', () => {
    expect(pairsOf(read('> { 0x00, 0xB0, 0x0, 0x0, 0x1 }\n< 0x41 0x90 0x0\n'))).toEqual([['00B0000001', '419000']])
  })

  test('a command without its label gives its response to no other', () => {
    const trace = read(text('send: 00B0000001', 's?nd: 00B0000002', 'resp: 02029000'))
    expect(pairsOf(trace)).toEqual([['00B0000001', null]])
  })

  test('YAML may have no response, or bytes in the lines below', () => {
    const trace = read(
      text('- req: 00B0000001', '  res: null', '- req: |', '    00B0000002', '  res: >-', '    0102', '    9000'),
    )
    expect(pairsOf(trace)).toEqual([
      ['00B0000001', null],
      ['00B0000002', '01029000'],
    ])
  })

  test("a list from the card's side is refused", () => {
    expect(() => read(labels('< ', '> '))).toThrow('marked as commands hold responses')
  })

  test('many damaged lines make few warnings', () => {
    const { warnings } = read(labels('> ', '< ') + '> 0\n'.repeat(500))
    expect([warnings.length, warnings.at(-1)]).toEqual([21, '480 more places could not be read either.'])
  })
})

test("Cardscope's JSON lines give the wire, with its masks", () => {
  const wire = [
    { command: '0020000002****', response: '6102' },
    { command: '00C0000002', response: '01029000' },
  ]
  const lines = [
    { command: '0020000002****', response: '01029000', wire },
    { reset: true, atr: ATR },
    { command: 'E000001800', response: '', control: true },
  ]
  const trace = read(text(lines.map((line) => JSON.stringify(line))))
  expect(pairsOf(trace)).toEqual([...wire.map(Object.values), ['E000001800', '']])
  expect([atrsOf(trace), trace.records.at(-1).kind]).toEqual([[ATR], 'control'])
})

describe('what is no log', () => {
  test.each([
    ['', 'The file is empty.'],
    ['\ufeff \r\n', 'The file is empty.'],
    ['# nothing\n', 'only comments'],
    ['reset\nA0 A4 00 00 02 3F 00\nA0 A4 00 00 02 6F 07\n', 'looks like a script'],
    ['00 A4 04 00 00 -> 9000\n', 'looks like a script'],
    [gzipSync(labels('> ', '< ')), 'a gzip archive'],
    [Buffer.alloc(1024, 1), 'is a dump'],
    [Buffer.alloc(999, 1), 'neither text nor a packet capture'],
    ['Dear all,\n> the card is dead\n', 'no log of a known format'],
    ['{"name": "cardscope"}', 'no log of a known format'],
  ])('case %#', (content, message) => {
    expect(tried(() => read(content)).problem).toMatchObject({
      code: 'bad-file',
      message: expect.stringContaining(message),
    })
  })

  test('a file past the limit', () => {
    expect(() => readTrace(new Uint8Array(MAX_TRACE_BYTES + 1), 'big')).toThrow(
      'big: The file has more than 268,435,456 bytes.',
    )
  })

  test('a line of any length is only a damaged line', () => {
    for (const [, sample] of Object.values(SAMPLES).filter(([format]) => format !== 'JSON log')) {
      const fillers = ['00 ', ' ', '[', 'A>> ', 'pcscd', '\x1b[1;'].map((piece) => `${piece.repeat(150_000)}?`)
      expect(pairsOf(read(sample + text(fillers) + sample))).toEqual([...PAIRS, ...PAIRS])
    }
  })

  test('whatever is done to a file, it opens or is refused', () => {
    const blocks = [
      toReader(ccid(0x6f, 1, '0000020102 01')),
      toHost(ccid(0x80, 1, '0020 01 AA 8B')),
      toReader(ccid(0x6f, 2, '00900090')),
    ]
    const files = [
      ...Object.values(SAMPLES).map(([, sample]) => Buffer.from(sample)),
      ...[220, 249].flatMap((link) => [
        pcap(link, usbPackets(link, blocks)),
        pcapng([link], usbPackets(link, blocks), { nano: true }),
      ]),
      pcapng([101], [ipv4(gsmtap(ATR, 1)), ipv4(gsmtap('00B0000001 41 9000'))], { simple: true }),
    ]
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.uint8Array({ maxLength: 3 })), {
      minLength: 1,
      maxLength: 6,
    })
    const property = fc.property(fc.constantFrom(...files), edits, (file, changes) => {
      const bytes = [...file]
      for (const [at, removed, added] of changes)
        bytes.splice(at % bytes.length, removed % 3 ? added.length : removed, ...added)
      const { value: trace, problem } = tried(() => read(bytes))
      expect(problem?.code ?? 'bad-file', problem?.message).toBe('bad-file')
      if (!trace) return
      for (const hex of pairsOf(trace).flat()) expect(hex ?? '').toMatch(/^([0-9A-F]{2}|\*\*)*$/)
      expect([...entriesOf(trace)]).toHaveLength(trace.records.length)
    })
    fc.assert(property, { seed: 7816, numRuns: 4000 })
  })
})

describe('a pasted log', () => {
  const LONG = [`00D6000030${'AB'.repeat(48)}`, `${'11'.repeat(18)}6201${'22'.repeat(30)}9000`]
  const NEXT = ['00B0000001', '419000']
  const folded = (hex, width) => hex.match(new RegExp(`.{1,${width}}`, 'g'))
  const mailed = (label, hex) => label + folded(spaced(hex), 60).join('\n')

  test.each(
    Object.entries({
      pcscd: (c, r) => [mailed('00000012 APDU: ', c), mailed('00000012 SW: ', r)],
      list: (c, r) => [mailed('> ', c), mailed('< ', r)],
      scriptor: (c, r) => [mailed('> ', c), `< ${wrapped(r)}: Normal processing.`],
      dump: (c, r) => ['# Sent', ...folded(c, 80), '# Received in 4ms', ...folded(r, 80)],
    }),
  )('of %s has its wrapped lines joined', (_, write) => {
    const trace = read(text(write(...LONG), write(...NEXT)))
    expect([pairsOf(trace), trace.warnings]).toEqual([[LONG, NEXT], []])
  })

  test('keeps its line numbers', () => {
    expect(read(text('Hello', '```', '> 00B0000001', '< 4? 90 00', '```')).warnings[0]).toContain('Line 4 is damaged')
  })

  test('may be a recording', () => {
    const sample = text('```', 'cardscope recording 1', '- apdu 00B0000001 -> 419000 (1 ms)', 'end', '```')
    expect(pairsOf(read(sample))).toEqual([NEXT])
  })

  test('loses nothing that stands outside its fences', () => {
    const pair = ['> 00B0000001', '< 419000']
    expect(pairsOf(read(text(pair, '```', pair, '```')))).toEqual([NEXT, NEXT])
  })

  test("does not take a list's commands for a quote, or an echo for more of a response", () => {
    expect(pairsOf(read(text('> 00B0000001', '> 00B0000002')))).toHaveLength(2)
    const response = `${'41'.repeat(20)}9000`
    const trace = read(text('> 00B0000014', `< ${response}`, '00 B0 00 00 01', '> 00B0000001', '< 419000'))
    expect(pairsOf(trace)).toEqual([['00B0000014', response], NEXT])
  })

  test.each([
    ['> ', '< '],
    ['00000012 APDU: ', '00000012 SW: '],
  ])('with "%s" says where something is missing', (out, back) => {
    const command = `${out}00 B0 00 00 04`
    for (const [lines, warning] of [
      [[`${back}01 02 03`], 'cut off in line 2'],
      [['[...]', `${back}01 90 00`], 'missing before line 3'],
      [[`${back}01 (...) 90 00`], 'Line 2 is damaged'],
    ]) {
      const trace = read(text(command, lines))
      expect([pairsOf(trace), trace.warnings]).toEqual([[['00B0000004', null]], [expect.stringContaining(warning)]])
    }
    const odd = read(text(command, `${back}01 02 03`, `${out}FF 00 48 00 00`, `${back}41 43 52`))
    expect(pairsOf(odd).map(([, response]) => response)).toEqual(['010203', '414352'])
    expect(odd.warnings).toEqual([expect.stringContaining('line 2 has no status word')])
  })
})

test.each([
  ['YAML with each response first', ['- res: 6A82', '  req: 00B0000001', '- res: 6A83', '  req: 00B0000002'], '6A83'],
  [
    'bare hex whose response could be a command',
    ['00B0000001', '6A82', '00B0000002', '01020304026110', '00440000', '9000'],
    '01020304026110',
  ],
  [
    'a log with times in microseconds',
    ['A>> (4+0000) 00B00000 01', 'A<< (0000+2) (250µs) 6A82', 'A>> (4+0000) 00B00000 02', 'A<< (0000+2) (1m2s) 6A83'],
    '6A83',
  ],
])('%s is paired rightly', (_, lines, last) => {
  const pairs = [
    ['00B0000001', '6A82'],
    ['00B0000002', last],
  ]
  expect(pairsOf(read(text(lines))).slice(0, 2)).toEqual(pairs)
})

test("scriptor's response without its meaning is whole only with a common status word", () => {
  const trace = read(text('Using T=1 protocol', '> 00 B0 00 00 20', '< 00 11 62 33', '> 00 B0 00 00 01', '< 41 90 00'))
  expect(pairsOf(trace).map(([, response]) => response)).toEqual([null, '419000'])
})
