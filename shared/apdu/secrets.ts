import type { Selected } from '../cards/dialect.ts'
import { dialectOf } from '../cards/dialects.ts'
import { BLOCK_BYTES, isTrailer, type StorageFamily, trailerKeys } from '../cards/storage.ts'
import type { Span } from '../field.ts'
import { mergeSpans } from '../mask.ts'
import { CARD_KEY } from '../memory/felica/lite.ts'
import { PAGE_BYTES } from '../memory/ultralight/models.ts'
import { secretsIn } from '../tlv/decode.ts'
import { type ParsedCommand, parseCommand } from './command.ts'
import { instructionOf } from './instructions.ts'
import { type TagFrame, tagFrames, tagReplies } from './pass-through.ts'
import { liteWrites, MIFARE } from './tag-commands.ts'
import { isSecretPage } from './ultralight-hazards.ts'

/** A whole command with four bytes or fewer writes a page, not a Classic's block. */
const writtenKeys = (command: ParsedCommand, data: Span): Span[] =>
  command.data.length <= 4 && command.case ? [] : trailerKeys(command, data)

function carriesSecret({ kind, bytes }: TagFrame): boolean {
  if (kind === 'apdu') return commandSecrets(bytes).length > 0
  // Until it is typed to its end, a FeliCa frame is not known as one.
  if (liteWrites(bytes).some(({ block }) => block === CARD_KEY)) return true
  if (kind === 'felica') return false
  const [opcode, address = 0] = bytes
  const data = bytes.subarray(2)
  if (opcode === MIFARE.authenticateA || opcode === MIFARE.authenticateB) return data.length > 0
  if (opcode === MIFARE.writePage) return isSecretPage(address)
  if (opcode !== MIFARE.writeBlock) return opcode === MIFARE.passwordAuth && bytes.length <= 5
  // An Ultralight's COMPATIBILITY WRITE fills its page up with zeros.
  return isTrailer(address) || (isSecretPage(address) && !data.subarray(PAGE_BYTES, BLOCK_BYTES).some(Boolean))
}

/** Where a command holds PINs, keys or card numbers. A half-typed command is covered too. */
export function commandSecrets(bytes: Uint8Array, selected?: Selected): Span[] {
  const command = parseCommand(bytes)
  const { dataSpan } = command
  if (!dataSpan) return []
  if (command.cla === 0xff && command.ins === 0xd6) {
    // By its Lc, so that a page is masked while it is typed.
    const isPage = command.p1 === 0 && bytes[dataSpan.offset - 1] === PAGE_BYTES
    return isPage && isSecretPage(command.p2) ? [dataSpan] : writtenKeys(command, dataSpan)
  }
  if (tagFrames(command).some(carriesSecret)) return [dataSpan]
  // Whatever is selected, what would be a secret elsewhere stays one: the selection may have been misread.
  const rules = [instructionOf(command)?.secret, selected && instructionOf(command, selected)?.secret]
  if (rules.some((secret) => (typeof secret === 'function' ? secret(command) : secret))) return [dataSpan]
  const general = secretsIn(command.data, dataSpan.offset)
  const own = selected && dialectOf(selected)?.commandSecrets?.(command, selected)
  if (!own?.length) return general
  return mergeSpans([...general, ...own.map(({ offset, length }) => ({ offset: dataSpan.offset + offset, length }))])
}

function frameReplySecrets({ kind, bytes }: TagFrame, reply: Uint8Array, storage?: StorageFamily): Span[] {
  if (kind === 'apdu') return replySecrets(reply.subarray(0, -2), bytes)
  const [opcode, block = 0] = kind === 'mifare' ? bytes : []
  if (opcode === MIFARE.read) return replySecrets(reply, Uint8Array.of(0xff, 0xb0, 0, block, 0), storage)
  // The acknowledgement has two bytes; a refusal has one.
  return opcode === MIFARE.passwordAuth && reply.length >= 2 ? [{ offset: 0, length: reply.length }] : []
}

function passedReplySecrets(data: Uint8Array, asked: ParsedCommand, storage?: StorageFamily): Span[] {
  const frames = tagFrames(asked)
  const replies = tagReplies(asked, data)
  return replies.flatMap(({ offset, length }, index) => {
    // Not every frame of a session has a reply. Where they do not pair off, any frame may have asked for this one.
    const askers = frames.length === replies.length ? frames.slice(index, index + 1) : frames
    const found = askers.map((frame) => frameReplySecrets(frame, data.subarray(offset, offset + length), storage))
    return (found.find((spans) => spans.length > 0) ?? []).map((span) => ({ ...span, offset: offset + span.offset }))
  })
}

/** Where the data that answers `command` holds keys or card numbers. */
export function replySecrets(data: Uint8Array, command?: Uint8Array, storage?: StorageFamily): Span[] {
  const asked = command && parseCommand(command)
  if (storage === 'classic' && asked?.cla === 0xff && asked.ins === 0xb0) {
    return trailerKeys(asked, { offset: 0, length: data.length })
  }
  if (asked && tagFrames(asked).length > 0) return passedReplySecrets(data, asked, storage)
  const instruction = asked && instructionOf(asked)
  if (asked && instruction?.secretReply?.(asked)) return [{ offset: 0, length: data.length }]
  return instruction?.reply ? [] : secretsIn(data)
}

/** Those that only the selected application knows of. */
export function applicationSecrets(data: Uint8Array, command: Uint8Array, selected: Selected): Span[] {
  if (data.length === 0) return []
  const asked = parseCommand(command)
  if (instructionOf(asked, selected)?.secretReply?.(asked)) return [{ offset: 0, length: data.length }]
  return dialectOf(selected)?.secrets?.(asked, data, selected) ?? []
}
