import type { Command } from '../../apdu/command.ts'
import type { Instruction } from '../../apdu/instruction.ts'
import { offsetOf } from '../../apdu/iso-instructions.ts'
import type { Selected } from '../dialect.ts'
import { contextOf } from './authentication.ts'
import { keyName } from './key-references.ts'
import { addressesFile, fileAt, pathAddressed, pathSelected } from './place.ts'
import { commandAnswered, hasHiddenInput } from './toolkit.ts'
import { ENVELOPES } from './toolkit-names.ts'

type Table = Readonly<Record<number, Partial<Instruction>>>

const source = 'ETSI TS 102 221'

/** Its name ends in the PIN's, as in "VERIFY PIN 2". */
const withPin = (name: string, data: string): Partial<Instruction> => ({
  name,
  parameters: ({ p2 }) => [undefined, keyName(p2)],
  subject: (command) => keyName(command.p2) + (command.data.length === 0 ? ' (tries left)' : ''),
  data,
})

const authenticate: Partial<Instruction> = {
  name: 'AUTHENTICATE',
  parameters: (command) => [undefined, contextOf(command) && `Security context: ${contextOf(command)}`],
  subject: contextOf,
  data: 'Challenge',
  reply: 'Response and keys',
}

const TOOLKIT: Table = {
  0x10: { name: 'TERMINAL PROFILE', data: 'What the terminal can do' },
  0x12: { name: 'FETCH' },
  0x14: {
    name: 'TERMINAL RESPONSE',
    subject: ({ data }) => commandAnswered(data),
    secret: ({ data }) => hasHiddenInput(data),
  },
  0xc2: { name: 'ENVELOPE', subject: ({ data: [tag = 0] }) => ENVELOPES[tag] },
}

const INTERINDUSTRY: Table = {
  0x20: withPin('VERIFY', 'PIN'),
  0x24: withPin('CHANGE', 'Old and new PIN'),
  0x26: withPin('DISABLE', 'PIN'),
  0x28: withPin('ENABLE', 'PIN'),
  0x2c: withPin('UNBLOCK', 'PUK and new PIN'),
  0x73: { name: 'MANAGE SECURE CHANNEL' },
  0x75: { name: 'TRANSACT DATA' },
  0x88: authenticate,
  0x89: authenticate,
}

const STATUS_NEWS = ['No news', 'The application is initialised', 'The application is about to be closed']
const STATUS_RETURNS: Record<number, string> = {
  0x00: 'Return the FCP',
  0x01: 'Return the DF name',
  0x0c: 'Return no data',
}

const PROPRIETARY: Table = {
  ...TOOLKIT,
  0x32: { name: 'INCREASE', data: 'Value to add', reply: 'New value, and the value added' },
  0x76: { name: 'SUSPEND UICC' },
  0x78: { name: 'GET IDENTITY' },
  0x7a: { name: 'EXCHANGE CAPABILITIES' },
  0xaa: { name: 'TERMINAL CAPABILITY' },
  0xcb: { name: 'RETRIEVE DATA' },
  0xd4: { name: 'RESIZE FILE' },
  0xdb: { name: 'SET DATA' },
  0xf2: { name: 'STATUS', parameters: ({ p1, p2 }) => [STATUS_NEWS[p1], STATUS_RETURNS[p2]] },
}

/** Its reply is masked all the same, and can then be shown in its parts. */
const GSM: Table = { ...TOOLKIT, 0x88: { secretReply: undefined } }

function onFile(command: Command, selected: Selected): Partial<Instruction> | undefined {
  const { ins, p1, p2 } = command
  const file = fileAt(pathAddressed(command, selected), selected)
  if (!file || file.files) return undefined
  const offset = offsetOf(command)
  const isBinary = ins === 0xb0 || ins === 0xd6
  const record = ins !== 0xa2 && (p2 & 7) === 4 && p1 ? `${p1} of ` : ''
  const subject = isBinary ? file.name + (offset ? ` at ${offset}` : '') : record + file.name
  const contents = ins === 0xa2 ? { data: 'Pattern', reply: 'Records found' } : { data: file.title, reply: file.title }
  return { subject: () => subject, ...contents, secret: file.holds === 'keys' }
}

export function simInstruction(command: Command, selected: Selected): Partial<Instruction> | undefined {
  const { cla, ins, p1 } = command
  if (addressesFile(command)) return onFile(command, selected)
  if (cla !== 0xa0 && cla & 0x80) return PROPRIETARY[ins] && { ...PROPRIETARY[ins], source }
  if (ins !== 0xa4) return (cla === 0xa0 ? GSM : INTERINDUSTRY)[ins]
  if (p1 === 3) return { subject: () => 'the parent DF' }
  const file = p1 === 4 ? undefined : fileAt(pathSelected(command, selected), selected)
  return file && { subject: () => file.name }
}
