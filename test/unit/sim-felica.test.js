import { describe, expect, test } from 'vitest'
import { fromHex, hexByte, toHex } from '../../shared/hex.ts'
import { ascii, counted, direct, FAILED, lay, OK, RESET, tight } from '../support/simulated-tag.js'

const ZEROS = '00'.repeat(16)
const DATA = '000102030405060708090A0B0C0D0E0F'
const NO_BLOCK = '01A8'

const frame = (hex) => counted(hex, 1)
const poll = (system, request = '00') => direct(frame(`00${system}${request}00`))
const list = (service, blocks) =>
  `01${service}${hexByte(blocks.length)}${blocks.map((each) => `80${hexByte(each)}`).join('')}`

/** Steps for the system with this IDm. Service codes are written as they are sent, low byte first. */
function stepsFor(idm) {
  const step = (code, body, answer) => [
    direct(frame(hexByte(code) + idm + body)),
    answer === undefined ? FAILED : frame(hexByte(code + 1) + idm + answer) + OK,
  ]
  return {
    step,
    read: (service, blocks, answer) => step(6, list(service, blocks), answer),
    holds: (service, block, data) => step(6, list(service, [block]), `0000 01 ${data}`),
    write: (service, block, data, answer = '0000') => step(8, list(service, [block]) + data, answer),
  }
}

test('5.6 of the manual of the ACR1251U', () => {
  const services = [{ system: '0003', read: '0109', blocks: [0] }]
  const { slot, talk } = lay({ chip: 'felica', uid: '01010601CB095703', image: DATA, services })
  expect(toHex(slot.card.atr)).toBe(tight('3B 8F 80 01 80 4F 0C A0 00 00 03 06 11 00 3B 00 00 00 00 42'))
  talk(
    ['FF CA 00 00 00', '01 01 06 01 CB 09 57 03 90 00'],
    ['FF 00 00 00 10 10 06 01 01 06 01 CB 09 57 03 01 09 01 01 80 00', `1D 07 01010601CB095703 0000 01 ${DATA} 9000`],
    ['FF B0 00 00 10', FAILED],
  )
})

test.each([
  ['acr1251u', 'E0 00 00 20 01 13', 'E0 00 00 20 01 04'],
  ['acr1252u', 'FF 00 51 E7 00', 'FF 00 51 90 00'],
  ['acr122u', 'FF 00 51 E7 00', 'FF 00 51 88 00'],
])('the %s sees FeliCa only while it polls for it', async (model, without, only) => {
  const [felica, ntag] = ['felica', 'ntag213'].map((name) => lay(name, model))
  const seenAfter = async (command) => {
    for (const { device } of [felica, ntag]) await device.firmware.escape(fromHex(command))
    return [felica, ntag].map(({ slot }) => Boolean(slot.card))
  }
  expect(await seenAfter(without)).toEqual([false, true])
  expect(await seenAfter(only)).toEqual([true, false])
})

describe('FeliCa Standard', () => {
  const [IDM, NDEF_IDM, PMM] = ['012E5C1D7A326B80', '112E5C1D7A326B80', '0120220427674EFF']
  const { step, read, holds, write } = stepsFor(IDM)

  test('answers Polling for each system with an IDm of its own, and ignores what is not for it', () => {
    lay('felica').talk(
      [poll('FFFF', '01'), `14 01 ${IDM} ${PMM} FE00 9000`],
      [poll('12FF'), `12 01 ${NDEF_IDM} ${PMM} 9000`],
      [poll('0003'), FAILED],
      [direct('05 00 FFFF 0000'), FAILED],
      stepsFor('212E5C1D7A326B80').step(0x0c, ''),
      step(6, '01 0901 01 80'),
      step(0x0c, '', '02 FE00 12FC'),
      step(4, '', '00'),
    )
  })

  test('lists its services', () => {
    const nodes = ['0000FEFF', '0901', '0B01', '0802', '0B02', '0803', 'FFFF']
    lay('felica').talk(
      ...nodes.map((node, index) => step(0x0a, `0${index}00`, node)),
      step(2, '02 0803 0B03', '02 0000 FFFF'),
    )
  })

  test('reads and writes only what needs no key, and all or nothing', () => {
    lay('felica').talk(
      write('0901', 3, DATA),
      step(6, '02 0B02 0B01 01 010300', `0000 01 ${DATA}`),
      step(8, list('0901', [3, 4]) + ZEROS + ZEROS, '02A8'),
      holds('0901', 3, DATA),
      write('0B01', 0, DATA, '01A5'),
      write('0802', 0, DATA, '01A5'),
      read('0803', [0], '01A5'),
      read('0B09', [0], '01A6'),
      read('0B01', Array(13).fill(0), 'FFA2'),
      step(8, list('0901', Array(11).fill(0)) + DATA.repeat(11), 'FFA2'),
      step(6, '00 01 8000', 'FFA1'),
      step(6, '01 0B01 01 8100', '01A3'),
      step(6, '01 0B01 01 9000', '01A7'),
    )
  })

  test('is a Type 3 tag', () => {
    const message = `D101135504${ascii('example.com/felica')}`.padEnd(64, '0')
    lay('felica').talk(
      stepsFor(NDEF_IDM).read('0B00', [0, 1, 2], `0000 03 100C0A0020 00000000 00 01 000017 005E ${message}`),
    )
  })

  test('is reached through the PN532', () => {
    lay('felica', 'acr122u').talk(
      [direct('D44A 01 00'), 'D54B 00 9000'],
      [direct('D44A 01 01 00 12FC 01 00'), `D54B 01 01 14 01 ${NDEF_IDM} ${PMM} 12FC 9000`],
      [direct(`D44001 0A04${IDM}`), `D541 00 0B05${IDM}00 9000`],
      [direct(`D442 0A04${IDM}`), `D543 00 0B05${IDM}00 9000`],
      [direct('D442 0600 0003 0000'), 'D543 01 9000'],
    )
  })

  test('from a dump: unknown blocks are refused, shut services stay shut, and a cyclic one is a log', () => {
    const services = [
      { system: '0003', read: '008B', blocks: [0] },
      { system: '0003', read: '090F', write: '090D', blocks: [0, 1] },
    ]
    const systems = [{ code: '0003', shut: ['0048'] }]
    lay({ chip: 'felica', uid: IDM, image: '??'.repeat(16) + DATA + ZEROS, systems, services }).talk(
      read('8B00', [0], NO_BLOCK),
      read('4800', [0], '01A5'),
      write('0D09', 0, 'AB'.repeat(16)),
      read('0F09', [0, 1], `0000 02 ${'AB'.repeat(16)}${DATA}`),
    )
  })
})

