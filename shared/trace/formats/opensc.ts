import type { Protocol } from '../../link.ts'
import { Lane } from './lane.ts'
import { Clock, hexIn, isComment, type LogLine, type TextFormat } from './text.ts'
import { protocolIn, type Transcript } from './transcript.ts'

/** The process and thread, the date on Windows, the time, and the message. */
const LINE = /^(P:\d+; T:\w+ |0x[0-9a-f]+ )?(?:\d{4}-\d\d-\d\d )?(\d\d:\d\d:\d\d\.\d+) (.*)$/i
const HEADING = /(Outgoing|Incoming) APDU (?:\(|data \[ ?)(\d{1,9}) bytes?[)\]]/
const READER = /: reader '(.{1,200})'$|refresh_attributes: (.{1,200}) check$/
const ROW_BYTES = 16

interface Thread {
  lane: Lane
  protocol?: Protocol
  /** The ATR of this connection. OpenSC logs it again for each driver that it tries. */
  atr?: string
}

/** A hex dump whose rows are still coming. */
interface Dump {
  lane: Lane
  isCommand: boolean
  size: number
  hex: string
}

/** The bytes at the start of a row. They are counted, because the text after them can look like hex. */
function rowBytes(text: string, size: number): string | undefined {
  const hex = text.slice(0, size * 3)
  return /^(?:[0-9a-f]{2}(?: |$))+$/i.test(hex) && hex.length >= size * 3 - 1 ? hexIn(hex) : undefined
}

function deliver({ lane, isCommand }: Dump, hex: string | undefined, line: LogLine): void {
  if (isCommand) lane.command(hex, line)
  else lane.response(hex, line)
}

function note(thread: Thread, message: string, line: LogLine): void {
  const { lane } = thread
  const [, quoted, checked] = READER.exec(message) ?? []
  const atr = /\bATR ?: (.*)$/.exec(message)?.[1]
  const failure = /unable to transmit APDU: (.*)$/.exec(message)?.[1]
  lane.reader = quoted ?? checked ?? lane.reader
  if (failure) lane.close(failure)
  else if (message.includes('sc_connect_card: called')) thread.atr = undefined
  else if (/(Initial|Final) protocol: /.test(message)) thread.protocol = protocolIn(message)
  else if (atr && atr !== thread.atr) {
    lane.atr('Connected', hexIn(atr), line, thread.protocol)
    thread.atr = atr
  }
}

function read(lines: Iterable<LogLine>, transcript: Transcript): void {
  const clock = new Clock()
  let thread: Thread = { lane: new Lane(transcript) }
  const threads = new Map([['', thread]])
  let dump: Dump | undefined
  let number = 0
  for (const line of lines) {
    if (isComment(line.text)) continue
    number = line.number
    if (dump) {
      const row = rowBytes(line.text, Math.min(ROW_BYTES, dump.size - dump.hex.length / 2))
      dump.hex += row ?? ''
      if (row && dump.hex.length < dump.size * 2) continue
      if (row) line.isWhole = true
      deliver(dump, row && dump.hex, line)
      dump = undefined
      if (row) continue
    }

    const [, id = '', time, message = line.text] = LINE.exec(line.text) ?? []
    if (time) {
      thread = threads.get(id) ?? { lane: new Lane(transcript) }
      threads.set(id, thread)
      thread.lane.time = clock.read(time)
    }
    const [, direction, size] = HEADING.exec(message) ?? []
    if (direction) dump = { lane: thread.lane, isCommand: direction === 'Outgoing', size: Number(size), hex: '' }
    else if (/\.c:\d+:/.test(message)) note(thread, message, line)
    if (dump?.size === 0) {
      deliver(dump, '', line)
      dump = undefined
    }
  }
  if (dump) deliver(dump, undefined, { number, text: '', isWhole: false })
  for (const { lane } of threads.values()) lane.end()
}

export const OPENSC: TextFormat = {
  title: 'OpenSC debug log',
  mark: /^(?:Outgoing|Incoming) APDU (?:\(|data \[)|^(?:P:\d+; T:\w+|0x[0-9a-f]+) [\d :.-]{12,30} \[/,
  advice: 'For OpenSC to log its commands, set OPENSC_DEBUG=9.',
  read,
}
