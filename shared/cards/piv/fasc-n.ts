import { type Field, field } from '../../field.ts'

// The Federal Agency Smart Credential Number: 40 characters of four bits, the lowest first, each with odd parity.

const CHARACTERS = 40
const BITS = 5
/** B starts it, D separates, F ends it, and the last character is a checksum. */
const SHAPE = /^B\d{4}D\d{4}D\d{6}D\dD\dD\d{16}F.$/

const CATEGORIES = ['', 'federal government', 'state government', 'commercial enterprise', 'foreign government']
const ASSOCIATIONS = [
  '',
  'employee',
  'civil',
  'executive staff',
  'uniformed service',
  'contractor',
  'affiliate',
  'beneficiary',
]

const PARTS: [start: number, digits: number, label: string, meanings?: string[]][] = [
  [1, 4, 'Agency code'],
  [6, 4, 'System code'],
  [11, 6, 'Credential number'],
  [18, 1, 'Credential series'],
  [20, 1, 'Individual credential issue'],
  [22, 10, 'Person identifier'],
  [32, 1, 'Organisational category', CATEGORIES],
  [33, 4, 'Organisational identifier'],
  [37, 1, 'Association with the organisation', ASSOCIATIONS],
]

function charactersOf(bytes: Uint8Array): { text: string; isIntact: boolean } | undefined {
  if (bytes.length * 8 !== CHARACTERS * BITS) return undefined
  const bit = (index: number) => ((bytes[index >> 3] ?? 0) >> (7 - (index & 7))) & 1
  let [text, checksum, isIntact] = ['', 0, true]
  for (let start = 0; start < CHARACTERS * BITS; start += BITS) {
    const bits = [0, 1, 2, 3, 4].map((index) => bit(start + index))
    const value = bits.slice(0, 4).reduce((sum, each, index) => sum | (each << index))
    isIntact &&= bits.reduce((parity, each) => parity ^ each) === 1
    checksum ^= value
    text += value.toString(16).toUpperCase()
  }
  return SHAPE.test(text) ? { text, isIntact: isIntact && checksum === 0 } : undefined
}

/** Its parts, with dashes between them. */
export function fascNText(bytes: Uint8Array): string | undefined {
  const text = charactersOf(bytes)?.text
  return text && PARTS.map(([start, digits]) => text.slice(start, start + digits)).join('-')
}

/** Neighbours share a byte where a character straddles two. */
export function fascNFields(bytes: Uint8Array): Field[] | undefined {
  const read = charactersOf(bytes)
  if (!read) return undefined
  const fields = PARTS.map(([start, digits, label, meanings]) => {
    const [first, end] = [(start * BITS) >> 3, Math.ceil(((start + digits) * BITS) / 8)]
    const number = read.text.slice(start, start + digits)
    const meaning = meanings?.[Number(number)]
    return field(bytes, first, end - first, label, { explanation: meaning ? `${number}, ${meaning}` : number })
  })
  const verdict = read.isIntact ? { explanation: 'Right' } : { warning: 'The FASC-N fails its parity or its checksum.' }
  return [...fields, field(bytes, bytes.length - 1, 1, 'Parity and checksum', verdict)]
}
