import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { fromHex } from '../../hex.ts'
import type { ApplicationId } from '../dialect.ts'
import { cardOf } from './card.ts'
import { parseControl } from './control.ts'
import type { DirectoryEntry } from './directory.ts'
import { belowMaster, type Reached, selectByName } from './navigate.ts'

/** The directory of an application. */
export interface Home {
  /** The commands that lead to it from anywhere. */
  way: Uint8Array[]
  /** Its identifiers below the MF, or as many of the last as are known. */
  path: number[]
  /** What EF.DIR says of it. */
  entry?: DirectoryEntry
}

/** Where an application that was selected by its path lies. */
const homes = new WeakMap<Branch, Home>()

/** Of an application that has just been selected. */
export function homeOf(probe: Probe, branch: Branch, selection: Reply): Home {
  const card = cardOf(probe)
  const aid = branch.application.aid ?? ''
  const entry = card.listed.find((each) => each.aid && aid.startsWith(each.aid))
  const { id } = parseControl(selection.data)
  const path = entry?.path ? belowMaster(entry.path) : id === undefined ? [] : [id]
  const home = homes.get(branch) ?? { way: [selectByName(fromHex(aid))], path, entry }
  if (home.path.length === 1) card.known.push(...home.path)
  return home
}

export type Explorer = (probe: Probe, branch: Branch, selection: Reply) => Promise<void>

/** As `probe.open`, for an application that has just been selected by its path. */
export async function openReached(
  probe: Probe,
  { reply, control, way }: Reached,
  { application, label, path, entry }: { application: ApplicationId; label: string } & Omit<Home, 'way'>,
  explore: Explorer,
): Promise<void> {
  const branch = probe.addApplication(application, control.name ?? (entry?.aid || null), label)
  homes.set(branch, { way, path, entry })
  await probe.guarded(async () => {
    branch.fill(reply)
    probe.step(`Reading ${label}`)
    if (reply.ok && !probe.options.isShallow) await explore(probe, branch, reply)
  }, branch)
}
