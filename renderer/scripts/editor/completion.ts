import {
  autocompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from '@codemirror/autocomplete'
import { COMMON_COMMANDS } from '../../../shared/apdu/common-commands.ts'
import { GENERIC, MODELS, modelOf, registersOf } from '../../../shared/control/catalogue.ts'
import type { TableId } from '../../../shared/control/model.ts'
import { tokenize, variablesIn, WORDS, type Word } from '../../../shared/script/highlight.ts'
import { selectedReader, useReaders } from '../../readers/store.ts'
import { requestFor } from '../check.ts'
import { shownDoc } from '../store.ts'

const wordsThat = (fit: (word: Word) => boolean): Completion[] =>
  WORDS.filter(fit).map(({ word, snippet, help }) =>
    snippetCompletion(snippet, { label: word, detail: help, boost: 1 }),
  )

const FIRST_WORDS: Completion[] = [
  ...wordsThat(({ kind }) => kind === 'statement'),
  ...COMMON_COMMANDS.map(({ name, hex }) =>
    snippetCompletion(hex.replace(/\*[* ]*\*/, 'env(#{PIN})'), { label: name, detail: hex }),
  ),
]
const LATER_WORDS = wordsThat(({ kind }) => kind !== 'statement')

/** The selected reader's; or every model's, where that one has none. */
function tables(): TableId[] {
  const table = selectedReader()?.table
  return table && table.model !== GENERIC.id ? [table] : MODELS.map(({ id }) => ({ model: id, firmware: null }))
}

const settings = () => tables().flatMap((table) => registersOf(table).flatMap(({ items }) => items))

function variables({ state }: CompletionContext): Completion[] {
  const doc = shownDoc()
  const given = doc ? Object.keys(requestFor(doc).variables) : []
  return [...variablesIn(state.doc.toString()), ...given].map((label) => ({ label }))
}

/** A name that replaces what is typed of it, quotes and all. */
const readerNames = (): Completion[] => [
  { label: 'main', detail: 'The reader that the run was started on' },
  ...useReaders.getState().readers.map(({ name }) => ({ label: `"${name.replace(/["\\$]/g, '\\$&')}"` })),
]

/** Each pattern fits the line up to the cursor, and its last group is the word that is being typed. */
const SOURCES: [RegExp, (context: CompletionContext, match: RegExpExecArray) => Completion[]][] = [
  [/\$\{?(\w*)$/, variables],
  [/^\s*use\s+("[^"]*|\w*)$/i, readerNames],
  [/^\s*reader\s+(\w*)$/i, () => [{ label: 'set' }, { label: 'do' }]],
  [
    /^\s*reader\s+do\s+([\w.-]*)$/i,
    () =>
      tables().flatMap(({ model }) => modelOf(model).actions.map(({ id, title }) => ({ label: id, detail: title }))),
  ],
  [
    /^\s*reader\s+set\s(?:.*\s)?([\w.-]+)=([\w.-]*)$/i,
    (_, [, key]) =>
      settings()
        .flatMap((item) => (item.key === key && item.scale.choices) || [])
        .map(({ value, label }) => ({ label: String(value), detail: label })),
  ],
  [
    /^\s*reader\s+set\s(?:.*\s)?([\w.-]*)$/i,
    () => settings().map(({ key, label }) => ({ label: key, detail: label, apply: `${key}=` })),
  ],
]

/** Enter after a byte, or after a whole word, must end the line and not take a suggestion. */
const isFinished = (typed: string) => /^[\da-fx]*$/i.test(typed) || WORDS.some(({ word }) => word === typed)

const LONGEST_LINE = 1000

function complete(context: CompletionContext): CompletionResult | null {
  const { state, pos, explicit } = context
  const before = state.sliceDoc(state.doc.lineAt(pos).from, pos)
  if (before.length > LONGEST_LINE) return null
  const kind = tokenize(before).at(-1)?.kind
  if (kind === 'comment') return null
  for (const [pattern, optionsFor] of SOURCES) {
    const match = pattern.exec(before)
    if (!match) continue
    const typed = match.at(-1) ?? ''
    const options = [...new Map(optionsFor(context, match).map((each) => [each.label, each])).values()]
    if (!explicit && options.some(({ label }) => label === typed)) return null
    const hasQuote = typed.startsWith('"') && state.sliceDoc(pos, pos + 1) === '"'
    const apply = (label: string) => (hasQuote ? label.slice(0, -1) : label)
    return { from: pos - typed.length, options: options.map((each) => ({ apply: apply(each.label), ...each })) }
  }
  const typed = /\w*$/.exec(before)?.[0] ?? ''
  const isName = kind === 'text' || kind === 'variable' || /\benv\(\w*$/i.test(before)
  if (isName || (!explicit && isFinished(typed))) return null
  return { from: pos - typed.length, options: before.trim() === typed ? FIRST_WORDS : LATER_WORDS }
}

export const completion = autocompletion({ override: [complete], icons: false })
