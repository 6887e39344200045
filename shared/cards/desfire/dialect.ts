import type { ParsedCommand } from '../../apdu/command.ts'
import { DESFIRE_INSTRUCTIONS } from '../../apdu/vendor-instructions.ts'
import { fieldLabelled } from '../../field.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { CODE } from './codes.ts'
import { AUTHENTICATIONS, type Context, commandFields, replyFields } from './decode.ts'
import { identifier } from './settings.ts'

/** Later chips have a second code for these, with which the frames are chained by ISO 14443-4. */
const ALIASES: Record<number, number> = {
  0x8b: CODE.writeRecord,
  0x8d: CODE.writeData,
  0xab: CODE.readRecords,
  0xad: CODE.readData,
}
const CARD = '000000'
/** No reply tells its frames apart beyond the third. */
const LAST_COUNTED_FRAME = 2

const isWrapped = ({ cla, ins, p1, p2 }: ParsedCommand) => cla === 0x90 && !p1 && !p2 && ins in DESFIRE_INSTRUCTIONS

function contextOf({ ins }: ParsedCommand, { aid, notes }: Selected): Context {
  const code = ins === CODE.more ? Number(notes?.command ?? ins) : ins
  return {
    code: ALIASES[code] ?? code,
    frame: ins === CODE.more ? Math.max(1, Number(notes?.frame ?? 1)) : 0,
    isCard: notes?.application ? notes.application === CARD : !aid,
    isSession: Boolean(notes?.session),
  }
}

function subject(command: ParsedCommand, selected: Selected): string | undefined {
  const { ins, data } = command
  const context = contextOf(command, selected)
  if (ins === CODE.more) return context.code === ins ? undefined : `of ${DESFIRE_INSTRUCTIONS[context.code]?.name}`
  if (data.length === 0) return undefined
  const fields = commandFields(data, context)
  if (fieldLabelled(fields, 'Application')) return identifier(data.subarray(0, 3))
  const named = fields.find(({ label }) => label === 'File' || label === 'Key')
  return named && `${named.label.toLowerCase()} ${named.explanation}`
}

export const desfireDialect: Dialect = {
  id: 'desfire',
  prefixes: [],
  claims: isWrapped,
  learn(command, _, { notes }): Record<string, string> | undefined {
    const { ins, data } = command
    if (!isWrapped(command)) return undefined
    if (ins === CODE.more) {
      const frame = String(Math.min(Number(notes?.frame ?? 0) + 1, LAST_COUNTED_FRAME))
      return AUTHENTICATIONS.includes(Number(notes?.command)) ? { frame, session: 'open' } : { frame }
    }
    const begun = { command: String(ins), frame: '0' }
    return ins === CODE.selectApplication
      ? { ...begun, application: identifier(data.subarray(0, 3)), session: '' }
      : begun
  },
  instruction: (command, selected) => (isWrapped(command) ? { subject: () => subject(command, selected) } : undefined),
  commandData: (command, selected) =>
    isWrapped(command) ? commandFields(command.data, contextOf(command, selected)) : undefined,
  reply: (command, data, selected) =>
    isWrapped(command) ? replyFields(data, contextOf(command, selected)) : undefined,
}
