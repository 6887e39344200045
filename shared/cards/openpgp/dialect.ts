import { familyOf } from '../../apdu/class-byte.ts'
import type { Command, ParsedCommand } from '../../apdu/command.ts'
import type { Instruction } from '../../apdu/instruction.ts'
import { type Field, field } from '../../field.ts'
import { hexNumber, toHex } from '../../hex.ts'
import { secretSpans } from '../../mask.ts'
import { isPlainClass, type ObjectTable, objectFields } from '../data-objects.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { majorVersionOf, openpgpObjectFields, openpgpObjects } from './objects.ts'
import { OPENPGP_AID } from './pins.ts'
import { KEY_NAMES } from './values.ts'

const PASSWORDS: Record<number, string> = { 0x81: 'User PIN (PW1)', 0x82: 'User PIN (PW1)', 0x83: 'Admin PIN (PW3)' }
const KEY_TEMPLATES: ObjectTable = {
  B6: { name: 'Signature key' },
  B8: { name: 'Decryption key' },
  A4: { name: 'Authentication key' },
}

const tagOf = ({ p1, p2 }: Command) => hexNumber((p1 << 8) | p2, p1 ? 4 : 2)
const infoOf = (command: Command) => openpgpObjects()[tagOf(command)]
const nameObject = (command: Command) => infoOf(command)?.name ?? tagOf(command)
const isSecret = (command: Command) => Boolean(infoOf(command)?.secret)
const operationOf = ({ p1, p2 }: Command) => (p1 << 8) | p2

/** The certificates are in the opposite order to the keys. */
const certificateOf = ({ p1 }: Command) =>
  p1 <= 2 ? `Certificate of the ${KEY_NAMES[2 - p1]?.toLowerCase()}` : undefined

const verified = (p2: number) => (p2 === 0x81 ? 'User PIN for signing (PW1)' : PASSWORDS[p2])

const read: Partial<Instruction> = { subject: nameObject, secretReply: isSecret }

/** What the OpenPGP card 3.4, 7.2, adds to ISO's instructions, and YubiKeys to those. */
const INSTRUCTIONS: Readonly<Record<number, Partial<Instruction>>> = {
  0x20: {
    parameters: ({ p1, p2 }) => [p1 === 0xff ? 'Log out' : undefined, verified(p2)],
    subject: ({ p1, p2, data }) =>
      `${verified(p2) ?? 'PIN'}${p1 === 0xff ? ' (log out)' : data.length === 0 ? ' (tries left)' : ''}`,
  },
  0x24: { subject: ({ p2 }) => PASSWORDS[p2] },
  // What is enciphered with AES is a plain text.
  0x2a: { secret: (command) => operationOf(command) === 0x8680 },
  0x2c: { subject: ({ p2 }) => PASSWORDS[p2] },
  0x44: { subject: () => '(a terminated card starts afresh)' },
  0x47: {
    parameters: ({ p1 }) => [{ 0x80: 'Generate a new key pair', 0x81: 'Only read the public key' }[p1]],
    subject: ({ p1, data }) =>
      [KEY_TEMPLATES[toHex(data.subarray(0, 1))]?.name, p1 === 0x81 && '(read only)'].filter(Boolean).join(' '),
  },
  0x88: { data: 'Data to sign', reply: 'Signature' },
  0xa5: { name: 'SELECT DATA', parameters: (command) => [certificateOf(command)], subject: certificateOf },
  0xca: read,
  0xcc: { ...read, name: 'GET NEXT DATA' },
  // The settings for key derivation end with hashes of PINs.
  0xda: { subject: nameObject, secret: (command) => isSecret(command) || tagOf(command) === 'F9' },
  0xdb: { subject: () => '(key import)', data: 'Private key', secret: true },
  0xf1: { name: 'GET VERSION', source: 'YubiKey OpenPGP' },
  0xf2: { name: 'SET PIN RETRIES', source: 'YubiKey OpenPGP' },
}

function instruction(command: ParsedCommand): Partial<Instruction> | undefined {
  if (familyOf(command.cla) !== 'iso') return undefined
  const isSigning = command.ins === 0x2a && operationOf(command) === 0x9e9a
  return isSigning ? { data: 'Hash to sign', reply: 'Signature' } : INSTRUCTIONS[command.ins]
}

const objectIn = (command: ParsedCommand, data: Uint8Array, { aid }: Selected) =>
  openpgpObjectFields(tagOf(command), data, majorVersionOf(aid))

function commandData(command: ParsedCommand, selected: Selected): Field[] | undefined {
  const { cla, ins, data } = command
  if (!isPlainClass(cla)) return undefined
  if (ins === 0x47) return objectFields(data, KEY_TEMPLATES)
  if (ins === 0xda) return objectIn(command, data, selected)
  if (ins !== 0x2a || operationOf(command) !== 0x8086 || data[0] === 0xa6) return undefined
  return [field(data, 0, data.length, 'Cryptogram, after one byte that names its padding')]
}

function reply(command: ParsedCommand, data: Uint8Array, selected: Selected): Field[] | undefined {
  const isRead = isPlainClass(command.cla) && (command.ins === 0xca || command.ins === 0xcc)
  return isRead ? objectIn(command, data, selected) : undefined
}

export const openpgpDialect: Dialect = {
  id: 'openpgp',
  prefixes: [OPENPGP_AID],
  instruction,
  commandData,
  reply,
  secrets: (command, data, selected) => secretSpans(reply(command, data, selected) ?? []),
}
