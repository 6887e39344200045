import { joinBytes } from '../bytes.ts'
import { fromHex } from '../hex.ts'
import type { Expressions } from './expressions.ts'
import { MAX_VALUE_BYTES } from './limits.ts'
import { hexAt, numeral } from './literals.ts'
import { cited, type Source } from './source.ts'
import { constant, joining, type Term, writtenBytes } from './terms.ts'
import { joined, TOO_LONG } from './values.ts'
import { didYouMean, kindOf, statementFor, wordsOf } from './vocabulary.ts'

// Hex and values, one after another.

export const HEX_WORD = /(?:[\p{L}\p{N}_]|\\x)+/uy
/** Whole words of plain hex. The bounds keep the matcher's stack small. */
const PLAIN_HEX = /(?:(?:[\da-fA-F]{2}){1,512}(?![\w?\u0080-\uffff]|\\x) *){1,512}/y
/** What people paste between bytes, but for commas and hyphens, which can mean more. */
const SEPARATOR = /[:{}[\]\u2010-\u2015\u2212]/y
const ENDS_VALUE = /(?:and|or|matches)\b/iy

/** Passes what may stand between bytes. */
export function passSeparators(parser: Expressions, takesCommas: boolean, hyphen?: RegExp): void {
  const { source } = parser
  for (;;) {
    const passed =
      (hyphen && source.take(hyphen)) ??
      source.take(SEPARATOR) ??
      source.semicolon() ??
      (takesCommas || parser.braces > 0 ? source.pass(/,/y) : undefined)
    if (!passed) return
    if (passed === '{' || passed === '}') parser.braces += passed === '{' ? 1 : -1
  }
}

/** The usual bytes, which need none of the work of reading pasted hex. */
export function readPlainHex({ source, scope }: Expressions): Uint8Array | undefined {
  const digits = source.pass(PLAIN_HEX)
  if (!digits) return undefined
  scope.checkHex(source, source.at - digits.length, source.at)
  return fromHex(digits)
}

/** A word that is no item must be hex. */
export function readHexWord({ source, scope }: Expressions, word: string): Uint8Array {
  const start = source.at
  source.at += word.length
  if (kindOf(word) === 'function') source.fail(`A function needs brackets: ${word}(...).`, start)
  // "ech" would be the byte EC.
  const meant = start === source.statementStart ? statementFor(word) : ''
  const isWord = /^(?![\da-f]{4})[a-z_].{2}/i.test(word) && /[g-z_]/i.test(word.replace(/h$|0x/gi, ''))
  if (meant || isWord) {
    const advice = scope.variables.has(word)
      ? ` For the variable, write $${word}.`
      : meant || didYouMean(word, wordsOf('capture', 'function'))
    source.fail(`${cited(word)} is neither hex nor a word that can stand here.${advice}`, start)
  }
  const bytes = hexAt(source, word, start)
  scope.checkHex(source, start, source.at)
  return bytes
}

/** An operand may also be a number, and arithmetic may follow it. */
export function readSequence(parser: Expressions, takesCommas: boolean, isOperand: boolean): Term {
  const { source } = parser
  const start = source.skip()
  const parts: Term[] = []
  let written: Uint8Array[] = []
  let size = 0
  const endWritten = () => {
    if (written.length > 0) parts.push(constant({ bytes: joinBytes(written) }))
    written = []
  }
  for (;;) {
    // Where there can be arithmetic, a hyphen with a space beside it is a minus.
    const hyphen = isOperand ? /(?<=\w)-(?=[\da-f]{2}|0x)/iy : /-(?!>)/y
    passSeparators(parser, takesCommas, written.length > 0 ? hyphen : undefined)
    const item = parser.item()
    if (item) {
      endWritten()
      parts.push(item)
      continue
    }
    const word = source.sees(ENDS_VALUE) ? undefined : source.sees(HEX_WORD)
    if (!word) break
    const number = isOperand && source.at === start ? loneNumeral(source, word, takesCommas) : undefined
    if (number) return number
    const bytes = readPlainHex(parser) ?? readHexWord(parser, word)
    written.push(bytes)
    size += bytes.length
    if (size > MAX_VALUE_BYTES) source.fail(TOO_LONG, start)
  }
  endWritten()
  return joinedTerm(source, parts, isOperand, start)
}

/** Digits can be a number only where no more bytes follow them. */
function loneNumeral(source: Source, word: string, takesCommas: boolean): Term | undefined {
  const value = numeral(word)
  if (!value) return undefined
  const start = source.at
  source.at += word.length
  const isJoined = word.length % 2 === 0 && source.sees(/-[\da-f]{2}/iy)
  const follows = source.peek(takesCommas ? /[\w"$(:,{]/y : /[\w"$(:{]/y) && !source.sees(ENDS_VALUE)
  if (!isJoined && !follows) return constant(value)
  source.at = start
  return undefined
}

function joinedTerm(source: Source, parts: Term[], isOperand: boolean, start: number): Term {
  const [first] = parts
  if (!first) return source.expected(isOperand ? 'a value' : 'bytes')
  if (parts.length === 1 && isOperand) return first
  for (const { variable } of parts) if (variable) variable.isSent = true
  const literals = parts.map(writtenBytes)
  if (literals.every((literal) => literal !== undefined)) {
    const size = literals.reduce((total, { bytes }) => total + bytes.length, 0)
    return size > MAX_VALUE_BYTES ? source.fail(TOO_LONG, start) : constant(joined(literals))
  }
  return joining(parts.map((part) => part.literal ?? part))
}
