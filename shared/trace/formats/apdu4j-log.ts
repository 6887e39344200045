import { Lane } from './lane.ts'
import { controlMeaning } from './pcscd.ts'
import { hexIn, isComment, type LogLine, millisecondsIn, type TextFormat } from './text.ts'
import { protocolIn, type Transcript } from './transcript.ts'

/** After a logger's prefix, if any: A for an APDU or B for a buffer, the logical channel, and the direction. */
const EXCHANGE = /^(?:.{0,100}?[ \]])??([AB](?:#\d+)?)?(>>|<<) ?(.*)$/
/** The protocol, the count as (4+0002), (0003+2) or (5), the time, and the bytes. */
const PARTS = /^(?:T=\w+ |DIRECT )?(?:\((\d+)(?:\+(\d+))?\) ?)?(?:\([\d.hmsunµ]+\) ?)?(.*)$/
const CONNECT = /SCardConnect\("(.{0,200}?)", [^)]{0,30}\)(?: ?-> ([^,]*)(?:, (.*))?)?/
const CONTROL = /SCardControl\("(.{0,200}?)", 0x([0-9A-F]{8}), (\w*)\)(?: ?-> (.*))?/i

/** Lc and Le are not counted, and take up to five bytes. */
const MOST_UNCOUNTED = 5

function readCommand(lane: Lane, text: string, line: LogLine): void {
  const [, first, data, rest = ''] = PARTS.exec(text) ?? []
  const hex = hexIn(rest.replace(' [malformed]', ''))
  const extra = (hex?.length ?? 0) / 2 - Number(first) - Number(data ?? 0)
  const fits = !first || (data ? extra >= Math.sign(Number(data)) && extra <= MOST_UNCOUNTED : extra === 0)
  lane.command(fits ? hex : undefined, line)
}

function readResponse(lane: Lane, text: string, line: LogLine, isLettered: boolean): void {
  const [, first, status = 0, rest = ''] = PARTS.exec(text) ?? []
  const hex = hexIn(rest)
  if (!first && !isLettered && !hex && line.isWhole && !/^[0-9A-F]{3}/.test(rest)) {
    lane.close(rest.replace(/^\[error\] | ?\([\d.ms]+\)$/g, ''))
    return
  }
  const fits = first ? hex?.length === (Number(first) + Number(status)) * 2 : !isLettered
  if (first && fits) line.isWhole = true
  if (first) lane.response(fits ? hex : undefined, line, millisecondsIn(text))
  else lane.unmeasuredResponse(fits ? hex : undefined, line, millisecondsIn(text))
}

function readControl(lane: Lane, [, , code = '', command = '', reply]: string[], line: LogLine): void {
  const bytesIn = (text: string) => (text === 'null' ? '' : hexIn(text))
  const exchange = lane.command(bytesIn(command), { ...line, isWhole: true }, 'control')
  const meaning = controlMeaning(code.toUpperCase())
  if (exchange && meaning) exchange.meaning = meaning
  if (reply && /^(SCARD_|Exception)/.test(reply)) lane.close(reply)
  else if (reply) lane.response(bytesIn(reply), line)
}

function read(lines: Iterable<LogLine>, transcript: Transcript): void {
  const channels = new Map<string, Lane>()
  let lane = new Lane(transcript)
  channels.set('A', lane)
  for (const line of lines) {
    const connect = CONNECT.exec(line.text)
    const control = CONTROL.exec(line.text)
    const [, channel, direction, rest = ''] = (!isComment(line.text) && EXCHANGE.exec(line.text)) || []
    const reader = (connect ?? control)?.[1] ?? lane.reader
    // A failure is logged without its channel.
    if (channel) {
      lane = channels.get(channel) ?? new Lane(transcript)
      channels.set(channel, lane)
    }
    lane.reader = reader

    if (control) readControl(lane, control, line)
    else if (connect?.[3]) lane.atr('Connected', hexIn(connect[3]), line, protocolIn(connect[2] ?? ''))
    else if (!channel && !line.text.startsWith(direction ?? '\n')) continue
    else if (direction === '>>') readCommand(lane, rest, line)
    else readResponse(lane, rest, line, channel !== undefined)
  }
  for (const each of channels.values()) each.end()
}

export const APDU4J_LOG: TextFormat = {
  title: 'GlobalPlatformPro or apdu4j log',
  mark: /^(?:# )?SCardConnect\("|^(?![#/])(?:.{0,100}?[ \]])??[AB](?:#\d+)?(?:>>|<<) (?:T=|\(|DIRECT)|^<< .*\([\d.s]{1,20}ms\)$/,
  advice: 'GlobalPlatformPro and apdu4j log commands only with -d.',
  read,
}
