import { toHex } from '../hex.ts'
import { visible } from '../text.ts'

/** The user's copy of pcsc-tools' smartcard_list.txt: lines of ATR patterns, each followed by indented names. */
export interface AtrList {
  size: number
  /** The entries that do not start with an ATR pattern, and the line of the first. */
  skipped?: { count: number; line: number }
  lookUp(atr: Uint8Array): string[]
}

/** The file's patterns are regular expressions. Only these forms are taken, so that none can run for long. */
const PATTERN = /^(?:[0-9A-F]|\.\*?|\[[0-9A-F,-]+\])+$/
const MOST_OPEN_WILDCARDS = 3
const LINE_END = /\r\n|\r|\n/

function compile(pattern: string): RegExp | undefined {
  if (!PATTERN.test(pattern) || pattern.split('*').length - 1 > MOST_OPEN_WILDCARDS) return undefined
  try {
    return new RegExp(`^${pattern}$`)
  } catch {
    return undefined
  }
}

const namesIn = (entry: string): string[] =>
  entry.split(LINE_END).flatMap((line) => (/^\s+\S/.test(line) ? visible(line.trim()) : []))

export function parseAtrList(text: string): AtrList {
  // The CLI reads thousands of entries to look up one, so each stays as text until it matches.
  const literals = new Map<string, string>()
  const patterns: [RegExp, string][] = []
  let skipped: AtrList['skipped']
  let position = 0

  for (const entry of text.split(/^(?=[^\s#])/m)) {
    const start = position
    position += entry.length
    const head = /^[^\s#].*/.exec(entry)?.[0].replace(/[\s:]/g, '').toUpperCase()
    if (head === undefined) continue
    if (/^[0-9A-F]+$/.test(head)) {
      literals.set(head, (literals.get(head) ?? '') + entry)
      continue
    }
    const expression = compile(head)
    if (expression) patterns.push([expression, entry])
    else if (skipped) skipped.count++
    else skipped = { count: 1, line: text.slice(0, start).split(LINE_END).length }
  }

  return {
    size: literals.size + patterns.length,
    skipped,
    lookUp(atr) {
      // Past any real ATR's length, wildcards would only backtrack.
      const hex = atr.length > 64 ? '' : toHex(atr)
      const matches = patterns.flatMap(([expression, entry]) => (expression.test(hex) ? entry : []))
      return [...new Set([literals.get(hex) ?? '', ...matches].flatMap(namesIn))]
    },
  }
}
