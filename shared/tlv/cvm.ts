import { toNumber } from '../bytes.ts'
import { bitFields, byteField, type Field, field } from '../field.ts'
import { hexByte } from '../hex.ts'
import { inOneLine } from './flags.ts'
import type { Reading } from './values.ts'

// Cardholder verification methods: EMV Book 3, annex C3.

const PINS = [
  'Fail',
  'Plain offline PIN',
  'Online PIN',
  'Plain offline PIN and signature',
  'Enciphered offline PIN',
  'Enciphered offline PIN and signature',
]
const BIOMETRICS = ['Face', 'Finger', 'Palm', 'Iris', 'Voice']
const OTHERS: Record<number, string> = { 0x1e: 'Signature', 0x1f: 'No verification', 0x3f: 'None performed' }

function methodOf(code: number): string {
  const biometric = BIOMETRICS[(code - PINS.length) >> 1]
  const known = PINS[code] ?? OTHERS[code] ?? (biometric && `${biometric}, checked ${code % 2 ? 'online' : 'offline'}`)
  return known ?? `${code < 0x20 ? 'Reserved' : code < 0x30 ? "The scheme's" : "The issuer's"} method ${hexByte(code)}`
}

const CONDITIONS = [
  'always',
  'for unattended cash',
  'unless for cash or cashback',
  'if the terminal supports it',
  'for cash at a counter',
  'for a purchase with cashback',
  "under amount X in the card's currency",
  "over amount X in the card's currency",
  "under amount Y in the card's currency",
  "over amount Y in the card's currency",
]

const conditionOf = (code: number) =>
  CONDITIONS[code] ?? `on ${code < 0x80 ? 'reserved' : "the scheme's"} condition ${hexByte(code)}`

const ruleFields = (offset: number, [method = 0, condition = 0]: Uint8Array): Field[] => [
  ...bitFields(offset, method, [
    [0x40, 'If it fails', ['Verification fails', 'Try the next rule']],
    [0x3f, 'Method', methodOf],
  ]),
  byteField(offset + 1, condition, 'Condition', { explanation: inOneLine([conditionOf(condition)]) }),
]

const AMOUNTS_BYTES = 8

const ruleOffsets = ({ length }: Uint8Array) =>
  Array.from({ length: Math.max(0, length - AMOUNTS_BYTES) >> 1 }, (_, index) => AMOUNTS_BYTES + 2 * index)

export const CVM_LIST: Reading = {
  format(value) {
    const methods = ruleOffsets(value).map((offset) => methodOf((value[offset] as number) & 0x3f))
    return methods.length > 0 ? inOneLine([...new Set(methods)]) : undefined
  },
  parts(value) {
    if (value.length < AMOUNTS_BYTES) return undefined
    const amounts = ['X', 'Y'].map((name, index) =>
      field(value, index * 4, 4, `Amount ${name}`, {
        explanation: String(toNumber(value.subarray(index * 4, index * 4 + 4))),
      }),
    )
    const rules = ruleOffsets(value).map((offset, index) => {
      const [method = 0, condition = 0] = value.subarray(offset)
      const explanation = `${methodOf(method & 0x3f)}, ${conditionOf(condition)}`
      return field(value, offset, 2, `Rule ${index + 1}`, {
        explanation,
        children: ruleFields(offset, value.subarray(offset)),
      })
    })
    const rest =
      value.length % 2 ? [field(value, value.length - 1, 1, 'Left over', { warning: 'A rule has 2 bytes.' })] : []
    return [...amounts, ...rules, ...rest]
  },
}

const resultOf = (value: Uint8Array) => ['Result unknown', 'Failed', 'Passed'][value[2] as number] ?? 'Reserved result'

export const CVM_RESULTS: Reading = {
  format: (value) =>
    value.length === 3 ? `${methodOf((value[0] as number) & 0x3f)}: ${resultOf(value).toLowerCase()}` : undefined,
  parts: (value) =>
    value.length === 3
      ? [...ruleFields(0, value), field(value, 2, 1, 'Result', { explanation: resultOf(value) })]
      : undefined,
}
