import { startsWith } from '../../bytes.ts'
import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import type { NodeKind } from '../../explore/types.ts'
import { fromHex, hexByte } from '../../hex.ts'
import { count } from '../../text.ts'
import { addCertificate, type Certificate } from '../certificate/add.ts'
import { findField, withFaults } from '../data-objects.ts'
import { getData } from './forms.ts'
import { pivObject } from './objects.ts'
import { MAIN_SLOTS, nameReference, RETIRED_SLOTS, type Slot } from './slots.ts'

const [PIN, GLOBAL_PIN] = [0x80, 0x00]
const NOT_FOUND = [0x6a82, 0x6a88]
const NOT_ALLOWED = 0x6982
const NOT_OVER_RADIO = [NOT_ALLOWED, 0x6a81]
const CONTACT_ONLY = 'Only over the contact interface'
const BEHIND_PIN = ['5FC109', '5FC103', '5FC108', '5FC121', '5FC123']
const GZIP = [0x1f, 0x8b]

const bytesOf = (branch: Branch | undefined, tag: string) => fromHex(findField(branch?.node.fields, tag)?.value ?? '')
const wordsOf = (branch: Branch | undefined, tag: string) => findField(branch?.node.fields, tag)?.explanation

/** Deleting an object leaves its template, with nothing inside. */
const isAbsent = ({ sw, ok, data, isUnrecorded }: Reply) =>
  isUnrecorded || NOT_FOUND.includes(sw) || (ok && (data.length === 0 || (data.length === 2 && data[1] === 0)))

/** Gives nothing if the card has no such object. */
async function readObject(probe: Probe, parent: Branch, tag: string, kind: NodeKind = 'object', label?: string) {
  const name = pivObject(tag)?.name ?? tag
  probe.step(`Reading PIV: ${name}`)
  const reply = await probe.send(getData(fromHex(tag)))
  if (isAbsent(reply)) return undefined
  const branch = parent.add(kind, label ?? name)
  if (probe.isContactless && NOT_OVER_RADIO.includes(reply.sw)) return branch.cite(reply).note(CONTACT_ONLY)
  return reply.sw === NOT_ALLOWED ? branch.cite(reply).note('Needs the PIN') : withFaults(branch.fill(reply))
}

async function certificateIn(container: Branch, fileStem: string): Promise<Certificate | undefined> {
  let der: Uint8Array | string = bytesOf(container, '70')
  if (der.length === 0) return undefined
  // Early cards flag compression in the top bit, and some not at all.
  const [flags = 0] = bytesOf(container, '71')
  if (der[0] !== 0x30 && (flags & 0x81 || startsWith(der, GZIP))) der = (await import('./unpack.ts')).unpack(der)
  if (typeof der === 'string') {
    container.warn(der)
    return undefined
  }
  const { branch, certificate } = await addCertificate(container, der, fileStem)
  branch.node.sources = container.node.sources
  return certificate
}

/** The card tells nothing of a key but its certificate. */
async function readSlot(probe: Probe, parent: Branch, { reference, name, tag, rule }: Slot): Promise<boolean> {
  const label = `${name} (${hexByte(reference)})`
  const slot = await readObject(probe, parent, tag, 'key', label)
  const certificate = slot && (await certificateIn(slot, `piv-${hexByte(reference).toLowerCase()}`))
  if (certificate) {
    slot.note(`${certificate.key}; by the standard it takes ${rule}`)
    slot.fact(label, `${certificate.name}; ${certificate.brief}`)
  }
  return Boolean(slot)
}

async function readRetired(probe: Probe, parent: Branch): Promise<void> {
  const history = await readObject(probe, parent, '5FC10C')
  if (!history?.node.hex) return
  const [[onCard = 0], [elsewhere = 0]] = [bytesOf(history, 'C1'), bytesOf(history, 'C2')]
  if (onCard + elsewhere > RETIRED_SLOTS.length) {
    history.warn(`It announces ${onCard + elsewhere} retired keys, and a card has room for ${RETIRED_SLOTS.length}.`)
  }
  let found = 0
  for (const slot of RETIRED_SLOTS.slice(0, onCard)) if (await readSlot(probe, parent, slot)) found++
  history.note(`${count(onCard + elsewhere, 'retired key')}, with ${count(found, 'certificate')} on the card`)
}

function triesIn({ sw }: Reply): string | undefined {
  if (sw === 0x9000) return 'unknown while it is verified'
  if (sw === 0x6983 || sw === 0x63c0) return '0 (blocked)'
  return sw >> 4 === 0x63c ? String(sw & 15) : undefined
}

async function readTries(probe: Probe, parent: Branch, reference: number): Promise<void> {
  const reply = await probe.send(`002000${hexByte(reference)}`)
  if (reply.isUnrecorded) return
  const name = nameReference(reference)
  const [branch, tries] = [parent.add('object', name), triesIn(reply)]
  if (tries) branch.cite(reply).note(`Tries left: ${tries}`).fact(`${name} tries left`, tries)
  else if (probe.isContactless && NOT_OVER_RADIO.includes(reply.sw)) branch.cite(reply).note(CONTACT_ONLY)
  else branch.fill(reply)
}

export async function explorePiv(probe: Probe, application: Branch): Promise<void> {
  withFaults(application).fact('Label', wordsOf(application, '50')?.slice(1, -1))
  const chuid = await readObject(probe, application, '5FC102')
  chuid?.fact('GUID', wordsOf(chuid, '34')).fact('FASC-N', wordsOf(chuid, '30')).fact('Expires', wordsOf(chuid, '35'))
  await readObject(probe, application, '5FC107')
  const [policy = 0] = bytesOf(await readObject(probe, application, '7E'), '5F2F')
  await readTries(probe, application, PIN)
  if (policy & 0x20) await readTries(probe, application, GLOBAL_PIN)

  for (const slot of MAIN_SLOTS) await readSlot(probe, application, slot)
  await readRetired(probe, application)
  await readObject(probe, application, '5FC106')
  if (policy & 0x10) await readObject(probe, application, '7F61')
  const signer = await readObject(probe, application, '5FC122')
  if (signer) await certificateIn(signer, 'piv-signer')
  for (const tag of BEHIND_PIN) await readObject(probe, application, tag)
}
