import type { Selected } from '../cards/dialect.ts'
import { dialectOf } from '../cards/dialects.ts'
import { hexByte } from '../hex.ts'
import { type Family, familyOf } from './class-byte.ts'
import { type Command, parseCommand } from './command.ts'
import type { Instruction, InstructionTable } from './instruction.ts'
import { ISO_INSTRUCTIONS } from './iso-instructions.ts'
import { isSession, tagFrames } from './pass-through.ts'
import { frameName } from './tag-commands.ts'
import {
  DESFIRE_INSTRUCTIONS,
  GSM_INSTRUCTIONS,
  PROPRIETARY_INSTRUCTIONS,
  READER_INSTRUCTIONS,
} from './vendor-instructions.ts'
import { yubicoInstruction } from './yubico-instructions.ts'

const TABLES: Record<Family, InstructionTable> = {
  iso: ISO_INSTRUCTIONS,
  gsm: GSM_INSTRUCTIONS,
  reader: READER_INSTRUCTIONS,
  desfire: DESFIRE_INSTRUCTIONS,
  proprietary: PROPRIETARY_INSTRUCTIONS,
}

/** Hazards are told without the selection. A SIM could take the same bytes for a terminal profile, but no phone's is so short. */
const isFidoReset = ({ cla, ins, data }: Command) =>
  cla === 0x80 && ins === 0x10 && data.length === 1 && data[0] === 0x07

const FIDO_RESET: Instruction = {
  name: 'authenticatorReset',
  source: 'CTAP2',
  irreversible: () => 'On a FIDO authenticator, all credentials and the PIN are erased.',
}

function generalInstruction(command: Command): Instruction | undefined {
  if (isFidoReset(command)) return FIDO_RESET
  const family = familyOf(command.cla)
  const known = TABLES[family][command.ins]
  if (family === 'iso') return yubicoInstruction(command) ?? known
  if (known || family === 'reader') return known
  // Cards often reuse ISO's instructions in a class of their own; a PIN sent that way must still be masked.
  // DESFire's codes have nothing to do with ISO's, so in its class that is all we assume.
  const borrowed = ISO_INSTRUCTIONS[command.ins]
  if (!borrowed || (family === 'desfire' && borrowed.secret !== true)) return undefined
  return { ...borrowed, source: 'if it follows ISO 7816-4' }
}

/** The selected application has the last word. */
export function instructionOf(command: Command, selected?: Selected): Instruction | undefined {
  const general = generalInstruction(command)
  const own = selected && dialectOf(selected)?.instruction?.({ extended: false, ...command }, selected)
  const name = own?.name ?? general?.name
  return own && name ? { ...general, ...own, name } : general
}

/** What a reader's command passes on to the tag, in a few words, such as "READ at 4". */
export function passedMeaning(command: Command): string | undefined {
  const names = tagFrames(command).flatMap(
    (frame) =>
      (frame.kind === 'apdu' && frame.bytes.length >= 4 ? commandMeaning(frame.bytes) : frameName(frame)) ?? [],
  )
  return names.join(', ') || undefined
}

/** A command in a few words, such as "SELECT MF". */
export function commandMeaning(bytes: Uint8Array, selected?: Selected): string {
  if (bytes.length < 4) return 'Not an APDU'
  const command = parseCommand(bytes)
  const passed = command.cla === 0xff && passedMeaning(command)
  if (passed) return `${isSession(command) ? 'Transparent session' : 'Direct transmit'}: ${passed}`
  const instruction = instructionOf(command, selected)
  if (!instruction) return `Instruction ${hexByte(command.ins)}`
  const subject = instruction.subject?.(command)
  return subject ? `${instruction.name} ${subject}` : instruction.name
}
