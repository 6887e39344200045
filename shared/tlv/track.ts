import { type Field, field } from '../field.ts'
import { toHex } from '../hex.ts'
import { inOneLine } from './flags.ts'
import { latin1, type Reading } from './values.ts'

// What a magnetic stripe holds (ISO 7813), as a chip gives it.

/** What each of a service code's three digits says. */
const SERVICES: [label: string, meanings: Record<string, string>][] = [
  [
    'Where',
    {
      1: 'International',
      2: 'International with chip',
      5: 'National',
      6: 'National with chip',
      7: 'Private',
      9: 'Test',
    },
  ],
  ['Authorisation', { 0: 'Normal authorisation', 2: 'Online authorisation', 4: 'Online unless agreed otherwise' }],
  [
    'Services',
    {
      0: 'Any service with PIN',
      1: 'Any service',
      2: 'Goods and services only',
      3: 'ATMs only, with PIN',
      4: 'Cash only',
      5: 'Goods and services only, with PIN',
      6: 'Any service, with PIN where there is a pad',
      7: 'Goods and services only, with PIN where there is a pad',
    },
  ],
]

const servicesOf = (code: string) => SERVICES.map(([, meanings], index) => meanings[code.charAt(index)] ?? 'Reserved')

export const serviceWords = (code: string): string =>
  `${code}: ${inOneLine(servicesOf(code)).replace(/^./, (first) => first.toLowerCase())}`

const serviceCodeIn = (value: Uint8Array) => /^0(\d{3})$/.exec(toHex(value))?.[1]

export const SERVICE_CODE: Reading = {
  format(value) {
    const code = serviceCodeIn(value)
    return code && serviceWords(code)
  },
  parts(value) {
    const code = serviceCodeIn(value)
    if (!code) return undefined
    return servicesOf(code).map((explanation, index) => {
      const bits = Number(code[index]).toString(2).padStart(4, '0')
      const label = SERVICES[index]?.[0] as string
      return {
        offset: index ? 1 : 0,
        length: 1,
        label,
        value: index === 1 ? `${bits}....` : `....${bits}`,
        explanation,
      }
    })
  },
}

export const TRACK_LABELS = { number: 'Card number', expiry: 'Expiry', service: 'Service code' }

/** `text` has `perByte` characters for each byte. Two parts may share a byte. */
function trackFields(value: Uint8Array, text: string, perByte: number, pattern: RegExp): Field[] | undefined {
  const { groups, indices } = pattern.exec(text) ?? {}
  if (!groups) return undefined
  const part = (name: string, label: string, words = (found: string) => found): Field[] => {
    const [start = 0, end = 0] = indices?.groups?.[name] ?? []
    const offset = Math.floor(start / perByte)
    const explanation = groups[name] && words(groups[name])
    return explanation ? [field(value, offset, Math.ceil(end / perByte) - offset, label, { explanation })] : []
  }
  return [
    ...part('number', TRACK_LABELS.number),
    ...part('name', 'Name', (name) => `"${name}"`),
    ...part('expiry', TRACK_LABELS.expiry, (yymm) => `${yymm < '50' ? 20 : 19}${yymm.slice(0, 2)}-${yymm.slice(2)}`),
    ...part('service', TRACK_LABELS.service, serviceWords),
    ...part('rest', 'Discretionary data'),
  ]
}

export const TRACK_1: Reading = {
  parts: (value) =>
    trackFields(
      value,
      latin1(value),
      1,
      /^B(?<number>\d{1,19})\^(?<name>[ -\]]*)\^(?<expiry>\d{4})(?<service>\d{3})(?<rest>[ -~]*)$/d,
    ),
}

export const TRACK_2: Reading = {
  parts: (value) =>
    trackFields(value, toHex(value), 2, /^(?<number>\d{1,19})D(?<expiry>\d{4})(?<service>\d{3})(?<rest>\d*)F*$/d),
}
