import type { Branch } from '../../explore/branch.ts'
import type { Probe } from '../../explore/probe.ts'
import { addFile } from './add-file.ts'
import { cardOf, countFile, isTreeFull, TREE_IS_FULL } from './card.ts'
import type { FileControl } from './control.ts'
import { MOST_PIECES, readBinaryCommand } from './read.ts'
import { fileName, isAbsent, type Manner, MF, type SelectedFile, selectCommand, selectFile } from './select.ts'

const MOST_DEPTH = 4
const NO_CURRENT_EF = [0x6986, 0x9400]
/** The MF, the current DF in a path, a SIM's current application, and one kept for the future. */
const RESERVED = [MF, 0x3fff, 0x7fff, 0xffff]
/** A card that has crashed, or a reader without a card behind it, answers every identifier with the same fault. */
const MOST_FAULTS_IN_A_ROW = 16

export interface ScanPlace extends Manner {
  /** The commands that lead to the directory from anywhere. */
  way: readonly (Uint8Array | string)[]
  /** The identifiers of the directory and of those above it, as far as they are known. Its own is the last. */
  path?: readonly number[]
  /** Files and directories that are in the tree already, or must not be read. */
  known?: readonly number[]
  /** Names a file by its identifier. */
  nameOf?(id: number, file: SelectedFile): string | undefined
  /** Why a file that has been found is only listed, and not read. */
  whyUnread?(file: SelectedFile): string | undefined
  /** Leaves a file that has been found to others. */
  isLeftOut?(file: SelectedFile): boolean
}

export async function enter(probe: Probe, { way }: Pick<ScanPlace, 'way'>): Promise<boolean> {
  probe.allowMore(way.length)
  for (const command of way) if (!(await probe.send(command)).ok) return false
  return true
}

/** SELECT by identifier also finds what lies beside a directory. If this is a child, it is selected afterwards. */
async function isChild(probe: Probe, place: ScanPlace, id: number, hit: SelectedFile, beside: number[]) {
  const own = place.path?.at(-1)
  if (own === MF) return true
  if (place.cla !== 0xa0 && !probe.isRecording && (await enter(probe, place))) {
    // A path from the current DF reaches only downwards.
    const { reply, isThere } = await selectFile(probe, id, { ...place, p1: 9 })
    if (isThere || isAbsent(reply)) return isThere
    await selectFile(probe, id, place)
  }
  if (place.cla !== 0xa0) return !beside.includes(id)
  return hit.control.structure !== 'directory' || id >> 8 !== (own ?? 0) >> 8
}

async function addHit(probe: Probe, parent: Branch, place: ScanPlace, id: number, hit: SelectedFile): Promise<Branch> {
  const { cla } = place
  const reason = place.whyUnread?.(hit)
  const isSealed = Boolean(reason) || cardOf(probe).keyFiles.has(id)
  const control = { ...hit.control, ...(isSealed && { isInternal: true }) }
  // Where SELECT does not tell, a directory shows by having nothing to read.
  const isUnknown = hit.reply.ok && !control.structure && !control.isInternal
  const first = isUnknown ? await probe.send(readBinaryCommand(0, 256, 0, cla)) : undefined
  if (first && NO_CURRENT_EF.includes(first.sw)) control.structure = 'directory'
  const label = place.nameOf?.(id, hit) ?? `${control.structure === 'directory' ? 'DF' : 'EF'} ${fileName(id)}`
  const { file, contents } = await addFile(probe, parent, label, { ...hit, control }, { cla, first })
  countFile(probe, contents)
  return reason ? file.note(reason) : file
}

/** Tries each identifier in one directory. Gives those that answered, its files, and its directories with their branches. */
async function scanLevel(probe: Probe, branch: Branch, place: ScanPlace, beside: number[]) {
  const { from = 0, to = -1 } = probe.options.scan ?? {}
  const skipped = new Set([...RESERVED, ...(place.path ?? []), ...(place.known ?? [])])
  const found = { ids: [...(place.known ?? [])], controls: [] as FileControl[], directories: new Map<number, Branch>() }
  const stop = (why: string) => {
    branch.warn(why)
    return found
  }
  let [isInside, faults] = [false, 0]
  let isChoosy = probe.isRecording
  for (let id = from; id <= to; id++) {
    if (skipped.has(id)) continue
    if (isTreeFull(probe)) return stop(`The scan ended before ${fileName(id)}: ${TREE_IS_FULL}.`)
    if (!isInside && !(await enter(probe, place))) {
      return probe.isRecording
        ? found
        : stop(`The scan ended before ${fileName(id)}: the directory cannot be selected.`)
    }
    probe.step(`Scanning ${branch.node.label}: ${fileName(id)}`, (id - from) / (to - from + 1))
    probe.allowMore(1)
    const hit = await selectFile(probe, id, place)
    const isLocked = hit.reply.sw === 0x6982
    isInside = !hit.isThere
    faults = hit.isThere || isLocked || isAbsent(hit.reply) || hit.reply.isUnrecorded ? 0 : faults + 1
    if (faults >= MOST_FAULTS_IN_A_ROW) return stop(`The scan ended at ${fileName(id)}: ${hit.reply.status}.`)
    if (!hit.isThere && !isLocked) continue

    probe.allowMore(MOST_PIECES + 8)
    if (!isChoosy && hit.control.id !== id) {
      isChoosy = (await selectFile(probe, 0xffff, place)).reply.sw !== hit.reply.sw
      if (!isChoosy) return stop('The card gives the same answer for any file, so it cannot be scanned.')
      await selectFile(probe, id, place)
    }
    found.ids.push(id)
    if (hit.isThere && !(await isChild(probe, place, id, hit, beside))) continue
    found.controls.push({ ...hit.control, id })
    if (place.isLeftOut?.(hit)) continue
    const file = await addHit(probe, branch, place, id, hit)
    if (file.node.kind === 'directory' && hit.reply.ok) found.directories.set(id, file)
  }
  return found
}

async function scanTree(probe: Probe, branch: Branch, place: ScanPlace, beside: number[], depth: number) {
  const { ids, controls, directories } = await scanLevel(probe, branch, place, beside)
  for (const [id, directory] of directories) {
    if (depth === MOST_DEPTH) directory.note(`Not scanned: more than ${MOST_DEPTH} levels down`)
    else {
      const way = [...place.way, selectCommand(id, place)]
      await scanTree(probe, directory, { ...place, way, path: [...(place.path ?? []), id], known: [] }, ids, depth + 1)
    }
  }
  return controls
}

/**
 * Tries `probe.options.scan`, if there is one, in a directory and in those found below it. It may end anywhere.
 * Gives what it has found in the directory itself.
 */
export const scanDirectory = (probe: Probe, branch: Branch, place: ScanPlace): Promise<FileControl[]> =>
  scanTree(probe, branch, place, [], 0)
