import { concat, word } from '../bytes.ts'
import { CardscopeError } from '../errors.ts'
import type { Channel } from '../link.ts'
import { grouped } from '../text.ts'
import { getResponseClass } from './class-byte.ts'
import { buildCommand, parseCommand } from './command.ts'
import { noStatusWord, parseResponse, type Response } from './response.ts'

const MAX_CHAINED_PIECES = 1024
const MAX_EMPTY_PIECES = 8

/** T=0 has one length byte: no room for Le beside Lc, nor for extended lengths (ISO 7816-3, 12.2). */
function fitToT0(bytes: Uint8Array): Uint8Array {
  const command = parseCommand(bytes)
  if (command.case !== 4 && !(command.case && command.extended)) return bytes
  if (command.data.length > 255) {
    throw new CardscopeError(
      'extended-on-t0',
      `T=0 carries at most 255 data bytes in a command, and this one has ${grouped(command.data.length)}.`,
      'Connect with T=1 if the card offers it, or split the data over several commands.',
    )
  }
  const expected = command.case === 2 ? Math.min(command.expected ?? 256, 256) : undefined
  return buildCommand({ ...command, expected, extended: false })
}

/** The bytes with which a chained command starts on the wire. */
export const firstOnWire = (command: Uint8Array, protocol: Channel['protocol']): Uint8Array =>
  protocol === 'T=0' ? fitToT0(command) : command

export function requireStatus(reply: Uint8Array): Response {
  const response = parseResponse(reply)
  if (response) return response
  const advice = 'The card may have been pulled, or have crashed, and may have run the command. Reset or reinsert it.'
  throw new CardscopeError('no-status-word', noStatusWord(reply), advice)
}

/** Sends one command. On 6Cxx it goes once more with the length the card named, but only if it has an Le to change. */
async function exchange(channel: Channel, bytes: Uint8Array): Promise<Response> {
  const response = requireStatus(await channel.transmit(bytes))
  if (response.sw >> 8 !== 0x6c) return response
  const command = parseCommand(bytes)
  if (command.expected === undefined) return response
  return requireStatus(await channel.transmit(buildCommand({ ...command, expected: response.sw & 0xff || 256 })))
}

/** A reply that is only T=0's call for GET RESPONSE. */
export const isPostponed = (reply: Uint8Array | null): boolean => reply?.length === 2 && reply[0] === 0x61

/** For a reader's own command, whose reply need not end in a status word. */
export async function transmitToReader(channel: Channel, command: Uint8Array): Promise<Uint8Array> {
  const reply = await channel.transmit(command)
  return isPostponed(reply) ? channel.transmit(concat([0xff, 0xc0, 0, 0], reply.subarray(1))) : reply
}

/** Whether a status word says that GET RESPONSE should follow a command of this class. */
export const hasMore = (sw: number, cla: number): boolean => sw >> 8 === 0x61 || (cla === 0xa0 && sw >> 8 === 0x9f)

export interface ChainingOptions {
  /** The class byte for GET RESPONSE, for cards that follow no rule. */
  getResponseClass?: number
}

/** Sends a command, follows 61xx, 6Cxx and 9Fxx, and returns the joined data with the last status word. */
export async function transmitChained(
  channel: Channel,
  command: Uint8Array,
  options: ChainingOptions = {},
): Promise<Uint8Array> {
  const [original = 0] = command
  let cla = options.getResponseClass ?? getResponseClass(original)
  const getResponse = (sw: number) => exchange(channel, Uint8Array.of(cla, 0xc0, 0, 0, sw & 0xff))

  let response = await exchange(channel, firstOnWire(command, channel.protocol))
  const pieces = [response.data]
  let emptyPieces = 0
  while (hasMore(response.sw, original)) {
    if (pieces.length > MAX_CHAINED_PIECES || emptyPieces >= MAX_EMPTY_PIECES) {
      const message = `The card still announced more data after ${grouped(pieces.length - 1)} GET RESPONSE commands.`
      throw new CardscopeError('endless-reply', message, 'Use raw mode to fetch the pieces one by one.')
    }
    const { sw } = response
    response = await getResponse(sw)
    // No rule for the class fits every card: some want the command's own.
    if (response.sw === 0x6e00 && cla !== original && options.getResponseClass === undefined) {
      cla = original
      response = await getResponse(sw)
    }
    pieces.push(response.data)
    emptyPieces = response.data.length === 0 ? emptyPieces + 1 : 0
  }
  return concat(...pieces, word(response.sw))
}
