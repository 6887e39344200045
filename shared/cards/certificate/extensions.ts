import type { Field } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'
import { attempt, derField, encoded, identifierOf } from './der.ts'
import { PURPOSES } from './identifiers.ts'
import * as x509 from './library.ts'

/** In the order of their bits (RFC 5280, 4.2.1.3). */
const USAGES = [
  'Digital signature',
  'Non-repudiation',
  'Key encipherment',
  'Data encipherment',
  'Key agreement',
  'Certificate signing',
  'CRL signing',
  'Encipher only',
  'Decipher only',
]
const NAME_KINDS: Record<string, string> = {
  dns: 'DNS',
  dn: 'Directory name',
  email: 'Email',
  guid: 'GUID',
  id: 'Identifier',
  ip: 'IP address',
  upn: 'UPN',
  url: 'URI',
}
const PIV_FASC_N = '2.16.840.1.101.3.6.6'

type Raw = Uint8Array<ArrayBuffer>

function usages(raw: Raw): string[] {
  const bits = new x509.KeyUsagesExtension(raw).usages
  return USAGES.filter((_, bit) => (bits >> bit) & 1)
}

const purposes = (raw: Raw) => new x509.ExtendedKeyUsageExtension(raw).usages.map((id) => PURPOSES[`${id}`] ?? `${id}`)

function constraints(raw: Raw): string[] {
  const { ca, pathLength } = new x509.BasicConstraintsExtension(raw)
  if (!ca) return ['Not a certification authority']
  return ['Certification authority', ...(pathLength === undefined ? [] : [`path length ${pathLength}`])]
}

const revocationLists = (raw: Raw) =>
  new x509.CRLDistributionPointsExtension(raw).distributionPoints
    .flatMap(({ distributionPoint }) => distributionPoint?.fullName ?? [])
    .flatMap(({ uniformResourceIdentifier }) => uniformResourceIdentifier ?? [])

function access(raw: Raw): string[] {
  const { ocsp, caIssuers } = new x509.AuthorityInfoAccessExtension(raw)
  return [...ocsp.map(({ value }) => `OCSP: ${value}`), ...caIssuers.map(({ value }) => `Issuer: ${value}`)]
}

/** Those without a reader are lists of names. */
const EXTENSIONS: Record<string, [label: string, read?: (raw: Raw) => readonly string[]]> = {
  '2.5.29.14': ['Subject key identifier', (raw) => [new x509.SubjectKeyIdentifierExtension(raw).keyId.toUpperCase()]],
  '2.5.29.15': ['Key usage', usages],
  '2.5.29.17': ['Alternative names'],
  '2.5.29.18': ["Issuer's alternative names"],
  '2.5.29.19': ['Basic constraints', constraints],
  '2.5.29.31': ['Revocation lists', revocationLists],
  '2.5.29.32': ['Policies', (raw) => new x509.CertificatePolicyExtension(raw).policies],
  '2.5.29.35': [
    'Authority key identifier',
    (raw) => [new x509.AuthorityKeyIdentifierExtension(raw).keyId?.toUpperCase() ?? 'By issuer and serial number'],
  ],
  '2.5.29.37': ['Extended key usage', purposes],
  '1.3.6.1.5.5.7.1.1': ['Authority information access', access],
}

/** One by one, because the library drops the kinds that it does not know, such as PIV's. */
function nameField(der: Uint8Array, node: TlvNode): Field {
  const name = attempt(() => new x509.GeneralName(encoded(der, node)))
  if (name) return derField(node, NAME_KINDS[name.type] ?? name.type, { explanation: name.value })
  const id = identifierOf(node)
  const inner = node.children?.[1]?.children?.[0]
  if (id === PIV_FASC_N && inner) return derField(node, 'FASC-N', { explanation: toHex(inner.value) })
  return derField(node, 'Other name', { explanation: id })
}

export function extensionField(der: Uint8Array, node: TlvNode): Field {
  const id = identifierOf(node)
  const [label, read] = EXTENSIONS[id] ?? [`Extension ${id}`, () => []]
  const raw = encoded(der, node)
  const contents = node.children?.at(-1)
  const names = !read && contents ? parseTlv(contents.value, contents.offset + contents.header)[0]?.children : undefined
  const children = names?.map((name) => nameField(der, name))
  const values = read ? attempt(() => read(raw)) : children?.map((each) => `${each.label}: ${each.explanation}`)
  if (!values) return derField(node, label, { warning: 'Its contents cannot be read.' })
  const critical = attempt(() => new x509.Extension(raw).critical) ? '(critical)' : ''
  return derField(node, label, { explanation: `${values.join(', ')} ${critical}`.trim() || undefined, children })
}
