import { BLOCK_BYTES, isTrailer, REWRITABLE_CONDITIONS, trailerCondition, trailersIn } from '../cards/storage.ts'
import { bytesIn } from '../field.ts'
import { spaced } from '../hex.ts'
import { TRAILER } from '../memory/classic/geometry.ts'
import type { Command } from './command.ts'
import { caution, gravest, type Hazard, irreversible } from './hazard.ts'

export function valueHazard(block: number): Hazard | undefined {
  const message = `Block ${block} is a sector trailer. A value there would overwrite its keys and access bytes.`
  return isTrailer(block) ? { level: 'ruin', message } : undefined
}

function trailerHazard(block: number, trailer: Uint8Array): Hazard {
  if (trailer.length < BLOCK_BYTES) {
    const message = `Block ${block} is a sector trailer, and gets ${trailer.length} of its 16 bytes. Shifted access bytes block a MIFARE Classic's sector for good.`
    return { level: 'ruin', message }
  }
  const access = spaced(bytesIn(trailer, TRAILER.access))
  const condition = trailerCondition(trailer)
  if (condition === undefined) {
    const message = `The access bytes ${access} for block ${block} contradict themselves. A MIFARE Classic blocks such a sector for good.`
    return { level: 'ruin', message }
  }
  const zeros = (['A', 'B'] as const).filter((key) => !bytesIn(trailer, TRAILER[key]).some(Boolean))
  const note =
    zeros.length > 0
      ? ` ${zeros.length > 1 ? 'Both keys' : `Key ${zeros[0]}`} would be all zeros, which is what a card returns for a key that it hides.`
      : ''
  return REWRITABLE_CONDITIONS.includes(condition)
    ? caution(`Block ${block} is a sector trailer: this replaces both keys of its sector.${note}`)
    : irreversible(
        `With ${access} in block ${block}, the sector's access conditions can never be changed again.${note}`,
      )
}

/** `command` is an UPDATE BINARY, or a value operation. */
export function classicHazard(command: Command): Hazard | undefined {
  const { ins, p1, p2, data } = command
  // Operation 03 copies a value to the block that follows it.
  if (ins === 0xd7) return data.length > 0 ? valueHazard(data[0] === 0x03 ? (data[1] ?? 0) : p2) : undefined
  // Four bytes are a page of some other tag, which a Classic refuses.
  if (data.length <= 4) return undefined
  const trailers = trailersIn(command, data.length).map(({ block, offset }) =>
    trailerHazard(block, data.subarray(offset, offset + BLOCK_BYTES)),
  )
  const firstBlock = caution(
    'Block 0 of a MIFARE Classic holds its UID. A genuine card refuses the write, and another may never answer again.',
  )
  return gravest([p1 === 0 && p2 === 0 ? firstBlock : undefined, ...trailers])
}
