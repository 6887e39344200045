import { type BitRule, type Field, NO_YES } from '../../field.ts'
import { hexByte } from '../../hex.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { digits, type Format, number, objectIdentifier, size, text } from '../../tlv/values.ts'
import { nameAid } from '../aids.ts'
import { bitsOf, type Parts } from '../cursor.ts'
import { cplcParts } from './cplc.ts'
import { curveName, KEY_INFORMATION } from './keys.ts'
import { privilegesTag } from './registry.ts'
import { optionBits, protocolName } from './secure-channel.ts'
import { type Tag, type Tags, taggedFields } from './tags.ts'

// What a security domain tells without a key: its FCI and the objects of GET DATA.

const GLOBALPLATFORM = '1.2.840.114283'
const JAVA_CARD = '1.3.6.1.4.1.42.2.110.1'

/** What follows `root` in an object identifier. */
function arcsAfter(root: string, value: Uint8Array): number[] | undefined {
  const oid = objectIdentifier(value)
  return oid?.startsWith(`${root}.`)
    ? oid
        .slice(root.length + 1)
        .split('.')
        .map(Number)
    : undefined
}

/** The protocol and its options. Many UICCs give SCP80 as the bytes 80 00, which read as one arc of 0. */
function channelIn(value: Uint8Array): number[] | undefined {
  const arcs = arcsAfter(`${GLOBALPLATFORM}.4`, value)
  return arcs?.length === 1 && value.length === 9 ? [...value.subarray(7)] : arcs
}

const secureChannel: Format = (value) => {
  const [protocol, options] = channelIn(value) ?? []
  if (protocol === undefined) return objectIdentifier(value)
  return `${protocolName(protocol)}${options === undefined ? '' : `, i=${hexByte(options)}`}`
}

const secureChannelBits: Parts = (value) => {
  const [protocol = 0, options] = channelIn(value) ?? []
  return options === value.at(-1) ? optionBits(value.length - 1, protocol, options ?? 0) : []
}

const versionAfter =
  (root: string, name: string): Format =>
  (value) => {
    const arcs = arcsAfter(root, value)
    return arcs ? `${name} ${arcs.join('.')}` : objectIdentifier(value)
  }

const holding = (name: string, oid: Tag): Tag => ({ name, inside: { '06': oid } })

const RECOGNITION: Tag = {
  name: 'Card recognition data',
  inside: {
    '60': holding('Card management type and version', {
      name: 'Specification',
      format: versionAfter(`${GLOBALPLATFORM}.2`, 'GlobalPlatform'),
    }),
    '63': { name: 'Card identification scheme' },
    '64': holding('Secure channel protocol', {
      name: 'Secure channel',
      format: secureChannel,
      parts: secureChannelBits,
    }),
    '65': { name: 'Card configuration details' },
    '66': holding('Card and chip details', { name: 'Platform', format: versionAfter(JAVA_CARD, 'Java Card') }),
    '67': { name: "The issuer security domain's trust point certificate" },
    '68': { name: "The issuer security domain's certificate" },
  },
}

const listOf =
  (name: (byte: number) => string): Format =>
  (value) =>
    Array.from(value, name).join(', ')

const HASHES = ['', 'SHA-1', 'SHA-256', 'SHA-384', 'SHA-512']
const flags = (...names: string[]) => names.map((name, bit): BitRule => [1 << bit, name, NO_YES]).reverse()

const signatureSuites = (name: string): Tag => ({
  name,
  parts: bitsOf(
    flags(
      'RSA-1024 with PKCS#1 v1.5 and SHA-1',
      'Longer RSA with PSS and SHA-256',
      'DES MAC',
      'CMAC with AES-128',
      'CMAC with AES-192',
      'CMAC with AES-256',
      'ECDSA-256 with SHA-256',
      'ECDSA-384 with SHA-384',
    ),
    flags('ECDSA-512 with SHA-512', 'ECDSA-521 with SHA-512'),
  ),
})

