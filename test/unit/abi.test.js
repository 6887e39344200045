import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import koffi from 'koffi'
import { afterAll, describe, expect, test } from 'vitest'
import { findOnPath } from '../../scripts/run.js'
import { abiOf } from '../../service/modules/pcsc/helper/abi.ts'
import { loadApi } from '../../service/modules/pcsc/helper/koffi-api.ts'
import { displayName } from '../../service/modules/pcsc/helper/slot-tracker.ts'
import { ioRequest, packStates } from '../../service/modules/pcsc/helper/structs.ts'
import { fromHex, toHex } from '../../shared/hex.ts'
import { cleanUp, scratch } from '../support/processes.js'

afterAll(cleanUp)

// Offsets as gcc computes them from each platform's headers.
test.each([
  ['linux', 8, [16, 24, 32, 40, 33, 80], 8, '02000000000000001000000000000000'],
  ['linux', 4, [8, 12, 16, 20, 33, 56], 4, '0200000008000000'],
  ['darwin', 8, [16, 20, 24, 28, 33, 61], 4, '0200000008000000'],
  ['win32', 8, [16, 20, 24, 28, 36, 64], 8, '0200000008000000'],
  ['win32', 4, [8, 12, 16, 20, 36, 56], 4, '0200000008000000'],
])(
  'the layouts of %s with %i-byte pointers',
  (platform, pointer, [current, event, atrLength, atr, atrRoom, stride], handle, request) => {
    const abi = abiOf(platform, pointer)
    expect(abi).toMatchObject({ handle, state: { current, event, atrLength, atr, atrRoom, stride } })
    expect(toHex(ioRequest(abi, 2))).toBe(request)

    // A wrong stride shows only from the second entry on.
    const packed = packStates(
      abi,
      [
        { address: fromHex('4100'), known: 1 },
        { address: fromHex('4200'), known: 0x10022 },
      ],
      () => 0x1000n,
    )
    expect(packed.readUInt32LE(stride + current)).toBe(0x10022)
    expect(packed[packed.readUInt32LE(stride) - 0x1000]).toBe(0x42)
  },
)

test("each platform's own library is loaded", () => {
  expect(['linux', 'darwin', 'win32'].map((platform) => abiOf(platform, 8).library)).toEqual([
    'libpcsclite.so.1',
    '/System/Library/Frameworks/PCSC.framework/PCSC',
    'winscard.dll',
  ])
})

const canCompile = process.platform === 'linux' && process.arch.endsWith('64') && Boolean(findOnPath('cc'))

describe.runIf(canCompile).each([
  ['linux', 'LINUX'],
  ['darwin', 'MACOS'],
  ['win32', 'WINDOWS'],
])('against a C library with the types of %s', (platform, flag) => {
  test('every function takes its arguments and gives its results', () => {
    const library = join(scratch(), `${platform}.so`)
    execFileSync('cc', [
      '-shared',
      '-fPIC',
      `-D${flag}`,
      '-o',
      library,
      fileURLToPath(new URL('pcsc-stub.c', import.meta.url)),
    ])
    const api = loadApi(koffi, { ...abiOf(platform, 8), library })
    const { character, state } = api.abi

    const context = api.establishContext()
    const [one, two] = api.listReaders(context, api.readerListSize(context))
    expect([one, two].map((name) => displayName(name, character))).toEqual(['One', 'Twö'])

    const answers = api.getStatusChange(
      context,
      5,
      [one, two, one].map((address, index) => ({ address, known: 0xffff0000 + index })),
    )
    expect(answers.map((answer) => answer.state)).toEqual([0xffff0005, 0xffff0006, 0xffff0007])
    expect(answers.map(({ atr }) => Buffer.from(atr).toString())).toEqual(
      ['n', 'w', 'n'].map((letter) => letter.repeat(state.atrRoom)),
    )

    expect(() => api.connect(context, two, 2, 3)).toThrow(expect.objectContaining({ result: 0x8010000c }))
    const { card, protocol } = api.connect(context, one, 2, 3)
    expect(protocol).toBe(2)
    expect(api.reconnect(card, 1, 2, 3)).toBe(123)
    expect(toHex(api.status(card))).toBe('3B00')
    api.beginTransaction(card)
    // Fault 27: the receive buffer always has room for the longest reply.
    expect(toHex(api.transmit(card, 2, fromHex('00B00000')))).toBe(`00B00000${'90'.repeat(65_534)}`)
    expect(toHex(api.control(card, 0x42000dac, fromHex('E000')))).toBe('E000')
    api.setAttribute(card, 0x7fff0003, fromHex('2A'))
    expect(toHex(api.getAttribute(card, 0x7fff0003))).toBe('2A')
    api.endTransaction(card, 0)
    api.disconnect(card, 0)
    api.releaseContext(context)
  })
})
