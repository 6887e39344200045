import { nameAid } from '../cards/aids.ts'
import { hexByte, hexNumber, toHex } from '../hex.ts'
import type { Command } from './command.ts'
import type { Instruction, InstructionTable } from './instruction.ts'

const SELECT_BY: Record<number, string> = {
  0x00: 'By file identifier',
  0x01: 'A child DF, by identifier',
  0x02: 'An EF in the current DF, by identifier',
  0x03: 'The parent DF',
  0x04: 'By DF name (AID)',
  0x08: 'By path from the MF',
  0x09: 'By path from the current DF',
}
const OCCURRENCES = ['First', 'Last', 'Next', 'Previous']
const SELECT_RETURNS = ['return the FCI', 'return the FCP', 'return the FMD', 'return no data']

const select: Instruction = {
  name: 'SELECT',
  parameters: ({ p1, p2 }) => [SELECT_BY[p1], `${OCCURRENCES[p2 & 3]} occurrence; ${SELECT_RETURNS[(p2 >> 2) & 3]}`],
  subject: ({ p1, data }) => {
    if (data.length === 0 || data.length > 16) return undefined
    const hex = toHex(data)
    return (p1 === 4 ? nameAid(data) : hex === '3F00' ? 'MF' : undefined) ?? hex
  },
  data: 'File or application',
}

/** Where READ BINARY and its kin begin. With its top bit set, P1 names a file instead. */
export const offsetOf = ({ p1, p2 }: Pick<Command, 'p1' | 'p2'>): number => (p1 & 0x80 ? p2 : (p1 << 8) | p2)

const binary = (name: string): Instruction => ({
  name,
  parameters: (command) => [
    command.p1 & 0x80 ? `Short EF identifier ${command.p1 & 0x1f}` : 'Current EF; high byte of the offset',
    `Offset ${offsetOf(command)}`,
  ],
  subject: (command) => `${command.p1 & 0x80 ? `SFI ${command.p1 & 0x1f} ` : ''}at ${offsetOf(command)}`,
})

const RECORD_MODES = [
  'first record with this identifier',
  'last record with this identifier',
  'next record with this identifier',
  'previous record with this identifier',
  'the record numbered P1',
  'all records from P1 to the last',
  'all records from the last to P1',
  'reserved mode',
]

const record = (name: string): Instruction => ({
  name,
  parameters: ({ p1, p2 }) => [
    p2 & 4 ? (p1 ? `Record ${p1}` : 'The current record') : `Record identifier ${hexByte(p1)}`,
    `${p2 >> 3 ? `Short EF identifier ${p2 >> 3}` : 'Current EF'}; ${RECORD_MODES[p2 & 7]}`,
  ],
  subject: ({ p1, p2 }) => (p2 & 4 ? `${p1}${p2 >> 3 ? ` of SFI ${p2 >> 3}` : ''}` : undefined),
})

const reference = (p2: number) =>
  p2 === 0 ? 'No reference given' : `${p2 & 0x80 ? 'DF-specific' : 'Global'} reference ${p2 & 0x1f}`

const withPin = (name: string, data: string, modes: string[] = []): Instruction => ({
  name,
  parameters: ({ p1, p2 }) => [modes[p1], reference(p2)],
  data,
  secret: true,
  usesTry: true,
})

const authenticate = (name: string): Instruction => ({
  name,
  parameters: ({ p1, p2 }) => [p1 ? `Algorithm ${hexByte(p1)}` : 'No algorithm given', reference(p2)],
})

export const dataObject = (name: string): Instruction => ({
  name,
  parameters: ({ p1, p2 }) => ['High byte of the tag', `Tag ${hexNumber((p1 << 8) | p2, p1 ? 4 : 2)}`],
  subject: ({ p1, p2 }) => hexNumber((p1 << 8) | p2, p1 ? 4 : 2),
})

const SECURITY_OPERATIONS: Record<number, string> = {
  0x9e9a: 'compute digital signature',
  0x8086: 'decipher',
  0x8680: 'encipher',
  0x9080: 'hash',
  0x8e80: 'compute cryptographic checksum',
  0x00a8: 'verify digital signature',
  0x00be: 'verify certificate',
}

const verify: Instruction = {
  ...withPin('VERIFY', 'PIN'),
  subject: ({ p1, data }) => (data.length > 0 ? 'PIN' : p1 === 0 ? '(tries left)' : undefined),
}

