import type { Exchange } from '../../shared/apdu/conversation.ts'
import { statusOf } from '../../shared/apdu/exchange.ts'
import { type PinSpec, ruleOf, verifyCommand } from '../../shared/cards/pins.ts'
import { FEATURE } from '../../shared/control/part10.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { replyOf } from '../../shared/explore/reply.ts'
import { hexByte, spaced } from '../../shared/hex.ts'
import { describeStatus, graveRisk, type PinOutcome, triesIn, VERIFIED, withTries } from '../../shared/pin/status.ts'
import { padEntry } from '../control/pin.ts'
import { ReaderPort } from '../control/port.ts'
import type { Session } from '../session.ts'
import { askStatus, reach, requireHarmless } from './status.ts'

export interface Attempt {
  /** Null to have it typed on the reader's pad. */
  code: string | null
  /** The count that the user was shown. */
  triesSeen: number | null
  /** To the last try, or to one of an unknown number. */
  consent: boolean
  /** The user has agreed to the PIN's prelude. */
  withPrelude?: boolean
}

type Present = () => Promise<Exchange>

const NOT_SENT = 'The PIN was not sent.'
/** Conditions of use not satisfied. */
const NOT_NOW = '6985'
const HEADER_BYTES = 5
const MOST_PAD_DIGITS = 32

export const hasPad = async (session: Session): Promise<boolean> =>
  (await new ReaderPort(session).features()).has(FEATURE.verifyPin)

function typed(session: Session, pin: PinSpec, code: string): Present {
  const bytes = verifyCommand(pin, code)
  const secrets = [{ offset: HEADER_BYTES, length: bytes.length - HEADER_BYTES }]
  // Raw, so that no status word makes it go a second time.
  return () => session.withSecrecy({ bytes, secrets }, () => session.send(bytes, { raw: true }))
}

async function onPad(session: Session, pin: PinSpec): Promise<Present> {
  const { min, max } = ruleOf(pin)
  const header = { class: hexByte(pin.cla), reference: hexByte(pin.reference) }
  const args = { ...header, format: pin.format, min, max: Math.min(max, MOST_PAD_DIGITS) }
  return (await padEntry(new ReaderPort(session), 'pin.verify', args)).enter
}

async function outcomeOf(
  session: Session,
  pin: PinSpec,
  exchange: Exchange,
  before: number | null,
): Promise<PinOutcome> {
  const sw = exchange.response?.slice(-4) ?? ''
  // A SIM's 91xx is success with a toolkit command waiting.
  if (sw === '9000' || sw.startsWith('91')) return { ...VERIFIED, sw, message: 'The PIN is verified.' }
  const told = triesIn(Number.parseInt(sw, 16))
  // Many cards say only no. The answer stands even if the card is gone before it tells more.
  const { tries } = told === null ? await askStatus(session, pin).catch(() => withTries(null)) : withTries(told)
  const isWrong = told !== null || (tries !== null && before !== null && tries < before)
  const meaning = exchange.control?.verdict?.meaning ?? statusOf(exchange)?.meaning ?? 'No status word'
  const message = isWrong ? 'The PIN is wrong.' : `The PIN was not verified: ${spaced(sw)}, ${meaning}.`
  return { ...withTries(tries), sw, message }
}

async function sendPrelude(session: Session, { prelude }: PinSpec, selection: Uint8Array): Promise<void> {
  if (!prelude) return
  const { ok, status } = replyOf(await session.send(prelude.command(selection)))
  if (!ok) throw new CardscopeError('refused', `The card refused ${prelude.name}: ${status}.`, NOT_SENT)
}

/** Presents a PIN once to a connected card. Another program may have used a try, so the count is read again first. */
export async function verifyPin(session: Session, pin: PinSpec, attempt: Attempt): Promise<PinOutcome> {
  const { code, triesSeen, consent, withPrelude } = attempt
  requireHarmless(pin)
  const present = code === null ? await onPad(session, pin) : typed(session, pin, code)
  const risk = graveRisk(triesSeen)
  if (risk && !consent) throw new CardscopeError('consent-needed', risk, NOT_SENT)
  return session.transaction(async () => {
    const { data, failure } = await reach(session, pin)
    const now = failure ?? (await askStatus(session, pin))
    if (now.state !== 'unverified' || now.tries !== triesSeen) {
      throw new CardscopeError('refused', `The PIN no longer stands as it was shown. ${describeStatus(now)}.`, NOT_SENT)
    }
    if (withPrelude) await sendPrelude(session, pin, data)
    const outcome = await outcomeOf(session, pin, await present(), triesSeen)
    if (outcome.sw !== NOT_NOW || withPrelude || !pin.prelude) return outcome
    return {
      ...outcome,
      message: `${outcome.message} The card may want ${pin.prelude.name} first: try again, and allow it.`,
    }
  })
}
