import type { Branch } from '../../explore/branch.ts'
import type { Probe, Reply } from '../../explore/probe.ts'
import { fromHex, hexByte, toHex } from '../../hex.ts'
import { count } from '../../text.ts'
import { selectCommand } from '../iso/files.ts'
import type { PinSpec } from '../pins.ts'
import { listed } from './contents/codec.ts'
import { type KeyState, keyStates } from './fcp.ts'
import { chvState } from './gsm-description.ts'
import { isPin, keyName } from './key-references.ts'

const RULE = { format: 'padded', min: 4, max: 8, isNumeric: true } as const
const SELECT_MF = '00A4000C023F00'
const SELECT_GSM = 'A0A40000027F20'
const DISABLED = 'It is disabled, so the card does not ask for it and may refuse to verify it.'
const IDS: Record<number, string> = { 0x01: 'pin1', 0x81: 'pin2', 0x11: 'universal' }

function uiccPin(aid: string | null, { reference, isEnabled }: KeyState): PinSpec {
  const select = aid ? toHex(selectCommand(fromHex(aid), { p1: 4, p2: 0x0c })) : SELECT_MF
  const id = IDS[reference] ?? `key-${hexByte(reference).toLowerCase()}`
  return {
    id,
    label: keyName(reference),
    select: [select],
    cla: 0,
    reference,
    ...RULE,
    ...(!isEnabled && { note: DISABLED }),
  }
}

const chv = (reference: 1 | 2): PinSpec => ({
  id: `chv${reference}`,
  label: `CHV${reference} (PIN ${reference})`,
  select: ['A0A40000023F00'],
  cla: 0xa0,
  reference,
  ...RULE,
  tries: { command: SELECT_GSM, read: (data) => chvState(data, reference)?.tries ?? null },
})

/** A UICC's master file has no AID either, but it lists its own PINs. */
export const simPins = (aid: string | null): PinSpec[] =>
  aid ? [0x01, 0x81].map((reference) => uiccPin(aid, { reference, isEnabled: true })) : [chv(1), chv(2)]

const triesLeft = (tries: number) => (tries === 0 ? 'blocked' : `${count(tries, 'try', 'tries')} left`)
const stateOf = (isEnabled: boolean) => (isEnabled ? 'Enabled' : 'Disabled')

function answered({ sw, ok }: Reply, isEnabled: boolean): string | undefined {
  if (sw === 0x6983) return triesLeft(0)
  return sw >> 4 === 0x63c ? triesLeft(sw & 15) : ok && isEnabled ? 'verified' : undefined
}

/** Offers the PINs that a directory's FCP lists, and gives them. */
export function listPins(branch: Branch, selection: Reply): KeyState[] {
  const { aid } = branch.application
  const all = keyStates(selection.data).filter(({ reference }) => isPin(reference) && (aid || reference < 0x80))
  const keys = all.filter((key, index) => all.findIndex(({ reference }) => reference === key.reference) === index)
  if (!aid && keys.length === 0) branch.pin(uiccPin(null, { reference: 0x01, isEnabled: true }))
  for (const key of keys) branch.pin(uiccPin(aid, key))
  return keys
}

/** VERIFY without data, which uses no try. A global PIN is the same everywhere, so it is asked about once. */
export async function readTries(probe: Probe, branch: Branch, keys: readonly KeyState[]): Promise<void> {
  const shown = probe.found.applications.flatMap(({ application, facts }) => (application === 'sim' ? facts : []))
  for (const { reference, isEnabled } of keys) {
    const name = keyName(reference)
    if (reference < 0x80 && shown.some(({ label }) => label === name)) continue
    const reply = await probe.send(Uint8Array.of(0, 0x20, 0, reference))
    const state = listed([stateOf(isEnabled), answered(reply, isEnabled)]) ?? ''
    branch.add('key', name).cite(reply).note(state).fact(name, state)
  }
}

/** A GSM SIM tells them in every directory's description. */
export function showChvs(branch: Branch, description: Reply): void {
  for (const number of [1, 2] as const) {
    const found = chvState(description.data, number)
    if (!found) continue
    const puk = found.unblockTries === undefined ? '' : `; PUK: ${triesLeft(found.unblockTries)}`
    branch.fact(`CHV${number}`, `${stateOf(found.isEnabled)}, ${triesLeft(found.tries)}${puk}`)
  }
}
