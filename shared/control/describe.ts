import { parseCommand } from '../apdu/command.ts'
import type { Exchange, Verdict } from '../apdu/conversation.ts'
import { passedMeaning } from '../apdu/instructions.ts'
import { replySecrets } from '../apdu/secrets.ts'
import { explainStatus } from '../apdu/status.ts'
import { type Decoded, decoded, field } from '../field.ts'
import { toHex } from '../hex.ts'
import { count } from '../text.ts'
import { apduIn, escapeSecrets } from './carried-apdu.ts'
import { operationsOf } from './catalogue.ts'
import type { Operation, TableId } from './model.ts'
import { GET_FEATURES, GET_PIN_PROPERTIES, GET_PROPERTIES } from './part10.ts'
import { STATUS } from './parts.ts'
import { MODIFY_PIN, VERIFY_PIN } from './pin-pad.ts'
import { type Reading, readMessage } from './read-message.ts'

// What the log, the inspector and the Console say of a reader's own commands.

const MOST_FACTS_IN_A_LINE = 2

/** The verdict on a reply that is as the manual describes it. */
export const DONE = 'Done'

/** The operation that these bytes are. One whose values are all in the manual goes before one that merely fits. */
export function findOperation(table: TableId, command: Uint8Array): Operation | undefined {
  const fitting = operationsOf(table).flatMap((operation) => {
    const reading = readMessage(operation.command, command)
    return reading ? { operation, reading } : []
  })
  return (fitting.find(({ reading }) => reading.isRegular) ?? fitting[0])?.operation
}

/** Gives nothing for a reply that has none of the operation's forms. */
export function readReply({ replies }: Operation, reply: Uint8Array): Reading | undefined {
  for (const form of replies) {
    const reading = readMessage(form, reply)
    if (reading) return reading
  }
  const status = readMessage([STATUS], reply)
  return status?.refusal ? status : undefined
}

export const strangeReply = ({ title }: Operation, reply: Uint8Array): string =>
  `The reply to "${title}" ${reply.length > 0 ? `has ${count(reply.length, 'byte')} and` : 'is empty, which'} is not what the manual describes.`

function summary({ title }: Operation, { facts }: Reading): string {
  if (facts.length > MOST_FACTS_IN_A_LINE) return ''
  // The title of a write with one value already names it.
  const isNamed = facts.length === 1 && title.startsWith('Set ')
  return facts.map(({ label, text }) => (isNamed ? text : `${label} ${text}`)).join(', ')
}

function verdictOf(operation: Operation, command: Uint8Array, reply: Uint8Array): Verdict {
  const reading = readReply(operation, reply)
  if (!reading) return { outcome: 'warning', meaning: strangeReply(operation, reply) }
  if (reading.refusal) return { outcome: 'error', meaning: `Refused with ${reading.refusal}` }
  if (!reading.isRegular) return { outcome: 'warning', meaning: 'The reply holds a value that is not in the manual.' }
  const sw = toHex(reply.subarray(-2))
  if (reading.carried && reply.length >= 2) return { sw, ...explainStatus(Number.parseInt(sw, 16), apduIn(command)) }
  return reading.verdict ?? { outcome: 'ok', meaning: DONE }
}

const passedIn = (command: Uint8Array) => passedMeaning(parseCommand(command))

/** A command's name in the log, with its values if they are few. */
export function operationMeaning(operation: Operation | undefined, command: Uint8Array): string {
  const reading = operation && readMessage(operation.command, command)
  if (!reading) return 'Escape'
  // A run of bytes may hold a key, and the log shows it anyway.
  const values = operation.command.some(({ kind }) => kind === 'run')
    ? (passedIn(command) ?? '')
    : summary(operation, reading)
  return `${operation.title}${values && `: ${values}`}${operation.unverified ? ' (unverified)' : ''}`
}

export function describeControl(
  table: TableId,
  operation: Operation | undefined,
  command: Uint8Array,
  reply: Uint8Array | null,
): Exchange {
  const isPart10 = operation && PART_10.includes(operation)
  const apdu = isPart10 ? undefined : apduIn(command)
  return {
    command: toHex(command),
    response: reply && toHex(reply),
    meaning: operationMeaning(operation, command),
    control: {
      table,
      operation: operation?.title,
      verdict: operation && reply ? verdictOf(operation, command, reply) : undefined,
    },
    commandSecrets: isPart10 ? [] : escapeSecrets(command),
    responseSecrets: apdu && reply ? replySecrets(reply.subarray(0, -2), apdu, 'classic') : [],
  }
}

const PART_10 = [GET_FEATURES, GET_PIN_PROPERTIES, GET_PROPERTIES, VERIFY_PIN, MODIFY_PIN]

/** The operation that an exchange was found to be. */
export const operationIn = ({ control }: Exchange): Operation | undefined =>
  control && [...operationsOf(control.table), ...PART_10].find(({ title }) => title === control.operation)

const undecoded = (bytes: Uint8Array, warning?: string) =>
  decoded(bytes.length > 0 || warning ? [field(bytes, 0, bytes.length, 'Data', { warning })] : [])

export function decodeControlCommand(operation: Operation | undefined, command: Uint8Array): Decoded {
  const reading = operation && readMessage(operation.command, command)
  if (!reading) return undecoded(command)
  const passed = passedIn(command)
  return decoded(
    reading.fields.map((each) => (passed && each.role === 'data' ? { ...each, explanation: passed } : each)),
  )
}

export function decodeControlReply(operation: Operation | undefined, reply: Uint8Array): Decoded {
  const reading = operation && readReply(operation, reply)
  return reading ? decoded(reading.fields) : undecoded(reply, operation && strangeReply(operation, reply))
}
