import { fromLittleEndian } from '../bytes.ts'
import { BLOCK_BYTES } from '../cards/storage.ts'
import { toHex } from '../hex.ts'
import type { TagFrame } from './pass-through.ts'

// Tags' own commands, as a reader passes them on.

export const MIFARE = {
  authenticateC: 0x1a,
  passwordAuth: 0x1b,
  read: 0x30,
  readCounter: 0x39,
  readSignature: 0x3c,
  checkTearing: 0x3e,
  getVersion: 0x60,
  authenticateA: 0x60,
  authenticateB: 0x61,
  writeBlock: 0xa0,
  writePage: 0xa2,
  incrementCounter: 0xa5,
  nextFrame: 0xaf,
  transfer: 0xb0,
} as const

/** By opcode: the lengths that the frame can have, and its name, with `#` for each byte that follows the opcode. */
const MIFARE_NAMES: [opcode: number, lengths: number[], name: string][] = [
  [MIFARE.authenticateC, [2], 'AUTHENTICATE, step 1'],
  [MIFARE.passwordAuth, [5], 'PWD_AUTH'],
  [MIFARE.read, [2], 'READ at #'],
  [MIFARE.readCounter, [2], 'READ_CNT #'],
  [0x3a, [3], 'FAST_READ # to #'],
  [MIFARE.readSignature, [2], 'READ_SIG'],
  [MIFARE.checkTearing, [2], 'CHECK_TEARING_EVENT #'],
  [0x50, [2], 'HALT'],
  [MIFARE.getVersion, [1], 'GET_VERSION'],
  // A PN532 takes the key and the UID with it.
  [MIFARE.authenticateA, [2, 12], 'AUTHENTICATE block # with key A'],
  [MIFARE.authenticateB, [2, 12], 'AUTHENTICATE block # with key B'],
  [MIFARE.writeBlock, [2, 18], 'WRITE (16 bytes) at #'],
  [MIFARE.writePage, [6], 'WRITE at #'],
  [MIFARE.incrementCounter, [6], 'INCR_CNT #'],
  [MIFARE.nextFrame, [17], 'AUTHENTICATE, step 2'],
  [MIFARE.transfer, [2], 'TRANSFER to #'],
  [0xc0, [2, 6], 'DECREMENT at #'],
  [0xc1, [2, 6], 'INCREMENT at #'],
  [0xc2, [2, 6], 'RESTORE at #'],
]

const FELICA_WRITE = 0x08

const FELICA_NAMES: Record<number, string> = {
  0x00: 'Polling',
  0x02: 'Request Service',
  0x04: 'Request Response',
  0x06: 'Read Without Encryption',
  [FELICA_WRITE]: 'Write Without Encryption',
  0x0a: 'Search Service Code',
  0x0c: 'Request System Code',
}

/** Never holds a secret. */
export function frameName({ kind, bytes }: TagFrame): string | undefined {
  if (kind === 'felica') {
    const name = FELICA_NAMES[bytes[1] ?? -1]
    return name && `FeliCa ${name}${bytes[1] === 0 ? ` ${toHex(bytes.subarray(2, 4))}` : ''}`
  }
  const [, , name] = MIFARE_NAMES.find(([code, lengths]) => code === bytes[0] && lengths.includes(bytes.length)) ?? []
  let next = 1
  return name?.replaceAll('#', () => String(bytes[next++]))
}

const LITE_WRITE_SERVICE = 0x0009
/** After the length, the code and the IDm. */
const FELICA_SERVICES = 10

/** The blocks that a Write Without Encryption sets, if it names the one service that a FeliCa Lite writes with. */
export function liteWrites(frame: Uint8Array): { block: number; data: Uint8Array }[] {
  const [services, low, high, total = 0] = frame.subarray(FELICA_SERVICES)
  if (frame[1] !== FELICA_WRITE || services !== 1 || low !== LITE_WRITE_SERVICE || high !== 0) return []
  let end = FELICA_SERVICES + 4
  const blocks = Array.from({ length: total }, () => {
    const start = end
    // The top bit marks the short form, with one byte for the number.
    end += (frame[start] ?? 0) & 0x80 ? 2 : 3
    return fromLittleEndian(frame.subarray(start + 1, end))
  })
  return blocks.map((block, index) => ({
    block,
    data: frame.subarray(end + index * BLOCK_BYTES).subarray(0, BLOCK_BYTES),
  }))
}
