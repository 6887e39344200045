import type { Branch } from '../../explore/branch.ts'
import { hexByte } from '../../hex.ts'
import { describeRule, type PinFormat } from '../pins.ts'
import { hasBit, numberIn, type Values } from './asn1.ts'
import { pathIn } from './path.ts'
import type { Token } from './token.ts'

/** Bits of the PIN flags. */
const FLAG = { caseSensitive: 0, initialised: 4, padded: 5, unblocks: 6, officer: 7, signed: 9, enciphered: 10 }
const ASCII_DIGITS = 1
const UTF8 = 2

/** How it goes into VERIFY, if that is a way that we have. Any other way would use up a try. */
function formatOf({ pinFlags, pinType, stored, padding }: Values): PinFormat | undefined {
  const has = (bit: number) => hasBit(pinFlags?.node.value, bit)
  const type = numberIn(pinType?.node.value)
  if ((type !== ASCII_DIGITS && type !== UTF8) || has(FLAG.signed) || has(FLAG.enciphered)) return undefined
  if (!has(FLAG.padded)) return 'ascii'
  return numberIn(stored?.node.value) === 8 && numberIn(padding?.node.value) === 0xff ? 'padded' : undefined
}

/** Describes a PIN of the AODF, and offers it for verification if it can be presented. */
export function addPin(token: Token, branch: Branch, values: Values): void {
  const number = (key: string) => numberIn(values[key]?.node.value)
  const has = (bit: number) => hasBit(values.pinFlags?.node.value, bit)
  const [min = 1, reference = 0] = [number('min'), number('reference')]
  const max = number('max') ?? (number('stored') || 64)
  const isNumeric = number('pinType') !== UTF8
  const format = formatOf(values)
  const rule = `${describeRule({ min, max, isNumeric })}, reference ${hexByte(reference)}`
  if (has(FLAG.unblocks)) branch.note(`${rule}; it unblocks another PIN`)
  else if (!has(FLAG.initialised)) branch.note(`${rule}; not set yet`)
  else if (!format || reference > 0xff || min > max) branch.note(`${rule}; Cardscope cannot present it in its format`)
  else {
    const stem = has(FLAG.officer) ? 'officer' : 'pin'
    const earlier = branch.application.pins?.filter(({ id }) => id.startsWith(stem)).length ?? 0
    const isFolded = !isNumeric && !has(FLAG.caseSensitive)
    branch.note(rule).pin({
      id: earlier > 0 ? `${stem}-${earlier + 1}` : stem,
      label: values.label?.text ?? 'PIN',
      select: token.wayTo(pathIn(values.directory?.node)),
      cla: 0,
      reference,
      format,
      min,
      max,
      isNumeric,
      ...(isFolded && { note: 'The card expects its letters in upper case.' }),
    })
  }
}
