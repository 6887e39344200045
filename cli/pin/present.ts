import { pinReports } from '../../service/pin/status.ts'
import { hasPad, verifyPin } from '../../service/pin/verify.ts'
import { describeRule, type PinSpec, ruleOf } from '../../shared/cards/pins.ts'
import { CardscopeError, hasCode } from '../../shared/errors.ts'
import { describeStatus, graveRisk, type PinStatus } from '../../shared/pin/status.ts'
import { canAsk, requireConsent } from '../consent.ts'
import type { CommonOptions } from '../options.ts'
import { say } from '../output.ts'
import { readSecrets } from '../secret-input.ts'
import { findPins, type HeldCard, type NamedPin, onHeldCard, pinNamed } from './find.ts'

export interface PresentOptions extends CommonOptions {
  pad?: boolean
}

export interface Presented extends PinStatus {
  /** Null where nothing was presented. */
  sw: string | null
  message: string
}

/** Many cards do without it, so the PIN is tried all the same if the user does not agree. */
async function allowsPrelude({ prelude }: PinSpec, options: PresentOptions): Promise<boolean> {
  if (!prelude) return false
  try {
    await requireConsent(prelude.cost, options)
    return true
  } catch (error) {
    if (!hasCode(error, 'consent-needed')) throw error
    say(canAsk() ? `Going on without ${prelude.name}.` : `${prelude.cost} Add --yes to send it.`)
    return false
  }
}

async function present(card: HeldCard, { owner, spec }: NamedPin, options: PresentOptions): Promise<Presented> {
  if (options.pad && !(await onHeldCard(card, hasPad))) {
    throw new CardscopeError('bad-request', 'The driver offers no PIN pad for this reader.', 'Leave out --pad.')
  }
  const status = (await onHeldCard(card, (session) => pinReports(session, [spec])))[0] as PinStatus
  say(`${owner.label}, ${spec.label}: ${describeStatus(status)}.`)
  if (status.state !== 'unverified') return { ...status, sw: null, message: 'No PIN was sent.' }

  if (spec.note) say(spec.note)
  const risk = graveRisk(status.tries)
  if (risk) await requireConsent(risk, options, 'send', 'No PIN was sent.')
  const withPrelude = await allowsPrelude(spec, options)
  if (options.pad) say("Type the PIN on the reader's pad.")
  const [code = null] = await readSecrets(options.pad ? [] : [`${spec.label} (${describeRule(ruleOf(spec))})`])
  const attempt = { code, triesSeen: status.tries, consent: Boolean(risk), withPrelude }
  const outcome = await onHeldCard(card, (session) => verifyPin(session, spec, attempt))
  return outcome.state === 'verified'
    ? outcome
    : { ...outcome, message: `${outcome.message} ${describeStatus(outcome)}.` }
}

/** Shows how a PIN stands, and then takes it and presents it once. The card stays connected. */
export async function presentNamed(card: HeldCard, name: string | undefined, options: PresentOptions) {
  const pin = pinNamed(await findPins(card), name)
  return { pin, outcome: await present(card, pin, options) }
}

/** For a command that goes on to read what the PIN unlocks. */
export async function requireVerified(card: HeldCard, name: string, options: PresentOptions): Promise<void> {
  const { state, message } = (await presentNamed(card, name, options)).outcome
  if (state !== 'verified') throw new CardscopeError('refused', message)
  say(message)
}
