import type { ParsedCommand } from '../../apdu/command.ts'
import { parseTlv } from '../../tlv/parse.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { commandData, instruction } from './instructions.ts'
import { INS, PPSE, PSE, USUAL_AIDS } from './names.ts'
import { learn } from './notes.ts'
import { replyFields, replySecrets } from './replies.ts'

/** Label, language, preferred name, PDOL and issuer's data: no other kind of application has these in template A5. */
const FCI_TAGS = ['50', '5F2D', '9F12', '9F38', 'BF0C']
const RECORD_TAGS = ['57', '5A', '8C']

function isPaymentFci(data: Uint8Array): boolean {
  const [fci] = data[0] === 0x6f ? parseTlv(data) : []
  const tags = fci?.children?.find(({ tag }) => tag === 'A5')?.children?.map(({ tag }) => tag) ?? []
  // A directory may have nothing but its SFI.
  return tags.some((tag) => FCI_TAGS.includes(tag)) || tags.join() === '88'
}

function claims({ cla, ins, p1 }: ParsedCommand, data: Uint8Array, { aid }: Selected): boolean {
  if (ins === INS.select) return p1 === 4 && isPaymentFci(data)
  if (ins === INS.processingOptions) return cla === 0x80
  const [record] = ins === INS.readRecord && aid && data[0] === 0x70 ? parseTlv(data) : []
  return Boolean(record?.children?.some(({ tag }) => RECORD_TAGS.includes(tag)))
}

export const emvDialect: Dialect = {
  id: 'emv',
  prefixes: [PSE, PPSE, ...USUAL_AIDS],
  claims,
  learn,
  instruction,
  commandData,
  reply: replyFields,
  secrets: replySecrets,
}
