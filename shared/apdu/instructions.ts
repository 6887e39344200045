import { hexByte } from '../hex.ts'
import { type Family, familyOf } from './class-byte.ts'
import { type Command, parseCommand } from './command.ts'
import type { Instruction, InstructionTable } from './instruction.ts'
import { ISO_INSTRUCTIONS } from './iso-instructions.ts'
import {
  DESFIRE_INSTRUCTIONS,
  GSM_INSTRUCTIONS,
  PROPRIETARY_INSTRUCTIONS,
  READER_INSTRUCTIONS,
} from './vendor-instructions.ts'

const TABLES: Record<Family, InstructionTable> = {
  iso: ISO_INSTRUCTIONS,
  gsm: GSM_INSTRUCTIONS,
  reader: READER_INSTRUCTIONS,
  desfire: DESFIRE_INSTRUCTIONS,
  proprietary: PROPRIETARY_INSTRUCTIONS,
}

export function instructionOf({ cla, ins }: Pick<Command, 'cla' | 'ins'>): Instruction | undefined {
  const family = familyOf(cla)
  const known = TABLES[family][ins]
  if (known || family === 'iso' || family === 'reader') return known
  // Cards often reuse ISO's instructions in a class of their own; a PIN sent that way must still be masked.
  const borrowed = ISO_INSTRUCTIONS[ins]
  return borrowed && { ...borrowed, source: 'if it follows ISO 7816-4' }
}

/** A command in a few words, such as "SELECT MF". */
export function commandMeaning(bytes: Uint8Array): string {
  if (bytes.length < 4) return 'Not an APDU'
  const command = parseCommand(bytes)
  const instruction = instructionOf(command)
  if (!instruction) return `Instruction ${hexByte(command.ins)}`
  return [instruction.name, instruction.subject?.(command)].filter(Boolean).join(' ')
}