const CAPABILITIES: Tags = {
  A0: {
    name: 'Supported secure channel',
    format(value) {
      const inner = (wanted: string) => parseTlv(value).find(({ tag }) => tag === wanted)?.value ?? new Uint8Array()
      const [[protocol], options] = [inner('80'), Array.from(inner('81'), hexByte)]
      return protocol === undefined ? undefined : `${protocolName(protocol)}, i=${options.join(' or ') || 'unknown'}`
    },
    inside: {
      '80': { name: 'Protocol', format: listOf(protocolName) },
      '81': { name: 'Options', format: listOf((options) => `i=${hexByte(options)}`) },
      '82': { name: 'Key sizes', parts: bitsOf(flags('AES-128', 'AES-192', 'AES-256')) },
      '83': { name: 'TLS cipher suites' },
      '84': { name: 'Longest pre-shared key', format: size },
    },
  },
  '81': privilegesTag('Privileges for a security domain'),
  '82': privilegesTag('Privileges for an application'),
  '83': { name: 'Hashes for load files', format: listOf((hash) => HASHES[hash] || hexByte(hash)) },
  '84': { name: 'Ciphers for load files' },
  '85': signatureSuites('Signatures for tokens'),
  '86': signatureSuites('Signatures for receipts'),
  '87': signatureSuites('Signatures for DAPs'),
  '88': { name: 'Curves', format: listOf(curveName) },
}

const CAPABILITY_INFORMATION = 'Card capability information'

/** By P1 and P2 of GET DATA, in the order in which they are explored. */
export const OBJECTS: readonly (readonly [tag: string, Tag])[] = [
  ['66', { name: 'Card data', inside: { '73': RECOGNITION } }],
  // Some cards wrap it twice.
  [
    '67',
    {
      name: CAPABILITY_INFORMATION,
      inside: { ...CAPABILITIES, '67': { name: CAPABILITY_INFORMATION, inside: CAPABILITIES } },
    },
  ],
  ['9F7F', { name: 'Card production life cycle (CPLC)', parts: cplcParts }],
  ['42', { name: 'Issuer identification number', format: (value) => text(value) ?? digits(value) }],
  ['45', { name: 'Card image number', format: text }],
  ['E0', { name: 'Key information', inside: { C0: KEY_INFORMATION } }],
  ['CF', { name: 'Key diversification data' }],
  ['C1', { name: 'Sequence counter', format: number }],
  ['C2', { name: 'Confirmation counter', format: number }],
  [
    'FF21',
    {
      name: 'Extended card resources',
      inside: {
        '81': { name: 'Installed applications', format: number },
        '82': { name: 'Free non-volatile memory', format: size },
        '83': { name: 'Free volatile memory', format: size },
      },
    },
  ],
]

export const objectOf = (wanted: string): Tag | undefined => OBJECTS.find(([tag]) => tag === wanted)?.[1]

/** The reply to GET DATA. In ISO's class it is the value alone. */
export function objectFields(tag: string, data: Uint8Array, isIsoClass: boolean): Field[] | undefined {
  const object = objectOf(tag)
  if (!object) return undefined
  const nodes = parseTlv(data)
  if (nodes[0]?.tag === tag) return taggedFields(nodes, { [tag]: object })
  const children = object.inside && nodes
  const [bare] = taggedFields([{ kind: 'object', tag, offset: 0, header: 0, value: data, children }], { [tag]: object })
  const warning = isIsoClass ? undefined : `The reply should start with tag ${tag}.`
  return bare && [{ ...bare, tag: undefined, warning }]
}

export const FCI: Tags = {
  '6F': {
    name: 'File control information (FCI)',
    inside: {
      '84': { name: 'AID', format: nameAid },
      A5: {
        name: 'Proprietary data',
        inside: {
          '73': { ...RECOGNITION, name: 'Security domain management data' },
          '9F6E': { name: 'Application production life cycle data' },
          '9F65': { name: 'Most data in a command', format: size },
        },
      },
    },
  },
}

/** Only a security domain's FCI has the most data in a command, or GlobalPlatform's own identifier. */
export function isSecurityDomain(data: Uint8Array): boolean {
  const [fci] = data[0] === 0x6f ? parseTlv(data) : []
  const inside = fci?.children?.find(({ tag }) => tag === 'A5')?.children ?? []
  return inside.some(({ tag, children: [first] = [] }) =>
    tag === '73' ? first && objectIdentifier(first.value) === `${GLOBALPLATFORM}.1` : tag === '9F65',
  )
}
