import { hexNumber } from '../hex.ts'
import { familyOf } from './class-byte.ts'
import { parseCommand } from './command.ts'
import { instructionOf } from './instructions.ts'
import {
  ACS_LED_STATUS,
  acsCodeStatus,
  DESFIRE_STATUS,
  GLOBALPLATFORM_STATUS,
  GSM_STATUS,
  ISO_STATUS,
  LOAD_KEY_STATUS,
  type Outcome,
  PIN_QUERY_STATUS,
  PIN_STATUS,
  READER_STATUS,
  type StatusTable,
} from './status-tables.ts'

export type { Outcome }

export interface Status {
  outcome: Outcome
  meaning: string
  /** The specification that gives this meaning; absent when none that we know does. */
  source?: string
  hint?: string
}

const GENERAL_TABLES = [ISO_STATUS, GSM_STATUS, GLOBALPLATFORM_STATUS, READER_STATUS, DESFIRE_STATUS]

/** `hex` is the same status word. */
function lookUp(sw: number, hex: string, { source, rows }: StatusTable): Status | undefined {
  const row = rows.find(([pattern]) => fits(pattern, hex))
  if (!row) return undefined
  const [, outcome, meaning, hint] = row
  return { outcome, meaning: typeof meaning === 'string' ? meaning : meaning(sw & 0xff), source, hint }
}

function fits(pattern: string, hex: string): boolean {
  let index = 0
  while (index < hex.length && pattern[index] === hex[index]) index++
  return index === hex.length || pattern[index] === 'x'
}

/** The tables that speak for a command, the most specific first. */
function tablesFor(bytes: Uint8Array): StatusTable[] {
  const command = parseCommand(bytes)
  const instruction = instructionOf(command)
  switch (familyOf(command.cla)) {
    case 'reader':
      // An SLE4428 has a code of two bytes and eight tries; an SLE4442 has three of each.
      if (command.ins === 0x20)
        return [acsCodeStatus(command.data.length === 2 ? 'FF' : '07'), READER_STATUS, ISO_STATUS]
      if (command.ins === 0x82) return [LOAD_KEY_STATUS, READER_STATUS, ISO_STATUS]
      if (command.ins === 0x00 && command.p1 === 0x40) return [ACS_LED_STATUS, READER_STATUS, ISO_STATUS]
      return [READER_STATUS, ISO_STATUS]
    case 'gsm':
      return [GSM_STATUS, ISO_STATUS]
    case 'desfire':
      return [DESFIRE_STATUS, ISO_STATUS]
    default: {
      // A UICC keeps GSM's 91xx, 93xx and 98xx in every class.
      const general = [ISO_STATUS, GSM_STATUS]
      if (instruction?.source?.includes('GlobalPlatform')) return [GLOBALPLATFORM_STATUS, ...general]
      if (!instruction?.usesTry || !instruction.secret) return general
      if (command.data.length > 0) return [PIN_STATUS, ...general]
      return instruction.name === 'VERIFY' && command.p1 === 0 ? [PIN_QUERY_STATUS, ...general] : general
    }
  }
}

/** What a status word means as the answer to `command`, or in general. */
export function explainStatus(sw: number, command?: Uint8Array): Status {
  const hex = hexNumber(sw, 4)
  for (const table of command ? tablesFor(command) : GENERAL_TABLES) {
    const known = lookUp(sw, hex, table)
    if (known) return known
  }
  return sw >> 12 === 9
    ? { outcome: 'warning', meaning: "Defined by the card's application" }
    : { outcome: 'error', meaning: 'Not a status word: SW1 must be 61 to 6F or 90 to 9F' }
}

/** Every specification's reading of a status word, for when the command is not known. */
export const allMeanings = (sw: number): Status[] =>
  GENERAL_TABLES.flatMap((table) => lookUp(sw, hexNumber(sw, 4), table) ?? [])
