import type { Command } from './command.ts'

/** What is known about one instruction. The log, the decoder, masking and warnings all read it. */
export interface Instruction {
  name: string
  /** The specification, where the class byte alone does not settle it. */
  source?: string
  /** What P1 and P2 mean in this command. */
  parameters?: (command: Command) => [p1?: string, p2?: string]
  /** What the command acts on, in a few words. Never a secret. */
  subject?: (command: Command) => string | undefined
  /** The name of the data field. */
  data?: string
  /** The data holds a PIN or a key. */
  secret?: boolean | ((command: Command) => boolean)
  /** The name of reply data that is not TLV, however much it may look like it. */
  reply?: string
  /** The reply is a key or a deciphered message. */
  secretReply?: (command: Command) => boolean
  /** A wrong value in the data uses up a try. */
  usesTry?: boolean
  /** What is lost for good if the card carries the command out. */
  irreversible?: (command: Command) => string | undefined
}

export type InstructionTable = Readonly<Record<number, Instruction>>
