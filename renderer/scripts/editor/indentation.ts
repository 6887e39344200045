import { indentOnInput, indentService } from '@codemirror/language'
import { EditorState } from '@codemirror/state'

const OPENS = /^\s*(if|else|for|repeat|while|test)\b/i
const CLOSES = /^\s*(end|else)\b/i

/** A block's lines stand one step further in than the lines around them. */
export const indentation = [
  indentService.of((context, pos) => {
    const { from } = context.lineAt(pos)
    // Where Enter is about to break a line, the part before the break is the line above.
    const above = context.lineAt(context.simulatedBreak === from ? from : Math.max(0, from - 1), -1)
    if (from === 0 || above.text.trim() === '') return null
    const steps = Number(OPENS.test(above.text)) - Number(CLOSES.test(context.lineAt(pos).text))
    return Math.max(0, context.countColumn(above.text, above.text.search(/\S/)) + steps * context.unit)
  }),
  indentOnInput(),
  EditorState.languageData.of(() => [{ indentOnInput: /^\s*(end|else)$/i }]),
]
