import type { ParsedCommand } from '../../apdu/command.ts'
import { type BitRule, bitFields, type Field, field, hasWarning, NO_YES } from '../../field.ts'
import { hexByte } from '../../hex.ts'
import { andList } from '../../text.ts'
import { number } from '../../tlv/values.ts'
import { Cursor } from '../cursor.ts'
import type { Selected } from '../dialect.ts'
import { keyVersion } from './keys.ts'

/** P1 of EXTERNAL AUTHENTICATE. */
const LEVEL = { 'C-MAC': 0x01, 'C-DECRYPTION': 0x02, 'R-MAC': 0x10, 'R-ENCRYPTION': 0x20 }

const ICV_ENCRYPTION: BitRule = [0x10, 'ICV encryption', NO_YES]

/** The "i" parameter of each protocol. */
const OPTIONS: Record<number, BitRule[]> = {
  1: [ICV_ENCRYPTION],
  2: [
    [0x40, 'Card challenge', ['Unspecified', 'Pseudo-random']],
    [0x20, 'R-MAC', ['Not supported', 'Supported']],
    ICV_ENCRYPTION,
    [0x08, 'First ICV', ['Zero', 'MAC over the AID']],
    [0x04, 'Initiation', ['Implicit', 'Explicit']],
    [0x02, 'C-MAC', ['On the modified APDU', 'On the unmodified APDU']],
    [0x01, 'Keys', ['One base key', 'Three keys']],
  ],
  3: [
    [0x60, 'Protection of replies', ['None', 'R-MAC', '', 'R-MAC and R-ENCRYPTION']],
    [0x10, 'Card challenge', ['Random', 'Pseudo-random']],
    [0x01, 'Challenges and MACs', ['8 bytes', '16 bytes']],
  ],
}

export const protocolName = (protocol: number): string => `SCP${hexByte(protocol)}`

export const optionBits = (offset: number, protocol: number, options: number): Field[] =>
  bitFields(offset, options, OPTIONS[protocol] ?? [])

export const levelInWords = (level: number): string =>
  andList(Object.entries(LEVEL).flatMap(([name, bit]) => (level & bit ? name : []))) || 'no secure messaging'

export const isSecured = ({ cla }: ParsedCommand): boolean => Boolean(cla & (cla & 0x40 ? 0x20 : 0x0c))

/** The reply to INITIALIZE UPDATE. */
export function challengeFields(data: Uint8Array): Field[] {
  const cursor = new Cursor(data)
  cursor.take(10, 'Key diversification data')
  cursor.take(1, 'Key version', keyVersion)
  const [protocol] = cursor.take(1, 'Protocol', ([each = 0]) => protocolName(each)) ?? []
  if (protocol === 3) {
    const [options = 0] = cursor.take(1, 'Options', undefined, ([each = 0]) => optionBits(0, 3, each)) ?? []
    const size = options & 0x01 ? 16 : 8
    cursor.take(size, 'Card challenge')
    cursor.take(size, 'Card cryptogram')
    if (cursor.left > 0) cursor.take(3, 'Sequence counter', number)
    return cursor.end()
  }
  if (protocol !== 1 && protocol !== 2) return cursor.rest('Challenge and cryptogram')
  if (protocol === 2) cursor.take(2, 'Sequence counter', number)
  cursor.take(protocol === 2 ? 6 : 8, 'Card challenge')
  cursor.take(8, 'Card cryptogram')
  return cursor.end()
}

/** Notes the session's level and the size of its MACs. An empty level is one that the log has not seen. */
export function sessionNotes(command: ParsedCommand): Record<string, string> | undefined {
  const { cla, ins, p1, data } = command
  if (!(cla & 0x80)) return undefined
  if (ins === 0x50) return { level: '', macBytes: data.length === 16 ? '16' : '8' }
  if (ins === 0x82) return { level: isSecured(command) ? String(p1) : '' }
  // BEGIN and END R-MAC SESSION, and SCP11's authentication.
  return ins === 0x7a || ins === 0x78 || ins === 0x88 ? { level: '' } : undefined
}

/** Decodes the plain text of a command or a reply, or gives nothing. */
type Reader = (plain: Uint8Array) => Field[] | undefined

interface Protection {
  mac?: 'C-MAC' | 'R-MAC'
  /** Not known where the log has missed EXTERNAL AUTHENTICATE. */
  isEncrypted?: boolean
}

function protectedFields(
  data: Uint8Array,
  { mac, isEncrypted }: Protection,
  { notes }: Selected,
  read: Reader,
): Field[] {
  const length = mac ? Math.max(0, data.length - Number(notes?.macBytes ?? 8)) : data.length
  const tail = mac ? [field(data, length, data.length - length, mac, { role: 'check' })] : []
  if (length === 0) return tail
  const plain = isEncrypted ? undefined : read(data.subarray(0, length))
  // Cipher text hardly ever fits a format to the last byte.
  if (plain && (isEncrypted === false || !hasWarning(plain))) return [...plain, ...tail]
  const label = isEncrypted ? 'Encrypted data' : isEncrypted === false ? 'Data' : 'Data, perhaps encrypted'
  return [field(data, 0, length, label), ...tail]
}

const hasLevel = ({ notes }: Selected, bit: number) => (notes?.level ? Boolean(Number(notes.level) & bit) : undefined)

export function commandUnderChannel(command: ParsedCommand, selected: Selected, read: Reader): Field[] | undefined {
  if (!isSecured(command)) return read(command.data)
  const isEncrypted = command.ins === 0x82 ? false : hasLevel(selected, LEVEL['C-DECRYPTION'])
  return protectedFields(command.data, { mac: 'C-MAC', isEncrypted }, selected, read)
}

export function replyUnderChannel(
  command: ParsedCommand,
  data: Uint8Array,
  selected: Selected,
  read: Reader,
): Field[] | undefined {
  const mac = hasLevel(selected, LEVEL['R-MAC']) ? 'R-MAC' : undefined
  if (!mac && !isSecured(command)) return read(data)
  return protectedFields(data, { mac, isEncrypted: hasLevel(selected, LEVEL['R-ENCRYPTION']) }, selected, read)
}
