import type { Command } from '../../apdu/command.ts'
import { offsetOf } from '../../apdu/iso-instructions.ts'
import { type Field, field } from '../../field.ts'
import { toHex } from '../../hex.ts'
import type { Dialect, Selected } from '../dialect.ts'
import { answerFields, challengeFields } from './authentication.ts'
import type { Context } from './contents/codec.ts'
import { administrative, mncDigitsIn } from './contents/identity.ts'
import { fcpFields, isUiccFcp } from './fcp.ts'
import type { KnownFile } from './files.ts'
import { descriptionFields } from './gsm-description.ts'
import { simInstruction } from './instructions.ts'
import { isUnused } from './layout.ts'
import { addressesFile, fileAt, notesOnSelect, pathAddressed, shortIdOf } from './place.ts'
import { comprehensionFields, envelopeFields, profileFields } from './toolkit.ts'

const INS = {
  profile: 0x10,
  fetch: 0x12,
  terminalResponse: 0x14,
  search: 0xa2,
  select: 0xa4,
  readBinary: 0xb0,
  envelope: 0xc2,
  updateBinary: 0xd6,
  status: 0xf2,
}

const authenticates = ({ cla, ins }: Command) => (ins === 0x88 || ins === 0x89) && (cla === 0xa0 || cla < 0x80)

const fileOf = (command: Command, selected: Selected) =>
  addressesFile(command) ? fileAt(pathAddressed(command, selected), selected) : undefined

const isFromStart = (command: Command) =>
  (command.ins !== INS.readBinary && command.ins !== INS.updateBinary) || offsetOf(command) === 0

export const contextIn = (selected?: Selected): Context => ({ mncDigits: Number(selected?.notes?.mnc) || undefined })

/** A whole file, or one record. */
export function contentFields({ codec, title }: KnownFile, data: Uint8Array, context: Context): Field[] {
  if (isUnused(data) && !codec?.isBitmap) return [field(data, 0, data.length, 'Unused')]
  return codec?.fields(data, context) ?? [field(data, 0, data.length, title)]
}

function fileFields(command: Command, data: Uint8Array, selected: Selected): Field[] | undefined {
  const file = fileOf(command, selected)
  const isWhole = file?.codec && command.ins !== INS.search && isFromStart(command)
  return isWhole ? contentFields(file, data, contextIn(selected)) : undefined
}

export const simDialect: Dialect = {
  id: 'sim',
  prefixes: ['A000000087'],

  claims(command, data) {
    if (command.ins !== INS.select && command.ins !== INS.status) return false
    if (command.cla === 0xa0) return command.ins === INS.status || command.data.length === 2
    return isUiccFcp(data) || (command.p1 === 8 && toHex(command.data.subarray(0, 2)) === '7FFF')
  },

  learn(command, data, selected) {
    if (command.ins === INS.select) return command.p1 === 4 ? undefined : notesOnSelect(command, data, selected)
    const isAd = command.ins === INS.readBinary && fileOf(command, selected)?.codec === administrative
    const mnc = isAd && isFromStart(command) && mncDigitsIn(data)
    const path = addressesFile(command) && shortIdOf(command) && pathAddressed(command, selected).join('/')
    return mnc || path ? { ...(mnc && { mnc: String(mnc) }), ...(path && { path }) } : undefined
  },

  instruction: simInstruction,

  commandData(command, selected) {
    const { ins, data } = command
    if (authenticates(command)) return challengeFields(command)
    if (ins === INS.profile) return profileFields(data)
    if (ins === INS.terminalResponse) return comprehensionFields(data)
    return ins === INS.envelope ? envelopeFields(data) : fileFields(command, data, selected)
  },

  reply(command, data, selected) {
    const { cla, ins } = command
    if (authenticates(command)) return answerFields(command, data)
    if (ins === INS.fetch) return envelopeFields(data)
    if (ins !== INS.select && ins !== INS.status) return fileFields(command, data, selected)
    return cla === 0xa0 ? descriptionFields(data) : fcpFields(data)
  },

  // All of it, so that no lie about a length can move a key out from under its mask.
  secrets: (command, data, selected) =>
    authenticates(command) || fileOf(command, selected)?.holds === 'keys' ? [{ offset: 0, length: data.length }] : [],
}
