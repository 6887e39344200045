import type { Branch } from '../../explore/branch.ts'
import type { Lead, Probe } from '../../explore/probe.ts'
import { fromHex, toHex } from '../../hex.ts'
import { clip } from '../../mask.ts'
import { count } from '../../text.ts'
import { nameAid } from '../aids.ts'
import type { ApplicationId } from '../dialect.ts'
import { ownerOf } from '../dialects.ts'
import { readRecord, select } from './commands.ts'
import { addFacts } from './facts.ts'
import { isDirectory, PPSE, PSE, USUAL_AIDS } from './names.ts'
import { objectsIn, valueIn } from './objects.ts'
import { isAbsent, Repeats } from './records.ts'

/** How SELECT says so, as a warning quotes it. */
const BLOCKED = '62 83'
const MOST_RECORDS = 16
const MOST_DIRECTORIES = 8
const MOST_OCCURRENCES = 8
/** A card that is one of these, and has no payment directory, is not worth nineteen more commands. */
const OTHER_PURPOSES: ApplicationId[] = ['sim', 'pkcs15', 'piv', 'openpgp', 'fido', 'desfire']

/** The names that the directories of one card give, in hex. */
interface Listed {
  applications: Set<string>
  directories: Set<string>
}

/** Takes the entries of a record or an FCI, and gives the further directories that they name. */
function takeEntries(data: Uint8Array, branch: Branch, { applications, directories }: Listed): string[] {
  const further: string[] = []
  for (const { tag, value, problem, offset, header } of objectsIn(data)) {
    // With a wrong length, a name may have swallowed a card number.
    const isClean = clip(branch.node.secrets, { offset, length: header + value.length }).length === 0
    if (problem || !isClean || (tag !== '4F' && tag !== '9D')) continue
    const name = toHex(value)
    if (value.length < 5 || value.length > 16) {
      branch.warn(`It lists a name of ${count(value.length, 'byte')}; a name has 5 to 16.`)
    } else if (directories.has(name)) branch.warn('It lists a directory that has been read already.')
    else if (tag === '4F') applications.add(name)
    else if (directories.size >= MOST_DIRECTORIES) branch.warn(`Only ${MOST_DIRECTORIES} directories are read.`)
    else {
      directories.add(name)
      further.push(name)
    }
  }
  return further
}

/** A contactless directory has its entries in its FCI, and a contact one in the file that its FCI names. */
async function readDirectory(probe: Probe, branch: Branch, fci: Uint8Array, listed: Listed): Promise<void> {
  const further = takeEntries(fci, branch, listed)
  const [sfi] = valueIn(fci, '88') ?? []
  if (sfi !== undefined && (sfi < 1 || sfi > 30)) branch.warn(`It names SFI ${sfi}, which no file can have.`)
  else if (sfi) {
    const repeats = new Repeats()
    for (let number = 1; number <= MOST_RECORDS; number++) {
      const reply = await probe.send(readRecord(sfi, number))
      if (isAbsent(reply) || repeats.ends(reply, branch)) break
      further.push(...takeEntries(reply.data, branch.add('record', `Record ${number}`).fill(reply), listed))
      if (!reply.ok) break
      if (number === MOST_RECORDS) branch.warn(`Only its first ${MOST_RECORDS} records are read.`)
    }
  }
  for (const name of further) {
    const reply = await probe.send(select(fromHex(name)))
    const inner = branch.add('directory', 'Further directory (DDF)').fill(reply)
    if (reply.ok) await readDirectory(probe, inner, reply.data, listed)
  }
}

async function open(probe: Probe, lead: Lead): Promise<Branch | undefined> {
  // A directory may list other things too, such as a card manager.
  const branch = await probe.open({ ...lead, application: ownerOf(lead.aid)?.id ?? 'emv' })
  if (!branch || isDirectory(branch.application.aid)) return branch
  if (branch.node.warnings.some((warning) => warning.includes(BLOCKED))) branch.note('blocked').fact('State', 'Blocked')
  // Here too, because one that is blocked, or only looked for, is not read.
  addFacts(branch)
  return branch
}

const hasApplication = ({ found }: Probe) =>
  found.applications.some(({ application, aid }) => application === 'emv' && !isDirectory(aid))

/** The directory that suits the interface; the other one only if that lists nothing. */
export async function survey(probe: Probe): Promise<void> {
  for (const aid of probe.isContactless ? [PPSE, PSE] : [PSE, PPSE]) {
    const branch = await open(probe, { aid, isGuess: true })
    if (!branch) continue
    const listed = { applications: new Set<string>(), directories: new Set([aid]) }
    await probe.guarded(() => readDirectory(probe, branch, fromHex(branch.node.hex ?? ''), listed), branch)
    const names = [...listed.applications]
    branch.fact('Lists', names.map((name) => nameAid(fromHex(name)) ?? name).join(', ') || 'No application')
    for (const name of names) await open(probe, { aid: name })
    if (names.length > 0) return
  }
}

/** Book 1, 12.3.3. A longer name in the answer means that there may be more that start the same way. */
export async function guess(probe: Probe): Promise<void> {
  if (hasApplication(probe) || OTHER_PURPOSES.some((id) => probe.has(id))) return
  for (const aid of USUAL_AIDS) {
    let branch = await open(probe, { aid, isGuess: true })
    for (let seen = 1; branch && branch.application.aid !== aid && seen < MOST_OCCURRENCES; seen++) {
      branch = await open(probe, { aid, isGuess: true, isNext: true })
    }
  }
}
