import { isContactless } from '../atr/contactless.ts'
import { storageFamily } from '../atr/storage-cards.ts'
import { BLOCK_BYTES, isTrailer } from '../cards/storage.ts'
import { fromHex } from '../hex.ts'
import { CHIPS, type ChipId } from '../memory/chips.ts'
import { LITE_BLOCKS } from '../memory/felica/lite.ts'
import { PAGE_BYTES, ultralightModel } from '../memory/ultralight/models.ts'
import { classicHazard, valueHazard } from './classic-hazards.ts'
import { type Command, parseCommand } from './command.ts'
import { caution, gravest, type Hazard, irreversible, softened } from './hazard.ts'
import { instructionOf } from './instructions.ts'
import { isSession, type TagFrame, tagFrames } from './pass-through.ts'
import { liteWrites, MIFARE } from './tag-commands.ts'
import { ultralightHazard } from './ultralight-hazards.ts'

export type { Hazard }

/** The Console asks by this rule, and the service refuses by it. */
export const needsConsent = ({ level }: Hazard): boolean => level === 'irreversible' || level === 'ruin'

/** What is known of the card. */
interface Card {
  atr: Uint8Array
  chip?: ChipId
}

const familyOf = ({ atr, chip }: Card) => storageFamily(atr) ?? (chip && CHIPS[chip].family)
const isUltralight = (card: Card) => familyOf(card) === 'ultralight'
const isClassic = (card: Card) => familyOf(card) === 'classic'

const pagesHazard = (page: number, data: Uint8Array, { chip }: Card) =>
  ultralightHazard(page, data, chip && ultralightModel(chip))

/** A memory card's first four bytes are the end of its ATR. */
function memoryCardHazard({ ins, p1, p2, data }: Command, atr: Uint8Array): Hazard | undefined {
  const isMemoryCard = atr.length === 6 && atr[1] === 0x04 && atr[4] === 0x10 && atr[5] === 0x91
  if (!isMemoryCard || ins === 0xd7 || p1 !== 0 || p2 > 3 || data.length === 0) return undefined
  return irreversible("Bytes 0 to 3 form this card's ATR. If they change, readers may no longer see the card.")
}

function writeHazard(command: Command, card: Card): Hazard | undefined {
  const { ins, p1, p2, data } = command
  if (card.atr.length > 0 && !isContactless(card.atr)) return memoryCardHazard(command, card.atr)
  if (ins === 0xd0) return undefined
  // Some cards emulate a Classic under another ATR, so any other contactless card is treated as one.
  if (!isUltralight(card)) return classicHazard(command)
  return p1 === 0 ? pagesHazard(p2, data, card) : undefined
}

/** WRITE A0: a Classic's block, or an Ultralight's COMPATIBILITY WRITE, which keeps the first four bytes. */
function blockWriteHazard(block: number, data: Uint8Array, card: Card): Hazard | undefined {
  if (data.length === 0) {
    const mayHarm = isUltralight(card)
      ? pagesHazard(block, new Uint8Array(PAGE_BYTES).fill(0xff), card)
      : block === 0 || isTrailer(block)
    const message = `The next frame is written at ${block} unchecked, and that is no place for ordinary data.`
    return mayHarm ? caution(message) : undefined
  }
  // A0 is also the class of a SIM's APDUs, which have other lengths.
  if (data.length !== BLOCK_BYTES) return undefined
  const kept = isUltralight(card) ? data.subarray(0, PAGE_BYTES) : data
  return writeHazard({ cla: 0xff, ins: 0xd6, p1: 0, p2: block, data: kept }, card)
}

function mifareHazard(frame: Uint8Array, card: Card): Hazard | undefined {
  const [opcode, address] = frame
  if (address === undefined) return undefined
  const data = frame.subarray(2)
  if (opcode === MIFARE.writeBlock) return blockWriteHazard(address, data, card)
  if (opcode === MIFARE.writePage) return pagesHazard(address, data.subarray(0, PAGE_BYTES), card)
  if (opcode === MIFARE.transfer && data.length === 0 && isClassic(card)) return valueHazard(address)
  if (opcode === MIFARE.incrementCounter && data.length === 4 && data.subarray(0, 3).some(Boolean)) {
    return caution(`INCR_CNT raises counter ${address}, which never counts down.`)
  }
  const message = 'If the tag limits its tries (AUTHLIM), a wrong password in PWD_AUTH uses one up.'
  return opcode === MIFARE.passwordAuth && frame.length === 5 ? { level: 'try', message } : undefined
}

function felicaHazard(frame: Uint8Array, { chip }: Card): Hazard | undefined {
  if (chip === 'felica') return undefined
  const hazards = liteWrites(frame).map(({ block, data }) => {
    const { label, use, risk } = LITE_BLOCKS[block] ?? {}
    if (!risk) return undefined
    const message = `Block ${block} of a FeliCa Lite: ${label}. ${risk}`
    // A bit cleared in the first three bytes takes away the right to write.
    const locks = use === 'access' && data.subarray(0, 3).some((byte) => byte !== 0xff)
    return locks && chip === 'felica-lite' ? irreversible(message) : caution(message)
  })
  return gravest(hazards)
}

function instructionHazard(command: Command): Hazard | undefined {
  const instruction = instructionOf(command)
  const loss = instruction?.irreversible?.(command)
  if (loss) return irreversible(`${instruction?.name} cannot be undone. ${loss}`)
  if (instruction?.usesTry && command.data.length > 0) {
    return { level: 'try', message: `A wrong value in ${instruction.name} can use up one of the card's tries.` }
  }
  return undefined
}

function frameHazard({ kind, bytes }: TagFrame, card: Card): Hazard | undefined {
  if (kind === 'apdu') return bytes.length < 4 ? undefined : instructionHazard(parseCommand(bytes))
  return kind === 'felica' ? felicaHazard(bytes, card) : mifareHazard(bytes, card)
}

/** What a command may cost, where that can be told from its bytes, the card's ATR, and its chip if that is known. */
export function hazardOf(bytes: Uint8Array, atrHex?: string | null, chip?: ChipId): Hazard | undefined {
  if (bytes.length < 4) return undefined
  const command = parseCommand(bytes)
  if (command.cla !== 0xff) return instructionHazard(command)
  const card = { atr: fromHex(atrHex ?? ''), chip }
  if ([0xd0, 0xd6, 0xd7].includes(command.ins)) return writeHazard(command, card)
  const passed = gravest(tagFrames(command).map((frame) => frameHazard(frame, card)))
  if (!passed || !isSession(command) || chip) return passed ?? instructionHazard(command)
  // A session can switch to any protocol, so its frames are sure to ruin only a card that is known to be a Classic.
  return passed.level === 'ruin' && !isClassic(card) ? caution(passed.message) : softened(passed)
}
