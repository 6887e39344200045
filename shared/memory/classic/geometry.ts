import { BLOCK_BYTES } from '../../cards/storage.ts'
import type { Span } from '../../field.ts'
import { range } from '../../numbers.ts'
import { byteCount, type Image } from '../image.ts'

// Sectors 0 to 31 have 4 blocks, and the rest 16. The last block of each is its trailer.

export const LAST_SECTOR = 39

export const firstBlock = (sector: number): number => (sector < 32 ? sector * 4 : 128 + (sector - 32) * 16)

export const sectorOf = (block: number): number => (block < 128 ? block >> 2 : 32 + ((block - 128) >> 4))

export const trailerBlock = (sector: number): number => firstBlock(sector + 1) - 1

/** All but the trailer. */
export const dataBlocks = (sector: number): number[] => range(firstBlock(sector), trailerBlock(sector))

export const sectorsIn = (image: Image): number[] => range(0, sectorOf(byteCount(image) / BLOCK_BYTES))

/** Which of its sector's access conditions applies. In a large sector, each governs five blocks. */
export function groupOf(block: number): number {
  const index = block - firstBlock(sectorOf(block))
  return block < 128 ? index : Math.floor(index / 5)
}

export const blockSpan = (block: number): Span => ({ offset: block * BLOCK_BYTES, length: BLOCK_BYTES })

export type KeyType = 'A' | 'B'

/** The parts of a trailer, counted from its start. `spare` is the general-purpose byte. */
export const TRAILER = {
  A: { offset: 0, length: 6 },
  access: { offset: 6, length: 3 },
  spare: { offset: 9, length: 1 },
  B: { offset: 10, length: 6 },
} as const

/** Where a part of a sector's trailer lies in the image. */
export const trailerSpan = (sector: number, part: keyof typeof TRAILER): Span => ({
  offset: trailerBlock(sector) * BLOCK_BYTES + TRAILER[part].offset,
  length: TRAILER[part].length,
})
