import { toNumber, word } from '../../bytes.ts'
import type { Probe } from '../../explore/probe.ts'
import { BY_PATH, cardOf, mayUse } from './card.ts'
import { isAbsent, type Manner, MF, type SelectedFile, selectCommand, selectFile } from './select.ts'

const WRONG_PARAMETERS = [0x6a86, 0x6b00]
/** For the FCP, for the FCI, and for nothing. */
const REPLY_KINDS = [0x04, 0x00, 0x0c]

const isRejected = ({ reply }: SelectedFile) => WRONG_PARAMETERS.includes(reply.sw)

export const idsIn = (path: Uint8Array): number[] =>
  Array.from({ length: path.length >> 1 }, (_, index) => toNumber(path.subarray(index * 2, index * 2 + 2)))

const pathOf = (ids: readonly number[]) => Uint8Array.from(ids.flatMap(word))

/** Selects with the P2 that has worked before, or else with the first that the card does not reject. */
async function selectSomehow(probe: Probe, file: number | Uint8Array, p1: number): Promise<SelectedFile> {
  const card = cardOf(probe)
  const [first = 4, ...others] = card.p2 === undefined ? REPLY_KINDS : [card.p2]
  let [p2, found] = [first, await selectFile(probe, file, { p1, p2: first })]
  for (const other of others) {
    if (!isRejected(found) && !found.reply.isUnrecorded) break
    p2 = other
    found = await selectFile(probe, file, { p1, p2 })
  }
  if (found.isThere) card.p2 = p2
  return found
}

/** How a scan is to select. A card that has to be told what it selects is scanned for EFs alone. */
export const mannerOf = (probe: Probe): Manner => ({ p1: cardOf(probe).wantsP1 ? 2 : 0, p2: cardOf(probe).p2 })

export const selectDirectory = (probe: Probe, id: number): Promise<SelectedFile> => selectSomehow(probe, id, 0)

/** Selects an EF of the current directory. Some cards have to be told that it is one. */
export async function selectElementary(probe: Probe, id: number): Promise<SelectedFile> {
  const card = cardOf(probe)
  const found = await selectSomehow(probe, id, card.wantsP1 ? 2 : 0)
  if (!isRejected(found) || card.wantsP1 !== undefined) return found
  const again = await selectSomehow(probe, id, 2)
  card.wantsP1 = !isRejected(again)
  return again
}

/** Selects one identifier after another, from the current directory. The last is an EF unless `isDirectory`. */
export async function selectSteps(probe: Probe, ids: readonly number[], isDirectory = false): Promise<SelectedFile> {
  for (const id of ids.slice(0, -1)) {
    const step = await selectDirectory(probe, id)
    if (!step.isThere) return step
  }
  return (isDirectory ? selectDirectory : selectElementary)(probe, ids.at(-1) ?? MF)
}

export interface Reached extends SelectedFile {
  /** The commands that lead there again. */
  way: Uint8Array[]
}

/** Selects by the identifiers below the MF: at once if the card can, and else step by step. */
export async function selectPath(probe: Probe, ids: readonly number[], isDirectory = false): Promise<Reached> {
  const card = cardOf(probe)
  if (ids.length > 0 && mayUse(probe, BY_PATH)) {
    const found = await selectSomehow(probe, pathOf(ids), 8)
    if (found.isThere || isAbsent(found.reply)) {
      return { ...found, way: [selectCommand(pathOf(ids), { p1: 8, p2: card.p2 })] }
    }
    if (found.reply.sw !== 0) card.methods = (card.methods ?? 0xff) & ~BY_PATH
  }
  const found = await selectSteps(probe, [MF, ...ids], isDirectory)
  return { ...found, way: [MF, ...ids].map((id) => selectCommand(id, { p2: card.p2 })) }
}

/** A path's identifiers below the MF, whether or not it names the MF. */
export const belowMaster = (path: Uint8Array): number[] => idsIn(path).filter((id, index) => index > 0 || id !== MF)

export const selectByName = (aid: Uint8Array): Uint8Array => selectCommand(aid, { p1: 4, p2: 0 })
