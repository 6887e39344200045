import type { RunCommand } from '../../../shared/apdu/run.ts'
import { joinBytes } from '../../../shared/bytes.ts'
import type { Pattern } from '../../../shared/script/pattern.ts'
import type { OnReply } from '../../module.ts'

// Runs and their replies as they cross between processes. Cloning an array of bytes for each command would take
// longer than a fast card does.

export interface PackedRun {
  bytes: Uint8Array
  lengths: number[]
  raws: boolean[]
  patterns: (Pattern | undefined)[]
}

export const packRun = (commands: readonly RunCommand[]): PackedRun => ({
  bytes: joinBytes(commands.map(({ bytes }) => bytes)),
  lengths: commands.map(({ bytes }) => bytes.length),
  raws: commands.map(({ raw }) => raw),
  patterns: commands.map(({ expected }) => expected),
})

export function* unpackRun({ bytes, lengths, raws, patterns }: PackedRun): Iterable<RunCommand> {
  let start = 0
  for (const [index, length] of lengths.entries()) {
    yield { bytes: bytes.subarray(start, start + length), raw: Boolean(raws[index]), expected: patterns[index] }
    start += length
  }
}

/** Each reply follows its length and its time in milliseconds. */
export const REPLY_HEAD_BYTES = 12

/** Gives the offset after it. */
export function packReply(into: Buffer, offset: number, reply: Uint8Array, duration: number): number {
  into.set(reply, into.writeDoubleLE(duration, into.writeUInt32LE(reply.length, offset)))
  return offset + REPLY_HEAD_BYTES + reply.length
}

export function unpackReplies(packed: Uint8Array, onReply: OnReply): void {
  const { buffer, byteOffset, length: size } = packed
  const view = new DataView(buffer, byteOffset, size)
  for (let offset = 0; offset < size; ) {
    const length = view.getUint32(offset, true)
    onReply(new Uint8Array(buffer, byteOffset + offset + REPLY_HEAD_BYTES, length), view.getFloat64(offset + 4, true))
    offset += REPLY_HEAD_BYTES + length
  }
}