describe('FeliCa Lite-S', () => {
  const IDM = '012E5C1D11E56B80'
  const { step, read, holds, write } = stepsFor(IDM)
  const mc = (start) => tight(start).padEnd(32, '0')

  test('has three commands, reads four blocks and writes one', () => {
    lay('felica-lite').talk(
      [poll('FFFF', '01'), `14 01 ${IDM} 00F1000000014300 88B4 9000`],
      step(0x0c, ''),
      step(0x0a, '0000'),
      write('0900', 13, DATA),
      read('0B00', [0, 1, 2, 13], `0000 04 ${ZEROS.repeat(3)}${DATA}`),
      read('0B00', [0, 1, 2, 3, 4], 'FFA2'),
      read('0B00', [13, 14, 15], '04A8'),
      step(8, list('0900', [0, 1]) + DATA + DATA, '02A8'),
      write('0B00', 0, DATA, '01A6'),
      write('0900', 0x83, DATA, NO_BLOCK),
      write('0900', 14, ZEROS),
      write('0900', 14, DATA, '01A9'),
    )
  })

  test('answers to 12FC once SYS_OP is set', () => {
    const { talk } = lay('felica-lite')
    talk([poll('12FC'), FAILED], holds('0B00', 0x88, mc('FFFFFF0007')), write('0900', 0x88, mc('FFFFFF0107')))
    talk([poll('12FC', '01'), /12FC9000$/])
  })

  test('never gives back a right that MC has taken', () => {
    const { talk } = lay('felica-lite')
    talk(write('0900', 0x88, mc('FEFF000007 00 0200')), RESET, write('0900', 0x88, mc('FFFFFF0107')), RESET)
    talk(holds('0B00', 0x88, mc('FEFF000007 00 0200')), write('0900', 0, DATA, NO_BLOCK), holds('0B00', 0, ZEROS))
    talk(read('0B00', [1], '01B1'), write('0900', 0x87, DATA, NO_BLOCK), write('0900', 2, DATA))
  })

  test("hides its key, and gives the MAC that nfcpy's tests expect", () => {
    lay('felica-lite').talk(
      write('0900', 0x82, ZEROS),
      write('0900', 0x87, ascii('76543210fedcba98')),
      write('0900', 0x80, '07060504 03020100 0F0E0D0C 0B0A0908'),
      read('0B00', [0x82, 0x81, 0x87], `0000 03 ${ZEROS} CC97F1B97B8BBC79 0000000000000000 ${ZEROS}`),
    )
  })

  test('from a dump: has only the blocks that the dump has', () => {
    const services = [{ system: '12FC', read: '000B', write: '0009', blocks: [0] }]
    const { talk } = lay({ chip: 'felica-lite', uid: IDM, image: DATA, services })
    talk([poll('12FC'), /9000$/], holds('0B00', 0, DATA), read('0B00', [1], NO_BLOCK), read('0B00', [0x88], NO_BLOCK))
  })
})
