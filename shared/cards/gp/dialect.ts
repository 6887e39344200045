import type { ParsedCommand } from '../../apdu/command.ts'
import type { Instruction } from '../../apdu/instruction.ts'
import { installSteps } from '../../apdu/vendor-instructions.ts'
import { type Field, field } from '../../field.ts'
import { hexByte, hexNumber } from '../../hex.ts'
import { secretSpans } from '../../mask.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { Cursor } from '../cursor.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { criteriaFields, installFields, loadFields, storedFields } from './content.ts'
import { keyVersion } from './keys.ts'
import { FCI, isSecurityDomain, objectFields, objectOf } from './objects.ts'
import { lifeCycle, plainEntries, SCOPE, taggedEntries } from './registry.ts'
import {
  challengeFields,
  commandUnderChannel,
  isSecured,
  levelInWords,
  replyUnderChannel,
  sessionNotes,
} from './secure-channel.ts'
import { taggedFields } from './tags.ts'

const source = 'GlobalPlatform'

const SCOPES: Record<number, string> = {
  [SCOPE.card]: 'the card manager',
  [SCOPE.applications]: 'applications',
  [SCOPE.loadFiles]: 'load files',
  [SCOPE.modules]: 'load files and modules',
}

/** Class 90 is DESFire's, and A0 a SIM's. */
const isOwnClass = ({ cla }: ParsedCommand) => cla >> 4 === 0x8 || (cla >= 0xc0 && cla < 0xf0)
const tagOf = ({ p1, p2 }: Pick<ParsedCommand, 'p1' | 'p2'>) => hexNumber((p1 << 8) | p2, p1 ? 4 : 2)
const isLast = (p1: number) => (p1 & 0x80 ? 'Last block' : 'More blocks')

/** The general table has their names and hazards. */
const INSTRUCTIONS: Record<number, Partial<Instruction>> = {
  0x2a: { name: 'PERFORM SECURITY OPERATION', source, data: 'Certificate' },
  0x78: { name: 'END R-MAC SESSION', source },
  0x7a: { name: 'BEGIN R-MAC SESSION', source },
  0x82: {
    parameters: ({ p1 }) => [`Security level: ${levelInWords(p1)}`],
    subject: ({ p1 }) => `with ${levelInWords(p1)}`,
  },
  0x88: { name: 'INTERNAL AUTHENTICATE', source },
  0xe2: {
    parameters: ({ p1, p2 }) => [
      [isLast(p1), ['', 'data groupings', 'BER-TLV'][(p1 >> 3) & 3], (p1 & 0x60) === 0x60 && 'encrypted']
        .filter(Boolean)
        .join(', '),
      `Block ${p2}`,
    ],
  },
  0xe4: { parameters: ({ p2 }) => [undefined, p2 & 0x80 ? 'With all that depends on it' : 'The object alone'] },
  0xe6: { subject: ({ p1 }) => `for ${installSteps(p1)}` },
  0xe8: { subject: ({ p1, p2 }) => `block ${p2}${p1 & 0x80 ? ', the last' : ''}` },
  0xf0: { subject: ({ p1, p2 }) => (p1 === SCOPE.card ? `of the card to ${lifeCycle(p2, p1)}` : undefined) },
  0xf2: {
    source,
    subject: ({ p1 }) => SCOPES[p1] && `of ${SCOPES[p1]}`,
    parameters: ({ p1, p2 }) => [
      SCOPES[p1] && `List ${SCOPES[p1]}`,
      `${p2 & 1 ? 'The next' : 'The first'} entries, ${p2 & 2 ? 'with' : 'without'} tags`,
    ],
    data: 'Search criteria',
  },
}

function instruction(command: ParsedCommand): Partial<Instruction> | undefined {
  const { ins, p1 } = command
  const object = ins === 0xca && objectOf(tagOf(command))
  if (object) return { source, subject: () => `${tagOf(command)}, ${object.name}` }
  if (!isOwnClass(command)) return undefined
  if (ins === 0x82 && !isSecured(command)) {
    return { name: 'MUTUAL AUTHENTICATE', data: 'Data', parameters: () => [`Key version ${hexByte(p1)}`] }
  }
  return INSTRUCTIONS[ins]
}

function plainCommand(command: ParsedCommand, data: Uint8Array): Field[] | undefined {
  switch (command.ins) {
    case 0x82:
      return isSecured(command) ? [field(data, 0, data.length, 'Host cryptogram')] : undefined
    case 0xe2:
      return storedFields(command, data)
    case 0xe4:
    case 0xf2:
      return criteriaFields(data)
    case 0xe6:
      return installFields(command, data)
    case 0xe8:
      return loadFields(command, data)
  }
}

function checkValueFields(data: Uint8Array): Field[] {
  const cursor = new Cursor(data)
  cursor.take(1, 'Key version', keyVersion)
  while (cursor.left > 0) cursor.take(3, 'Key check value')
  return cursor.fields
}

function plainReply(command: ParsedCommand, data: Uint8Array): Field[] | undefined {
  const { ins, p1, p2 } = command
  if (ins === 0xca) return objectFields(tagOf(command), data, !isOwnClass(command))
  if (!isOwnClass(command)) return undefined
  if (ins === 0xf2) return p2 & 2 ? taggedEntries(data, p1) : plainEntries(data, p1)
  if (ins === 0xd8) return checkValueFields(data)
  if (![0xe4, 0xe6, 0xe8].includes(ins)) return undefined
  const cursor = new Cursor(data)
  cursor.counted('Receipt', undefined, undefined, 'ber')
  return cursor.rest('Confirmation data')
}

const commandData = (command: ParsedCommand, selected: Selected) =>
  isOwnClass(command) ? commandUnderChannel(command, selected, (data) => plainCommand(command, data)) : undefined

export const gpDialect: Dialect = {
  id: 'gp',
  prefixes: ['A0000001510000', 'A000000003000000', 'A000000018434D'],
  claims(command, data, { application }) {
    if (command.ins === 0xa4) return command.p1 === 4 && isSecurityDomain(data)
    // A reset selects the card manager on many cards, so a host need not.
    const isChallenge = command.ins === 0x50 && data.length >= 28 && [1, 2, 3].includes(data[11] ?? 0)
    const isCplc = command.ins === 0xca && tagOf(command) === '9F7F' && data.length === 45
    return !application && isOwnClass(command) && (isChallenge || isCplc)
  },
  learn: sessionNotes,
  instruction,
  commandData,
  commandSecrets: (command, selected) =>
    command.ins === 0xe2 ? secretSpans(commandData(command, selected) ?? []) : [],
  reply(command, data, selected) {
    if (command.ins === 0xa4) return data[0] === 0x6f ? taggedFields(parseTlv(data), FCI) : undefined
    if (command.ins === 0x50 && isOwnClass(command)) return challengeFields(data)
    return replyUnderChannel(command, data, selected, (plain) => plainReply(command, plain))
  },
}
