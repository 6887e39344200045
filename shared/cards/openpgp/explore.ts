import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import type { Field } from '../../field.ts'
import { fromHex, hexByte } from '../../hex.ts'
import { addCertificate } from '../certificate/add.ts'
import { findField, withFaults } from '../data-objects.ts'
import { CERTIFICATE_LIST, getData } from './forms.ts'
import { majorVersionOf, openpgpObjects } from './objects.ts'
import { KEY_NAMES, NONE, TRIES } from './values.ts'

const NOT_FOUND = [0x6a82, 0x6a88, 0x6b00]
const WRONG_LENGTH = 0x6700
const YUBICO = '0006'
/** For each key: the tags of its algorithm and of its touch setting, and the word in its certificate's file name. */
const KEYS = [
  ['C1', 'D6', 'signature'],
  ['C2', 'D7', 'decryption'],
  ['C3', 'D8', 'authentication'],
] as const

const isAbsent = ({ sw, ok, data, isUnrecorded }: Reply) =>
  isUnrecorded || NOT_FOUND.includes(sw) || (ok && data.length === 0)

async function ask(probe: Probe, tag: string): Promise<Reply> {
  const reply = await probe.send(getData(fromHex(tag)))
  // A card without GET RESPONSE gives a long object only to an extended Le.
  return reply.sw === WRONG_LENGTH ? probe.send(getData(fromHex(tag), 65_536)) : reply
}

/** Gives nothing if the object is not there, unless every card must have it. */
async function readObject(probe: Probe, parent: Branch, tag: string, isRequired = false) {
  const name = openpgpObjects()[tag]?.name ?? tag
  probe.step(`Reading OpenPGP: ${name}`)
  const reply = await ask(probe, tag)
  if (isAbsent(reply) && !isRequired) return undefined
  const branch = withFaults(parent.add('object', name).fill(reply))
  return reply.ok && reply.data.length === 0 ? branch.warn('The card gave no data.') : branch
}

/** Makes a fact of each field, by its tag or label. */
function tell(branch: Branch | undefined, facts: Record<string, string>): void {
  for (const [label, name] of Object.entries(facts))
    branch?.fact(label, findField(branch.node.fields, name)?.explanation)
}

/** What the application related data has on one key, gathered from its lists. */
function addKey(parent: Branch, related: Branch | undefined, index: 0 | 1 | 2): Branch {
  const name = KEY_NAMES[index] as string
  const { fields = [], hex = '', sources = [] } = related?.node ?? {}
  const entry = (tag: string, label: string): Field | undefined => {
    const found = findField(findField(fields, tag)?.children, name)
    return found && { ...found, label }
  }
  const [algorithm, touch] = [findField(fields, KEYS[index][0]), findField(fields, KEYS[index][1])]
  const [fingerprint, created, origin] = [entry('C5', 'Fingerprint'), entry('CD', 'Created'), entry('DE', 'Origin')]
  const own = [algorithm, fingerprint, created, origin, touch].filter((each) => each !== undefined)
  const key = parent.add('key', name)
  if (own.length === 0) return key
  key.show(fromHex(hex), own).node.sources = sources

  // Before version 3.4, only a fingerprint shows that there is a key.
  if ((origin ?? fingerprint)?.explanation === NONE) return key.note('No key').fact(name, NONE)
  const known = (each?: Field) => (each?.explanation === NONE ? undefined : each?.explanation)
  const date = known(created)?.slice(0, 10)
  const brief = [algorithm?.explanation, date && `created ${date}`].filter(Boolean).join(', ')
  return key.note(brief).fact(name, [brief, known(fingerprint)].filter(Boolean).join('; '))
}

async function selectCertificate(probe: Probe, occurrence: number, aid: string): Promise<boolean> {
  const header = `00A5${hexByte(occurrence)}04`
  if ((await probe.send(`${header}06${CERTIFICATE_LIST}`)).ok) return true
  // YubiKeys up to 5.4.3 want the length twice.
  return aid.slice(16, 20) === YUBICO && (await probe.send(`${header}0706${CERTIFICATE_LIST}`)).ok
}

/** The authentication key's comes last, which leaves the card as it was. Before version 3 it is the only one. */
async function readCertificates(probe: Probe, keys: Branch[], aid: string): Promise<void> {
  const canSelect = (majorVersionOf(aid) ?? 3) >= 3
  let hasMoved = false
  for (const [index, key] of keys.entries()) {
    probe.step('Reading OpenPGP: certificates')
    const isSelected: boolean = canSelect && (await selectCertificate(probe, 2 - index, aid))
    hasMoved ||= isSelected
    if (!isSelected && (hasMoved || index < 2)) continue
    const reply = await ask(probe, '7F21')
    if (isAbsent(reply)) continue
    if (!reply.ok) key.add('certificate', 'Certificate').fill(reply)
    else (await addCertificate(key, reply.data, `openpgp-${KEYS[index]?.[2]}`)).branch.cite(reply)
  }
}

export async function exploreOpenPgp(probe: Probe, application: Branch): Promise<void> {
  const related = await readObject(probe, application, '6E', true)
  const hexOf = (tag: string) => findField(related?.node.fields, tag)?.value ?? ''
  tell(related, { Version: 'Version', Manufacturer: 'Manufacturer', 'Serial number': 'Serial number' })
  tell(await readObject(probe, application, '65'), { Cardholder: '5B', Languages: '5F2D' })
  tell(await readObject(probe, application, '5E'), { 'Login data': 'Login data' })
  tell(await readObject(probe, application, '5F50'), { URL: 'URL of the public key' })
  tell(related, Object.fromEntries(TRIES.map((label) => [label, label])))
  tell(await readObject(probe, application, '7A'), { 'Signatures made': '93' })

  const keys = ([0, 1, 2] as const).map((index) => addKey(application, related, index))
  await readCertificates(probe, keys, hexOf('4F'))

  const [features = 0] = fromHex(hexOf('C0'))
  if (features & 0x01) tell(await readObject(probe, application, 'F9'), { 'Key derivation for PINs': '81' })
  if (features & 0x04 && hexOf('4F').slice(12, 16) >= '0304') await readObject(probe, application, 'FA')
  if (features & 0x08) {
    for (const tag of ['0101', '0102']) await readObject(probe, application, tag)
    application.add('object', 'Private use 3').note('Needs the user PIN; not asked for')
    application.add('object', 'Private use 4').note('Needs the admin PIN; not asked for')
  }
}
