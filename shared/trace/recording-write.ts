import { shownBytes } from '../apdu/exchange.ts'
import type { Span } from '../field.ts'
import { hexNumber } from '../hex.ts'
import type { Protocol } from '../link.ts'
import type { ExchangeEntry, LogEntry } from '../log.ts'
import { isSameReader, type ReaderId } from '../readers.ts'
import { timeText } from './recording-time.ts'

export const RECORDING_MARK = 'cardscope recording'
export const RECORDING_VERSION = 1
export const RECORDING_EXTENSION = 'cslog'
/** Tells a finished recording from one whose program crashed. */
export const RECORDING_END = 'end\n'

export const recordingHeader = (reveal: boolean): string =>
  `${RECORDING_MARK} ${RECORDING_VERSION}\nsecrets ${reveal ? 'revealed' : 'masked'}\n`

/** All ASCII, so that no text can break a line, and no cut can fall inside a character. */
const ascii = (text: string) => text.replace(/[^ -~]/g, (character) => `\\u${hexNumber(character.charCodeAt(0), 4)}`)

const quote = (text: string) => ascii(JSON.stringify(text))

const attribute = (key: string, text?: string | null) => (text ? ` ${key}=${quote(text)}` : '')

const spansText = (spans?: Span[]) => spans?.map(({ offset, length }) => `${offset}+${length}`).join(',')

const bytesText = (hex: string | null) => (hex === null ? 'none' : hex || 'empty')

function exchangeText(entry: ExchangeEntry, reveal: boolean): string {
  const { kind, control, problem, meaning } = entry
  const { command, response } = shownBytes(entry, reveal)
  const isForReader = kind === 'control' || control
  let text = `${kind} ${bytesText(command)} -> ${bytesText(response)}`
  if (isForReader) {
    text += attribute('model', control?.table.model) + attribute('firmware', control?.table.firmware)
    text += attribute('meaning', meaning)
  }
  if (problem) {
    text += attribute('problem', problem.code) + attribute('message', problem.message)
    text += attribute('advice', problem.advice)
  }
  if (reveal && !entry.redacted) {
    text += attribute('command-secrets', spansText(entry.commandSecrets))
    text += attribute('response-secrets', spansText(entry.responseSecrets))
  }
  // The duration comes last and in brackets: a line without it has been cut.
  return `${text} (${entry.duration.toFixed(3)} ms)${isForReader ? '' : `  # ${ascii(meaning)}`}`
}

/**
 * One entry, with its line end. A line that names the reader comes first, unless it is the reader of the `previous`
 * entry. `protocol` is for the first exchange after it has become known.
 */
export function recordingLines(entry: LogEntry, reveal: boolean, previous?: ReaderId, protocol?: Protocol): string {
  const { reader } = entry
  const named = isSameReader(reader, previous) ? '' : `reader ${quote(reader.module)} ${quote(reader.name)}\n`
  const text =
    entry.kind === 'event'
      ? `event ${entry.atr ? `${entry.atr} ` : ''}${quote(entry.meaning)}`
      : exchangeText(entry, reveal)
  return `${named}${protocol ? `protocol ${protocol}\n` : ''}${timeText(entry.time)} ${text}\n`
}
