import type { Diagnostics } from './diagnostics.ts'
import type { Expressions } from './expressions.ts'
import type { Loop, Rounds, State } from './program.ts'
import { isTwofold } from './scope.ts'
import { cited, type Source } from './source.ts'
import { constant, type Term, writtenBytes } from './terms.ts'
import { ANYTHING, asNumber, cannot, isKnown, isWhole, UNKNOWN, whole } from './values.ts'

// What a `for` goes through.

interface Member {
  term: Term
  text: string
  start: number
}

function range(parser: Expressions, diagnostics: Diagnostics): Loop['rounds'] {
  const { source } = parser
  const start = source.skip()
  const ends = source.sees(/0\d+ *\.\. *[1-9]\d+\b/y)
  if (ends) {
    const message = 'This range starts like hex, but its end is decimal. Put 0x before both ends, or drop the zero.'
    diagnostics.warn(source.place(start), ends.length, message)
  }
  const from = parser.number()
  source.need(/\.\./y, '".."')
  const to = parser.number()
  const by = source.word('step') ? parser.number() : undefined
  return (state: State): Rounds => {
    const first = asNumber(from(state))
    const last = asNumber(to(state))
    const step = by ? asNumber(by(state)) : whole(1)
    const mark = first.mark | step.mark
    if (isKnown(step) && step.number === 0) cannot('The step of a range cannot be 0.')
    const count = Math.max(0, Math.floor((last.number - first.number) / step.number) + 1)
    return {
      count: (mark | last.mark) & UNKNOWN ? undefined : count,
      at: (index) => whole(first.number + index * step.number, mark),
    }
  }
}

/** These digits cannot be hex. */
const isNumber = ({ text }: Member): boolean => /^-\d+$/.test(text) || (/^\d+$/.test(text) && text.length % 2 === 1)

/** In `4, 8, 12, 16` all are decimal, though 12 alone would be a byte. */
function amongNumbers(source: Source, { term, text, start }: Member, number: Member): Term {
  const { literal } = term
  if (literal && (isWhole(literal) || isTwofold(literal))) return constant(whole(asNumber(literal).number))
  const written = writtenBytes(term)
  if (!written || written.isText || /^[({ ]*0x/i.test(text)) return term
  const message = `${cited(text)} is hex, but ${number.text} makes this a list of decimal numbers. Put 0x before hex, or give each byte two digits.`
  return source.fail(message, start, start + text.length)
}

function list(parser: Expressions): Term[] {
  const { source } = parser
  const members: Member[] = []
  do {
    const start = source.skip()
    members.push({ term: parser.value(true), text: source.since(start), start })
  } while (source.take(/,/y))
  const number = members.find(isNumber)
  return members.map((member) => (number ? amongNumbers(source, member, number) : member.term))
}

/** Reads what follows `in`. `hasTwofold`: a member means one thing as hex and another as a number. */
export function readRounds(
  parser: Expressions,
  diagnostics: Diagnostics,
): Pick<Loop, 'rounds'> & { hasTwofold?: boolean } {
  const { source } = parser
  const line = source.text.slice(source.at, source.endOfLine()).replace(/\\./gs, '')
  if (line.replace(/"[^"]*"|\[[^[\]]*\]|(?:#|\/\/).*/gs, '').includes('..'))
    return { rounds: range(parser, diagnostics) }
  const terms = list(parser)
  return {
    hasTwofold: terms.some(({ literal }) => isTwofold(literal)),
    rounds(state) {
      const values = terms.map((term) => term(state))
      return { count: values.length, at: (index) => values[index] ?? ANYTHING }
    },
  }
}
