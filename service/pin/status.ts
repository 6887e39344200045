import type { PinSpec } from '../../shared/cards/pins.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { effectOf } from '../../shared/explore/harmless.ts'
import { replyOf } from '../../shared/explore/reply.ts'
import { fromHex, spaced } from '../../shared/hex.ts'
import { type PinReport, type PinStatus, triesIn, VERIFIED, withTries } from '../../shared/pin/status.ts'
import type { Session } from '../session.ts'

/** ISO's and GSM's. In another class, instruction 20 could be anything. */
const VERIFY_CLASSES = [0x00, 0xa0]

const unavailable = (reason: string): PinStatus => ({ state: 'unavailable', tries: null, reason })

/** A PIN's description may come from a request or from a card, so it is held to what an exploration may send. */
export function requireHarmless({ select, tries, cla }: PinSpec): void {
  const commands = [...select, ...(tries ? [tries.command] : [])].map((hex) => fromHex(hex))
  const stray = VERIFY_CLASSES.includes(cla)
    ? commands.find((each) => effectOf(each) !== 'none')
    : Uint8Array.of(cla, 0x20)
  if (!stray) return
  const message = `${spaced(stray.subarray(0, 4))} is not known to be harmless.`
  throw new CardscopeError('bad-request', message, 'Nothing was sent.')
}

/** Goes to where the PIN is verified. Gives the data of the last reply, and a status only if that fails. */
export async function reach(session: Session, { select }: PinSpec): Promise<{ data: Uint8Array; failure?: PinStatus }> {
  let data: Uint8Array = new Uint8Array()
  for (const command of select) {
    const reply = replyOf(await session.send(fromHex(command)))
    if (!reply.ok) return { data, failure: unavailable(`The application could not be selected: ${reply.status}`) }
    data = reply.data
  }
  return { data }
}

/** Asks an application that is selected. */
export async function askStatus(session: Session, { tries, cla, reference }: PinSpec): Promise<PinStatus> {
  const query = tries ? fromHex(tries.command) : Uint8Array.of(cla, 0x20, 0, reference)
  // GSM has no VERIFY without data, and a SIM might take one for a wrong PIN.
  if (effectOf(query) !== 'none') return withTries(null)
  const reply = replyOf(await session.send(query))
  if (tries) return withTries(reply.ok ? tries.read(reply.data) : null)
  if (reply.sw === 0x6a88) return unavailable('The card has no such PIN')
  if (reply.sw === 0x6984) return unavailable('The PIN is not in use')
  return reply.ok ? VERIFIED : withTries(triesIn(reply.sw))
}

/** How each PIN stands, in one transaction. It uses no try. */
export function pinReports(session: Session, pins: readonly PinSpec[]): Promise<PinReport[]> {
  pins.forEach(requireHarmless)
  return session.transaction(async () => {
    const reports: PinReport[] = []
    let failure: PinStatus | undefined
    for (const [index, spec] of pins.entries()) {
      if (spec.select.join() !== pins[index - 1]?.select.join()) failure = (await reach(session, spec)).failure
      const { tries: _, prelude, ...pin } = spec
      const offer = prelude && { prelude: { name: prelude.name, cost: prelude.cost } }
      reports.push({ pin, ...offer, ...(failure ?? (await askStatus(session, spec))) })
    }
    return reports
  })
}
