import { badFile } from '../../formats/reading.ts'
import { Lane } from './lane.ts'
import { endsInStatus, isWellFormed, looksLikeResponse, MAX_APDU_BYTES } from './shapes.ts'
import { Clock, hexIn, isComment, type LogLine, ROW_DIGITS, type TextFormat, withoutComment } from './text.ts'
import type { Transcript } from './transcript.ts'

// Lists in which a word or an arrow says which way the bytes go. gscriptor's window is one.

const labelled = (arrows: string, words: string, bare: string) =>
  `(?:${arrows})(?: ?(?:${words}|${bare}) ?:)?|(?:${words}|${bare}) ?[:=]|(?:${bare})(?= [0-9a-f]{2})`

const COMMAND = labelled('[-=]{0,2}>{1,3}|→', 'c|tx|sent|sending|req|request|cmd|command|apdu', 'send|c[-_]?apdu')
const RESPONSE = labelled('<{1,3}[-=]{0,2}|←', 'r|rx|recv|received?|res|rsp|response|reply', 'resp|r[-_]?apdu')
const TIME = String.raw`\[?(?:\d{4}-\d\d-\d\d[ T])?\d\d:\d\d:\d\d(?:\.\d{1,9})?Z?\]? `
const LINE = new RegExp(`^(${TIME})?(- )?(?:(${COMMAND})|(${RESPONSE})|(atr ?[:=])) ?(.*)$`, 'i')

const SOME_BYTES = /\b[0-9a-f]{2} ?[0-9a-f]{2}\b|[0-9a-f]{6}/i
const FOUR_BYTES = /(?:[0-9a-f]{2} ?){4}/i
const FAILURE = 'Errors During Script Execution: '
const SHORT_ROW_DIGITS = 16
/** How many exchanges show whether a list is written from the card's side. */
const SAMPLE = 20

/** Bytes that may go on in the next line. */
interface Item {
  role: 'command' | 'response' | 'atr'
  hex: string | undefined
  /** The last two bytes, kept apart so that a long item is not joined anew for each row. */
  end: string
  line: LogLine
  /** Its last row was long or empty, or ended in a backslash. */
  isWrapped: boolean
  /** A command's response, where YAML has it first. */
  answer?: Item
}

function itemOf(role: Item['role'], value: string, line: LogLine): Item {
  const text = withoutComment(value)
  const quoted = /^(['"])(.*)\1,?$/.exec(text)?.[2]
  if (quoted !== undefined) line.isWhole = true
  // YAML's words for nothing, and its marks for text that starts in the next line.
  const hex = /^(null|~|[|>]-?)$/i.test(text) ? '' : hexIn(quoted ?? text.replace(/\\$/, ''))
  const isFull = quoted === undefined && hex !== undefined && (hex === '' || hex.length >= SHORT_ROW_DIGITS)
  return { role, hex, end: hex?.slice(-4) ?? '', line, isWrapped: isFull || text.endsWith('\\') }
}

const isComplete = ({ role, hex = '', end }: Item) => (role === 'response' ? endsInStatus(end) : isWellFormed(hex))

/** Bytes after a whole item may be something else: an echo of the next command, or a response with no label. */
function isApart(item: Item, row: string): boolean {
  const isStatus = row.length === 4 && endsInStatus(row)
  if (item.role === 'command') return isStatus && isComplete(item)
  if (item.end !== '9000' || row.length === ROW_DIGITS) return false
  return isStatus ? (item.hex?.length ?? 0) % SHORT_ROW_DIGITS !== 0 : isWellFormed(row) && !looksLikeResponse(row)
}

/** The item with this line as its next row, if it is one. */
function continued(item: Item, line: LogLine): Item | undefined {
  const { role, hex, isWrapped } = item
  const isReadable = hex !== undefined && hex.length <= MAX_APDU_BYTES * 2
  if (isReadable && !isWrapped && (role !== 'response' || isComplete(item))) return undefined
  const row = itemOf(role, line.text, line)
  // A line that is cut off may as well be the start of the next label.
  const isRow = line.isWhole
    ? row.hex || /^(\S\S ){3}/.test(line.text)
    : !isComplete(item) || (row.hex && role === 'response')
  if (!isRow || (isReadable && row.hex && isApart(item, row.hex))) return undefined
  return isReadable
    ? { ...row, hex: row.hex && hex + row.hex, end: (item.end + row.end).slice(-4) }
    : { ...row, hex: undefined, line: item.line }
}

function deliver(lane: Lane, { role, hex, line, answer }: Item): void {
  if (role === 'command') lane.command(hex, line)
  else if (role === 'response') lane.unmeasuredResponse(hex, line)
  else lane.atr('Reset', hex, line)
  if (answer) deliver(lane, answer)
}

function requireHostSide({ records }: Transcript): void {
  const commands = records.slice(0, SAMPLE).flatMap((record) => (record.kind === 'apdu' ? record.command : []))
  if (commands.filter((hex) => endsInStatus(hex) && !isWellFormed(hex)).length * 2 <= commands.length) return
  throw badFile('The lines marked as commands hold responses.', 'Swap the marks: ">" is what goes to the card.')
}

function read(lines: Iterable<LogLine>, transcript: Transcript): void {
  const lane = new Lane(transcript)
  const clock = new Clock()
  let item: Item | undefined
  let opensEntry = false
  for (const line of lines) {
    if (isComment(line.text)) {
      line.isWhole = true
      continue
    }
    const [, time = '', dash, command, response, atr, value = ''] = LINE.exec(line.text) ?? []
    const role = command ? 'command' : response ? 'response' : atr ? 'atr' : undefined
    const longer = item && !role ? continued(item, line) : undefined
    if (longer) {
      item = { ...longer, answer: item?.answer }
      continue
    }
    const answer: Item | undefined = opensEntry && item?.role === 'response' && command && !dash ? item : undefined
    if (item && !answer) deliver(lane, item)
    item = role && itemOf(role, value, line)
    if (item) item.answer = answer
    opensEntry = Boolean(dash)
    if (role) lane.time = clock.read(time)
    else if (line.text.startsWith(FAILURE)) lane.close(line.text.slice(FAILURE.length))
    else if (SOME_BYTES.test(line.text)) {
      lane.skip(line, 'what it holds')
      // It may have been a command, whose response is next.
      if (FOUR_BYTES.test(line.text)) lane.close()
    }
  }
  // A full row at the very end may have had another after it.
  if (item?.isWrapped && item.hex && item.role !== 'atr' && !isComplete(item)) item.line.isWhole = false
  if (item) deliver(lane, item)
  lane.end()
  requireHostSide(transcript)
}

export const GSCRIPTOR: TextFormat = {
  title: 'gscriptor output',
  mark: /^(Beginning script execution\.\.\.|\[Reset\]$|Script was executed without error)/,
  read,
}

export const PAIR_LIST: TextFormat = {
  title: 'List of commands and responses',
  mark: new RegExp(`^(?:${TIME})?(?:- )?(?:${COMMAND}) ?(?:['"[{]? ?(?:0x)?[0-9a-f]{2}|[|>]-?$)`, 'i'),
  read,
}
