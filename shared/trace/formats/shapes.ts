import { parseCommand } from '../../apdu/command.ts'
import { fromHex } from '../../hex.ts'

// What bytes look like, for where a file does not say what they are or where they end.

/** A response with the most data that Le can ask for, or the longest command, and some room. */
export const MAX_APDU_BYTES = 66_000

/** MANAGE CHANNEL, GET CHALLENGE, READ BINARY, READ RECORD, GET RESPONSE, GET DATA, and a SIM's FETCH. */
const READING_INSTRUCTIONS = [0x70, 0x84, 0xb0, 0xb2, 0xc0, 0xca, 0x12]

/** Whether the fifth byte of this header counts data that comes from the card. */
export function isReading([cla = 0, ins = 0, p1 = 0]: Uint8Array): boolean {
  // A SIM's STATUS and RETRIEVE DATA read. GlobalPlatform's GET STATUS and ISO's odd GET DATA share their codes, and send.
  if (ins === 0xf2) return p1 <= 2
  if (ins === 0xcb) return cla >= 0x80
  return READING_INSTRUCTIONS.includes(ins)
}

/** SW1 is 6X or 9X, but not 60 (ISO 7816-3, 10.3.3). */
export const endsInStatus = (hex: string): boolean => /^(6[^0]|9.)..$/.test(hex.slice(-4))

export const isWellFormed = (hex: string): boolean => parseCommand(fromHex(hex)).case !== undefined

/** A command can end like a status word, as one that selects the file 6F07 does. */
export const looksLikeResponse = (hex: string): boolean =>
  endsInStatus(hex) && (hex.endsWith('9000') || !isWellFormed(hex))

/** Whether a command that may have been cut short has all that its length byte announces. */
export function seemsWholeCommand(hex: string): boolean {
  const command = parseCommand(fromHex(hex))
  if (command.case !== 2) return command.case === 3 || command.case === 4
  // Under secure messaging even a command that reads has data.
  return hex.endsWith('00') || (isReading(fromHex(hex)) && (command.cla === 0xff || (command.cla & 0x0c) === 0))
}

/** Whether a response that may have been cut short ends in a status word that data seldom imitates. */
export function seemsWholeResponse(hex: string): boolean {
  const afterData = /^(9000|9100|91AF|628[1-5]|6310)$/
  const alone = /^(63C.|6[9A]8.|6C..|6[2-9ABD-F]00|688[1-4]|6581|6999|9[48]0.)$/
  return afterData.test(hex.slice(-4)) || alone.test(hex)
}
