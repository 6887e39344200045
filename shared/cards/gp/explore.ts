import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { type Field, fieldLabelled, walk } from '../../field.ts'
import { fromHex } from '../../hex.ts'
import { runsOf } from '../../numbers.ts'
import { count } from '../../text.ts'
import { keyKind } from './keys.ts'
import { OBJECTS } from './objects.ts'

const SECURITY_STATUS = 0x6982
/** The ways in which cards say that they have no such object. */
const ABSENT = [0x6a88, 0x6a82, 0x6a86, 0x6a81, 0x6a80, 0x6b00]
const UNKNOWN_COMMAND = [0x6d00, 0x6e00]

/** A line of the summary, and the field that it is read from. */
const FACTS: [label: string, field: string][] = [
  ['Specification', 'Specification'],
  ['Platform', 'Platform'],
  ['Chip maker', 'IC fabricator'],
  ['Chip type', 'IC type'],
  ['Chip serial number', 'IC serial number'],
  ['Chip made', 'IC fabrication date'],
  ['Issuer identification number', 'Issuer identification number'],
  ['Card image number', 'Card image number'],
  ['Sequence counter', 'Sequence counter'],
  ['Installed applications', 'Installed applications'],
  ['Free memory', 'Free non-volatile memory'],
]

const allLabelled = (fields: readonly Field[], wanted: string) =>
  [...walk(fields)].filter(({ label, explanation }) => label === wanted && explanation)

const explained = (fields: readonly Field[], label: string) =>
  allLabelled(fields, label)
    .map(({ explanation }) => explanation)
    .join('; ')

/** A line for each key version, with keys of one kind counted together. */
function summariseKeys(branch: Branch): void {
  const keys = allLabelled(branch.node.fields, 'Key').map(({ value }) => fromHex(value))
  for (const version of new Set(keys.map((key) => key[1]))) {
    const kinds = keys.filter((key) => key[1] === version).map(keyKind)
    const runs = runsOf(kinds, (kind, [first]) => kind === first)
    branch.fact(`Key version ${version}`, runs.map((run) => `${count(run.length, 'key')}: ${run[0]}`).join('; '))
  }
}

function summarise(branch: Branch): void {
  const { fields, secrets } = branch.node
  for (const [label, name] of FACTS) {
    const found = fieldLabelled(fields, name)
    if (found && !found.warning) branch.fact(label, found.explanation ?? found.value, secrets.length > 0)
  }
  if (secrets.length > 0) return
  branch.fact('Secure channel', explained(fields, 'Secure channel'))
  branch.fact('Secure channels supported', explained(fields, 'Supported secure channel'))
  summariseKeys(branch)
}

/** Reads what needs no secure channel. INITIALIZE UPDATE is never sent: cards count it as a failed authentication. */
export async function exploreDomain(probe: Probe, domain: Branch): Promise<void> {
  summarise(domain)
  let cla = '80'
  let hasAnswered = false
  const getData = (tag: string): Promise<Reply> => probe.send(`${cla}CA${tag.padStart(4, '0')}00`)
  for (const [tag, { name }] of OBJECTS) {
    let reply = await getData(tag)
    if (reply.sw === 0x6e00 && cla === '80' && !hasAnswered) {
      cla = '00'
      reply = await getData(tag)
    }
    hasAnswered ||= reply.ok
    if (reply.isUnrecorded || [...ABSENT, ...UNKNOWN_COMMAND].includes(reply.sw)) continue
    if (reply.ok && reply.data.length === 0) continue
    const object = domain.add('object', name)
    if (reply.sw === SECURITY_STATUS) object.cite(reply).note('Needs a secure channel')
    else summarise(object.fill(reply))
  }
  domain.add('group', 'Applications and load files').note('Listing them needs a secure channel')
}
