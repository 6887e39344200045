import { acceptCompletion } from '@codemirror/autocomplete'
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands'
import { search, searchKeymap } from '@codemirror/search'
import { Annotation, EditorState, type Transaction } from '@codemirror/state'
import { EditorView, highlightActiveLine, highlightSpecialChars, keymap, placeholder } from '@codemirror/view'
import { toProblem } from '../../../shared/errors.ts'
import { fitsEditor, MAX_EDITOR_BYTES, tooLarge } from '../../../shared/script/workbench.ts'
import { flash } from '../../ui/clipboard.ts'
import { attempt, notify } from '../../ui/notices.tsx'
import { inspectLine } from '../inspect.ts'
import { toggleBreakpoint } from '../run.ts'
import { changeDoc, type Doc, docWith } from '../store.ts'
import { colours } from './colours.ts'
import { completion } from './completion.ts'
import { indentation } from './indentation.ts'
import { movedLines, sinceRun, textOf } from './lines.ts'
import { gutters, marks } from './marks.ts'
import { theme } from './theme.ts'

/** Marks a change that the user did not type: the file has been read again. */
export const fromFile = Annotation.define<true>()

/** JSON spells a character with six bytes at the most. */
const SURELY_FITS = MAX_EDITOR_BYTES / 6

function isAllowed(transaction: Transaction): boolean {
  const { docChanged, newDoc, startState } = transaction
  if (!docChanged || transaction.annotation(fromFile)) return true
  if (startState.field(marks).isLocked) return false
  if (newDoc.length < SURELY_FITS || fitsEditor(textOf(newDoc))) return true
  notify(toProblem(tooLarge('With that, the script')))
  return false
}

/** The app has its own use for these. */
const APP_KEYS = ['Mod-Enter', 'Alt-l', 'Shift-Mod-k']

const KEYS = [
  // With no suggestion open, Tab moves the focus on.
  { key: 'Tab', run: acceptCompletion },
  // Within the editor, Ctrl+F does not go on to search the log.
  ...searchKeymap.map((binding) => ({ ...binding, stopPropagation: binding.key === 'Mod-f' })),
  ...defaultKeymap.filter(({ key = '' }) => !APP_KEYS.includes(key)),
  ...historyKeymap,
]

const SEARCH_WORDS = {
  next: 'Next',
  previous: 'Previous',
  'match case': 'Case',
  regexp: 'Regex',
  'by word': 'Word',
  replace: 'Replace',
  'replace all': 'Replace all',
}

export function createState({ id, text }: Doc): EditorState {
  const extensions = [
    theme,
    colours,
    completion,
    indentation,
    EditorState.languageData.of(() => [{ commentTokens: { line: '#' } }]),
    history(),
    search({ top: true }),
    EditorState.phrases.of(SEARCH_WORDS),
    keymap.of(KEYS),
    highlightActiveLine(),
    highlightSpecialChars(),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ 'aria-label': 'Script', tabindex: '0' }),
    placeholder('Type a command and its reply, such as 00 84 00 00 08 -> * 9000\nCtrl+Space lists what can come next.'),
    sinceRun,
    gutters({
      breakpoint: (line) => toggleBreakpoint(docWith(id) as Doc, line),
      result: ({ file, line }) => attempt(inspectLine(file, line)),
    }),
    EditorState.readOnly.from(marks, ({ isLocked }) => isLocked),
    EditorView.domEventObservers({
      beforeinput: (_, { state }) => state.readOnly && flash('Stop the script to edit it'),
    }),
    // The window opens a dropped file. CodeMirror would paste it into the script.
    EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
    EditorState.transactionFilter.of((transaction) => (isAllowed(transaction) ? transaction : [])),
    EditorView.updateListener.of(({ docChanged, changes, startState, state }) => {
      if (!docChanged) return
      const breakpoints = movedLines(docWith(id)?.breakpoints ?? [], changes, startState.doc, state.doc)
      changeDoc(id, { text: textOf(state.doc), breakpoints })
    }),
  ]
  return EditorState.create({ doc: text, extensions })
}
