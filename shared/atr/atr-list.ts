import { toHex } from '../hex.ts'
import { visible } from '../text.ts'

/** The user's copy of pcsc-tools' smartcard_list.txt: lines of ATR patterns, each followed by indented names. */
export interface AtrList {
  size: number
  /** Numbers of the lines that are neither a pattern, a name nor a comment. */
  skippedLines: number[]
  lookUp(atr: Uint8Array): string[]
}

/** The file's patterns are regular expressions. Only these forms are taken, so that none can run for long. */
const PATTERN = /^(?:[0-9A-F]|\.\*?|\[[0-9A-F,-]+\])+$/
const MOST_OPEN_WILDCARDS = 3

function compile(pattern: string): RegExp | undefined {
  if (pattern.split('*').length - 1 > MOST_OPEN_WILDCARDS) return undefined
  try {
    return new RegExp(`^${pattern}$`)
  } catch {
    return undefined
  }
}

export function parseAtrList(text: string): AtrList {
  // Most entries are literal, and a map finds those without building thousands of expressions.
  const literals = new Map<string, string[]>()
  const patterns: [RegExp, string[]][] = []
  const skippedLines: number[] = []
  let names: string[] | undefined

  /** Starts an entry, and gives the list that its names go into. */
  function startEntry(pattern: string): string[] | undefined {
    if (!PATTERN.test(pattern)) return undefined
    if (!/[.[]/.test(pattern)) return literals.get(pattern) ?? literals.set(pattern, []).get(pattern)
    const expression = compile(pattern)
    if (!expression) return undefined
    const entry: string[] = []
    patterns.push([expression, entry])
    return entry
  }

  text.split(/\r\n|\r|\n/).forEach((line, index) => {
    const content = line.trim()
    if (content === '' || line.startsWith('#')) return
    if (/^\s/.test(line)) {
      if (names) names.push(content)
      else skippedLines.push(index + 1)
      return
    }
    names = startEntry(content.replace(/[\s:]/g, '').toUpperCase())
    if (!names) skippedLines.push(index + 1)
  })

  return {
    size: literals.size + patterns.length,
    skippedLines,
    lookUp(atr) {
      // Past any real ATR's length, wildcards would only backtrack.
      const hex = atr.length > 64 ? '' : toHex(atr)
      const matches = patterns.flatMap(([expression, found]) => (expression.test(hex) ? found : []))
      return [...new Set([...(literals.get(hex) ?? []), ...matches])].map(visible)
    },
  }
}
