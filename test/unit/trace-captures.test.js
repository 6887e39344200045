import { describe, expect, test } from 'vitest'
import { entriesOf } from '../../shared/trace/entries.ts'
import {
  bytes,
  ccid,
  gsmtap,
  ipv4,
  LINKS,
  pcap,
  pcapng,
  START,
  toHost,
  toReader,
  usbPackets,
} from '../support/captures.js'
import { atrsOf, expectCutsToOpen, pairsOf, read } from '../support/traces.js'

const ATR = '3B800181'
const SIM = [gsmtap(ATR, 1), gsmtap('FF1096 79', 2), gsmtap('00A4000402 3F00 612F'), gsmtap('00B0000002 1234 9000')]
const SIM_PAIRS = [
  ['00A40004023F00', '612F'],
  ['00B0000002', '12349000'],
]
const raw = SIM.map((message) => ipv4(message))

describe('the containers', () => {
  const variants = ['LE', 'BE'].flatMap((order) => [false, true].map((nano) => ({ order, nano })))

  test.each(variants)('pcap and pcapng, $order, nanoseconds $nano', (options) => {
    for (const file of [pcap(101, raw, options), pcapng([101], raw, options)]) {
      const trace = read(file)
      expect([pairsOf(trace), atrsOf(trace), trace.hasDates, trace.warnings]).toEqual([SIM_PAIRS, [ATR], true, []])
      expect(trace.records[2].time).toBeCloseTo(START * 1000 + 3, 2)
    }
  })

  test('each section has its own byte order and interfaces, and simple blocks have no time', () => {
    const mixed = [
      [1, raw[2]],
      [0, LINKS.Ethernet[1](SIM[3])],
    ]
    const trace = read(Buffer.concat([pcapng([1, 101], mixed), pcapng([101], raw, { order: 'BE', simple: true })]))
    expect(pairsOf(trace)).toEqual([...SIM_PAIRS, ...SIM_PAIRS])
    expect(trace.records.at(-1).time).toBe(null)
  })

  test('a cut at any byte leaves what is before it', () => {
    expectCutsToOpen(pcap(101, raw))
    expectCutsToOpen(pcapng([101], raw))
    expect(read(pcap(101, raw).subarray(0, -1)).warnings).toEqual(['The file is cut off after packet 3.'])
    expect(() => read(pcapng([101], raw).subarray(0, 30))).toThrow('cut off before its first packet')
  })

  test('damage ends the reading, and a packet of an unknown interface is left out', () => {
    const file = pcapng([101], raw)
    file[file.length - 4] ^= 0x10
    expect(read(file).warnings).toEqual(['The file is damaged after packet 3, and is read only up to there.'])
    expect(read(pcapng([101], [[3, raw[2]], raw[3]])).warnings).toEqual(['Packet 1 is damaged, and is left out.'])
  })

  test('a capture of other traffic is refused', () => {
    const storage = [toReader(bytes(`55534243${'00'.repeat(27)}`)), toHost(bytes('80'.repeat(512)))]
    for (const file of [
      pcap(101, [ipv4(SIM[2], 53)]),
      pcap(220, usbPackets(220, storage)),
      pcap(105, raw),
      pcap(1, []),
    ]) {
      expect(() => read(file)).toThrow('the.log: No command to a card is in this pcap capture.')
    }
  })
})

describe('GSMTAP', () => {
  test.each(Object.keys(LINKS))('over %s', (name) => {
    const [linkType, frame] = LINKS[name]
    expect(
      pairsOf(
        read(
          pcap(
            linkType,
            SIM.map((message) => frame(message)),
          ),
        ),
      ),
    ).toEqual(SIM_PAIRS)
  })

  test.each([
    ['80F2000002', '62009000'],
    ['80F24000024F00', '6110'],
    ['801200000B', `${'D0'.repeat(11)}9000`],
    ['00B2010400', '6C1A'],
    ['00D6000002ABCD', '9000'],
    ['00CB3FFF035C017E', '6114'],
    ['00B0000001', null],
  ])('the instruction says whose the data is: %s', (command, response) => {
    expect(pairsOf(read(pcap(101, [ipv4(gsmtap(command + (response ?? '')))])))).toEqual([[command, response]])
  })

  test('a packet that the snapshot length has cut is left out', () => {
    const trace = read(pcap(101, [raw[2], ipv4(gsmtap('00B0000004 9000 9000 9000'))], { snap: raw[2].length }))
    expect(pairsOf(trace)).toEqual([SIM_PAIRS[0]])
    expect(trace.warnings).toEqual(['Packet 2 is left out: only a part of it was captured.'])
  })
})

const usb = (transfers, options) => read(pcap(220, usbPackets(220, transfers), options))

/** Each step is `[to the card, from the card, bytes 7 to 9 of each]`. */
const transfers = (steps) =>
  steps.flatMap(([command, reply, out, back], sequence) => [
    toReader(ccid(0x6f, sequence, command, { specific: out })),
    ...(reply === undefined ? [] : [toHost(ccid(0x80, sequence, reply, { specific: back }))]),
  ])

