import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { fromHex } from '../../hex.ts'
import { parseTlv } from '../../tlv/parse.ts'
import { nameAid } from '../aids.ts'
import { valueIn } from '../iso/control.ts'
import {
  fileName,
  isAbsent,
  type Manner,
  MF,
  markRefusal,
  parseDirectory,
  selectCommand,
  selectFile,
} from '../iso/files.ts'
import { alphaText } from './coding.ts'
import { listed } from './contents/codec.ts'
import { type Directory, labelOf, type Offer, readFile, readPlan, scan, selectIn } from './directory.ts'
import { isUiccFcp } from './fcp.ts'
import { applicationNamed, DF_GSM, DF_TELECOM, ISIM, ISIM_AID, type KnownFile, MASTER, USIM_AID } from './files.ts'
import { parseDescription } from './gsm-description.ts'
import { listPins, readTries, showChvs } from './pins.ts'
import { GSM_PLAN, ICCID, ISIM_PLAN, MASTER_PLAN, type Step, TELECOM_PLAN, USIM_PLAN } from './plans.ts'

const GSM: Manner = { cla: 0xa0, parse: parseDescription }
const MOST_APPLICATIONS = 32

const masterIn = (branch: Branch, manner: Manner): Directory => ({ branch, known: MASTER, manner, path: '', tried: [] })

/** DF.GSM, and DF.TELECOM for the files that its service table names. */
async function readGsmDirectories(probe: Probe, master: Directory): Promise<void> {
  const { branch, manner } = master
  const parts: [number, KnownFile, Step[]][] = [
    [0x7f20, DF_GSM, GSM_PLAN],
    [0x7f10, DF_TELECOM, TELECOM_PLAN],
  ]
  const visited: [number, Directory, Reply][] = []
  let offer: Offer = 'unknown'
  for (const [id, known, plan] of parts) {
    if (offer === 'locked') break
    master.tried.push(id)
    const { reply, isThere } = await selectIn(probe, master, id)
    if (isAbsent(reply) || reply.isUnrecorded) continue
    const node = branch.add('directory', labelOf(known, id))
    if (!isThere) {
      markRefusal(node, reply)
      continue
    }
    const directory = { branch: node.fill(reply), known, manner, path: fileName(id), tried: [] }
    offer = await readPlan(probe, directory, plan, offer)
    visited.push([id, directory, reply])
  }
  if (manner === GSM) for (const [, directory, reply] of visited) showChvs(directory.branch, reply)
  for (const [id, directory] of visited)
    await scan(
      probe,
      directory,
      [MF, id].map((each) => selectCommand(each, manner)),
    )
}

/** A label is in GSM's alphabet or UCS2, which ISO's reading of EF.DIR does not know. */
function entriesIn(record: Uint8Array): { aid: string; label: string }[] {
  const own = alphaText(valueIn(parseTlv(record)[0]?.children, '50') ?? new Uint8Array())
  return parseDirectory(record).flatMap(({ aid }) => {
    const name = nameAid(fromHex(aid))
    return aid ? { aid, label: name && own && own !== name ? `${name} (${own})` : own || name || aid } : []
  })
}

async function openApplications(probe: Probe, master: Directory): Promise<void> {
  const { file, contents } = await readFile(probe, master, { id: 0x2f00 })
  const entries = contents.flatMap(({ reply }) => entriesIn(reply.data))
  if (entries.length > MOST_APPLICATIONS) file?.warn(`Only the first ${MOST_APPLICATIONS} applications were opened.`)
  file?.fact('Applications', listed(entries.map(({ label }) => label)))
  for (const entry of entries.slice(0, MOST_APPLICATIONS)) await probe.open(entry)
  if (entries.length === 0) for (const aid of [USIM_AID, ISIM_AID]) await probe.open({ aid, isGuess: true })
}

/** Takes the whole file system, if the MF is a UICC's. */
export async function surveyUicc(probe: Probe): Promise<void> {
  const { reply } = await selectFile(probe, MF)
  // Many phones never ask for the MF's FCP, but all read the ICCID.
  const iccid = reply.isUnrecorded ? await selectIn(probe, { manner: {}, path: '' }, ICCID.id) : undefined
  if (!isUiccFcp((iccid?.reply ?? reply).data)) return
  const branch = probe.addApplication('sim', null, 'UICC').fill(reply)
  const master = masterIn(branch, {})
  const keys = listPins(branch, reply)
  await probe.guarded(async () => {
    if (!probe.options.isShallow) {
      for (const step of MASTER_PLAN) await readFile(probe, master, step, step === ICCID ? iccid : undefined)
    }
    await openApplications(probe, master)
    const hasUsim = probe.found.applications.some(({ aid }) => aid?.startsWith(USIM_AID))
    if (!hasUsim && !probe.options.isShallow && (await selectFile(probe, MF, { p2: 0x0c })).isThere) {
      await readGsmDirectories(probe, master)
      await readTries(probe, branch, keys)
    }
    await scan(probe, master, [selectCommand(MF)])
  }, branch)
}

export async function guessGsm(probe: Probe): Promise<void> {
  if (probe.has('sim')) return
  const found = await selectFile(probe, MF, GSM)
  // A script need not fetch the description, so in a recording it is enough that one was offered.
  const isOffered = probe.isRecording && found.reply.sw >> 8 === 0x9f
  if (found.control.id !== MF && !isOffered) return
  const branch = probe.addApplication('sim', null, 'GSM SIM').fill({ ...found.reply, ok: true })
  if (probe.options.isShallow) return
  const master = masterIn(branch, GSM)
  await probe.guarded(async () => {
    await readPlan(probe, master, [ICCID])
    await readGsmDirectories(probe, master)
    showChvs(branch, found.reply)
    await scan(probe, master, [selectCommand(MF, GSM)])
  }, branch)
}

export async function exploreApplication(probe: Probe, branch: Branch, selection: Reply): Promise<void> {
  const { aid } = branch.application
  const known = applicationNamed(aid ?? '')
  const keys = listPins(branch, selection)
  const directory: Directory = { branch, known: known ?? MASTER, manner: {}, path: '7FFF', tried: [] }
  if (known) await readPlan(probe, directory, known === ISIM ? ISIM_PLAN : USIM_PLAN)
  await readTries(probe, branch, keys)
  await scan(probe, directory, [selectCommand(fromHex(aid ?? ''), { p1: 4 })])
}
