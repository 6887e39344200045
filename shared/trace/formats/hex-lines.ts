import type { TraceEvent } from '../types.ts'
import { Lane } from './lane.ts'
import { isWellFormed, looksLikeResponse } from './shapes.ts'
import { hexIn, isComment, type LogLine, millisecondsIn, type TextFormat } from './text.ts'
import { protocolIn, type Transcript } from './transcript.ts'

// Commands and responses in turn, as bare hex. In apdu4j's dump a comment says which comes next.

const NOTE = /^# ?(Sent$|Received\b|Using |ATR:|PROTOCOL:)(.*)$/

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
    // By their shapes, so that a line that is missing does not swap all that follow.
    const isResponse =
      announced?.isResponse ?? (hex ? looksLikeResponse(hex) && (lane.isWaiting || !isWellFormed(hex)) : lane.isWaiting)
    if (isResponse || (!announced && !line.isWhole && lane.isWaiting)) lane.response(hex, line, announced?.duration)
    else lane.command(hex && (announced || hex.length >= 8) ? hex : undefined, line)
    announced = undefined
  }
  lane.end()
  if (announced) transcript.cutOff(`The file is cut off after line ${announced.number}.`)
}

export const APDU4J_DUMP: TextFormat = {
  title: 'apdu4j dump',
  mark: /^# ?(Generated on .{0,60} by apdu4j|Sent$|Received in \d)/,
  read: (lines, transcript) => read(lines, transcript, true),
}

/** A script has the same lines, but no responses. */
export function isHexList(sample: readonly LogLine[]): boolean {
  const rows = sample.filter(({ text }) => !isComment(text)).map(({ text }) => hexIn(text) ?? '')
  const answered = rows.filter((hex, index) => looksLikeResponse(hex) && isWellFormed(rows[index - 1] ?? ''))
  return answered.length > 0 && answered.length * 3 >= rows.length
}

export const HEX_LIST: Omit<TextFormat, 'mark'> = {
  title: 'List of commands and responses',
  read: (lines, transcript) => read(lines, transcript, false),
}
