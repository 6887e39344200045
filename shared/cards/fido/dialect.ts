import type { ParsedCommand } from '../../apdu/command.ts'
import type { Instruction } from '../../apdu/instruction.ts'
import { byteField, type Field, fieldLabelled, hasWarning } from '../../field.ts'
import { secretSpans } from '../../mask.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { ctapName, isCtapCommand, replyFields, requestFields } from './ctap.ts'
import { U2F, u2fReply, u2fRequest, versionFields } from './u2f.ts'

export const FIDO_AID = 'A0000006472F0001'

const NFCCTAP = { message: 0x10, getResponse: 0x11, control: 0x12 }
const KEEPALIVE = ['', 'Still processing', 'Waiting for the user']

const U2F_CONTROL: Record<number, string> = {
  0x03: 'Sign, if the user is present',
  0x07: 'Only check the key handle',
  0x08: 'Sign, present or not',
}

const U2F_INSTRUCTIONS: Record<number, Partial<Instruction>> = {
  [U2F.register]: { name: 'U2F REGISTER' },
  [U2F.authenticate]: { name: 'U2F AUTHENTICATE', parameters: ({ p1 }) => [U2F_CONTROL[p1]] },
  [U2F.version]: { name: 'U2F VERSION' },
}

const isCtap = ({ cla }: ParsedCommand) => Boolean(cla & 0x80)
const isMessage = (command: ParsedCommand) => isCtap(command) && command.ins === NFCCTAP.message
const isChained = ({ cla }: ParsedCommand) => Boolean(cla & 0x10)

/** A whole, sound request. The last piece of a chain is none, and nor is one that is still being typed. */
function wholeRequest(command: ParsedCommand): Field[] | undefined {
  const [code = -1, head] = command.data
  const hasMap = head === undefined || head >> 5 === 5
  const fields = isCtapCommand(code) && hasMap && !isChained(command) ? requestFields(command.data) : undefined
  return fields && !hasWarning(fields) ? fields : undefined
}

function messageInstruction(command: ParsedCommand, { notes }: Selected): Partial<Instruction> {
  const whole = wholeRequest(command)
  const isPiece = isChained(command) || (!whole && Boolean(notes?.chain))
  const code = isPiece ? notes?.command && Number(notes.command) : command.data[0]
  return {
    name: typeof code === 'number' ? ctapName(code) : 'NFCCTAP_MSG',
    source: 'CTAP2',
    subject: () => (isPiece ? '(part)' : whole && fieldLabelled(whole, 'Subcommand')?.explanation?.match(/^\w+$/)?.[0]),
    parameters: ({ p1 }) => [p1 & 0x80 ? 'The host takes status updates' : undefined],
    data: isPiece ? 'Part of a request' : 'Request',
    // Where the members cannot be told apart, any of them may be PIN material.
    secret: !whole && command.data.length > 1,
  }
}

function instruction(command: ParsedCommand, selected: Selected): Partial<Instruction> | undefined {
  if (isMessage(command)) return messageInstruction(command, selected)
  const own = isCtap(command) ? undefined : U2F_INSTRUCTIONS[command.ins]
  if (own) return { ...own, source: 'FIDO U2F' }
  if (!isCtap(command)) return undefined
  if (command.ins === NFCCTAP.getResponse) return { name: 'NFCCTAP_GETRESPONSE', source: 'CTAP2' }
  return command.ins === NFCCTAP.control ? { name: 'NFCCTAP_CONTROL', source: 'CTAP2' } : undefined
}

function commandData(command: ParsedCommand): Field[] | undefined {
  if (isMessage(command)) return wholeRequest(command)
  return isCtap(command) || isChained(command) ? undefined : u2fRequest(command.ins, command.data)
}

function reply(command: ParsedCommand, data: Uint8Array, { notes }: Selected): Field[] | undefined {
  if (!isCtap(command)) return command.ins === 0xa4 ? versionFields(data) : u2fReply(command.ins, data)
  if (command.ins !== NFCCTAP.message && command.ins !== NFCCTAP.getResponse) return undefined
  const fields = replyFields(Number(notes?.command), data)
  const update =
    data.length === 1 && (command.p1 & 0x80 || command.ins === NFCCTAP.getResponse) && KEEPALIVE[data[0] ?? 0]
  if (!update) return fields
  return [
    byteField(0, data[0] ?? 0, 'Status', {
      explanation: `With 91 00: ${update}. With 90 00: ${fields[0]?.explanation}.`,
    }),
  ]
}

export const fidoDialect: Dialect = {
  id: 'fido',
  prefixes: [FIDO_AID],
  /** The command that a reply answers, and whether its request came in a chain that is `open` or has `ended`. */
  learn(command, _, { notes }): Record<string, string> | undefined {
    if (!isMessage(command) || command.data.length === 0) return undefined
    if (notes?.chain === 'open') return { chain: isChained(command) ? 'open' : 'ended' }
    // The last piece comes by again for each GET RESPONSE.
    if (notes?.chain === 'ended' && !isChained(command) && !wholeRequest(command)) return undefined
    return { command: String(command.data[0]), chain: isChained(command) ? 'open' : '' }
  },
  instruction,
  commandData,
  commandSecrets: (command) => (isMessage(command) ? secretSpans(wholeRequest(command) ?? []) : []),
  reply,
  secrets: (command, data, selected) => (isCtap(command) ? secretSpans(reply(command, data, selected) ?? []) : []),
}
