// A log as it comes out of a mail or a bug report. What is around it is blanked, so that its lines keep their numbers.

type IsLog = (text: string) => boolean

/** The start of a file tells how it is wrapped. */
const HEAD_CHARACTERS = 65_536
const MOST_QUOTE_LEVELS = 8

const QUOTE = /^[ \t]*> ?/
const FENCE = /^[ \t]*(?:```|~~~)/
/** With these about, ">" marks a command. */
const RESPONSE = /^[ \t]*<[<=-]*[ \t]*(?:0x)?[0-9a-f]{2}(?![g-z])/im
/** A mail program that wraps a quoted line may leave the rest of it unquoted. */
const LOOSE_ROW = /^(?:[0-9a-f]{2} ?){1,40}$/i

const headOf = (text: string) => text.slice(0, HEAD_CHARACTERS)
const hasLine = (text: string, { source }: RegExp) => new RegExp(source, 'm').test(text)
const eachLine = (text: string, change: (line: string) => string) => text.replace(/[^\r\n]+/g, change)

const unquoted = (text: string) =>
  eachLine(text, (line) => (QUOTE.test(line) || LOOSE_ROW.test(line) ? line.replace(QUOTE, '') : ''))

/** The lines on one side of Markdown's fences. */
function fenced(text: string, wantsInside: boolean): string {
  let isInside = false
  return eachLine(text, (line) => {
    if (!FENCE.test(line)) return isInside === wantsInside ? line : ''
    isInside = !isInside
    return ''
  })
}

function unfenced(text: string, isLog: IsLog): string {
  if (!hasLine(headOf(text), FENCE)) return text
  const isAllInside = !isLog(fenced(headOf(text), false))
  return isAllInside ? fenced(text, true) : eachLine(text, (line) => (FENCE.test(line) ? '' : line))
}

/** How many times the log has been quoted. It has not, unless it is a log without the marks and all of it has them. */
function quoteLevels(head: string, isLog: IsLog, most = MOST_QUOTE_LEVELS): number {
  if (most === 0 || !hasLine(head, QUOTE) || RESPONSE.test(head)) return 0
  if (isLog(eachLine(head, (line) => (QUOTE.test(line) ? '' : line)))) return 0
  const inner = unquoted(head)
  const deeper = quoteLevels(inner, isLog, most - 1)
  return deeper > 0 || isLog(unfenced(inner, isLog)) ? deeper + 1 : 0
}

/** Takes away a mail's quote marks, Markdown's fences, and the prose around them. */
export function unwrapped(pasted: string, isLog: IsLog): string {
  let text = pasted
  for (let left = quoteLevels(headOf(text), isLog); left > 0; left--) text = unquoted(text)
  return unfenced(text, isLog)
}
