import { quoted } from '../../bytes.ts'
import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { fieldLabelled } from '../../field.ts'
import type { CardApplication } from '../application.ts'
import { FIDO_AID, fidoDialect } from './dialect.ts'
import { FIDO_FORMS, GET_INFO, U2F_VERSION } from './forms.ts'
import { ctapStatus } from './status.ts'

/** How an authenticator refuses the protocol that it does not have. */
const UNKNOWN_COMMAND = [0x6d00, 0x6e00, 0x6a81, 0x6a86]

/** The members of authenticatorGetInfo that make the summary. */
const FACTS = [
  'Versions',
  'AAGUID',
  'Firmware version',
  'PIN (clientPin)',
  'Shortest PIN',
  'Built-in user verification (uv)',
  'Discoverable credentials (rk)',
  'Room for discoverable credentials',
  'Algorithms',
  'Extensions',
  'Transports',
]

async function readVersion(probe: Probe, application: Branch): Promise<void> {
  const reply = await probe.send(U2F_VERSION)
  if (reply.isUnrecorded) return
  const branch = application.add('object', 'U2F version')
  if (UNKNOWN_COMMAND.includes(reply.sw)) branch.cite(reply).note('U2F is not supported, or is switched off')
  else branch.fill(reply).fact('U2F version', reply.ok ? quoted(reply.data)?.slice(1, -1) : undefined)
}

async function readInfo(probe: Probe, application: Branch): Promise<void> {
  const reply = await probe.send(GET_INFO)
  if (reply.isUnrecorded) return
  const branch = application.add('object', 'Authenticator information')
  if (UNKNOWN_COMMAND.includes(reply.sw)) {
    branch.cite(reply).note('CTAP2 is not supported').fact('CTAP2', 'Not supported')
    return
  }
  branch.fill(reply)
  const [status] = reply.data
  if (reply.ok && status) branch.warn(`The authenticator answered: ${ctapStatus(status)}.`)
  else if (reply.ok && reply.data.length < 2) branch.warn('The reply holds no information.')
  for (const label of FACTS)
    branch.fact(label.replace(/ \(\w+\)$/, ''), fieldLabelled(branch.node.fields, label)?.explanation)
}

export const fido: CardApplication = {
  dialect: fidoDialect,
  title: 'FIDO',
  async guess(probe) {
    await probe.open({ aid: FIDO_AID, isGuess: true })
  },
  async explore(probe: Probe, branch: Branch, selection: Reply) {
    // This answer means that it has no U2F.
    if (quoted(selection.data) === '"FIDO_2_0"') branch.fact('U2F version', 'Not supported')
    else await readVersion(probe, branch)
    await readInfo(probe, branch)
  },
  forms: FIDO_FORMS,
}
