import type { Branch } from '../../explore/branch.ts'
import type { Probe } from '../../explore/probe.ts'
import { fromHex } from '../../hex.ts'
import {
  addFile,
  type Content,
  describeSize,
  fileName,
  isAbsent,
  type Manner,
  markRefusal,
  NEEDS_PIN,
  type SelectedFile,
  scanDirectory,
  selectFile,
} from '../iso/files.ts'
import { listed } from './contents/codec.ts'
import { homeCountry, homeNetwork, imsi } from './contents/identity.ts'
import { contentFields, contextIn } from './dialect.ts'
import type { KnownFile } from './files.ts'
import { fileAt, pathOf } from './place.ts'
import type { Step } from './plans.ts'

/** Which optional files are worth asking for: by a table, all of them, or behind a PIN only those that need none. */
export type Offer = ReadonlySet<number> | 'unknown' | 'locked'

/** A directory that is selected, and its part of the tree. */
export interface Directory {
  branch: Branch
  known: KnownFile
  manner: Manner
  /** From the MF, in hex. */
  path: string
  /** The identifiers that have been tried in it. */
  tried: number[]
}

const UNREAD = { keys: 'Keys, which are not read', personal: "The holder's own, and not read" }

export const labelOf = ({ name, title }: KnownFile, id: number): string => `${title}: ${name} (${fileName(id)})`

/** A recording has a file only by the way in which the phone reached it. */
export async function selectIn(probe: Probe, { manner, path }: Pick<Directory, 'manner' | 'path'>, id: number) {
  const found = await selectFile(probe, id, manner)
  const mayBeByPath = found.reply.isUnrecorded && manner.cla !== 0xa0
  return mayBeByPath ? selectFile(probe, fromHex(path + fileName(id)), { p1: 8 }) : found
}

function summarise({ codec }: KnownFile, label: string, contents: readonly Content[]): void {
  const [first] = contents
  if (!first) return
  const context = contextIn(first.reply.selected)
  first.branch.fact(label, listed(contents.map(({ reply }) => codec?.summary?.(reply.data, context))))
  if (codec !== imsi) return
  const network = homeNetwork(first.reply.data, context)
  first.branch.fact(network ? 'Home network' : 'Home country', network ?? homeCountry(first.reply.data))
}

/** Reads one file of the directory, if it is there. */
export async function readFile(probe: Probe, directory: Directory, { id, fact }: Step, selected?: SelectedFile) {
  const known = directory.known.files?.[fileName(id)] as KnownFile
  probe.step(`Reading ${known.name}`)
  directory.tried.push(id)
  const found = selected ?? (await selectIn(probe, directory, id))
  const { reply, isThere, control } = found
  if (isAbsent(reply) || reply.isUnrecorded) return { contents: [] }
  if (!isThere) return { contents: [], file: markRefusal(directory.branch.add('file', labelOf(known, id)), reply) }

  const decode = (data: Uint8Array) => contentFields(known, data, contextIn(reply.selected))
  const how = { cla: directory.manner.cla, decode, skipsEmpty: true }
  const { file, contents } = await addFile(probe, directory.branch, labelOf(known, id), found, how)
  if (control.structure === 'directory') file.warn('It should be a file, but is a directory.')
  const { note, warnings } = file.node
  const isEmpty =
    control.recordCount && contents.length === 0 && warnings.length === 0 && note === describeSize(control)
  if (isEmpty && !probe.isRecording) file.note(`${note}, all unused`)
  if (fact) summarise(known, fact, contents)
  return { file, contents }
}

/** Reads the files of a plan, but for those that its service table rules out. Gives what that table says. */
export async function readPlan(probe: Probe, directory: Directory, plan: readonly Step[], before: Offer = 'unknown') {
  let offer = before
  for (const step of plan) {
    const { id, service, isOpen, isTable } = step
    if (offer === 'locked' ? !isOpen : service && offer !== 'unknown' && !offer.has(service)) continue
    const { file, contents } = await readFile(probe, directory, step)
    if (!isTable) continue
    const table = contents[0] && directory.known.files?.[fileName(id)]?.codec?.inUse?.(contents[0].reply.data)
    if (table) offer = new Set(table)
    else if (file?.node.note === NEEDS_PIN) {
      offer = 'locked'
      file.fact('Not shown', 'The identities, services and network files, which need the PIN')
    }
  }
  return offer
}

/** The file that has been selected, and the directories above it. */
function lineOf({ reply: { selected = {} } }: SelectedFile): (KnownFile | undefined)[] {
  const path = pathOf(selected)
  return path.map((_, index) => fileAt(path.slice(0, index + 1), selected))
}

/** `way` is the commands that select the directory. */
export async function scan(probe: Probe, directory: Directory, way: (Uint8Array | string)[]): Promise<void> {
  if (!probe.options.scan || probe.options.isShallow) return
  await scanDirectory(probe, directory.branch, {
    ...directory.manner,
    way,
    path: [Number.parseInt(directory.path || '3F00', 16)],
    known: directory.tried,
    nameOf(id, file) {
      const known = lineOf(file).at(-1)
      return known && labelOf(known, id)
    },
    whyUnread(file) {
      const holds = lineOf(file).find((each) => each?.holds)?.holds
      return holds && UNREAD[holds]
    },
    isLeftOut: ({ control }) => probe.found.applications.some(({ aid }) => aid === control.name),
  })
}
