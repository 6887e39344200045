import type { Command } from '../apdu/command.ts'
import type { Span } from '../field.ts'
import { clip } from '../mask.ts'
import { decodeAccess, trailerRights } from '../memory/classic/access.ts'
import { range } from '../numbers.ts'

/** Storage cards whose memory holds keys or one-way bits. */
export type StorageFamily = 'classic' | 'ultralight'

export const BLOCK_BYTES = 16
export const KEY_BYTES = 6

/** Sectors have 4 blocks up to block 127, and 16 from there on. */
export const isTrailer = (block: number): boolean => (block < 128 ? block % 4 === 3 : block % 16 === 15)

/** The MIFARE Classic sector trailers among `length` bytes that a command reads or writes, the last perhaps in part. */
export function trailersIn({ p1, p2 }: Command, length: number): { block: number; offset: number }[] {
  if (p1 !== 0) return []
  return Array.from({ length: Math.ceil(length / BLOCK_BYTES) }, (_, index) => ({
    block: p2 + index,
    offset: index * BLOCK_BYTES,
  })).filter(({ block }) => isTrailer(block))
}

/** Key A opens a trailer and key B closes it, with the access bytes between. */
export function trailerKeys(command: Command, data: Span): Span[] {
  const keys = trailersIn(command, data.length).flatMap(({ offset }) => {
    // A short trailer may lack an access byte, which moves key B forward.
    const keyB = BLOCK_BYTES - KEY_BYTES - (data.length - offset < BLOCK_BYTES ? 1 : 0)
    return [
      { offset, length: KEY_BYTES },
      { offset: offset + keyB, length: KEY_BYTES },
    ]
  })
  return clip(keys, { offset: 0, length: data.length }).map(({ offset, length }) => ({
    offset: data.offset + offset,
    length,
  }))
}

/** The access condition (C1 C2 C3) of a trailer for itself. It has none if its access bytes contradict themselves. */
export const trailerCondition = (trailer: Uint8Array): number | undefined =>
  decodeAccess(Uint8Array.from([0, 1, 2], (index) => trailer[KEY_BYTES + index] ?? 0))?.[3]

/** Under every other condition, no key can write the access bytes again. */
export const REWRITABLE_CONDITIONS = range(0, 8).filter((condition) => trailerRights([0, 0, 0, condition]).writeAccess)
