import { type BitRule, type Field, field, NO_YES, shifted } from '../../field.ts'
import { hexByte } from '../../hex.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { type Format, number } from '../../tlv/values.ts'
import { nameAid } from '../aids.ts'
import { bitsOf, Cursor } from '../cursor.ts'
import { type Tag, type Tags, taggedFields } from './tags.ts'

// The card's registry, as GET STATUS lists it.

/** P1 of GET STATUS and SET STATUS. */
export const SCOPE = { card: 0x80, applications: 0x40, loadFiles: 0x20, modules: 0x10 }

/** From the highest bit of the first byte on. */
const PRIVILEGE_NAMES = [
  [
    'Security domain',
    'DAP verification',
    'Delegated management',
    'Card lock',
    'Card terminate',
    'Card reset',
    'CVM management',
    'Mandated DAP verification',
  ],
  [
    'Trusted path',
    'Authorised management',
    'Token verification',
    'Global delete',
    'Global lock',
    'Global registry',
    'Final application',
    'Global service',
  ],
  ['Receipt generation', 'Ciphered load file data block', 'Contactless activation', 'Contactless self-activation'],
]

export const privileges: Format = (value) =>
  PRIVILEGE_NAMES.flatMap((names, index) => names.filter((_, bit) => (value[index] ?? 0) & (0x80 >> bit))).join(', ') ||
  'None'

export const privilegeBits = (value: Uint8Array): Field[] =>
  bitsOf(...PRIVILEGE_NAMES.map((names) => names.map((name, bit): BitRule => [0x80 >> bit, name, NO_YES])))(value)

export const privilegesTag = (name: string): Tag => ({ name, format: privileges, parts: privilegeBits })

const CARD_STATES: Record<number, string> = {
  0x01: 'OP_READY',
  0x07: 'INITIALIZED',
  0x0f: 'SECURED',
  0x7f: 'CARD_LOCKED',
  0xff: 'TERMINATED',
}

export function lifeCycle(state: number, scope: number, isDomain = false): string {
  const unknown = `Unknown state ${hexByte(state)}`
  if (scope & SCOPE.card) return CARD_STATES[state] ?? unknown
  if (!(scope & SCOPE.applications)) return state === 0x01 ? 'LOADED' : unknown
  if ((state & 0x83) === 0x83) return 'LOCKED'
  if (state === 0x03) return 'INSTALLED'
  if (state === 0x07) return 'SELECTABLE'
  if (state === 0x0f && isDomain) return 'PERSONALIZED'
  return (state & 0x07) === 0x07 ? "SELECTABLE, in a state of the application's own" : unknown
}

const aid = (name: string): Tag => ({ name, format: nameAid })

const entryTags = (scope: number, isDomain: boolean): Tags => ({
  '4F': aid('AID'),
  '9F70': { name: 'Life cycle state', format: ([state = 0]) => lifeCycle(state, scope, isDomain) },
  C4: aid('Load file'),
  C5: privilegesTag('Privileges'),
  CC: aid('Security domain'),
  CE: { name: 'Version', format: (value) => value.join('.') },
  CF: { name: 'Implicit selection' },
  '84': aid('Module'),
})

/** The reply that P2 02 asks for. */
export const taggedEntries = (data: Uint8Array, scope: number): Field[] =>
  parseTlv(data).flatMap((node) => {
    const isDomain = Boolean((node.children?.find(({ tag }) => tag === 'C5')?.value[0] ?? 0) & 0x80)
    return taggedFields([node], { E3: { name: 'Registry entry', inside: entryTags(scope, isDomain) } })
  })

/** The older reply, with no tags. */
export function plainEntries(data: Uint8Array, scope: number): Field[] {
  const entries: Field[] = []
  for (let offset = 0; offset < data.length; ) {
    const cursor = new Cursor(data.subarray(offset))
    cursor.counted('AID', nameAid)
    const isDomain = Boolean((cursor.ahead[1] ?? 0) & 0x80)
    cursor.take(1, 'Life cycle state', ([state = 0]) => lifeCycle(state, scope, isDomain))
    cursor.take(1, 'Privileges', privileges, scope >= SCOPE.applications ? privilegeBits : undefined)
    const modules = scope === SCOPE.modules ? (cursor.take(1, 'Number of modules', number)?.[0] ?? 0) : 0
    for (let index = 0; index < modules; index++) cursor.counted('Module', nameAid)
    const length = data.length - offset - cursor.left
    entries.push(field(data, offset, length, 'Registry entry', { children: shifted(cursor.fields, offset) }))
    offset += length
  }
  return entries
}
