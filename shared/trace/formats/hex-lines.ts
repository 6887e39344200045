import type { TraceEvent } from '../types.ts'
import { Lane } from './lane.ts'
import { endsInStatus, isWellFormed, looksLikeResponse, seemsWholeResponse } from './shapes.ts'
import {
  type GoesOn,
  hexIn,
  isComment,
  type LogLine,
  millisecondsIn,
  ROW_DIGITS,
  rejoined,
  type TextFormat,
} from './text.ts'
import { protocolIn, type Transcript } from './transcript.ts'

// Commands and responses in turn, as bare hex. In apdu4j's dump a comment says which comes next.

const NOTE = /^# ?(Sent$|Received\b|Using |ATR:|PROTOCOL:)(.*)$/
const WIDEST_WRAP = 300

/** Not by turns alone, or a line that is missing would swap all that follow. */
function isResponseByShape(hex: string | undefined, isDue: boolean): boolean {
  if (!hex) return isDue
  if (!isDue) return endsInStatus(hex) && !isWellFormed(hex)
  // Any four or five bytes are a well-formed command.
  if (hex.length <= 10) return endsInStatus(hex)
  return looksLikeResponse(hex) || seemsWholeResponse(hex) || hex.startsWith('61', hex.length - 4)
}

function read(lines: Iterable<LogLine>, transcript: Transcript, isDump: boolean): void {
  const lane = new Lane(transcript)
  let announced: { isResponse: boolean; duration: number | null; number: number } | undefined
  let atr: TraceEvent | undefined
  for (const line of lines) {
    if (isComment(line.text)) {
      const [, note = '', rest = ''] = NOTE.exec(line.text) ?? []
      if (note === 'ATR:') atr = lane.atr('Connected', hexIn(rest), line)
      else if (!isDump) line.isWhole = true
      else if (note === 'Using ') lane.reader = rest
      else if (note === 'PROTOCOL:' && atr) atr.protocol = protocolIn(rest)
      else if (/^(Sent|Received)/.test(note)) {
        if (announced && !announced.isResponse) lane.command(undefined, { ...line, number: announced.number })
        announced = { isResponse: note === 'Received', duration: millisecondsIn(rest), number: line.number }
      }
      continue
    }
    const hex = hexIn(line.text)
    const isResponse = announced?.isResponse ?? isResponseByShape(hex, lane.isWaiting)
    if (isResponse || (!announced && !line.isWhole && lane.isWaiting))
      lane.unmeasuredResponse(hex, line, announced?.duration)
    else lane.command(hex && (announced || hex.length >= 8) ? hex : undefined, line)
    announced = undefined
  }
  lane.end()
  if (announced) transcript.cutOff(`The file is cut off after line ${announced.number}.`)
}

/** A long line goes on in the next, unless it is a whole command, or a response that a command follows. */
const goesOn: GoesOn = ({ text }, first, last) => {
  if (last.length < ROW_DIGITS * 2 || last.length > WIDEST_WRAP || isComment(text)) return false
  const [start, row] = [hexIn(first), hexIn(text)]
  if (!start || !row || isWellFormed(start)) return false
  return !last.endsWith('9000') && !(endsInStatus(last) && isWellFormed(row))
}

export const APDU4J_DUMP: TextFormat = {
  title: 'apdu4j dump',
  mark: /^# ?(Generated on .{0,60} by apdu4j|Sent$|Received in \d)/,
  read: (lines, transcript) => read(rejoined(lines, goesOn), transcript, true),
}

/** A script has the same lines, but no responses. */
export function isHexList(sample: readonly LogLine[]): boolean {
  const rows = sample.filter(({ text }) => !isComment(text)).map(({ text }) => hexIn(text) ?? '')
  const isAnswered = rows.some((hex, index) => looksLikeResponse(hex) && isWellFormed(rows[index - 1] ?? ''))
  return isAnswered && rows.filter(looksLikeResponse).length * 3 >= rows.length - (sample.at(-1)?.isWhole ? 0 : 1)
}

export const HEX_LIST: Omit<TextFormat, 'mark'> = {
  title: 'List of commands and responses',
  read: (lines, transcript) => read(lines, transcript, false),
}
