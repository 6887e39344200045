import { buildCommand } from '../../apdu/command.ts'
import { equal } from '../../bytes.ts'
import type { Branch } from '../../explore/branch.ts'
import type { Probe } from '../../explore/probe.ts'
import { joinReplies, type Reply } from '../../explore/reply.ts'
import type { Field } from '../../field.ts'
import { count } from '../../text.ts'
import { contentFields } from './contents.ts'

/** All that the offset in P1 and P2 can reach. */
export const MOST_FILE_BYTES = 32_768
export const MOST_PIECES = 1024
const MOST_RECORDS = 254
/** Where the card does not say how many there are. */
const MOST_EQUAL_RECORDS = 32

export const NEEDS_PIN = 'Needs a PIN or a key'

/** Refusals that are no fault of the card's, in ISO's words and GSM's. */
const REASONS: Record<number, string> = {
  0x6982: NEEDS_PIN,
  0x9804: NEEDS_PIN,
  0x6283: 'Deactivated',
  0x6984: 'Deactivated',
  0x9810: 'Deactivated',
  0x6985: 'Not readable at present',
}
const PAST_THE_END = [0x6b00, 0x6a86, 0x6282, 0x6700, 0x9402]
const NO_SUCH_RECORD = [0x6a83, 0x9402]

interface Reading {
  cla?: number
  /** Reads the file with this short identifier, and not the current one. */
  sfi?: number
  /** Where the fields that the log has do not serve. A file of several pieces has none from the log. */
  decode?(data: Uint8Array): Field[]
  /** The reply to the first command, if that has been sent already with Le 00. */
  first?: Reply
}

export interface TransparentReading extends Reading {
  /** How many bytes there are from `offset` on, if the card has said. */
  size?: number
  offset?: number
  /** The most to ask for at once. 256 unless given. */
  piece?: number
  /** Ends the reading early, once all that matters has come. */
  isEnough?(data: Uint8Array): boolean
}

export interface RecordReading extends Reading {
  /** The first to read. 1 unless given. */
  from?: number
  /** The number of the last. */
  recordCount?: number
  /** Sent as Le. Without it, Le is 00. */
  recordLength?: number
  /** Leaves records that are all FF or all 00 out of the tree and the result. */
  skipsEmpty?: boolean
}

export interface ReadRecord {
  number: number
  reply: Reply
  branch: Branch
}

const read = (cla: number, ins: number, p1: number, p2: number, expected: number) =>
  buildCommand({ cla, ins, p1, p2, data: new Uint8Array(), expected })

export const readBinaryCommand = (offset: number, length = 256, sfi = 0, cla = 0): Uint8Array =>
  read(cla, 0xb0, sfi ? 0x80 | sfi : offset >> 8, offset & 0xff, length)

export const readRecordCommand = (number: number, length = 256, sfi = 0, cla = 0): Uint8Array =>
  read(cla, 0xb2, number, (sfi << 3) | 4, length)

/** 6282 says only that there was less than Le asked for. */
const settled = (reply: Reply): Reply => (reply.sw === 0x6282 && reply.data.length > 0 ? { ...reply, ok: true } : reply)

export const isBlank = (data: Uint8Array): boolean =>
  data.every((byte) => byte === 0xff) || data.every((byte) => byte === 0)

export const isExpectedRefusal = ({ sw }: Reply): boolean => sw in REASONS

/** Says why there is nothing to show: in a note if that is to be expected, and else in a warning. */
export function markRefusal(branch: Branch, reply: Reply): Branch {
  const reason = REASONS[reply.sw]
  return reason ? branch.cite(reply).note(reason) : branch.fill({ ...reply, data: new Uint8Array() })
}

