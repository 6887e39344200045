import type { ParsedCommand } from '../../apdu/command.ts'
import type { Instruction } from '../../apdu/instruction.ts'
import { type Field, field } from '../../field.ts'
import { fromHex, hexNumber } from '../../hex.ts'
import { infoOf, isSecret, objectField } from '../../tlv/decode.ts'
import { parseDol } from '../../tlv/dol.ts'
import { EMV_TAGS } from '../../tlv/emv-tags.ts'
import { lowered } from '../../tlv/flags.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { tagsFor } from '../../tlv/scheme-tags.ts'
import type { Selected } from '../dialect.ts'
import { INS } from './names.ts'
import { cdolOf, isLogRecord, LIST, noted } from './notes.ts'
import { listedFields } from './objects.ts'

const source = 'EMV'
/** ISO has other commands under the same codes. */
const KERNEL_2 = { source: 'EMV contactless kernel 2', subject: undefined, parameters: undefined }
const REQUESTS = ['decline (AAC)', 'approve (TC)', 'go online (ARQC)', 'reserved']
const PIN_FORMS: Record<number, string> = { 0x80: 'Plain offline PIN', 0x88: 'Enciphered offline PIN' }
/** What stands in for a list that the card does not have. */
const DEFAULT_LISTS: Record<string, string> = { [LIST.ddol]: '9F3704', [LIST.udol]: '9F6A04' }

function dataObject({ p1, p2 }: ParsedCommand, { aid }: Selected): Partial<Instruction> {
  const tag = hexNumber((p1 << 8) | p2, p1 ? 4 : 2)
  const name = infoOf(tag, tagsFor(aid))?.name
  return { source, subject: () => (name ? `${tag}, ${lowered(name)}` : tag) }
}

function generateAc(command: ParsedCommand, selected: Selected): Partial<Instruction> {
  const request = REQUESTS[command.p1 >> 6]
  const cdol = cdolOf(command, selected)
  return {
    secret: parseDol(noted(selected, cdol) ?? new Uint8Array()).some(({ tag }) => isSecret(tag, EMV_TAGS)),
    subject: () => `asking to ${request}`,
    parameters: ({ p1 }) => [`Ask to ${request}${p1 & 0x10 ? ', with a CDA signature' : ''}`],
    data: cdol === LIST.cdol1 ? 'CDOL1 data' : 'CDOL2 data',
  }
}

function ofIsoClass(command: ParsedCommand, selected: Selected): Partial<Instruction> | undefined {
  const { ins, p1, p2, data } = command
  if (isLogRecord(command, selected)) return { subject: () => `${p1} of the transaction log` }
  if (ins === INS.internalAuthenticate) return { subject: () => 'for DDA', data: 'DDOL data' }
  if (ins === INS.externalAuthenticate) return { subject: () => 'of the issuer', data: 'Issuer authentication data' }
  const form = ins === INS.verify && data.length > 0 ? PIN_FORMS[p2] : undefined
  return form ? { parameters: () => [undefined, form], subject: () => lowered(form) } : undefined
}

/** What the general tables do not know, or know less well. */
export function instruction(command: ParsedCommand, selected: Selected): Partial<Instruction> | undefined {
  if (command.cla < 0x80) return ofIsoClass(command, selected)
  if (command.cla >> 4 !== 8) return undefined
  switch (command.ins) {
    case INS.generateAc:
      return generateAc(command, selected)
    case INS.getData:
      return dataObject(command, selected)
    case INS.putData:
      return { ...dataObject(command, selected), name: 'PUT DATA' }
    case INS.updateRecord:
      return { name: 'UPDATE RECORD', source }
    case INS.computeChecksum:
      return { name: 'COMPUTE CRYPTOGRAPHIC CHECKSUM', ...KERNEL_2, data: 'UDOL data' }
    case INS.exchangeRelayData:
      return { name: 'EXCHANGE RELAY RESISTANCE DATA', ...KERNEL_2, data: "The terminal's random number" }
    case INS.recoverAc:
      return { name: 'RECOVER AC', ...KERNEL_2, data: 'DRDOL data' }
    default:
      return undefined
  }
}

function processingData(data: Uint8Array, selected: Selected): Field[] | undefined {
  const nodes = parseTlv(data)
  const [template] = nodes
  const pdol = noted(selected, LIST.pdol)
  if (!pdol || nodes.length > 1 || template?.tag !== '83') return undefined
  const tags = tagsFor(selected.aid)
  return [{ ...objectField(template, nodes, tags, false), children: listedFields(data, pdol, tags, template.header) }]
}

export function commandData(command: ParsedCommand, selected: Selected): Field[] | undefined {
  const { ins, data } = command
  if (ins === INS.processingOptions) return processingData(data, selected)
  if (ins === INS.externalAuthenticate)
    return [field(data, 0, data.length, "Response cryptogram (ARPC), with any data of the issuer's")]
  const lists: Record<number, string | undefined> = {
    [INS.generateAc]: cdolOf(command, selected),
    [INS.internalAuthenticate]: LIST.ddol,
    [INS.computeChecksum]: LIST.udol,
  }
  const tag = lists[ins]
  if (!tag) return undefined
  const usual = DEFAULT_LISTS[tag]
  const list = noted(selected, tag) ?? (usual && data.length === 4 ? fromHex(usual) : undefined)
  const explanation = 'It cannot be read without the record that holds its list'
  return list
    ? listedFields(data, list, tagsFor(selected.aid))
    : [field(data, 0, data.length, 'Values', { explanation })]
}
