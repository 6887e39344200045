import { buildCommand } from '../../apdu/command.ts'
import { joinBytes } from '../../bytes.ts'
import { fromHex, toHex } from '../../hex.ts'
import { dolLength, parseDol } from '../../tlv/dol.ts'
import { encodeTlv } from '../../tlv/parse.ts'

export const select = (name: Uint8Array, p2 = 0): Uint8Array =>
  buildCommand({ cla: 0, ins: 0xa4, p1: 4, p2, data: name, expected: 256 })

export const readRecord = (sfi: number, record: number): Uint8Array => Uint8Array.of(0, 0xb2, record, (sfi << 3) | 4, 0)

export const getData = (tag: string): Uint8Array => fromHex(`80CA${tag.padStart(4, '0')}00`)

/** The most that fits a short command beside tag 83 and its length. */
export const MOST_PDOL_BYTES = 252

/** Why no command can hold what a PDOL asks for, if that is so. */
export function pdolFault(pdol: Uint8Array = new Uint8Array()): string | undefined {
  const length = dolLength(parseDol(pdol))
  return length > MOST_PDOL_BYTES
    ? `Its PDOL asks for ${length} bytes, and a command holds ${MOST_PDOL_BYTES}.`
    : undefined
}

/** Book 3, 5.4: a number is cut or filled with zeros on the left, and anything else on the right. */
const NUMERIC = ['9A', '9F1A', '9F21', '9F35', '5F2A', '5F36']

const twoDigits = (...numbers: number[]) => numbers.map((each) => String(each % 100).padStart(2, '0')).join('')

/** An attended shop terminal, before a purchase of nothing. What is not here is sent as zeros, the amount above all. */
const terminalValues = (now: Date): Record<string, string> => ({
  // EMV mode, online PIN and signature. It asks for neither an online cryptogram nor a CVM, and is not offline-only,
  // which would invite the card to approve a payment by itself.
  '9F66': '26000000',
  '9F33': 'E0F8C8',
  '9F35': '22',
  '9F40': '6000F0A001',
  '9F1A': '0276',
  '5F2A': '0978',
  '5F36': '02',
  '9A': twoDigits(now.getFullYear(), now.getMonth() + 1, now.getDate()),
  '9F21': twoDigits(now.getHours(), now.getMinutes(), now.getSeconds()),
  '9F37': toHex(crypto.getRandomValues(new Uint8Array(4))),
})

/** GET PROCESSING OPTIONS with what a PDOL asks for, which must be at most `MOST_PDOL_BYTES`. */
export function getProcessingOptions(pdol: Uint8Array = new Uint8Array(), now = new Date()): Uint8Array {
  const known = terminalValues(now)
  const values = parseDol(pdol).map(({ tag, length }) => {
    const [hex, digits] = [known[tag] ?? '', length * 2]
    if (!NUMERIC.includes(tag)) return fromHex(hex.padEnd(digits, '0').slice(0, digits))
    return fromHex(hex.slice(Math.max(0, hex.length - digits)).padStart(digits, '0'))
  })
  return buildCommand({ cla: 0x80, ins: 0xa8, p1: 0, p2: 0, data: encodeTlv('83', joinBytes(values)), expected: 256 })
}
