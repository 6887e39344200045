import { gravest, type Hazard } from '../apdu/hazard.ts'
import { hazardOf } from '../apdu/hazards.ts'
import { commandSecrets } from '../apdu/secrets.ts'
import type { Span } from '../field.ts'
import type { ChipId } from '../memory/chips.ts'

// An escape can hold an APDU for the card. It is found by the bytes alone, so that a PIN is masked while it is typed,
// and on a model that is not recognised.

const RAW_DATA = 5
/** After the prologue of a T=1 block. */
const RAW_BLOCK_DATA = RAW_DATA + 3

/** Where it starts: in a pseudo-APDU, or in Identive's transfer or raw exchange. */
export function apduOffset([code, sendLength = 0, , , , nad, , blockLength]: Uint8Array): number | undefined {
  if (code !== 0x10) return code === 0xff ? 0 : code === 0x08 ? 1 : undefined
  return nad === 0 && blockLength === sendLength - 4 ? RAW_BLOCK_DATA : RAW_DATA
}

export function apduIn(command: Uint8Array): Uint8Array | undefined {
  const offset = apduOffset(command)
  return offset === undefined ? undefined : command.subarray(offset)
}

/** ACS's `FF 00` functions, but for direct transmit, stay in the reader. */
export const isForCard = (command: Uint8Array): boolean =>
  apduOffset(command) !== undefined && !(command[0] === 0xff && command[1] === 0 && command[2] !== 0)

/** Raw data may read both as a block and as an APDU, so both count. */
const offsetsIn = (command: Uint8Array): number[] =>
  [apduOffset(command) ?? []].flat().flatMap((offset) => (offset === RAW_BLOCK_DATA ? [offset, RAW_DATA] : offset))

/** The usual classes of an APDU that was typed as an escape by mistake. */
const APDU_CLASSES = [0x00, 0x80, 0xa0]

export function escapeSecrets(command: Uint8Array): Span[] {
  for (const start of APDU_CLASSES.includes(command[0] ?? -1) ? [0] : offsetsIn(command)) {
    const spans = commandSecrets(command.subarray(start)).map(({ offset, length }) => ({
      offset: start + offset,
      length,
    }))
    const [first] = spans
    // A block's checksum tells something about the secret.
    if (first) return start === RAW_BLOCK_DATA ? [{ ...first, length: command.length - first.offset }] : spans
  }
  return []
}

export const escapeHazard = (command: Uint8Array, atr?: string | null, chip?: ChipId): Hazard | undefined =>
  gravest(offsetsIn(command).map((offset) => hazardOf(command.subarray(offset), atr, chip)))
