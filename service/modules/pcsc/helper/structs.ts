import type { Abi } from './abi.ts'

// Every platform that Node and Electron share is little-endian.

export interface StateQuery {
  address: Uint8Array
  /** The state as last returned, its event counter included. */
  known: number
}

export interface StateAnswer {
  state: number
  atr: Uint8Array
}

function writeNumber(buffer: Buffer, offset: number, size: 4 | 8, value: number | bigint): void {
  if (size === 8) buffer.writeBigUInt64LE(BigInt(value), offset)
  else buffer.writeUInt32LE(Number(value), offset)
}

export const readHandle = (buffer: Buffer, abi: Abi): bigint =>
  abi.handle === 8 ? buffer.readBigUInt64LE() : BigInt(buffer.readUInt32LE())

/** DWORDs in a row: an in-out length, or an SCARD_IO_REQUEST. */
export function dwords(abi: Abi, ...values: number[]): Buffer {
  const buffer = Buffer.alloc(values.length * abi.dword)
  for (const [index, value] of values.entries()) writeNumber(buffer, index * abi.dword, abi.dword, value)
  return buffer
}

export const ioRequest = (abi: Abi, protocol: number): Buffer => dwords(abi, protocol, 2 * abi.dword)

export const terminated = (abi: Abi, address: Uint8Array): Buffer =>
  Buffer.concat([address, Buffer.alloc(abi.character)])

/** Splits a run of names, each ended by a zero character. */
export function splitNames(abi: Abi, list: Buffer): Uint8Array[] {
  const names: Uint8Array[] = []
  let start = 0
  for (let offset = 0; offset + abi.character <= list.length; offset += abi.character) {
    if (list.readUIntLE(offset, abi.character) !== 0) continue
    if (offset === start) break
    names.push(Uint8Array.from(list.subarray(start, offset)))
    start = offset + abi.character
  }
  return names
}

/** An array of SCARD_READERSTATE with the names behind it in the same buffer, so that they live as long as it does. */
export function packStates(abi: Abi, queries: StateQuery[], addressOf: (buffer: Buffer) => bigint): Buffer {
  const { stride, current } = abi.state
  let offset = Math.ceil((queries.length * stride) / 8) * 8
  const buffer = Buffer.alloc(queries.reduce((size, { address }) => size + address.length + abi.character, offset))
  const base = addressOf(buffer)
  for (const [index, { address, known }] of queries.entries()) {
    writeNumber(buffer, index * stride, abi.pointer, base + BigInt(offset))
    writeNumber(buffer, index * stride + current, abi.dword, known)
    buffer.set(address, offset)
    offset += address.length + abi.character
  }
  return buffer
}

export function unpackStates(abi: Abi, buffer: Buffer, count: number): StateAnswer[] {
  const { stride, event, atrLength, atr, atrRoom } = abi.state
  return Array.from({ length: count }, (_, index) => {
    const entry = buffer.subarray(index * stride)
    const length = Math.min(entry.readUInt32LE(atrLength), atrRoom)
    return { state: entry.readUInt32LE(event), atr: Uint8Array.from(entry.subarray(atr, atr + length)) }
  })
}
