import { quoted } from '../bytes.ts'
import { nameAid } from '../cards/aids.ts'
import type { Selected } from '../cards/dialect.ts'
import { dialectOf } from '../cards/dialects.ts'
import {
  bitFields,
  byteField,
  type Decoded,
  decoded,
  type Field,
  field,
  missingField,
  type Span,
  shifted,
} from '../field.ts'
import { count } from '../text.ts'
import { tlvFields } from '../tlv/decode.ts'
import { guessTlv } from '../tlv/parse.ts'
import { describeClass } from './class-byte.ts'
import { type ParsedCommand, parseCommand } from './command.ts'
import { instructionOf, passedMeaning } from './instructions.ts'
import { noStatusWord, parseResponse } from './response.ts'
import { commandSecrets } from './secrets.ts'
import { allMeanings, explainStatus } from './status.ts'

const CASES = ['no data either way', 'data from the card', 'data to the card', 'data both ways']
const MOST_QUOTED_BYTES = 256

/** Its case of ISO 7816-3, such as "Case 4 short", and what that means. */
export function describeCase(command: ParsedCommand): [name: string, meaning: string] | undefined {
  if (!command.case) return undefined
  const size = command.case === 1 ? '' : command.extended ? ' extended' : ' short'
  return [`Case ${command.case}${size}`, CASES[command.case - 1] as string]
}

function dataField(bytes: Uint8Array, { offset, length }: Span, label: string, mayBeTlv: boolean): Field {
  const data = bytes.subarray(offset, offset + length)
  const nodes = mayBeTlv ? guessTlv(data, offset) : undefined
  if (nodes) return field(bytes, offset, length, label, { role: 'data', children: tlvFields(nodes) })
  const explanation = length > 3 && length <= MOST_QUOTED_BYTES ? quoted(data) : undefined
  return field(bytes, offset, length, label, { role: 'data', explanation })
}

function commandData(bytes: Uint8Array, command: ParsedCommand, span: Span, selected?: Selected): Field {
  const label = instructionOf(command, selected)?.data ?? 'Data'
  const isSelect = command.ins === 0xa4
  if (isSelect && command.p1 === 4)
    return { ...dataField(bytes, span, label, false), explanation: nameAid(command.data) }

  const secrets = commandSecrets(bytes, selected)
  const secret = secrets[0]?.length === span.length
  const passed = passedMeaning(command)
  // In the label, which masking leaves. A session's objects are not ISO's, so they are not shown as TLV.
  if (passed) return field(bytes, span.offset, span.length, passed, { role: 'data', secret: secret || undefined })
  if (secret) return { ...dataField(bytes, span, label, false), secret }
  const own = selected && dialectOf(selected)?.commandData?.(command, selected)
  if (own) return field(bytes, span.offset, span.length, label, { role: 'data', children: shifted(own, span.offset) })
  if (command.cla !== 0xff || secrets.length === 0) return dataField(bytes, span, label, !isSelect)
  const keys = secrets.map(({ offset, length }, index) =>
    field(bytes, offset, length, index % 2 ? 'Key B' : 'Key A', { secret: true }),
  )
  return field(bytes, span.offset, span.length, label, { role: 'data', children: keys })
}

function headerFields(command: ParsedCommand, selected?: Selected): Field[] {
  const { cla, ins, p1, p2 } = command
  const { explanation, bits } = describeClass(cla)
  const instruction = instructionOf(command, selected)
  const [first, second] = instruction?.parameters?.(command) ?? []
  const name = instruction?.source ? `${instruction.name} (${instruction.source})` : instruction?.name
  return [
    byteField(0, cla, 'CLA', { role: 'header', explanation, children: bitFields(0, cla, bits) }),
    byteField(1, ins, 'INS', { role: 'header', explanation: name ?? 'Unknown instruction' }),
    byteField(2, p1, 'P1', { role: 'parameter', explanation: first }),
    byteField(3, p2, 'P2', { role: 'parameter', explanation: second }),
  ]
}

export function decodeCommand(bytes: Uint8Array, { selected }: Pick<ResponseContext, 'selected'> = {}): Decoded {
  const command = parseCommand(bytes)
  const { lcSpan, dataSpan, leSpan, expected = 0, problem } = command
  const fields = headerFields(command, selected).slice(0, bytes.length)
  if (problem && !lcSpan) fields.push(missingField(bytes.length, 'Missing header', problem))
  if (lcSpan) {
    const explanation = problem ? undefined : `${count(command.data.length, 'byte')} of data`
    fields.push(field(bytes, lcSpan.offset, lcSpan.length, 'Lc', { role: 'length', explanation, warning: problem }))
  }
  if (dataSpan) fields.push(commandData(bytes, command, dataSpan, selected))
  if (leSpan) {
    const explanation = `Up to ${count(expected, 'byte')} expected`
    fields.push(field(bytes, leSpan.offset, leSpan.length, 'Le', { role: 'length', explanation }))
  }
  const [name, meaning] = describeCase(command) ?? []
  if (name) fields.push(field(bytes, bytes.length, 0, name, { explanation: meaning }))
  return decoded(fields)
}

export interface ResponseContext {
  /** The command that asked for this; after GET RESPONSE, the one before it. */
  command?: Uint8Array
  /** The data is one piece of a longer reply, so it makes no sense as TLV alone. */
  partial?: boolean
  selected?: Selected
}

function statusField(bytes: Uint8Array, sw: number, command?: Uint8Array): Field {
  const offset = bytes.length - 2
  const status = explainStatus(sw, command)
  const others = command ? [] : allMeanings(sw).filter(({ meaning }) => meaning !== status.meaning)
  const invalid = !status.source && status.outcome === 'error'
  return field(bytes, offset, 2, 'Status word', {
    role: 'check',
    explanation: invalid
      ? undefined
      : [`${status.meaning}${status.source ? ` (${status.source})` : ''}.`, status.hint].join(' ').trim(),
    warning: invalid ? `${status.meaning}.` : undefined,
    children: others.map(({ source, meaning }) => field(bytes, offset, 2, `In ${source}`, { explanation: meaning })),
  })
}

export function decodeResponse(bytes: Uint8Array, { command, partial, selected }: ResponseContext = {}): Decoded {
  const response = parseResponse(bytes)
  if (!response) return decoded([field(bytes, 0, bytes.length, 'Reply', { warning: noStatusWord(bytes) })])

  const status = statusField(bytes, response.sw, command)
  if (response.data.length === 0) return decoded([status])
  const asked = command && parseCommand(command)
  const instruction = asked && instructionOf(asked, selected)
  const isSecret = asked && instruction?.secretReply?.(asked)
  const name = instruction?.reply ?? (isSecret ? 'Plain text' : undefined)
  const label = partial ? 'Part of a longer reply' : (name ?? 'Data')
  const { length } = response.data
  const own = asked && selected && !partial && !isSecret && dialectOf(selected)?.reply?.(asked, response.data, selected)
  const data = own
    ? field(bytes, 0, length, label, { role: 'data', children: own })
    : dataField(bytes, { offset: 0, length }, label, !name && !partial)
  return decoded([isSecret ? { ...data, secret: true } : data, status])
}
