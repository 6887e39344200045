import { toNumber } from '../../../bytes.ts'
import { count } from '../../../text.ts'
import { number } from '../../../tlv/values.ts'
import { bits, chunks, entries, flags, isUnused, layout, objectFields, oneOf, type Part, template } from '../layout.ts'
import { plmn } from '../networks.ts'
import { type Codec, listed } from './codec.ts'

// Which networks a phone is to choose, and where it last was.

const NETWORK: Part = [3, 'Network', { format: plmn }]

export const networks: Codec = {
  fields: (bytes) => entries(bytes, NETWORK),
  summary: (bytes) => listed(chunks(bytes, 3).map(plmn)),
}

const TECHNOLOGIES = [
  ['', '', '', 'NG-RAN', '', '', 'E-UTRAN', 'UTRAN'],
  ['', '', '', '', 'cdma2000 1xRTT', 'cdma2000 HRPD', 'GSM COMPACT', 'GSM'],
] as const

const technologies = (bytes: Uint8Array) =>
  listed(TECHNOLOGIES.flatMap((names, at) => names.filter((_, bit) => ((bytes[at] ?? 0) >> bit) & 1).reverse()))

const SELECTOR: Part[] = [
  NETWORK,
  [
    2,
    'Access technologies',
    {
      format: technologies,
      ...bits(
        [...flags(TECHNOLOGIES[0]), [0x30, 'E-UTRAN modes', ['Both', 'NB-S1 only', 'WB-S1 only', 'Both']]],
        [...flags(TECHNOLOGIES[1]), [0x0c, 'GSM modes', ['Both', 'GSM only', 'EC-GSM-IoT only', 'Both']]],
      ),
    },
  ],
]

export const selector: Codec = {
  fields: (bytes) =>
    entries(bytes, [5, 'Entry', { format: plmn, inside: (entry) => layout(entry, SELECTOR) }], (entry) =>
      isUnused(entry.subarray(0, 3)),
    ),
  summary: (bytes) => listed(chunks(bytes, 5).map(plmn)),
}

export const searchPeriod: Codec = {
  fields: (bytes) =>
    layout(bytes, [[1, 'Search period', { format: ([steps]) => (steps ? count(steps * 6, 'minute') : 'No search') }]]),
}

export const operatorList: Codec = {
  fields: (bytes) =>
    layout(bytes, [
      NETWORK,
      [2, 'First area', { format: number }],
      [2, 'Last area', { format: number }],
      [1, 'Record of EF.PNN', { format: number }],
    ]),
}

export const providerNetworks: Codec = {
  fields: (bytes) =>
    objectFields(bytes, {
      A3: template('Display information', { 80: { name: 'Networks', inside: (value) => entries(value, NETWORK) } }),
    }),
}

/** `before` ends where the network begins. */
function location(before: Part[], area: Part, after: Part[], refusals: string[]): Codec {
  const states = ['Updated', 'Not updated', ...refusals]
  const status: Part = [1, 'Update status', oneOf(states, 7)]
  const parts = [...before, NETWORK, [area[0], area[1], { format: number }] as const, ...after, status]
  const sizeOf = (some: Part[]) => some.reduce((sum, [size]) => sum + size, 0)
  return {
    fields: (bytes) => layout(bytes, parts),
    summary(bytes) {
      if (bytes.length < sizeOf(parts)) return undefined
      const place = bytes.subarray(sizeOf(before))
      const network = plmn(place)
      const state = states[(bytes[sizeOf(parts) - 1] ?? 0) & 7]?.toLowerCase()
      return listed([network ? `${network}, area ${toNumber(place.subarray(3, 3 + area[0]))}` : 'None', state])
    },
  }
}

export const circuitLocation = location(
  [[4, 'Temporary identity (TMSI)']],
  [2, 'Location area'],
  [[1, 'Reserved']],
  ['Network not allowed', 'Location area not allowed'],
)

export const packetLocation = location(
  [
    [4, 'Temporary identity (P-TMSI)'],
    [3, 'P-TMSI signature'],
  ],
  [2, 'Location area'],
  [[1, 'Routing area', { format: number }]],
  ['Network not allowed', 'Routing area not allowed'],
)

export const epsLocation = location(
  [[12, 'Temporary identity (GUTI)']],
  [2, 'Tracking area'],
  [],
  ['Roaming not allowed'],
)

export const fiveGLocation = location(
  [[13, 'Temporary identity (5G-GUTI)']],
  [3, 'Tracking area'],
  [],
  ['Roaming not allowed'],
)
