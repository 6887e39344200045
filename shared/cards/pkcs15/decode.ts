import { type Field, field } from '../../field.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'
import { group, plain, readMembers, type Values } from './asn1.ts'
import { type Path, pathIn, pathRule } from './path.ts'
import { type ObjectClass, objectRule, tokenInfoRule } from './structures.ts'

export interface DirectoryKind {
  holds: ObjectClass
  label: string
  /** The standard's name for the file. */
  file: string
}

/** By their tags in the ODF. */
export const DIRECTORY_KINDS: Readonly<Record<string, DirectoryKind>> = {
  A0: { holds: 'privateKey', label: 'Private keys', file: 'PrKDF' },
  A1: { holds: 'publicKey', label: 'Public keys', file: 'PuKDF' },
  A2: { holds: 'publicKey', label: 'Trusted public keys', file: 'PuKDF' },
  A3: { holds: 'secretKey', label: 'Secret keys', file: 'SKDF' },
  A4: { holds: 'certificate', label: 'Certificates', file: 'CDF' },
  A5: { holds: 'certificate', label: 'Trusted certificates', file: 'CDF' },
  A6: { holds: 'certificate', label: 'Useful certificates', file: 'CDF' },
  A7: { holds: 'data', label: 'Data objects', file: 'DODF' },
  A8: { holds: 'authentication', label: 'Authentication objects', file: 'AODF' },
}

export const isSecretClass = (kind: ObjectClass): boolean => kind === 'privateKey' || kind === 'secretKey'

/** One entry of a directory file. Offsets count from the start of the file. */
export interface TokenObject {
  field: Field
  values: Values
  /** It is one of the standard's, and not filler, an erased entry or rubbish. */
  isKnown: boolean
}

const MOST_ERASED = 16
const MOST_ENTRIES = 256
const ERASED = 'erased'

/** An entry is erased by writing 00 over its tag. Its length stays, so the entries after it can still be found. */
function entriesIn(data: Uint8Array): TlvNode[] {
  const mended = data.slice()
  const erased = new Set<number>()
  let nodes = parseTlv(mended)
  while (erased.size < MOST_ERASED) {
    const gap = nodes.slice(0, -1).find(({ kind, value }) => kind === 'padding' && value.at(-1) === 0)
    if (!gap) break
    const at = gap.offset + gap.value.length - 1
    mended[at] = 0x04
    erased.add(at)
    nodes = parseTlv(mended)
  }
  const entries = nodes
    .slice(0, MOST_ENTRIES)
    .map((node) => (erased.has(node.offset) ? { ...node, tag: ERASED } : node))
  const offset = nodes[MOST_ENTRIES]?.offset
  if (offset === undefined) return entries
  const problem = `Only the first ${MOST_ENTRIES} entries are decoded.`
  return [...entries, { kind: 'unreadable', tag: '', offset, header: 0, value: data.subarray(offset), problem }]
}

/** What is left of a key, or a kind of key that we do not know, may hold its value. */
function strayField(data: Uint8Array, { kind, tag, offset, header, value, problem }: TlvNode, secret: boolean): Field {
  const length = header + value.length
  if (kind === 'padding') return field(data, offset, length, 'Padding')
  if (tag === ERASED) return field(data, offset, length, 'Erased entry', { secret })
  const warning = problem ?? `This directory has no entry with tag ${tag}.`
  return field(data, offset, length, 'Unknown entry', { secret, warning })
}

function objectOf(data: Uint8Array, node: TlvNode, kind: ObjectClass): TokenObject {
  const values: Values = {}
  const rule = objectRule(kind, node.tag)
  if (!rule) return { field: strayField(data, node, isSecretClass(kind)), values, isKnown: false }
  return { field: readMembers([node], [rule], values)[0] as Field, values, isKnown: true }
}

export const objectsIn = (data: Uint8Array, kind: ObjectClass): TokenObject[] =>
  entriesIn(data).map((node) => objectOf(data, node, kind))

/** An entry of the ODF: where a directory file is, or else the objects themselves. */
export interface Listing {
  tag: string
  kind: DirectoryKind
  path?: Path
  objects?: TokenObject[]
}

export function readOdf(data: Uint8Array): { fields: Field[]; listings: Listing[] } {
  const listings: Listing[] = []
  const fields = entriesIn(data).flatMap((node) => {
    const { tag, children = [] } = node
    const kind = DIRECTORY_KINDS[tag]
    if (!kind) return strayField(data, node, false)
    const values: Values = {}
    const inside = [pathRule('30', 'Path', 'path'), plain('A0', 'Objects'), plain('A1 A2', 'Enciphered objects')]
    const [entry] = readMembers([node], [group(tag, `${kind.label} (${kind.file})`, inside)], values) as [Field]
    const direct = children[0]?.tag === 'A0' ? children[0].children : undefined
    const objects = direct?.map((each) => objectOf(data, each, kind.holds))
    if (objects && entry.children?.[0]) entry.children[0].children = objects.map((each) => each.field)
    listings.push({ tag, kind, path: pathIn(values.path?.node), objects })
    return entry
  })
  return { fields, listings }
}

export function readTokenInfo(data: Uint8Array): { fields: Field[]; values: Values } {
  const values: Values = {}
  return { fields: readMembers(parseTlv(data), [tokenInfoRule()], values), values }
}

/** A directory file is mostly filler, which is not worth reading. */
export function endsInFiller(data: Uint8Array): boolean {
  if (data.at(-1) !== 0x00 && data.at(-1) !== 0xff) return false
  const last = entriesIn(data).at(-1)
  return last?.kind === 'padding' && last.value.length >= 4
}

/** Whether the object with which a file starts has come whole. */
export function hasWholeObject(data: Uint8Array): boolean {
  const [first] = parseTlv(data)
  return first?.kind === 'padding' || (first?.tag === '30' && !first.problem)
}
