import type { Lead } from '../../explore/probe.ts'
import { toHex } from '../../hex.ts'
import { decodeText } from '../../text.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'
import { valueIn } from './control.ts'

/** An application as EF.DIR lists it. Its `aid` is empty if it has only a path. */
export interface DirectoryEntry extends Lead {
  /** File identifiers, one after another. */
  path?: Uint8Array
  /** The objects of its discretionary template. */
  discretionary?: TlvNode[]
}

/** Without the filler at its end. */
export const labelOf = (value: Uint8Array = new Uint8Array()): string | undefined =>
  decodeText(value.subarray(0, value.findLastIndex((byte) => byte > 0x20 && byte !== 0xff) + 1)) || undefined

function entryOf(objects: readonly TlvNode[] = []): DirectoryEntry[] {
  const [name, reference] = [valueIn(objects, '4F'), valueIn(objects, '51')]
  const aid = name && name.length <= 16 ? toHex(name) : ''
  const path = reference?.length && reference.length % 2 === 0 && reference.length <= 16 ? reference : undefined
  const discretionary = objects.find(({ tag }) => tag === '73')?.children
  return aid || path ? [{ aid, label: labelOf(valueIn(objects, '50')), path, discretionary }] : []
}

/** Reads one record of EF.DIR, or all of a transparent one. An AID may stand outside a template too. */
export const parseDirectory = (data: Uint8Array): DirectoryEntry[] =>
  parseTlv(data).flatMap((node) => entryOf(node.tag === '61' ? node.children : node.tag === '4F' ? [node] : []))
