import { number } from '../../../tlv/values.ts'
import { layout, type Objects, objectFields, type Part, template } from '../layout.ts'
import type { Codec } from './codec.ts'

// Session keys. The explorer never reads them, but a phone does.

const secret = true
const keySet = ([id = 0]: Uint8Array) => ((id & 7) === 7 ? 'No key' : String(id & 7))
const KEY_SET: Part = [1, 'Key set identifier', { format: keySet }]

export const gsmKey: Codec = { fields: (bytes) => layout(bytes, [[8, 'Ciphering key (Kc)', { secret }], KEY_SET]) }

export const umtsKeys: Codec = {
  fields: (bytes) =>
    layout(bytes, [KEY_SET, [16, 'Ciphering key (CK)', { secret }], [16, 'Integrity key (IK)', { secret }]]),
}

function securityContext(key: string): Codec {
  const objects: Objects = {
    80: { name: 'Key set identifier', format: keySet },
    81: { name: key, secret },
    82: { name: 'Uplink count', format: number },
    83: { name: 'Downlink count', format: number },
    84: { name: 'Selected algorithms' },
    85: { name: 'Selected EPS algorithms' },
  }
  return { fields: (bytes) => objectFields(bytes, { A0: template('Security context', objects) }) }
}

export const epsContext = securityContext('Key (KASME)')
export const fiveGContext = securityContext('Key (KAMF)')

export const fiveGKeys: Codec = {
  fields: (bytes) => objectFields(bytes, { 80: { name: 'Key (KAUSF)', secret }, 81: { name: 'Key (KSEAF)', secret } }),
}
