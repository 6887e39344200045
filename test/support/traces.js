import { expect } from 'vitest'
import { tried } from '../../shared/errors.ts'
import { readTrace } from '../../shared/trace/read.ts'

export const read = (content) => readTrace(Buffer.from(content), 'the.log')

export const pairsOf = ({ records }) =>
  records.filter(({ kind }) => kind !== 'event').map(({ command, response }) => [command, response])

export const atrsOf = ({ records }) => records.flatMap(({ atr }) => atr ?? [])

const eachLine = (text, change) => text.replace(/^.+$/gm, change)

/** Ways to save a text that must change nothing. */
export const SPELLINGS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'a code page in a comment': (text) => Buffer.from(`# Prüfung: reset, exit\n${text}`, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  tabs: (text) => text.replaceAll(' ', '\t'),
  indentation: (text) => eachLine(text, '  \t$&'),
  'trailing spaces': (text) => eachLine(text, '$&  '),
  'no trailing spaces': (text) => text.replace(/ +$/gm, ''),
  'blank lines': (text) => text.replaceAll('\n', '\n\n'),
  "Markdown's fences": (text) => `It fails with A0000001:\n\n\`\`\`text\n${text.trimEnd()}\n\`\`\`\nThanks`,
  'quote marks': (text) => eachLine(`${text.trimEnd()}\n`, '> $&'),
  'a quoted quote': (text) => `On 1 May 2024 you wrote:\n${eachLine(text.trimEnd(), '> > $&')}\n\nAny idea?\n`,
  'quoted fences': (text) => eachLine(`~~~\n${text.trimEnd()}\n~~~\n`, '>$&'),
  'trailing comments': (text) => text.replace(/^.*[0-9A-F]{2}'? ?$/gm, '$&  # 90 00 : reset'),
}

/**
 * Cuts a file at each byte. What opens must be the start of the whole, and must warn where it ends within an exchange.
 * Only the last exchange may differ, and only as no reader could tell: by data that ends like a status word, or by an Le.
 */
export function expectCutsToOpen(content, most = content.length) {
  const bytes = Buffer.from(content)
  const whole = pairsOf(read(bytes))
  let opened = 0
  for (let end = 0; end < Math.min(most, bytes.length); end++) {
    const { value: trace, problem } = tried(() => read(bytes.subarray(0, end)))
    const pairs = trace ? pairsOf(trace) : []
    const place = `cut at ${end}`
    if (problem) expect([problem.code, opened], place).toEqual(['bad-file', 0])
    if (pairs.length === 0) continue
    expect(pairs.slice(0, -1).join(), place).toBe(whole.slice(0, pairs.length - 1).join())
    const [command, response] = pairs.at(-1)
    const [wholeCommand, wholeResponse] = whole[pairs.length - 1]
    if (command !== wholeCommand) expect([command, response], place).toEqual([wholeCommand.slice(0, -2), null])
    if (response !== null && response !== wholeResponse) expect(response, place).toMatch(/^6[12]..$|9000$/)
    if (response !== wholeResponse && !response?.endsWith('9000'))
      expect(trace.warnings.at(-1), place).toMatch(/cut off/)
    if (pairs.length > 1) opened = 1
  }
}
