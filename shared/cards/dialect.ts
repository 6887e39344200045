import type { ParsedCommand } from '../apdu/command.ts'
import type { Instruction } from '../apdu/instruction.ts'
import type { Field, Span } from '../field.ts'

export const APPLICATION_IDS = ['emv', 'iso', 'pkcs15', 'piv', 'openpgp', 'gp', 'sim', 'desfire', 'fido'] as const
export type ApplicationId = (typeof APPLICATION_IDS)[number]

/** What is selected on a logical channel, as far as the exchanges so far tell. It never holds a secret. */
export interface Selected {
  application?: ApplicationId
  aid?: string
  /** The identifier of the file or directory that was last selected. */
  file?: string
  /** What the application's dialect has learnt, such as a card's PDOL. */
  notes?: Readonly<Record<string, string>>
}

/**
 * How the log reads one application's commands and replies. `data` is all of a reply that has come so far, without its
 * status word, and offsets count from its start. Nothing here may throw.
 */
export interface Dialect {
  id: ApplicationId
  /** The beginnings of its AIDs, in hex. */
  prefixes: readonly string[]
  /** Recognises it where no AID does, by a command that the card has accepted; see `TELLING` in selections.ts. */
  claims?(command: ParsedCommand, data: Uint8Array, selected: Selected): boolean
  /** Notes to add after a command that the card has accepted. */
  learn?(command: ParsedCommand, data: Uint8Array, selected: Selected): Record<string, string> | undefined
  /** What it knows better than the general tables. */
  instruction?(command: ParsedCommand, selected: Selected): Partial<Instruction> | undefined
  commandData?(command: ParsedCommand, selected: Selected): Field[] | undefined
  /** Where a command's data holds secrets among what may be shown. */
  commandSecrets?(command: ParsedCommand, selected: Selected): Span[]
  /** After GET RESPONSE `command` is only the header of the one before, so what else counts must be in the notes. */
  reply?(command: ParsedCommand, data: Uint8Array, selected: Selected): Field[] | undefined
  /** Where a reply holds secrets that its tags alone do not give away. */
  secrets?(command: ParsedCommand, data: Uint8Array, selected: Selected): Span[]
}
