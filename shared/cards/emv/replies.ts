import type { ParsedCommand } from '../../apdu/command.ts'
import { type Field, field, type Span } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { mergeSpans } from '../../mask.ts'
import { isSecret } from '../../tlv/decode.ts'
import { parseTlv, type TlvNode } from '../../tlv/parse.ts'
import { paymentFields, paymentSecrets } from '../../tlv/payment.ts'
import { tagsFor } from '../../tlv/scheme-tags.ts'
import { cardNumbersIn, untaggedNumbersIn } from '../card-numbers.ts'
import type { Selected } from '../dialect.ts'
import { INS, LAST_EMV_SFI } from './names.ts'
import { isLogRecord, LIST, noted } from './notes.ts'
import { bareFields, listedFields, listedNodes, parseRecord } from './objects.ts'

/** What template 80 holds in answer to each command: tags with their lengths, the last taking all that is left. */
const FORMAT_1: Record<number, [tag: string, length: number][]> = {
  [INS.processingOptions]: [
    ['82', 2],
    ['94', Infinity],
  ],
  [INS.generateAc]: [
    ['9F27', 1],
    ['9F36', 2],
    ['9F26', 8],
    ['9F10', Infinity],
  ],
  [INS.internalAuthenticate]: [['9F4B', Infinity]],
}

/** In units of 100 µs, after the card's random number (Book C-2, 5.3). */
const RELAY_TIMES = ['Least processing time', 'Most processing time', 'Time to send the reply']

function expectedTemplates({ ins, p2 }: ParsedCommand): string[] | undefined {
  if (ins === INS.select) return ['6F']
  if (ins === INS.readRecord) return p2 >> 3 <= LAST_EMV_SFI ? ['70'] : undefined
  if (ins === INS.computeChecksum || ins === INS.recoverAc) return ['77']
  return FORMAT_1[ins] && ['77', '80']
}

const hasTlvReply = (command: ParsedCommand) =>
  command.ins === INS.getData || command.ins === INS.readRecord || expectedTemplates(command) !== undefined

const nodesOf = ({ ins }: ParsedCommand, data: Uint8Array) =>
  FORMAT_1[ins] && data[0] === 0x80 ? parseTlv(data) : parseRecord(data)

/** The objects that a format 1 reply has side by side. */
function format1Nodes(ins: number, { offset, header, value }: TlvNode): TlvNode[] {
  let at = 0
  return (FORMAT_1[ins] ?? []).flatMap(([tag, length]) => {
    const node = {
      kind: 'object' as const,
      tag,
      offset: offset + header + at,
      header: 0,
      value: value.subarray(at, at + length),
    }
    at += node.value.length
    return node.value.length > 0 ? node : []
  })
}

function relayFields(data: Uint8Array): Field[] | undefined {
  if (!toHex(data).startsWith('800A') || data.length !== 12) return undefined
  const times = RELAY_TIMES.map((label, index) => {
    const at = 6 + 2 * index
    return field(data, at, 2, label, {
      explanation: `${(((data[at] as number) << 8) | (data[at + 1] as number)) / 10} ms`,
    })
  })
  return [field(data, 0, 2, 'Tag and length'), field(data, 2, 4, "The card's random number"), ...times]
}

export function replyFields(command: ParsedCommand, data: Uint8Array, selected: Selected): Field[] | undefined {
  const tags = tagsFor(selected.aid)
  if (isLogRecord(command, selected)) {
    const format = noted(selected, LIST.log)
    const explanation = 'It cannot be read without the log format, tag 9F4F'
    return format ? listedFields(data, format, tags) : [field(data, 0, data.length, 'Log record', { explanation })]
  }
  if (command.ins === INS.exchangeRelayData) return relayFields(data)
  const expected = expectedTemplates(command)
  // A file of the scheme's or the issuer's own need not hold TLV.
  if (!hasTlvReply(command) || (command.ins === INS.readRecord && !expected && data[0] !== 0x70)) return undefined

  const nodes = nodesOf(command, data)
  const fields = paymentFields(data, nodes, tags, mergeSpans(replySecrets(command, data, selected)))
  const stray = expected && fields.find(({ tag }) => tag && !expected.includes(tag))
  return fields.map((each, index) => {
    if (each === stray) {
      const warning = `This stands where template ${expected?.join(' or ')} was expected.`
      return { ...each, warning: [warning, each.warning].filter(Boolean).join(' ') }
    }
    const parts = each.tag === '80' && !each.secret ? format1Nodes(command.ins, nodes[index] as TlvNode) : []
    return parts.length > 0 ? { ...each, children: bareFields(parts, tags) } : each
  })
}

export function replySecrets(command: ParsedCommand, data: Uint8Array, selected: Selected): Span[] {
  const tags = tagsFor(selected.aid)
  if (isLogRecord(command, selected)) {
    const format = noted(selected, LIST.log)
    if (!format) return [...untaggedNumbersIn(data), ...cardNumbersIn(data, true)]
    const listed = listedNodes(data, format).filter(({ tag }) => isSecret(tag, tags))
    return [...listed.map(({ offset, value }) => ({ offset, length: value.length })), ...cardNumbersIn(data, true)]
  }
  if (!hasTlvReply(command)) return []
  const nodes = nodesOf(command, data)
  const isShapeless = command.ins === INS.readRecord && data[0] !== 0x70 && nodes.some(({ problem }) => problem)
  return [...paymentSecrets(data, nodes, tags), ...(isShapeless ? untaggedNumbersIn(data) : [])]
}
