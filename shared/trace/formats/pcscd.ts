import { GET_FEATURES } from '../../control/part10.ts'
import type { TraceEvent, TraceExchange } from '../types.ts'
import { Lane } from './lane.ts'
import { ReaderNames } from './pcscd-readers.ts'
import { Clock, type GoesOn, hexIn, isComment, isRow, type LogLine, rejoined, type TextFormat } from './text.ts'
import { fail, protocolIn, type Transcript } from './transcript.ts'

/** The prefix of syslog or journald, microseconds since the line before, the thread, and the message. */
const LINE = /^(.{0,100}?\bpcscd(?:\[\d+\])?: ?)?(?:(\d{6,8}) )?(?:\[(\d+|0x[0-9a-f]+)\] )?(.*)$/i
const BYTES = /^(APDU|SW|Card ATR|Control TxBuffer|Control RxBuffer):(.*)$/
const HAS_BYTES = /\b(?:APDU|SW|ATR|[TR]xBuffer): /

/** pcsc-lite's codes for libccid's escape, and for part 10's list of features. */
const ESCAPE_CODE = '42000001'
const FEATURES_CODE = '42000D48'

/** What a code of a control call says about its bytes. An escape speaks for itself. */
export const controlMeaning = (code: string): string | undefined =>
  code === ESCAPE_CODE ? undefined : code === FEATURES_CODE ? GET_FEATURES.title : `Control ${code}`

class Thread {
  readonly lane: Lane
  /** Kept after its response, because pcscd tells of a failure only then. */
  last?: TraceExchange
  /** Why the next ATR comes. */
  cause?: string
  controlCode?: string
  /** The exchanges since a command was left waiting, and where among them each such command stands. */
  readonly since: TraceExchange[] = []
  readonly overtaken: number[] = []

  constructor(transcript: Transcript) {
    this.lane = new Lane(transcript)
  }
}

class PcscdLog {
  readonly #transcript: Transcript
  readonly #threads = new Map<string, Thread>()
  readonly #names = new ReaderNames()
  readonly #atrs = new Map<string, TraceEvent>()
  readonly #clock = new Clock()
  #microseconds?: number

  constructor(transcript: Transcript) {
    this.#transcript = transcript
  }

  read(line: LogLine): void {
    const [, prefix, delta, id = '', message = ''] = LINE.exec(line.text) ?? []
    // The first delta counts from a line that is not in the file.
    if (delta) this.#microseconds = this.#microseconds === undefined ? 0 : this.#microseconds + Number(delta)
    const thread = this.#threads.get(id) ?? new Thread(this.#transcript)
    this.#threads.set(id, thread)
    const { lane } = thread
    lane.time = this.#microseconds === undefined ? this.#clock.read(prefix ?? '') : this.#microseconds / 1000

    const [, label, rest = ''] = BYTES.exec(message) ?? []
    if (!label) lane.reader = this.#names.follow(id, message, lane.exchange)
    if (!label) this.#note(thread, message, line)
    else if (label === 'APDU') this.#command(thread, hexIn(rest), line)
    else if (label === 'SW') this.#response(thread, hexIn(rest), line)
    else if (label === 'Control RxBuffer') lane.response(hexIn(rest), line)
    else if (label === 'Control TxBuffer') {
      thread.last = lane.command(hexIn(rest), line, 'control')
      const meaning = thread.controlCode && controlMeaning(thread.controlCode)
      if (thread.last && meaning) thread.last.meaning = meaning
    } else if (!rest.includes('NULL')) {
      const event = lane.atr(thread.cause ?? 'Power on', hexIn(rest), line)
      if (event) this.#atrs.set(lane.reader, event)
      thread.cause = undefined
    }
  }

  end(): void {
    for (const { lane } of this.#threads.values()) lane.end()
    this.#names.settle(this.#transcript.records)
  }

  #command(thread: Thread, hex: string | undefined, line: LogLine): void {
    const { lane, since, overtaken } = thread
    if (lane.exchange?.kind === 'apdu') overtaken.push(since.push(lane.exchange) - 1)
    thread.last = lane.command(hex, line)
    if (thread.last && overtaken.length > 0) since.push(thread.last)
  }

  #response({ lane, since, overtaken }: Thread, hex: string | undefined, line: LogLine): void {
    const start = lane.isWaiting ? undefined : overtaken.pop()
    if (start === undefined) {
      lane.unmeasuredResponse(hex, line)
      return
    }
    // A response too many shows that the command which seemed unanswered ran beside the later ones.
    for (const exchange of since.splice(start)) Object.assign(exchange, { response: null, duration: null })
    this.#transcript.warn(
      `Commands overlap before line ${line.number}, and the log does not tell which response is whose, so these are left out. With --debug --color, pcscd tells its threads apart.`,
    )
  }

  #note(thread: Thread, message: string, line: LogLine): void {
    const { lane } = thread
    const failure = /Card not transacted: (?:rv=)?(.*)/.exec(message)?.[1]
    if (failure) {
      if (thread.last && !thread.last.response) fail(thread.last, `card not transacted (${failure})`)
      lane.close()
    } else if (message.includes('Received command: ')) thread.last = undefined
    else if (message.includes('Card inserted into ')) thread.cause = 'Card inserted'
    else if (message.includes('Reset complete')) thread.cause = 'Reset'
    else if (message.includes('Card Removed From ')) {
      if (line.isWhole) this.#transcript.event(lane, 'Card removed')
    } else if (message.includes('ControlCode: 0x')) thread.controlCode = /0x([0-9A-F]{8})/.exec(message)?.[1]
    else if (/(Active|Send) Protocol: /.test(message)) {
      const event = this.#atrs.get(lane.reader)
      if (event) event.protocol ??= protocolIn(message)
    } else if (/(?:^|\W)(APDU|SW): [0-9A-F]{2} /.test(message) && !/\.c:\d+:/.test(message)) {
      lane.skip(line, 'what it holds')
      lane.close()
    }
  }
}

export const PCSCD: TextFormat = {
  title: 'pcscd log',
  mark: /^(?![#/])(?:.{0,100}?\bpcscd(?:\[\d+\])?: |\d{6,8} (?:\[\w+\] )?(?:APDU:|SW:|Card ATR:|\S{1,100}\.[cl]:\d+:)|(?:\[\w+\] )?APDU: [0-9a-f]{2})/i,
  advice: 'pcscd logs commands only when it is started with --apdu.',
  read(lines, transcript) {
    const log = new PcscdLog(transcript)
    const goesOn: GoesOn = (line, first) => isRow(line) && HAS_BYTES.test(first.slice(0, 200))
    for (const line of rejoined(lines, goesOn)) if (!isComment(line.text)) log.read(line)
    log.end()
  },
}
