import { concat } from '../bytes.ts'
import { BLOCK_BYTES } from '../cards/storage.ts'
import type { Span } from '../field.ts'
import { parseTlv } from '../tlv/parse.ts'
import type { Command } from './command.ts'

// A reader hands a tag its own commands in three wrappings: bare in ACS's direct transmit, there after a PN532
// command, or in PC/SC's transparent session.

export interface TagFrame {
  /** `mifare` is whatever is neither of the others. */
  kind: 'mifare' | 'felica' | 'apdu'
  bytes: Uint8Array
}

/** A FeliCa frame starts with its length, which could pass for a MIFARE command. */
const isFelica = (frame: Uint8Array) => frame[0] === frame.length

/** MIFARE's own commands start with other bytes than these classes. */
const isApdu = (frame: Uint8Array) => [0x00, 0x80, 0x84, 0x90].includes(frame[0] ?? -1)

const isForPn532 = ({ data }: Command) => data[0] === 0xd4

export const isSession = ({ cla, ins }: Command): boolean => cla === 0xff && ins === 0xc2

function directFrame(command: Command): Uint8Array | undefined {
  const { cla, ins, p1, data } = command
  if (cla !== 0xff || ins !== 0 || p1 !== 0) return undefined
  if (!isForPn532(command)) return data
  return data[1] === 0x40 ? data.subarray(3) : data[1] === 0x42 ? data.subarray(2) : undefined
}

/** What a reader's direct transmit hands to a tag other than a FeliCa: through a PN532 (D4 40, D4 42), or bare. */
export function passedToTag(command: Command): Uint8Array | undefined {
  const frame = directFrame(command)
  return frame && isFelica(frame) ? undefined : frame
}

/** Only the PN532's InDataExchange carries APDUs. */
export function apduPassedToTag(command: Command): Uint8Array | undefined {
  const passed = isForPn532(command) && command.data[1] === 0x40 ? passedToTag(command) : undefined
  return passed && isApdu(passed) ? passed : undefined
}

/** Objects 93 (send) and 95 (send and receive). MIFARE's WRITE A0 has its data in a second frame, which is joined to it. */
function sessionFrames({ data }: Command): TagFrame[] {
  const frames: TagFrame[] = []
  for (const { tag, value } of parseTlv(data)) {
    if (tag !== '93' && tag !== '95') continue
    const last = frames.at(-1)
    const isData = last?.bytes.length === 2 && last.bytes[0] === 0xa0 && value.length <= BLOCK_BYTES
    if (isData) last.bytes = concat(last.bytes, value)
    else frames.push({ kind: isFelica(value) ? 'felica' : isApdu(value) ? 'apdu' : 'mifare', bytes: value })
  }
  return frames
}

/** What a command hands to the tag, in any wrapping. A half-typed one gives what there is. */
export function tagFrames(command: Command): TagFrame[] {
  if (isSession(command)) return sessionFrames(command)
  const bytes = directFrame(command)
  if (!bytes) return []
  return [{ kind: apduPassedToTag(command) ? 'apdu' : isFelica(bytes) ? 'felica' : 'mifare', bytes }]
}

/** Where the tag's own replies lie in the data that answers `command`. */
export function tagReplies(command: Command, data: Uint8Array): Span[] {
  if (isSession(command)) {
    const replies = parseTlv(data).filter(({ tag }) => tag === '97')
    return replies.map(({ offset, header, value }) => ({ offset: offset + header, length: value.length }))
  }
  // A PN532 puts D5, its command and a status first.
  const offset = isForPn532(command) && data[0] === 0xd5 ? 3 : 0
  return offset < data.length ? [{ offset, length: data.length - offset }] : []
}
