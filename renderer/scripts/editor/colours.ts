import type { Range, Text } from '@codemirror/state'
import { Decoration, type DecorationSet, EditorView, ViewPlugin, type ViewUpdate } from '@codemirror/view'
import { parseCommand } from '../../../shared/apdu/command.ts'
import { scanHex, type TextRange } from '../../../shared/hex.ts'
import { type Token, type TokenKind, tokenize } from '../../../shared/script/highlight.ts'
import { isContinued } from '../run.ts'

/** The names of the app's colours. */
const COLOURS: Partial<Record<TokenKind, string>> = {
  statement: 'accent',
  keyword: 'accent',
  function: 'config',
  capture: 'config',
  comment: 'muted',
  text: 'ok',
  variable: 'key',
  wildcard: 'check',
  arrow: 'check',
}
const HEADER = ['header', 'header', 'parameter', 'parameter', 'length']
/** The rest of a longer line stays plain. */
const MOST_CHARACTERS = 4000

type Coloured = TextRange & { colour?: string }

/** The parts of a command, as the inspector colours them. A variable in the header is taken for one byte. */
function commandParts(text: string, tokens: Token[]): Coloured[] {
  const ranges: (TextRange | undefined)[] = []
  const bytes: number[] = []
  const last = tokens.find(({ kind, start, end }) => {
    if (kind === 'variable') ranges.push(undefined)
    if (kind !== 'bytes') return kind !== 'variable' && !/^[:,-]$/.test(text.slice(start, end))
    const scan = scanHex(text.slice(start, end))
    for (const range of scan.ranges) ranges.push({ start: start + range.start, end: start + range.end })
    bytes.push(...scan.bytes)
    return Boolean(scan.error)
  })
  const colours = [...HEADER]
  const isWhole = bytes.length === ranges.length && (!last || last.kind === 'arrow' || last.kind === 'comment')
  const { lcSpan, leSpan } = isWhole ? parseCommand(Uint8Array.from(bytes)) : {}
  for (const { offset, length } of [lcSpan, leSpan].flatMap((span) => span ?? [])) {
    for (let at = offset; at < offset + length; at++) colours[at] = 'length'
  }
  return ranges.flatMap((range, index) => (range ? { ...range, colour: colours[index] } : []))
}

function colouredParts(doc: Text, number: number): Coloured[] {
  const text = doc.line(number).text.slice(0, MOST_CHARACTERS)
  const tokens = tokenize(text)
  const above = number > 1 ? doc.line(number - 1).text : ''
  const isCommand = tokens[0]?.kind === 'bytes' && !isContinued(above)
  const words = tokens.map((token) => ({ ...token, colour: COLOURS[token.kind] }))
  return isCommand ? [...words, ...commandParts(text, tokens)] : words
}

const MARKS = new Map(
  [...Object.values(COLOURS), ...HEADER].map((colour) => [colour, Decoration.mark({ class: `cm-in-${colour}` })]),
)

function decorate({ state: { doc }, viewport }: EditorView): DecorationSet {
  const ranges: Range<Decoration>[] = []
  for (let number = doc.lineAt(viewport.from).number; number <= doc.lineAt(viewport.to).number; number++) {
    const { from } = doc.line(number)
    for (const { start, end, colour = '' } of colouredParts(doc, number)) {
      const mark = MARKS.get(colour)
      if (mark) ranges.push(mark.range(from + start, from + end))
    }
  }
  return Decoration.set(ranges, true)
}

/** Colours the lines in view, each by itself, so a long script costs no more than a short one. */
export const colours = [
  ViewPlugin.define(
    (view) => ({
      decorations: decorate(view),
      update(update: ViewUpdate) {
        if (update.docChanged || update.viewportChanged) this.decorations = decorate(update.view)
      },
    }),
    { decorations: (plugin) => plugin.decorations },
  ),
  EditorView.theme(
    Object.fromEntries([...MARKS.keys()].map((colour) => [`.cm-in-${colour}`, { color: `var(--color-${colour})` }])),
  ),
]
