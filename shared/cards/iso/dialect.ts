import type { ParsedCommand } from '../../apdu/command.ts'
import { offsetOf } from '../../apdu/iso-instructions.ts'
import { field } from '../../field.ts'
import { toHex } from '../../hex.ts'
import { parseTlv } from '../../tlv/parse.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { contentFields } from './contents.ts'
import { controlFields, directoryFields, informationFields } from './fields.ts'

export const FILE_NAMES: Readonly<Record<string, string>> = { '2F00': 'EF.DIR', '2F01': 'EF.ATR/INFO' }

const isRead = ({ cla, ins }: ParsedCommand) => cla < 0x80 && (ins === 0xb0 || ins === 0xb2)
const hasShortId = ({ ins, p1, p2 }: ParsedCommand) => (ins === 0xb0 ? p1 >= 0x80 : p2 >> 3 > 0)

/** Whether a reply starts where a file or a record does. */
export const readsFromStart = (command: ParsedCommand): boolean =>
  isRead(command) && (command.ins === 0xb2 || offsetOf(command) === 0)

/** The identifier of the file that a command reads, unless a short identifier has led away from the selected one. */
export const fileRead = (command: ParsedCommand, { file, notes }: Selected): string | undefined =>
  isRead(command) && !hasShortId(command) && !notes?.byShortId ? file : undefined

/** Has the log name the file that a SELECT asks for. */
export const namingFiles =
  (nameOf: (id: string, selected: Selected) => string | undefined): Dialect['instruction'] =>
  ({ cla, ins, p1, data }, selected) => {
    const name = cla < 0x80 && ins === 0xa4 && p1 !== 4 && nameOf(toHex(data.subarray(-2)), selected)
    return name ? { subject: () => name } : undefined
  }

const describesFile = (data: Uint8Array) =>
  ['62', '6F'].includes(toHex(data.subarray(0, 1))) && parseTlv(data)[0]?.children?.some(({ tag }) => tag === '82')

export const isoDialect = {
  id: 'iso',
  prefixes: [],
  claims: ({ cla, ins }, data) => cla < 0x80 && ins === 0xa4 && Boolean(describesFile(data)),
  learn(command, _, { notes }) {
    if (isRead(command) && hasShortId(command)) return notes?.byShortId ? undefined : { byShortId: 'yes' }
    return command.ins === 0xa4 && notes?.byShortId ? { byShortId: '' } : undefined
  },
  instruction: namingFiles((id) => FILE_NAMES[id]),
  reply(command, data, selected) {
    if (command.ins === 0xa4) return controlFields(data)
    if (!isRead(command)) return undefined
    if (!readsFromStart(command)) return [field(data, 0, data.length, 'Data', { role: 'data' })]
    const file = fileRead(command, selected)
    if (file === '2F00') return directoryFields(data)
    return file === '2F01' ? informationFields(data) : contentFields(data)
  },
} satisfies Dialect
