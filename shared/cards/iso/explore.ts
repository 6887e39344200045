import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { nodesIn } from '../../explore/types.ts'
import { count } from '../../text.ts'
import { isWrongStructure, readContents } from './add-file.ts'
import { BY_SHORT_ID, countFile, isTreeFull, mayUse, TREE_IS_FULL } from './card.ts'
import { type FileControl, parseControl } from './control.ts'
import { type Home, homeOf } from './home.ts'
import { mannerOf } from './navigate.ts'
import { isExpectedRefusal, NEEDS_PIN, readBinaryCommand } from './read.ts'
import { enter, scanDirectory } from './scan.ts'
import { fileName, isAbsent, MF } from './select.ts'

const LAST_SHORT_ID = 30
/** Cards mostly number their files from 1 up. A scan tries all. */
const MOST_MISSES_IN_A_ROW = 4

/** Without tag 88, a file's short identifier is the end of its identifier. */
const shortIdOf = ({ sfi, id = 0 }: FileControl) => sfi ?? id & 0x1f

/** No command lists a directory, but a read by short identifier needs no SELECT. */
async function tryShortIds(probe: Probe, branch: Branch, known: readonly number[]): Promise<void> {
  const patience = probe.options.scan || probe.isRecording ? LAST_SHORT_ID : MOST_MISSES_IN_A_ROW
  for (let sfi = 1, misses = 0; sfi <= LAST_SHORT_ID && misses < patience; sfi++) {
    if (known.includes(sfi)) continue
    if (isTreeFull(probe)) return void branch.warn(`Not all of its files were read: ${TREE_IS_FULL}.`)
    const first = await probe.send(readBinaryCommand(0, 256, sfi))
    misses = isAbsent(first) || first.isUnrecorded ? misses + 1 : 0
    if (misses > 0) continue
    // Any other answer means that the card has no short identifiers.
    if (!(first.data.length > 0 || isWrongStructure(first) || isExpectedRefusal(first) || first.sw === 0x6700)) return
    const file = branch.add('file', `EF with SFI ${sfi}`)
    const contents = await readContents(probe, file, {}, { sfi, first })
    countFile(probe, contents)
    const [content] = contents
    if (!content || file.node.note) continue
    const isRecords = content.branch.node.kind === 'record'
    file.note(isRecords ? count(contents.length, 'record') : count(content.reply.data.length, 'byte'))
  }
}

/** Says in the summary how many files there are below `branch`. */
export function sumUpFiles(branch: Branch): void {
  const files = [...nodesIn(branch.node.children)].filter(({ kind }) => kind === 'file')
  const locked = files.filter(({ note }) => note === NEEDS_PIN).length
  if (files.length > 0)
    branch.fact('Files found', `${files.length}${locked ? `, ${locked} behind a PIN or a key` : ''}`)
}

export const describePath = (path: readonly number[]): string => [MF, ...path].map(fileName).join('/')

/** Scans an application's directory, if the user has asked for that. */
export const scanHome = (probe: Probe, branch: Branch, { way, path }: Home, known: number[] = []) =>
  scanDirectory(probe, branch, { way, path, known, ...mannerOf(probe) })

/** Reads an application of which nothing is known but that it may have files. */
export async function exploreFiles(probe: Probe, branch: Branch, selection: Reply): Promise<void> {
  const home = homeOf(probe, branch, selection)
  const control = parseControl(selection.data)
  if (home.entry?.path) branch.fact('Path', describePath(home.path))
  if (home.entry?.path && control.structure && control.structure !== 'directory') {
    await readContents(probe, branch, control)
    return
  }
  const scanned = await scanHome(probe, branch, home)
  // An application that was only guessed at may be anything, and is not worth the commands.
  const hasShortIds = (home.entry || probe.options.scan) && mayUse(probe, BY_SHORT_ID)
  if (hasShortIds && (!probe.options.scan || (await enter(probe, home)))) {
    const files = scanned.filter(({ structure }) => structure !== 'directory')
    await tryShortIds(probe, branch, files.map(shortIdOf))
  }
  sumUpFiles(branch)
}
