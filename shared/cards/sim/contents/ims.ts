import { field } from '../../../field.ts'
import { toHex } from '../../../hex.ts'
import { parseTlv } from '../../../tlv/parse.ts'
import { inQuotes } from '../coding.ts'
import { isUnused, objectFields } from '../layout.ts'
import type { Codec } from './codec.ts'

// An ISIM's files hold one object each, with tag 80.

const text = (value: Uint8Array) => new TextDecoder().decode(value)

function single(name: string, read = text): Codec {
  // Cards are issued with the tag alone, and FF after it.
  const isEmpty = (bytes: Uint8Array) => bytes[0] === 0x80 && isUnused(bytes.subarray(1))
  return {
    fields: (bytes) =>
      isEmpty(bytes)
        ? [field(bytes, 0, bytes.length, name, { explanation: 'Not set' })]
        : objectFields(bytes, { 80: { name, format: (value) => inQuotes(read(value)) ?? 'Not set' } }),
    summary(bytes) {
      const [first] = parseTlv(bytes)
      return first?.tag === '80' ? read(first.value) : undefined
    },
  }
}

function proxyAddress(value: Uint8Array): string {
  const [type, address] = [value[0], value.subarray(1)]
  if (type === 1) return address.join('.')
  return type === 2 ? toHex(address).replace(/.{4}(?=.)/g, '$&:') : text(address)
}

export const privateIdentity = single('Private identity')
export const publicIdentity = single('Public identity')
export const homeDomain = single('Home domain')
export const proxy = single('Address', proxyAddress)
