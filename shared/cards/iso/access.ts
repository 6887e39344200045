import { bitFields, byteField, type Field, NO_YES } from '../../field.ts'
import { hexByte, toHex } from '../../hex.ts'
import { capitalised } from '../../text.ts'
import type { TlvNode } from '../../tlv/parse.ts'
import { valueIn } from './control.ts'

// The security attributes of ISO 7816-4: what must be done before a command may act on a file.

/** Bits 7 to 1 of an access mode byte. */
const LIFE_MODES = ['delete', 'terminate', 'activate', 'deactivate']
const DF_MODES = [...LIFE_MODES, 'create a DF', 'create an EF', 'delete a child']
const EF_MODES = [...LIFE_MODES, 'write', 'update', 'read']
const MEANS = ['secure messaging', 'external authentication', 'a PIN']

/** With bit 8 set, the four bits below it are the card's own. */
const modeNames = (mode: number, isDirectory: boolean): string[] =>
  (isDirectory ? DF_MODES : EF_MODES).map((name, bit) => (mode & 0x80 && bit < 4 ? `proprietary ${7 - bit}` : name))

const setIn = (byte: number, names: string[]) => names.filter((_, index) => byte & (0x40 >> index))

function modeField(offset: number, mode: number, isDirectory: boolean): Field {
  const names = modeNames(mode, isDirectory)
  const children = bitFields(
    offset,
    mode,
    names.map((name, index) => [0x40 >> index, capitalised(name), NO_YES]),
  )
  return byteField(offset, mode, 'Access mode', { explanation: capitalised(setIn(mode, names).join(', ')), children })
}

function conditionOf(byte: number): string {
  if (byte === 0x00) return 'always'
  if (byte === 0xff) return 'never'
  const means = setIn(byte, MEANS).join(byte & 0x80 ? ' and ' : ' or ') || 'no means named'
  return byte & 0x0f ? `${means}, in security environment ${byte & 0x0f}` : means
}

/** Tag 8C: an access mode byte and a condition byte for each of its bits, once or more. */
export function compactRules({ value, offset, header }: TlvNode, isDirectory: boolean): Partial<Field> {
  const children: Field[] = []
  const rules: string[] = []
  for (let at = 0; at < value.length; ) {
    const mode = value[at] ?? 0
    children.push(modeField(offset + header + at++, mode, isDirectory))
    for (const name of setIn(mode, modeNames(mode, isDirectory))) {
      const byte = value[at]
      if (byte === undefined) return { children, warning: `The condition to ${name} is missing.` }
      const explanation = capitalised(conditionOf(byte))
      children.push(byteField(offset + header + at++, byte, `Condition to ${name}`, { explanation }))
      rules.push(`${name}: ${conditionOf(byte)}`)
    }
  }
  return { children, explanation: capitalised(rules.toReversed().join('; ')) || undefined }
}

function conditionIn({ tag, value, children = [] }: TlvNode): string {
  const inner = children.filter((each) => each.tag)
  if (tag === '90' || tag === '97') return tag === '90' ? 'always' : 'never'
  if (tag === '9E' && value.length === 1) return conditionOf(value[0] ?? 0)
  if (tag === 'A0' || tag === 'AF') return `(${inner.map(conditionIn).join(tag === 'A0' ? ' or ' : ' and ')})`
  if (tag === 'A7') return `not ${inner.map(conditionIn).join(', ')}`
  if (['B4', 'B6', 'B8'].includes(tag)) return 'secure messaging'
  if (tag !== 'A4') return `condition ${tag}`
  const reference = valueIn(inner, '83')
  const kind = (valueIn(inner, '95')?.[0] ?? 0) & 0x08 ? 'PIN' : 'key'
  return reference ? `${kind} ${toHex(reference)}` : `a ${kind}`
}

/** Tags 81 to 8F name a command by the header bytes that the tag's low bits pick. */
function commandIn({ tag, value }: TlvNode): string {
  const parts = ['CLA', 'INS', 'P1', 'P2'].filter((_, index) => Number.parseInt(tag, 16) & (8 >> index))
  return Array.from(value, (byte, index) => `${parts[index % parts.length]} ${hexByte(byte)}`).join(' ')
}

/** Tag AB, or a record of EF.ARR: access modes, each followed by its conditions. */
export function expandedRules(nodes: readonly TlvNode[], isDirectory: boolean): Partial<Field> {
  const rules: string[] = []
  const children = nodes.map((node): Field => {
    const { tag, offset, header, value, problem: warning } = node
    const place = { offset, length: header + value.length, value: toHex(value), ...(tag && { tag }), warning }
    if (!tag) return { ...place, label: warning ? 'Not TLV' : 'Padding' }
    if (!tag.startsWith('8')) {
      rules.push(`${rules.pop() ?? ''} ${conditionIn(node)}`)
      return { ...place, label: 'Condition', explanation: capitalised(conditionIn(node)) }
    }
    const mode = tag === '80' && value.length > 0 ? modeField(offset + header, value[0] ?? 0, isDirectory) : undefined
    const explanation = mode?.explanation ?? (tag === '80' ? '' : commandIn(node))
    rules.push(`${explanation}:`)
    return { ...place, label: mode ? 'Access mode' : 'Command', explanation, children: mode?.children }
  })
  return { children, explanation: rules.join('; ') || undefined }
}

/** Tag 8B: a record of EF.ARR, or one for each security environment. */
export function referencedRules(value: Uint8Array): string | undefined {
  if (value.length === 1) return `Record ${value[0]} of EF.ARR`
  const file = `EF.ARR ${toHex(value.subarray(0, 2))}`
  if (value.length === 3) return `Record ${value[2]} of ${file}`
  if (value.length < 4 || value.length % 2) return undefined
  const pairs = Array.from({ length: value.length / 2 - 1 }, (_, index) => value.subarray(2 + index * 2))
  return `${file}: ${pairs.map(([environment, record]) => `record ${record} in environment ${environment}`).join(', ')}`
}
