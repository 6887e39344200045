import type { Branch } from '../../explore/branch.ts'
import type { Probe } from '../../explore/probe.ts'
import { type Field, walk } from '../../field.ts'
import { fromHex } from '../../hex.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { nameAid } from '../aids.ts'
import { ownerOf } from '../dialects.ts'
import { addFile, type Content } from './add-file.ts'
import { BY_NAME, cardOf, mayUse } from './card.ts'
import { valueIn } from './control.ts'
import { FILE_NAMES } from './dialect.ts'
import { type DirectoryEntry, parseDirectory } from './directory.ts'
import { describePath, exploreFiles, sumUpFiles } from './explore.ts'
import { directoryFields, informationFields } from './fields.ts'
import { openReached } from './home.ts'
import { belowMaster, mannerOf, selectDirectory, selectElementary, selectPath } from './navigate.ts'
import { scanDirectory } from './scan.ts'
import { fileName, MF, selectCommand, selectFile } from './select.ts'

const EF_DIR = 0x2f00
const EF_ATR = 0x2f01
const MOST_ENTRIES = 32
/** Bits of the card service data. */
const HAS_DIRECTORY = 0x20
const HAS_INFORMATION = 0x10
const HAS_NO_MF = 0x01
const ACCESS = { mask: 0x0e, byGetData: 0x04 }

/** The MF's branch, which a card without an MF gets only once it has shown one of the MF's files. */
function masterOf(probe: Probe): Branch {
  const card = cardOf(probe)
  card.master ??= probe.addApplication('iso', null, 'Master file (MF)')
  return card.master
}

async function findMaster(probe: Probe): Promise<boolean> {
  if ((cardOf(probe).service ?? 0) & HAS_NO_MF) return false
  const { reply, isThere } = await selectDirectory(probe, MF)
  if (!isThere) return false
  // A bare yes counts only from a card that can say no. No file has the identifier FFFF.
  if (reply.data.length === 0 && (await selectFile(probe, 0xffff, { p2: cardOf(probe).p2 })).isThere) return false
  masterOf(probe).fill(reply)
  return true
}

async function readInterindustry(probe: Probe, id: number, decode: (data: Uint8Array) => Field[]): Promise<Content[]> {
  const { service = 0, known } = cardOf(probe)
  const label = `${FILE_NAMES[fileName(id)]} (${fileName(id)})`
  if ((service & ACCESS.mask) === ACCESS.byGetData) {
    // An empty tag list asks for all the objects of the file.
    const reply = await probe.send(`00CB${fileName(id)}025C0000`)
    if (!reply.ok || reply.data.length === 0) return []
    known.push(id)
    return [{ reply, branch: masterOf(probe).add('file', label).fill(reply, decode(reply.data)) }]
  }
  const found = await selectElementary(probe, id)
  if (!found.isThere || (!cardOf(probe).master && found.reply.data.length === 0)) return []
  known.push(id)
  return (await addFile(probe, masterOf(probe), label, found, { decode, skipsEmpty: true })).contents
}

async function readInformation(probe: Probe): Promise<void> {
  const card = cardOf(probe)
  for (const { reply, branch } of await readInterindustry(probe, EF_ATR, informationFields)) {
    card.methods ??= valueIn(parseTlv(reply.data), '47')?.[0]
    for (const { label, explanation } of walk(branch.node.fields)) {
      if (label.startsWith('Longest')) branch.fact(label, explanation)
    }
  }
}

async function readDirectory(probe: Probe): Promise<DirectoryEntry[]> {
  const contents = await readInterindustry(probe, EF_DIR, directoryFields)
  const entries = contents.flatMap(({ reply }) => parseDirectory(reply.data))
  const first = contents[0]?.branch
  if (entries.length > MOST_ENTRIES) first?.warn(`Only the first ${MOST_ENTRIES} applications were opened.`)
  const kept = entries.slice(0, MOST_ENTRIES)
  first?.fact('Applications listed', kept.map(nameOf).join(', '))
  return kept
}

const nameOf = ({ label, aid, path = new Uint8Array() }: DirectoryEntry): string =>
  label ?? nameAid(fromHex(aid)) ?? (aid || `DF ${describePath(belowMaster(path))}`)

/** PKCS#15 opens its own, since it can do without an AID. */
export const isToken = ({ aid, path }: DirectoryEntry): boolean =>
  ownerOf(aid)?.id === 'pkcs15' || (!aid && path !== undefined && belowMaster(path).at(-1) === 0x5015)

async function openListed(probe: Probe, entries: readonly DirectoryEntry[]): Promise<void> {
  const visited = new Set<string>()
  for (const entry of entries.filter((each) => !isToken(each))) {
    const { aid, label } = entry
    if (aid && (!entry.path || ownerOf(aid) || mayUse(probe, BY_NAME))) {
      await probe.open({ aid, label })
      continue
    }
    const path = belowMaster(entry.path ?? new Uint8Array())
    if (path.length === 0 || visited.has(path.join())) continue
    visited.add(path.join())
    const reached = await selectPath(probe, path, true)
    await openReached(probe, reached, { application: 'iso', label: nameOf(entry), path, entry }, exploreFiles)
  }
}

/** Reads the MF, EF.DIR and EF.ATR/INFO, and opens the applications that they and the ATR name. */
export async function survey(probe: Probe): Promise<void> {
  if (probe.has('sim')) return
  const card = cardOf(probe)
  const { service = 0 } = card
  probe.step('Reading the master file')
  const hasMaster = await findMaster(probe)
  if (hasMaster || service & HAS_DIRECTORY) card.listed = await readDirectory(probe)
  if (hasMaster || service & HAS_INFORMATION) await readInformation(probe)
  await openListed(probe, card.listed)
  if (card.aid) await probe.open({ aid: card.aid, isGuess: true })
}

/** After every survey, so that the scan knows which directories are applications, and which files are keys. */
export async function scanMaster(probe: Probe): Promise<void> {
  const { master, known, p2 } = cardOf(probe)
  if (!master || !probe.options.scan || probe.options.isShallow) return
  const isOpen = (name?: string) => probe.found.applications.some(({ aid }) => aid === name)
  await probe.guarded(async () => {
    const way = [selectCommand(MF, { p2 })]
    await scanDirectory(probe, master, {
      way,
      path: [MF],
      known,
      ...mannerOf(probe),
      isLeftOut: ({ control }) => isOpen(control.name),
    })
    sumUpFiles(master)
  }, master)
}
