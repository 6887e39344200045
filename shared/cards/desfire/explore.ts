import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { fieldLabelled } from '../../field.ts'
import { fromHex, toHex } from '../../hex.ts'
import { range } from '../../numbers.ts'
import { nameAid } from '../aids.ts'
import { CODE, SW, wrapped } from './codes.ts'
import { exploreFile } from './files.ts'
import { addObject, ask, type Framed, following, needsKey, read } from './frames.ts'
import { identifier } from './settings.ts'
import { chipName, isNative, PART_BYTES } from './version.ts'

/** An EV1 holds 28. Later chips are limited only by their memory. */
const MOST_APPLICATIONS = 60
const MOST_FILES = 32
const VERSION_BYTES = 28
const CARD = '000000'

const select = (probe: Probe, aid: string) => ask(probe, wrapped(CODE.selectApplication, fromHex(aid).toReversed()))

/** Puts a field of a node into the summary. */
function tell(branch: Branch | undefined, label: string, name = label): void {
  const found = branch && fieldLabelled(branch.node.fields, name)
  if (found && !found.warning) branch.fact(label, found.explanation ?? found.value)
}

function addVersion(card: Branch, reply: Framed): void {
  const version = addObject(card, 'Version', reply)
  if (reply.ok && reply.data.length < VERSION_BYTES) version?.warn('The version should have three frames.')
  tell(version, 'Storage', 'Hardware storage')
  for (const label of ['UID', 'Hardware version', 'Software version', 'Batch number', 'Production date'])
    tell(version, label)
}

async function exploreApplication(probe: Probe, application: Branch, aid: string): Promise<void> {
  const selection = await select(probe, aid)
  application.fill(selection)
  if (!selection.ok) return
  tell(addObject(application, 'Key settings', await read(probe, wrapped(CODE.keySettings))), 'Keys')
  const list = await read(probe, wrapped(CODE.fileIds), MOST_FILES)
  const listed = addObject(application, 'List of files', list)
  if (needsKey(list)) listed?.fact('Files', 'Listing them needs the master key')
  if (!list.ok) return
  if (list.data.length === 0) listed?.fact('Files', 'None')
  const numbers = [...new Set(list.data)].filter((number) => number < MOST_FILES)
  if (numbers.length < list.data.length) listed?.warn('It names a file twice, or one that no card can have.')
  for (const number of numbers) await exploreFile(probe, application, number)
}

/** The DF name of each application that has one, and whether those are all. Each frame names one. */
async function readNames(probe: Probe, card: Branch): Promise<[names: Map<string, string>, isWhole: boolean]> {
  const reply = await read(probe, wrapped(CODE.names))
  addObject(card, 'DF names', reply)
  const named = reply.frames.filter(({ data }) => data.length > 5 && data.length <= 21)
  return [new Map(named.map(({ data }) => [identifier(data.subarray(0, 3)), toHex(data.subarray(5))])), reply.ok]
}

async function exploreApplications(probe: Probe, card: Branch, list: Framed, isAlone: boolean): Promise<void> {
  const listed = addObject(card, 'List of applications', list)
  // A list that has no end names nothing that can be trusted.
  const all = range(0, list.ok ? Math.floor(list.data.length / 3) : 0).map((at) =>
    identifier(list.data.subarray(at * 3, at * 3 + 3)),
  )
  const aids = [...new Set(all)].filter((aid) => aid !== CARD).slice(0, MOST_APPLICATIONS)
  if (aids.length < all.length)
    listed?.warn(`Those named twice, or after the first ${MOST_APPLICATIONS}, were left out.`)
  listed?.fact(
    'Applications',
    needsKey(list) ? 'Listing them needs the master key' : aids.join(', ') || (list.ok ? 'None' : ''),
  )

  const [names, hasAllNames] = aids.length > 0 ? await readNames(probe, card) : [new Map<string, string>(), true]
  if (isAlone && list.ok && hasAllNames && aids.length === all.length) probe.stopGuessing()
  for (const [index, aid] of aids.entries()) {
    const name = names.get(aid)
    const title = name && nameAid(fromHex(name))
    const application = probe.addApplication(
      'desfire',
      name ?? null,
      `DESFire application ${aid}${title ? `, ${title}` : ''}`,
    )
    if (probe.options.isShallow) continue
    probe.step(`Reading DESFire application ${aid}`, index / aids.length)
    await probe.guarded(() => exploreApplication(probe, application, aid), application)
  }
  // As after a reset, so that what the user sends next goes where it would have gone.
  if (aids.length > 0 && !probe.options.isShallow) await select(probe, CARD)
}

async function exploreCard(probe: Probe, card: Branch, first: Reply): Promise<void> {
  addVersion(card, await following(probe, first, VERSION_BYTES))
  // This also ends any session, in which GET DF NAMES is said to harm some chips.
  await select(probe, CARD)
  if (!probe.options.isShallow) {
    tell(addObject(card, 'Free memory', await read(probe, wrapped(CODE.freeMemory))), 'Free memory')
    const keys = addObject(card, 'Master key settings', await read(probe, wrapped(CODE.keySettings)))
    tell(keys, 'Master key', 'Cipher')
    tell(keys, 'Creating applications')
  }
  await exploreApplications(probe, card, await read(probe, wrapped(CODE.applicationIds)), isNative(first.data))
}

/** A DESFire is known by the first frame of GET VERSION, which costs any other card one command. */
export async function surveyDesfire(probe: Probe): Promise<void> {
  if (!probe.isContactless && !probe.isRecording) return
  probe.step('Looking for a DESFire')
  const first = await ask(probe, wrapped(CODE.version))
  if (first.sw === SW.more && first.data.length === PART_BYTES) {
    const card = probe.addApplication('desfire', null, chipName(first.data))
    await probe.guarded(() => exploreCard(probe, card, first), card)
  } else if (first.isUnrecorded) {
    const list = await read(probe, wrapped(CODE.applicationIds))
    if (list.sw === SW.ok)
      await exploreApplications(probe, probe.addApplication('desfire', null, 'MIFARE DESFire'), list, false)
  }
}