const POWER_ON = [toReader(ccid(0x62, 200)), toHost(ccid(0x80, 200, ATR))]
const READ = '00B0000004'

describe('USB CCID', () => {
  test.each([
    [189, 'LE'],
    [220, 'LE'],
    [220, 'BE'],
    [249, 'LE'],
  ])('link type %i, %s: power, exchanges, escapes and the model', (linkType, order) => {
    const descriptor = bytes('12 01 0002 00 00 00 40 2F07 0022 0001 01 02 00 01')
    const session = [
      { endpoint: 0x80, type: 2, setup: '8006000100001200', data: descriptor },
      { endpoint: 0x81, type: 1, data: bytes('5003') },
      toReader(ccid(0x65, 199)),
      toHost(ccid(0x81, 199)),
      ...POWER_ON,
      toHost(bytes('6F'.repeat(64)), { device: 9 }),
      ...transfers([
        ['FF1196 78', 'FF1196 78'],
        ['00C0000000', '6C02'],
        [READ, '010203049000'],
      ]),
      toReader(ccid(0x6b, 7, 'FF00480000')),
      toHost(ccid(0x83, 7, '41435231323255323135')),
    ]
    const trace = read(pcapng([linkType], usbPackets(linkType, session, order), { order }))
    expect(trace).toMatchObject({ format: 'pcapng capture of USB CCID', warnings: [] })
    expect(trace.records).toMatchObject([
      { kind: 'event', atr: ATR, protocol: 'T=1', reader: 'ACS ACR122U USB 1.5 slot 0' },
      { kind: 'apdu', command: '00C0000000', response: '6C02', duration: 3 },
      { kind: 'apdu', command: READ, response: '010203049000' },
      { kind: 'control', command: 'FF00480000', response: '41435231323255323135' },
    ])
    expect([...entriesOf(trace)].at(-1).meaning).toMatch(/firmware/i)
  })

  test('devices, interfaces and slots are kept apart, though their sequence numbers agree', () => {
    const places = [{}, { device: 6 }, { slot: 1 }, { endpoint: 4 }]
    const commands = places.map(({ slot, ...place }, n) => toReader(ccid(0x6f, 1, `00B0000${n}01`, { slot }), place))
    const replies = places.map(({ slot, device, endpoint = 2 }, n) =>
      toHost(ccid(0x80, 1, `0${n}9000`, { slot }), { device, endpoint: 0x80 + endpoint }),
    )
    expect(
      usb([...commands, ...replies.reverse()]).records.map((each) => [each.reader, each.command, each.response]),
    ).toEqual([
      ['USB 1.5 endpoint 4 slot 0', '00B0000301', '039000'],
      ['USB 1.5 slot 1', '00B0000201', '029000'],
      ['USB 1.6 slot 0', '00B0000101', '019000'],
      ['USB 1.5 slot 0', '00B0000001', '009000'],
    ])
  })

  const LONG = [`00D60000C8${'6F'.repeat(200)}`, `${'80'.repeat(180)}9000`]
  const split = transfers([[READ, '6A82'], LONG]).flatMap(({ data, endpoint }) =>
    [0, 64, 128, 192].map((start) => ({ endpoint, data: data.subarray(start, start + 64) })),
  )

  test('a message can take several transfers', () => {
    expect(pairsOf(usb(split))).toEqual([[READ, '6A82'], LONG])
    expectCutsToOpen(pcap(189, usbPackets(189, split)))
  })

  test('a message that lacks a transfer, or the end of one, is no response', () => {
    const lacking = usb([...split.toSpliced(13, 1), ...transfers([[READ, '6A83']])])
    const snapped = usb(
      transfers([
        [READ, LONG[1]],
        [READ, '6A83'],
      ]),
      { snap: 96 },
    )
    for (const trace of [lacking, snapped]) {
      expect(
        pairsOf(trace)
          .slice(-2)
          .map(([, response]) => response),
      ).toEqual([null, '6A83'])
      expect(trace.warnings[0]).toMatch(/only a part/)
    }
  })

  test('time extensions are waited out, and failures are told', () => {
    const trace = usb([
      toReader(ccid(0x62, 9)),
      toHost(ccid(0x80, 9, '', { specific: '41FE00' })),
      ...transfers([[READ, '', undefined, '800100']]),
      toHost(ccid(0x80, 0, '9000')),
      ...transfers([[READ, '', undefined, '40FE00'], [READ], [READ, '6A82']]),
    ])
    expect(trace.records).toMatchObject([
      { meaning: 'Power on failed: the card is mute', atr: null },
      { response: '9000' },
      { response: null, problem: { message: 'The exchange failed: the card is mute.' } },
      { response: null },
      { response: '6A82' },
    ])
  })

  const CHAINED = [
    ['002A9E9A000004', '', '000100', '000010'],
    ['0102', '', '000300', '000010'],
    ['03040000', 'A1A2', '000200', '000001'],
    ['', 'A3', '001000', '000003'],
    ['', 'A49000', '001000', '000002'],
  ]

  test('an extended APDU is joined from its parts', () => {
    expect(pairsOf(usb(transfers(CHAINED)))).toEqual([['002A9E9A000004010203040000', 'A1A2A3A49000']])
    expectCutsToOpen(pcap(189, usbPackets(189, transfers(CHAINED))))
    const late = usb(transfers([...CHAINED.slice(1), [READ, '6A82']]))
    expect([pairsOf(late), late.warnings]).toEqual([[[READ, '6A82']], [expect.stringMatching(/lacks a piece/)]])
  })
})

