import type { Field, FieldDetails } from '../../field.ts'
import { toHex } from '../../hex.ts'
import type { TlvNode } from '../../tlv/parse.ts'
import { objectIdentifier } from '../../tlv/values.ts'

// The library says what a certificate means, but not where each part lies. That comes from its TLV.

export const derField = (node: TlvNode, label: string, details?: FieldDetails): Field => ({
  offset: node.offset,
  length: node.header + node.value.length,
  label,
  value: toHex(node.value),
  ...details,
})

/** With its tag and length, as the library takes it. */
export const encoded = (der: Uint8Array, { offset, header, value }: TlvNode): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(der.subarray(offset, offset + header + value.length))

/** The object identifier that opens an algorithm, an extension or a name. */
export function identifierOf(node: TlvNode | undefined): string {
  const first = node?.children?.[0]
  return (first?.tag === '06' && objectIdentifier(first.value)) || 'without an identifier'
}

/** The library throws at whatever it does not know. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