const generateKey: Instruction = {
  name: 'GENERATE ASYMMETRIC KEY PAIR',
  // With P1 81, it only reads the public key.
  irreversible: ({ p1 }) => (p1 === 0x81 ? undefined : 'The new key replaces any key in that place.'),
}

/** ISO 7816-4, -8 and -9. */
export const ISO_INSTRUCTIONS: InstructionTable = {
  0x04: { name: 'DEACTIVATE FILE' },
  0x0c: { ...record('ERASE RECORD'), irreversible: () => 'The record is erased.' },
  0x0e: { ...binary('ERASE BINARY'), irreversible: () => 'The contents of the file are erased.' },
  0x20: verify,
  0x21: verify,
  0x22: { name: 'MANAGE SECURITY ENVIRONMENT' },
  0x24: withPin('CHANGE REFERENCE DATA', 'PINs', ['The current PIN, then the new one', 'The new PIN alone']),
  0x26: withPin('DISABLE VERIFICATION REQUIREMENT', 'PIN'),
  0x28: withPin('ENABLE VERIFICATION REQUIREMENT', 'PIN'),
  0x2a: {
    name: 'PERFORM SECURITY OPERATION',
    subject: ({ p1, p2 }) => SECURITY_OPERATIONS[(p1 << 8) | p2],
    secretReply: ({ p1, p2 }) => p1 === 0x80 && p2 === 0x86,
  },
  0x2c: withPin('RESET RETRY COUNTER', 'Resetting code and PIN', [
    'The resetting code, then a new PIN',
    'The resetting code alone',
    'A new PIN alone',
    'No data',
  ]),
  0x44: { name: 'ACTIVATE FILE' },
  0x46: generateKey,
  0x47: generateKey,
  0x70: {
    name: 'MANAGE CHANNEL',
    parameters: ({ p1, p2 }) => [p1 & 0x80 ? 'Close' : 'Open', p2 ? `Channel ${p2}` : 'No channel named'],
    reply: 'Channel number',
  },
  0x82: { ...authenticate('EXTERNAL AUTHENTICATE'), usesTry: true },
  0x84: { name: 'GET CHALLENGE', reply: 'Random bytes' },
  0x86: authenticate('GENERAL AUTHENTICATE'),
  0x87: authenticate('GENERAL AUTHENTICATE'),
  0x88: authenticate('INTERNAL AUTHENTICATE'),
  0xa0: binary('SEARCH BINARY'),
  0xa2: { name: 'SEARCH RECORD' },
  0xa4: select,
  0xb0: binary('READ BINARY'),
  0xb1: { name: 'READ BINARY' },
  0xb2: record('READ RECORD'),
  0xb3: record('READ RECORD'),
  0xc0: { name: 'GET RESPONSE' },
  0xc2: { name: 'ENVELOPE' },
  0xc3: { name: 'ENVELOPE' },
  0xca: dataObject('GET DATA'),
  0xcb: { name: 'GET DATA' },
  0xd0: binary('WRITE BINARY'),
  0xd2: record('WRITE RECORD'),
  0xd6: binary('UPDATE BINARY'),
  0xd7: { name: 'UPDATE BINARY' },
  // OpenPGP keeps its resetting code in D3 and its AES key in D5.
  0xda: { ...dataObject('PUT DATA'), secret: ({ p1, p2 }) => p1 === 0 && (p2 === 0xd3 || p2 === 0xd5) },
  // OpenPGP imports private keys this way, in pieces that carry no mark. PIV's objects start with 5C or 7E.
  0xdb: { name: 'PUT DATA', secret: ({ data }) => data[0] !== 0x5c && data[0] !== 0x7e },
  0xdc: record('UPDATE RECORD'),
  0xdd: record('UPDATE RECORD'),
  0xe0: { name: 'CREATE FILE' },
  0xe2: { name: 'APPEND RECORD' },
  0xe4: { name: 'DELETE FILE', irreversible: () => 'The file and its contents are deleted.' },
  0xe6: { name: 'TERMINATE DF', irreversible: () => 'The directory is terminated; an OpenPGP card loses its keys.' },
  0xe8: { name: 'TERMINATE EF', irreversible: () => 'The file can never be changed again.' },
  0xfe: { name: 'TERMINATE CARD USAGE', irreversible: () => 'The card can never be used again.' },
}