/** The CRC of ISO/IEC 13239. */
function crc(block) {
  let sum = 0xffff
  for (const byte of block) {
    sum ^= byte
    for (let bit = 0; bit < 8; bit++) sum = (sum >> 1) ^ (sum & 1 ? 0x8408 : 0)
  }
  return [~sum & 0xff, (~sum >> 8) & 0xff]
}

describe.each([
  ['an LRC', (block) => [block.reduce((sum, byte) => sum ^ byte)]],
  ['a CRC', crc],
])('T=1 with %s', (_, checksum) => {
  function block(pcb, hex = '') {
    const start = [0, pcb, hex.length / 2, ...bytes(hex)]
    return Buffer.from([...start, ...checksum(start)]).toString('hex')
  }
  const damaged = (hex) => `${hex.slice(0, 6)}ee${hex.slice(8)}`
  const session = (steps) => [...POWER_ON, ...transfers([[block(0xc1, 'FE'), block(0xe1, 'FE')], ...steps])]
  const t1 = (...steps) => usb(session(steps))
  const CHAINS = [
    [block(0x20, '00D60000'), block(0x90)],
    [block(0x60, '0301'), block(0x80)],
    [block(0x00, '0203'), block(0xc3, '02')],
    [block(0xe3, '02'), block(0x20, 'A1A2')],
    [block(0x90), block(0x60, 'A3')],
    [block(0x80), block(0x00, '9000')],
    [block(0x40, READ), block(0x40, '6A82')],
  ]
  const JOINED = [
    ['00D6000003010203', 'A1A2A39000'],
    [READ, '6A82'],
  ]

  test('chains both ways, with a wait between them', () => {
    const trace = t1(...CHAINS)
    expect([pairsOf(trace), trace.records[0].protocol, trace.warnings]).toEqual([JOINED, 'T=1', []])
  })

  test('a block that is sent again counts once', () => {
    const trace = t1(
      [CHAINS[0][0], block(0x81)],
      ...CHAINS.slice(0, 2),
      [CHAINS[2][0], block(0x82)],
      [CHAINS[2][0], damaged(CHAINS[3][1])],
      [block(0x81), CHAINS[3][1]],
      [CHAINS[4][0], damaged(CHAINS[4][1])],
      [block(0x91), CHAINS[4][1]],
      [CHAINS[5][0], damaged(CHAINS[5][1])],
      [block(0x81), CHAINS[5][1]],
      [CHAINS[6][0], '', undefined, '40FD00'],
      [block(0x91), CHAINS[6][1]],
    )
    expect([pairsOf(trace), trace.records.at(-1).problem, trace.warnings]).toEqual([JOINED, undefined, []])
  })

  test('the same command twice counts twice', () => {
    const steps = [0x00, 0x40, 0x00].map((pcb) => [block(pcb, READ), block(pcb, '6A82')])
    expect(pairsOf(t1(...steps))).toEqual(Array(3).fill([READ, '6A82']))
  })

  test('resynchronising ends the exchange under way', () => {
    const trace = t1(
      [block(0, READ), block(0x20, 'A1')],
      [block(0xc0), block(0xe0)],
      [block(0, READ), block(0, '9000')],
    )
    expect(pairsOf(trace)).toEqual([
      [READ, null],
      [READ, '9000'],
    ])
    expect(trace.records[1].problem.message).toMatch(/resynchronised/)
  })

  test.each([
    [1, JOINED.slice(1)],
    [4, [[JOINED[0][0], null], JOINED[1]]],
  ])('a chain that lacks step %i does not pass for whole', (lost, pairs) => {
    const trace = t1(...CHAINS.toSpliced(lost, 1))
    expect([pairsOf(trace), trace.warnings]).toEqual([pairs, [expect.stringMatching(/lacks a piece/)]])
  })

  test('a PIN entry is a command to the reader', () => {
    const entry = [toReader(ccid(0x69, 9, '000082')), toHost(ccid(0x80, 9, block(0, '63C2')))]
    expect(usb([...session([]), ...entry]).records[1]).toMatchObject({ kind: 'control', response: '63C2' })
  })

  test('a cut at any byte leaves what is before it', () => {
    expectCutsToOpen(pcap(249, usbPackets(249, session(CHAINS))))
  })
})

test('APDUs that have the shape of blocks stay APDUs', () => {
  const pairs = [
    ['00200020', '63C3'],
    ['0020008100', '63C3'],
    ['00C0000003', '0000009000'],
    ['FF00FF', '6700'],
  ]
  expect(pairsOf(usb(transfers(pairs)))).toEqual(pairs)
})
