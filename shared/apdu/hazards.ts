import { REWRITABLE_CONDITIONS, type StorageFamily, trailerCondition, trailersIn } from '../cards/storage.ts'
import { spaced } from '../hex.ts'
import { type Command, parseCommand } from './command.ts'
import { instructionOf } from './instructions.ts'

export interface Hazard {
  /** `try` may use up a try, `irreversible` cannot be undone, and `ruin` is a write known to destroy. */
  level: 'try' | 'irreversible' | 'ruin'
  message: string
}

function classicHazard(command: Command): Hazard | undefined {
  const trailers = trailersIn(command, command.data.length).map(({ block, offset }) => {
    const trailer = command.data.subarray(offset)
    return { block, access: spaced(trailer.subarray(6, 9)), condition: trailerCondition(trailer) }
  })
  const broken = trailers.find(({ condition }) => condition === undefined)
  if (broken) {
    const message = `The access bytes ${broken.access} for block ${broken.block} contradict themselves. A MIFARE Classic blocks such a sector for good.`
    return { level: 'ruin', message }
  }
  const frozen = trailers.find(({ condition = 0 }) => !REWRITABLE_CONDITIONS.includes(condition))
  if (!frozen) return undefined
  const message = `With ${frozen.access} in block ${frozen.block}, the sector's access conditions can never be changed again.`
  return { level: 'irreversible', message }
}

function ultralightHazard({ p1, p2, data }: Command): Hazard | undefined {
  const oneWay = p1 !== 0 ? undefined : p2 === 2 ? data.subarray(2, 4) : p2 === 3 ? data.subarray(0, 4) : undefined
  if (!oneWay?.some(Boolean)) return undefined
  const bits = p2 === 2 ? 'lock bits' : 'one-time programmable bits'
  return { level: 'irreversible', message: `Page ${p2} holds ${bits}: a bit set there can never be cleared.` }
}

/** What a command may cost, where that can be told from its bytes and the kind of card. */
export function hazardOf(bytes: Uint8Array, storage?: StorageFamily): Hazard | undefined {
  if (bytes.length < 4) return undefined
  const command = parseCommand(bytes)
  if (command.cla === 0xff && command.ins === 0xd6) {
    // Without an ATR to go by, whole blocks can only be meant for a Classic.
    return storage === 'ultralight' ? ultralightHazard(command) : classicHazard(command)
  }
  const instruction = instructionOf(command)
  const loss = instruction?.irreversible?.(command)
  if (loss) return { level: 'irreversible', message: `${instruction?.name} cannot be undone. ${loss}` }
  if (instruction?.usesTry && command.data.length > 0) {
    return { level: 'try', message: `A wrong value in ${instruction.name} can use up one of the card's tries.` }
  }
  return undefined
}
