import { type Field, isBitPattern, isPlainObject } from './field.ts'
import { spaced } from './hex.ts'
import { count } from './text.ts'

const MOST_BYTES_OF_A_PARENT = 4
/** People know values such as a TVR by their bytes. */
const MOST_BYTES_OF_AN_OBJECT = 20

/** A field's value for people. A parent's bytes stand in its children, so a long one shows only its size. */
export function displayValue(field: Field): string {
  const { value, children } = field
  if (isBitPattern(value)) return value
  const size = value.length / 2
  const most = isPlainObject(field) ? MOST_BYTES_OF_AN_OBJECT : MOST_BYTES_OF_A_PARENT
  return children?.length && size > most ? `(${count(size, 'byte')})` : spaced(value)
}

const MOST_BYTES_BEFORE_WORDS = 16

/** The same, but long bytes give way to the words that explain them. */
export const briefValue = (field: Field): string =>
  field.explanation && field.value.length > MOST_BYTES_BEFORE_WORDS * 2
    ? `(${count(field.value.length / 2, 'byte')})`
    : displayValue(field)

/** A field tree as indented lines, each led by its offset. */
export function fieldLines(fields: readonly Field[], depth = 0, shown = displayValue): string[] {
  const indent = '  '.repeat(depth)
  return fields.flatMap((each) => {
    const name = each.tag ? `${each.tag} ${each.label}` : each.label
    const place = isBitPattern(each.value) ? '' : String(each.offset)
    const text = [each.value ? `${name}: ${shown(each)}` : name, each.explanation].filter(Boolean).join('  ')
    return [
      `${place.padStart(4)}  ${indent}${text}`,
      ...(each.warning ? [`      ${indent}  ! ${each.warning}`] : []),
      ...fieldLines(each.children ?? [], depth + 1, shown),
    ]
  })
}
