import { sha256 } from '@noble/hashes/sha2.js'
import { toNumber } from '../../bytes.ts'
import type { Field } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { utcText } from '../../text.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'
import { objectIdentifier } from '../../tlv/values.ts'
import { attempt, derField, encoded, identifierOf } from './der.ts'
import { extensionField } from './extensions.ts'
import { CURVES, SIGNATURES } from './identifiers.ts'
import { PemConverter, X509Certificate } from './library.ts'

export interface Certificate {
  bytes: Uint8Array
  fields: Field[]
  pem: string
  /** The subject's common name, or else all of the subject. */
  name: string
  /** Such as "RSA 2048" or "EC P-256". */
  key: string
  /** The key and the end of its validity, in a few words. */
  brief: string
}

function keyOf(parsed: X509Certificate, info: TlvNode): string {
  const algorithm = info.children?.[0]
  const id = identifierOf(algorithm)
  const bits = attempt(() => (parsed.publicKey.algorithm as { modulusLength?: number }).modulusLength)
  if (bits) return `RSA ${bits}`
  if (id !== '1.2.840.10045.2.1') return CURVES[id] ?? `Algorithm ${id}`
  const parameters = algorithm?.children?.[1]
  const curve = parameters?.tag === '06' && objectIdentifier(parameters.value)
  return curve ? `EC ${CURVES[curve] ?? curve}` : 'EC, on a curve of its own'
}

function algorithmField(node: TlvNode): Field {
  const id = identifierOf(node)
  return derField(node, 'Signature algorithm', { explanation: SIGNATURES[id] ?? id })
}

function describe(bytes: Uint8Array<ArrayBuffer>, [body, algorithm, signature]: TlvNode[]): Certificate | undefined {
  const parsed = new X509Certificate(bytes)
  const parts = body?.children ?? []
  const version = parts[0]?.tag === 'A0' ? parts[0] : undefined
  const [serial, inner, issuer, validity, subject, info, ...rest] = parts.slice(version ? 1 : 0)
  const [from, until] = validity?.children ?? []
  if (!(serial && inner && issuer && from && until && subject && info && algorithm && signature)) return undefined

  const key = keyOf(parsed, info)
  const number = toNumber(version?.children?.[0]?.value ?? new Uint8Array()) + 1
  const extensions = rest.find(({ tag }) => tag === 'A3')?.children?.[0]?.children ?? []
  const fields = [
    ...(version ? [derField(version, 'Version', { explanation: String(number) })] : []),
    derField(serial, 'Serial number', { explanation: parsed.serialNumber.toUpperCase() }),
    algorithmField(inner),
    derField(issuer, 'Issuer', { explanation: parsed.issuer }),
    derField(from, 'Valid from', { explanation: utcText(parsed.notBefore) }),
    derField(until, 'Valid until', { explanation: utcText(parsed.notAfter) }),
    derField(subject, 'Subject', { explanation: parsed.subject }),
    derField(info, 'Public key', { explanation: key }),
    ...extensions.map((each) => extensionField(bytes, each)),
    algorithmField(algorithm),
    derField(signature, 'Signature', { explanation: 'Not checked' }),
    // It is worked out from the bytes, and is none of them.
    { offset: bytes.length, length: 0, label: 'SHA-256 fingerprint', value: '', explanation: toHex(sha256(bytes)) },
  ]
  return {
    bytes,
    fields,
    pem: `${PemConverter.encode(bytes, 'CERTIFICATE')}\n`,
    name: parsed.subjectName.getField('CN')[0] || parsed.subject || 'an unnamed subject',
    key,
    brief: `${key}, valid until ${utcText(parsed.notAfter).slice(0, 10)}`,
  }
}

/** Reads the certificate that `der` starts with, if it does. Never throws. */
export function readCertificate(der: Uint8Array): Certificate | undefined {
  const [outer] = parseTlv(der)
  if (outer?.tag !== '30' || outer.problem) return undefined
  return attempt(() => describe(encoded(der, outer), outer.children ?? []))
}
