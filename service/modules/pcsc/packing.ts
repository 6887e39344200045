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
  /** How often each command goes out in a row. */
  repeats: number[]
}

export function packRun(run: readonly RunCommand[]): PackedRun {
  const commands: RunCommand[] = []
  const repeats: number[] = []
  for (const command of run) {
    const last = commands.length - 1
    if (last >= 0 && command === commands[last]) repeats[last] = (repeats[last] as number) + 1
    else {
      commands.push(command)
      repeats.push(1)
    }
  }
  return {
    bytes: joinBytes(commands.map(({ bytes }) => bytes)),
    lengths: commands.map(({ bytes }) => bytes.length),
    raws: commands.map(({ raw }) => raw),
    patterns: commands.map(({ expected }) => expected),
    repeats,
  }
}

export function unpackRun({ bytes, lengths, raws, patterns, repeats }: PackedRun): RunCommand[] {
  const run: RunCommand[] = []
  let start = 0
  lengths.forEach((length, index) => {
    const command = {
      bytes: bytes.subarray(start, start + length),
      raw: Boolean(raws[index]),
      expected: patterns[index],
    }
    for (let left = repeats[index] ?? 1; left > 0; left--) run.push(command)
    start += length
  })
  return run
}

/** Each reply follows its length and its time in milliseconds. */
export const REPLY_HEAD_BYTES = 12

/** Gives the offset after it. */
export function packReply(into: DataView, offset: number, reply: Uint8Array, duration: number): number {
  into.setUint32(offset, reply.length, true)
  into.setFloat64(offset + 4, duration, true)
  for (let index = 0; index < reply.length; index++)
    into.setUint8(offset + REPLY_HEAD_BYTES + index, reply[index] as number)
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