/** Gathers `pieces`. Gives the refusal that ended them, a warning, or nothing if the file simply ended. */
async function readPieces(probe: Probe, how: TransparentReading, pieces: Reply[]): Promise<Reply | string | undefined> {
  const { cla, sfi, size, offset = 0 } = how
  let { piece = 256, first } = how
  for (let done = 0, turn = 0; done < (size ?? Number.POSITIVE_INFINITY); turn++) {
    if (offset + done >= MOST_FILE_BYTES || turn >= MOST_PIECES) return `Only ${count(done, 'byte')} of it were read.`
    const asked = first ? 256 : Math.min(piece, (size ?? MOST_FILE_BYTES) - done)
    const reply = settled(first ?? (await probe.send(readBinaryCommand(offset + done, asked, done ? 0 : sfi, cla))))
    const { data, sw } = reply
    const before = pieces.at(-1)?.data
    first = undefined
    if (sw >> 8 === 0x67 && asked > 1) {
      // Too much for its buffer, or for what is left. A GSM card may say what would do.
      piece = (sw & 0xff) > 0 && (sw & 0xff) < asked ? sw & 0xff : asked >> 1
      continue
    }
    if (!reply.ok && !PAST_THE_END.includes(sw)) return reply
    if (!reply.ok && done === 0 && sw !== 0x6b00 && sw !== 0x6282) return reply
    if (!reply.ok || data.length === 0) return undefined
    const isRepeated = before && data.length !== asked && equal(data, before) && data.some((byte) => byte !== data[0])
    if (isRepeated && size === undefined) return 'The card gives the same bytes at any offset.'
    pieces.push(reply)
    done += data.length
    if (data.length > asked) return `The card sent ${count(data.length, 'byte')} when asked for ${asked}.`
    const isLast = size === undefined && data.length < Math.min(asked, before?.length ?? 0)
    if (sw === 0x6282 || isLast || how.isEnough?.(joinReplies(pieces as [Reply]).data)) return undefined
  }
  return undefined
}

/** Reads the current transparent file into `branch`, and marks what goes wrong. Gives what came, if anything did. */
export async function readTransparent(
  probe: Probe,
  branch: Branch,
  how: TransparentReading = {},
): Promise<Reply | undefined> {
  const pieces: Reply[] = []
  let whole: Reply | undefined
  const end = await readPieces(probe, how, pieces).finally(() => {
    // Also when the card has been pulled.
    if (pieces.length === 0) return
    whole = joinReplies(pieces as [Reply])
    branch.fill(whole, how.decode?.(whole.data) ?? (pieces.length > 1 ? contentFields(whole.data) : undefined))
  })
  const data = whole?.data ?? new Uint8Array()
  if (typeof end === 'string') branch.warn(end)
  else if (end) markRefusal(branch, end)
  else if (data.length < (how.size ?? 0) && !how.isEnough?.(data)) {
    branch.warn(`It should have ${count(how.size ?? 0, 'byte')}, but the card gave ${data.length}.`)
  }
  return whole
}

/** Reads the records of the current file, each into a child of `branch`, and marks what goes wrong. */
export async function readRecords(probe: Probe, branch: Branch, how: RecordReading = {}): Promise<ReadRecord[]> {
  const { cla, sfi, from = 1, recordCount, recordLength } = how
  const length = recordLength && recordLength <= 256 ? recordLength : undefined
  const records: ReadRecord[] = []
  let [before, repeats] = [new Uint8Array() as Uint8Array, 0]
  let unrecorded: Reply | undefined
  let answered = 0
  for (let number = from; number <= Math.min(recordCount ?? MOST_RECORDS, MOST_RECORDS); number++) {
    const reply = settled(
      (number === 1 && how.first) || (await probe.send(readRecordCommand(number, length, sfi, cla))),
    )
    const { data } = reply
    if (reply.isUnrecorded) {
      unrecorded = reply
      if (recordCount === undefined) break
      continue
    }
    if (!reply.ok || data.length === 0) {
      if (!reply.ok && !NO_SUCH_RECORD.includes(reply.sw)) markRefusal(branch, reply)
      else if (recordCount)
        branch.warn(`It should have ${count(recordCount, 'record')}, but record ${number} is missing.`)
      break
    }
    answered++
    repeats = equal(data, before) && !isBlank(data) ? repeats + 1 : 0
    before = data
    if (recordCount === undefined && repeats >= MOST_EQUAL_RECORDS) {
      branch.warn('The card gives the same record for any number.')
      break
    }
    if (how.skipsEmpty && isBlank(data)) continue
    const record = branch.add('record', `Record ${number}`).fill(reply, how.decode?.(data))
    if (length && data.length !== length)
      record.warn(`It should have ${count(length, 'byte')}, but has ${data.length}.`)
    records.push({ number, reply, branch: record })
  }
  if (unrecorded && answered === 0) branch.note(unrecorded.status)
  return records
}
