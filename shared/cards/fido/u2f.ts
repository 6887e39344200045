import { quoted } from '../../bytes.ts'
import { type Field, NO_YES } from '../../field.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { number } from '../../tlv/values.ts'
import { bitsOf, Cursor } from '../cursor.ts'

// The raw messages of U2F, which CTAP2 calls CTAP1.

export const U2F = { register: 0x01, authenticate: 0x02, version: 0x03 }

export function u2fRequest(ins: number, data: Uint8Array): Field[] | undefined {
  if (ins !== U2F.register && ins !== U2F.authenticate) return undefined
  const cursor = new Cursor(data)
  cursor.take(32, 'Hash of the client data')
  cursor.take(32, "Hash of the application's identifier")
  if (ins === U2F.authenticate) cursor.counted('Key handle')
  return cursor.end()
}

export function versionFields(data: Uint8Array): Field[] {
  return new Cursor(data).rest('Version', { explanation: quoted(data) })
}

export function u2fReply(ins: number, data: Uint8Array): Field[] | undefined {
  if (ins === U2F.version) return versionFields(data)
  const cursor = new Cursor(data)
  if (ins === U2F.authenticate) {
    cursor.take(1, 'Flags', undefined, bitsOf([[0x01, 'User present', NO_YES]]))
    cursor.take(4, 'Signature counter', number)
  } else if (ins === U2F.register) {
    cursor.take(1, 'Reserved')
    cursor.take(65, 'Public key', () => 'A point on P-256')
    cursor.counted('Key handle')
    const [certificate] = parseTlv(cursor.ahead)
    cursor.take(certificate ? certificate.header + certificate.value.length : 1, 'Attestation certificate')
  } else return undefined
  return cursor.rest('Signature')
}
